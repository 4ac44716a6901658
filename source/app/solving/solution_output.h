#pragma once

#include "app/plan/job.h"

#include <strata/aggregation/aggregation_levels.h>
#include <strata/algebra/iteration.h>

namespace strata
{
/// Writes the solution files of one mesh. All its rows have the same solution, so one of them is enough: the first
/// that converges, or else the last. A converged row with aggregation is preferred, and shows its aggregates too.
class SolutionOutput
{
public:
  SolutionOutput(const Job &job, ResultFolder &results)
      : job(job), results(results), is_due(job.parameters.output.solution)
  {
  }

  /// What a row has left: the method that it ended with, and a solution for each load of the system.
  struct Outcome
  {
    const MadeSystem *system;
    PreconditionerInput input;
    const PreconditionerKind *method;
    std::vector<Vector> solutions;
    bool converged = false;
    /// The method could be set up.
    bool is_sound = false;
  };

  /// To be called after each row, with its place in the list of preconditioners. The system must live until the
  /// last one. Collective.
  void offer(std::size_t row, unsigned refinements, const Outcome &outcome);

private:
  bool shows_aggregates(const std::string &name) const;
  void write_solution(const Outcome &outcome, bool with_aggregates);
  void write_matrices(const Outcome &outcome) const;

  const Job &job;
  ResultFolder &results;
  bool is_due;
  /// A converged row that waits for one with aggregation.
  std::optional<Outcome> reserve;
};

/// Adds a solution on a mesh or a grid to the series. If its row is given, the report gets its
/// pictures too. Collective.
void write_solution_files(const Job &job, const MadeSystem &system, const Vector &x,
                          const std::vector<PointField> &more_fields, const Row *row, ResultFolder &results);

/// For a VTU file: the aggregates of the finest two levels, and a basis function of the third level.
std::vector<PointField> aggregation_fields(const AggregationLevels &levels, const Discretization &discretization);
} // namespace strata
