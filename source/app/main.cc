// A run goes through these stages, each in its own folder:
//
//   parameters -> input -> discretization -> preconditioner -> Solver -> results
//
// study/program.cc reads the command line and the parameters, and study/solve_study.cc does the rest.

#include <strata/base/runtime.h>
#include <strata/study/program.h>

int main(int argc, char **argv)
{
  const auto start = std::chrono::steady_clock::now();
  const strata::Runtime runtime;
  return strata::run_program({argv + 1, argv + argc}, start);
}
