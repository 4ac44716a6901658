#pragma once

#include "app/output/table.h"
#include "app/study/row_fields.h"

#include <strata/solver.h>

namespace strata
{
/// A mesh on which the errors are known.
struct MeshErrors
{
  unsigned refinements, cycle;
  double unknowns;
  ErrorNorms errors;
};

/// The errors fall like h^rate. A refinement halves h. On adaptive meshes N^(-1/d) takes its place, and since a
/// cycle may add only a few cells, the comparison is with the last one that had at most half the unknowns.
/// It adds the mesh to the earlier ones of its method.
std::optional<ErrorNorms> error_rates(const MeshErrors &mesh, unsigned dimension,
                                      std::vector<MeshErrors> &earlier);

/// The same rates for a row without any, against the row before it in a sweep over meshes or over Time/Steps.
void add_sweep_rates(const Case &study, const std::vector<Record> &earlier, Record &row);

/// One for each swept key, with which the tables of the terminal start.
std::vector<Column> sweep_columns(const std::vector<std::unique_ptr<const Case>> &cases);

/// For a note, if rounding shows in them.
std::optional<std::string> doubt_on_flows(const SolutionFigures &figures, const Problem &problem);

/// All but the maximum.
Record figure_fields(const SolutionFigures &figures, const Problem &problem);

/// What one method did on one mesh. doc/results.md explains the fields.
struct SolveRow
{
  std::string method;
  Backend backend;
  unsigned refinements, cycle;
  std::uint64_t unknowns;

  /// For `auto`: the method that it ended with, and the iterations of one that it gave up.
  std::string chosen = {};
  unsigned abandoned_iterations = 0;

  double discretization_seconds = 0, setup_seconds = 0, solve_seconds = 0;
  /// Those of the other stages, since the row before.
  Record other_seconds = Record::object();
  unsigned levels = 0;
  std::string coarse_solver = "none";
  std::optional<double> operator_complexity = {};
  std::optional<std::uint64_t> level_nodes = {};
  /// Empty unless it was computed.
  Spectrum spectrum = {};

  SolveResult result = {};
  TrafficCounts traffic_before = {}, traffic_after = {};
  SolutionSummary summary = {};
  std::optional<ErrorNorms> errors = {}, rates = {};

  /// One for each right-hand side.
  struct Load
  {
    unsigned iterations;
    double residual;
    SolutionSummary summary;
  };

  std::vector<Load> loads = {};

  std::optional<SolutionFigures> figures = {};
  PartFigures parts = {};
  std::optional<double> total_source = {};

  /// Of a transient solve: how far it has come, and its series of solutions if it writes one.
  unsigned steps = 0;
  double time = 0;
  std::uint64_t total_iterations = 0;
  std::string solution_file = {};
  /// The results have an unfinished record of it.
  bool is_in_results = false;

  /// The row has the result of the latest step.
  void add_step(SolveResult of_step, unsigned iterations, double end);

  /// The row keeps the worst result and the largest value, and sums the energies.
  void add_load(SolveResult of_load, const SolutionSummary &load_summary);

  bool has_spectrum_failed() const { return !spectrum.smallest.empty() && !spectrum.converged; }

  /// For results.json. Collective.
  Record to_record(const Case &study) const;

  /// What the terminal shows after the columns.
  std::string remarks() const;
};
} // namespace strata
