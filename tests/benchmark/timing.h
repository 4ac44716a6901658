#pragma once

#include "base/stopwatch.h"

#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>

#include <iostream>

// What the programs of the benchmark share.
namespace strata::benchmark
{
/// The seconds on the slowest rank.
inline double timed(const std::function<void()> &work)
{
  MPI_Barrier(MPI_COMM_WORLD);
  const Stopwatch start;
  work();
  return dealii::Utilities::MPI::max(start.seconds(), MPI_COMM_WORLD);
}

/// As a line of JSON.
inline void print_row(const std::string &name, const std::vector<std::pair<const char *, double>> &figures)
{
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    return;
  std::cout.precision(15);
  std::cout << R"({"name": ")" << name << '"';
  for (const auto &[key, value] : figures)
    std::cout << ", \"" << key << "\": " << value;
  std::cout << "}\n" << std::flush;
}

/// 1, or that of step-37, which falls from 20 at the origin to 0.5 at the distance 1.
template <int dim>
struct Coefficient : dealii::Function<dim>
{
  explicit Coefficient(const bool varies) : varies(varies) {}

  double value(const dealii::Point<dim> &point, unsigned /*component*/ = 0) const override
  {
    return varies ? 1 / (0.05 + 2 * point.square()) : 1;
  }

  const bool varies;
};

/// The whole of main(), for a function of the arguments.
inline int run_program(int argc, char **argv, void (*run)(const std::vector<std::string> &))
{
  try
  {
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    run({argv + 1, argv + argc});
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
  }
  catch (...)
  {
    std::cerr << "unknown error\n";
  }
  return 1;
}
} // namespace strata::benchmark
