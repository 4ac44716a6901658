#pragma once

#include <optional>
#include <string>
#include <vector>

namespace strata
{
struct CommandLine
{
  std::optional<std::string> parameter_file;
  /// Each is "Section/Key=value".
  std::vector<std::string> assignments;
  bool validate = false;
  bool quiet = false;
  bool print_defaults = false;
  bool print_reference = false;
  /// The text for --help or --version.
  std::optional<std::string> answer;
  bool print_backends = false;
};

/// Takes the arguments after the program's name. Throws an InputError.
CommandLine read_command_line(const std::vector<std::string> &arguments);
} // namespace strata
