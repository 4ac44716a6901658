#pragma once

#include <strata/base/errors.h>

#include <filesystem>
#include <string>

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

  /// Throws the InputError "file:line: key = 'value': reason".
  [[noreturn]] void reject(const std::string &reason) const;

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
} // namespace strata
