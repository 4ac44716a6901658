#pragma once

#include "app/output/row.h"
#include "base/stopwatch.h"

#include <array>

namespace strata
{
enum class Stage
{
  /// Starting MPI and deal.II.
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

  /// Charges all that has passed since then to that stage. It must come before any other call.
  void add_startup(std::chrono::steady_clock::time_point start);

  /// Those since the last call.
  OtherSeconds take_unreported();

  /// A line with all stages and their sum.
  std::string summary();

private:
  static constexpr std::size_t n_stages = 7;
  Stage current = Stage::reading;
  Stopwatch in_current;
  std::array<double, n_stages> seconds{}, reported{};
};
} // namespace strata
