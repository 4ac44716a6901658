#pragma once

#include <strata/base/errors.h>

#include <filesystem>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace strata
{
/// The text of a parameter and where it came from, so that whoever finds fault with it can say so precisely.
struct Setting
{
  std::string key;
  std::string value;
  /// The parameter file. It is empty for a default and for the command line.
  std::filesystem::path file = {};
  unsigned line = 0;

  bool empty() const { return value.empty(); }

  /// The value as the name of an input file, which is relative to the parameter file if it came from one.
  std::filesystem::path input_path() const;

  /// A copy with only as much of the value as a message shows. A list may have thousands of entries that each keep
  /// one.
  Setting for_messages() const;

  /// "file:line: key = 'value': reason"
  InputError error(const std::string &reason) const;

  [[noreturn]] void reject(const std::string &reason) const { throw error(reason); }

  /// Returns the result of a function, such as one that reads the file named here. Its InputError becomes a
  /// rejection of this setting.
  template <typename Function>
  auto blame_for_errors(const Function &function) const
  {
    try
    {
      return function();
    }
    catch (const InputError &error)
    {
      reject(error.what());
    }
  }
};

/// What an input may say that would change the answer, and that strata cannot apply.
enum class Omitted
{
  inner_faces,
  lone_nodes,
  links,
  thicknesses,
  thin_elements,
  overruled_conditions,
  narrow_conditions,
  unused_keys,
  metadata,
  deck_keywords
};

/// With the words that the key Ignore has for them.
const std::vector<std::pair<std::string, Omitted>> &omitted_kinds();

struct Omission
{
  /// Rejects the setting, with the line that would let the run go on.
  void refuse_unless(const std::set<Omitted> &ignored, const Setting &culprit) const;

  Omitted kind;
  /// Neither has a full stop.
  std::string fault, remedy;
};
} // namespace strata
