#pragma once

#include <stdexcept>
#include <string>

namespace strata
{
/// Something that the user wrote is wrong. The message names the cause, and the program ends with status 2.
/// Under MPI it must be thrown on all ranks: see Communicator::agree_on_errors().
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// The run cannot go on for a reason outside the input, such as a full disk. The program ends with status 1.
/// Like InputError, it must be thrown on all ranks.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A matrix turned out not to be positive definite. That is bad input if the user brought it.
class NotPositiveDefinite : public RunError
{
public:
  explicit NotPositiveDefinite(const std::string &evidence)
      : RunError("the matrix is not positive definite in floating point: " + evidence)
  {
  }
};
} // namespace strata
