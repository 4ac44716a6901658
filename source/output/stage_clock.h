#pragma once

#include "base/stopwatch.h"
#include "output/record.h"

#include <array>

namespace strata
{
enum class Stage
{
  /// Loading the program's libraries, and starting MPI.
  startup,
  /// The parameters and their files, with all checks.
  reading,
  discretization,
  setup,
  solve,
  /// Spectra, the energy and the errors.
  analysis,
  output
};

/// Charges every moment of a run to one stage, so that the stages add up to the wall time.
class StageClock
{
public:
  void enter(Stage stage);

  /// For the first run of a process: what passed before this clock was made.
  void add_startup();

  /// The seconds since the last call, as the fields of a row, for the stages that a solve does not time itself.
  Record take_unreported();

  /// A line with all stages and their sum.
  std::string summary();

private:
  static constexpr std::size_t n_stages = 7;
  Stage current = Stage::reading;
  Stopwatch in_current;
  std::array<double, n_stages> seconds{}, reported{};
};
} // namespace strata
