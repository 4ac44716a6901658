#include "runs.h"

#include <strata/base/communicator.h>
#include <strata/base/errors.h>

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <sstream>

namespace strata::test
{
Assignments operator+(Assignments first, const Assignments &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Scratch::Scratch()
{
  const Communicator world;
  const std::string own = world.is_root() ? directory.emplace().path().string() : "";
  const std::vector<char> letters = world.all_gather(std::vector<char>(own.begin(), own.end()));
  shared_path = std::string(letters.begin(), letters.end());
}

Scratch::~Scratch()
{
  MPI_Barrier(MPI_COMM_WORLD);
}

std::string Scratch::write(const std::string &name, const std::string &content) const
{
  const std::filesystem::path file = shared_path / name;
  if (directory)
  {
    std::filesystem::create_directories(file.parent_path());
    replace_file(file, content);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  return file;
}

Outcome run(const Assignments &assignments, const std::vector<std::string> &arguments)
{
  const Scratch scratch;
  const std::filesystem::path output = scratch.path() / "output";
  std::vector<std::string> command = arguments + Assignments{"--quiet"};
  for (const std::string &assignment :
       Assignments{"Output/Directory=" + output.string(), "Output/Solution=false"} + assignments)
    command.insert(command.end(), {"--set", assignment});

  std::ostringstream errors;
  std::streambuf *const standard_error = std::cerr.rdbuf(errors.rdbuf());
  const ExitStatus status = run_program(command);
  std::cerr.rdbuf(standard_error);

  MPI_Barrier(MPI_COMM_WORLD);
  const bool has_output = std::filesystem::exists(output);
  return {status, errors.str(), has_output ? Result::rows_in(output) : Result(), has_output};
}

Result rows_of(const Assignments &assignments, const std::vector<std::string> &arguments)
{
  const Outcome outcome = run(assignments, arguments);
  EXPECT_EQ(outcome.status, success) << outcome.message << testing::PrintToString(assignments);
  EXPECT_GT(outcome.runs.size(), 0);
  return outcome.runs;
}

void expect_rejection(const Assignments &assignments, const std::vector<std::string> &parts,
                      const std::vector<std::string> &arguments)
{
  SCOPED_TRACE(testing::PrintToString(assignments));
  const Outcome outcome = run(assignments, arguments);
  EXPECT_EQ(outcome.status, bad_input);
  EXPECT_FALSE(outcome.has_output);
  const bool is_root = Communicator().is_root();
  EXPECT_EQ(std::count(outcome.message.begin(), outcome.message.end(), '\n'), is_root ? 1 : 0) << outcome.message;
  for (const std::string &part : is_root ? parts : std::vector<std::string>())
    EXPECT_THAT(outcome.message, testing::HasSubstr(part));
}

std::string input_error_of(const std::function<void()> &function)
{
  try
  {
    function();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "no InputError was thrown";
}

void expect_close(const double value, const double expected, const double relative_tolerance)
{
  EXPECT_NEAR(value, expected, relative_tolerance * std::abs(expected));
}

double largest_entry(const Space &space, const Vector &x)
{
  EXPECT_TRUE(std::all_of(x.begin(), x.end(), [](const double entry) { return std::isfinite(entry); }));
  return space.largest(x);
}
} // namespace strata::test
