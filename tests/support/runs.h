#pragma once

#include "formats/text/files.h"
#include "support/result.h"

#include <strata/algebra/space.h>
#include <strata/study/program.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace strata::test
{
/// Each is "Section/Key=value".
using Assignments = std::vector<std::string>;

Assignments operator+(Assignments first, const Assignments &second);

/// A temporary folder that all ranks share.
class Scratch
{
public:
  Scratch();
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;
  ~Scratch();

  const std::filesystem::path &path() const { return shared_path; }

  /// Returns the path of the new file.
  std::string write(const std::string &name, const std::string &content) const;

private:
  std::optional<TemporaryDirectory> directory;
  std::filesystem::path shared_path;
};

struct Outcome
{
  ExitStatus status;
  /// Standard error, on the first rank.
  std::string message;
  /// Of results.json, if there is one.
  Result runs;
  bool has_output;
};

/// Runs the program quietly, in this process, with its output in a folder of its own.
Outcome run(const Assignments &assignments, const std::vector<std::string> &arguments = {});

/// The rows of a run that is expected to succeed.
Result rows_of(const Assignments &assignments, const std::vector<std::string> &arguments = {});

/// Expects status 2, no output, and a single line that has all these parts.
void expect_rejection(const Assignments &assignments, const std::vector<std::string> &parts,
                      const std::vector<std::string> &arguments = {});

/// The message of the InputError that the function throws.
std::string input_error_of(const std::function<void()> &function);

void expect_close(double value, double expected, double relative_tolerance);

/// Space::largest() passes over entries that are no numbers. This fails the test for them.
double largest_entry(const Space &space, const Vector &x);
} // namespace strata::test
