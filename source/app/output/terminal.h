#pragma once

#include "app/output/row.h"
#include "base/stopwatch.h"

#include <strata/base/communicator.h>

#include <array>
#include <boost/core/noncopyable.hpp>
#include <functional>
#include <string>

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

/// What the user sees. Only the first rank prints.
class Terminal : boost::noncopyable
{
public:
  Terminal(const Communicator &communicator, bool is_quiet);
  ~Terminal();

  /// The letters that fit into a line: COLUMNS, or else the size of the window. A file or a pipe has no limit.
  std::size_t width() const { return n_columns; }

  /// A line on standard output, at once. It is wrapped to that width.
  void print(const std::string &line);

  /// Holds a heading back until there is something to stand under it.
  void print_before_next_line(const std::string &text) { heading = text + "\n"; }

  /// Says what is being done, on a line that the next output replaces. It shows only on a terminal.
  void begin_step(const std::string &description);

  /// Whether it is time to call show_progress() again.
  bool wants_progress() const { return shows_progress && since_progress.seconds() > 0.1; }

  void show_progress(const std::string &detail);

  /// Shows the steps that it is told of, as "name 1", "name 2", and so on.
  std::function<void(unsigned)> step_counter(const std::string &name);

  StageClock stages;

private:
  void clear_progress();

  bool prints;
  bool shows_progress;
  std::size_t n_columns;
  bool has_progress_line = false;
  std::string heading;
  std::string step;
  Stopwatch since_progress;
};
} // namespace strata
