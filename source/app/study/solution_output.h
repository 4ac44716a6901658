#pragma once

#include "app/output/result_folder.h"
#include "app/study/case.h"

#include <strata/aggregation/aggregation_levels.h>
#include <strata/algebra/iteration.h>

namespace strata
{
/// Writes the solution files of one mesh. All its rows have the same solution, so one of them is enough: the first
/// that converges, or else the last. A converged row with aggregation is preferred, and shows its aggregates too.
class SolutionOutput
{
public:
  SolutionOutput(const Case &study, ResultFolder &results)
      : study(study), results(results), is_due(study.parameters.output.solution)
  {
  }

  /// The method that a row has used, and a solution for each load of the system.
  struct Outcome
  {
    PreconditionerInput input;
    const PreconditionerKind *method;
    std::vector<Vector> solutions;
    bool converged;
    /// The method could be set up.
    bool is_sound;
    /// As the Solver has them, for the last load.
    double offset = 0;
    Vector deviation = {};
  };

  /// To be called after each row, with its place in the list of preconditioners. The system must live until the
  /// last one. Collective.
  void offer(std::size_t row, unsigned refinements, const Outcome &outcome, const std::vector<Vector> &loads);

private:
  bool shows_aggregates(const std::string &name) const;
  void write_solution(const Outcome &outcome, bool with_aggregates);
  void write_matrices(const Outcome &outcome, std::vector<Vector> loads) const;

  const Case &study;
  ResultFolder &results;
  bool is_due;
  /// A converged row that waits for one with aggregation.
  std::optional<Outcome> reserve;
};

/// Adds a solution on a mesh or a grid to the series. If the fields of its row are given, the report gets its
/// pictures too. Collective.
void write_solution_files(const Case &study, const PreconditionerInput &input, const Vector &x,
                          const std::vector<PointField> &more_fields, const std::optional<Record> &row,
                          ResultFolder &results);

/// For a VTU file: the aggregates of the finest two levels, and a basis function of the third level.
std::vector<PointField> aggregation_fields(const AggregationLevels &levels, const Discretization &discretization);
} // namespace strata
