#pragma once

#include <strata/settings/parameters.h>

namespace strata
{
/// The text of every parameter, starting from the defaults.
class Settings
{
public:
  Settings();

  /// Letter case and spacing of the key do not matter. Rejects the setting if there is no such key.
  void set(const Setting &setting);

  /// Takes "Section/Key=value" from the command line.
  void set_from_argument(const std::string &assignment);

  /// The key as it is declared, or nothing.
  std::optional<std::string> find_key(const std::string &key) const;

  /// " Did you mean ...?" for a key that is not there, or else where to find the keys.
  std::string advise_on_key(const std::string &key) const;

  /// For a key as it is declared.
  const Setting &operator[](const std::string &key) const { return values[index_of(key)]; }

  /// Whether it was set at all, even to its default.
  bool is_set(const std::string &key) const { return were_set[index_of(key)]; }

  bool differs_from_default(const std::string &key) const
  {
    return (*this)[key].value != declaration(key).default_value;
  }

  const Declaration &declaration(const std::string &key) const { return declared[index_of(key)]; }

  const std::vector<Declaration> &declarations() const { return declared; }

  /// The same, with the defaults that the other keys imply. Their keys still count as not set. It throws as read()
  /// does.
  Settings with_implied_defaults() const;

  /// Throws an InputError for the first faulty value.
  Parameters read() const;

private:
  std::size_t index_of(const std::string &key) const;
  Parameters read_as_they_are() const;

  std::vector<Declaration> declared;
  std::vector<Setting> values;
  std::vector<bool> were_set;
};
} // namespace strata
