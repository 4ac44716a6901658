#pragma once

#include <nlohmann/json_fwd.hpp>

#include <filesystem>
#include <memory>
#include <ostream>
#include <string>
#include <type_traits>
#include <vector>

namespace strata::test
{
/// A part of results.json: its rows, one of them, or a field.
///
/// JSON's null, which is what a missing or non-finite field gives, is less than every number and equal to itself.
/// So here each way to a value throws unless the value is there and has the type asked for, which fails the test.
class Result
{
public:
  /// No rows.
  Result();

  static Result parse(const std::string &json);
  static Result rows_in(const std::filesystem::path &output_directory);

  Result operator[](const std::string &field) const;

  Result operator[](const char *field) const { return (*this)[std::string(field)]; }

  template <typename Index, typename = std::enable_if_t<std::is_integral_v<Index>>>
  Result operator[](const Index index) const
  {
    return item(index);
  }

  Result back() const { return item(size() - 1); }

  /// Whether it has that, and not as null.
  bool contains(const std::string &field) const;
  bool contains(std::size_t index) const;

  std::size_t size() const;
  std::vector<std::string> fields() const;

  operator double() const;
  explicit operator bool() const;
  std::string text() const;

  /// A loop over nothing would check nothing, so that throws too.
  std::vector<Result>::const_iterator begin() const { return all_items().begin(); }

  std::vector<Result>::const_iterator end() const { return all_items().end(); }

  template <typename Other>
  bool operator==(const Other &other) const
  {
    if constexpr (std::is_same_v<Other, Result>)
      return equals(other);
    else if constexpr (std::is_same_v<Other, bool>)
      return static_cast<bool>(*this) == other;
    else if constexpr (std::is_arithmetic_v<Other>)
      return static_cast<double>(*this) == static_cast<double>(other);
    else
      return text() == other;
  }

  friend std::ostream &operator<<(std::ostream &stream, const Result &result);

  friend void PrintTo(const Result &result, std::ostream *stream) // NOLINT(readability-identifier-naming)
  {
    *stream << result;
  }

private:
  using Json = nlohmann::ordered_json;

  Result(std::shared_ptr<const Json> value, std::string place);

  Result item(std::size_t index) const;
  const std::vector<Result> &all_items() const;
  Result part(const Json *found, const std::string &name) const;
  void require(bool holds, const std::string &what) const;
  bool equals(const Result &other) const;

  std::shared_ptr<const Json> value;
  /// Such as runs/2/energy.
  std::string place;
  mutable std::vector<Result> items;
};
} // namespace strata::test
