#pragma once

#include "base/traffic.h"
#include "grid/effective_tensor.h"
#include "lattice/lattice_box.h"

#include <strata/discretization/discretization.h>
#include <strata/solver.h>

#include <nlohmann/json.hpp>

namespace strata
{
/// A value as it stands in results.json. One that was not computed is null.
using Record = nlohmann::ordered_json;

template <typename Value>
using ByName = std::vector<std::pair<std::string, Value>>;

/// What is measured of the solution at one time.
struct Answer
{
  double minimum, mean, maximum;
  /// Out through each boundary part.
  ByName<double> flows;
  std::vector<double> probes;
};

/// Since t = 0.
struct HeatBalance
{
  std::uint64_t inner_steps;
  double supplied, stored;
};

struct TimeStep
{
  double time;
  std::uint64_t iterations;
  Answer answer;
  HeatBalance balance;
  /// Since t = 0, if the data use u.
  std::optional<std::uint64_t> nonlinear_iterations;
};

/// Those of the stages that a solve does not time itself.
struct OtherSeconds
{
  double startup, reading, analysis, output;
};

/// What a study has found on one mesh, with one method if it solves. doc/results.md explains the members, and
/// result_fields.h says how they are shown.
struct Row
{
  bool is_solve() const { return !method.empty(); }

  bool has_converged() const { return is_solve() ? result.converged : figures.value("converged", true); }

  bool has_spectrum() const { return !spectrum.smallest.empty() && spectrum.converged; }

  bool has_spectrum_failed() const { return !spectrum.smallest.empty() && !spectrum.converged; }

  /// The row keeps the worst result and the largest value, and sums the energies.
  void add_load(SolveResult of_load, const SolutionSummary &load_summary);

  /// It takes over the figures of the step.
  void add_step(const TimeStep &step);

  /// What the terminal shows after the columns.
  std::string remarks() const;

  /// Each swept key with its value.
  std::vector<Setting> swept = {};
  std::string backend = {}, scheme = {};
  /// 0 for a matrix from a file.
  unsigned dimension = 0;
  unsigned refinements = 0, cycle = 0, degree = 1;
  int ranks = 1;
  std::uint64_t unknowns = 0;
  /// There are too many unknowns for that number.
  bool is_countless = false;
  std::optional<std::uint64_t> cells = {};
  std::optional<CellFigures> cell = {};
  /// All that a study finds which is not listed below, as it stands in results.json.
  Record figures = Record::object();

  /// As it was listed, and for `auto` the one that it ended with.
  std::string method = {}, chosen = {};
  unsigned abandoned_iterations = 0;
  double discretization_seconds = 0, setup_seconds = 0, solve_seconds = 0;
  /// Since the row before.
  std::optional<OtherSeconds> other_seconds = {};
  std::optional<unsigned> levels = {};
  std::string coarse_solver = "none";
  std::optional<double> operator_complexity = {};
  std::optional<std::uint64_t> level_nodes = {};
  SolveResult result = {};
  std::optional<double> removed_imbalance = {};
  /// Over all ranks, and the part of it that is for the coarse problem.
  std::optional<Traffic> traffic = {}, coarse_traffic = {}, run_traffic = {};
  /// Empty unless it was computed.
  Spectrum spectrum = {};
  unsigned n_outliers = 0;
  bool is_richardson = false;
  std::optional<double> step = {};

  std::optional<double> energy = {}, maximum = {}, total_source = {};
  std::optional<Answer> answer = {};
  std::vector<Coordinates> probe_points = {};
  ByName<PartValues> boundary_values = {}, material_values = {};
  std::optional<ErrorNorms> errors = {}, rates = {};
  /// Of an adaptive study.
  std::optional<double> estimate = {};
  std::optional<unsigned> patch_refinements = {};

  struct OfLoad
  {
    unsigned iterations;
    double residual;
    SolutionSummary summary;
  };

  std::vector<OfLoad> loads = {};

  /// How far a transient solve has come, and its series of solutions if it writes one.
  unsigned steps = 0;
  double time = 0;
  std::uint64_t total_iterations = 0;
  std::vector<TimeStep> history = {};
  std::optional<Answer> initial_state = {};
  std::optional<HeatBalance> balance = {};
  std::optional<std::uint64_t> nonlinear_iterations = {};
  std::string solution_file = {};

  std::optional<EffectiveTensor> tensor = {};
  /// A table has a copy of the row for each column of that.
  std::optional<unsigned> gradient = {};
};

using Rows = std::vector<Row>;

/// A row for each record of a list, with it as its figures.
Rows rows_of(const Record &records);
} // namespace strata
