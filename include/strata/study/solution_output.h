#pragma once

#include <strata/algebra/iteration.h>
#include <strata/output/result_folder.h>
#include <strata/study/case.h>

namespace strata
{
/// Writes the solution files of one mesh. All its rows have the same solution, so one of them is enough: the first
/// that converges, or else the last. If some use aggregation it is one of those, which shows its aggregates too.
class SolutionOutput
{
public:
  SolutionOutput(const Case &study, ResultFolder &results)
      : study(study), results(results), is_due(study.parameters.output.solution)
  {
  }

  /// To be called after each row, with its place in the list of preconditioners. Collective.
  void offer(std::size_t row, unsigned refinements, const LinearSystem &system, const IterationResult &result);

private:
  void write_matrices(const PreconditionerKind &kind, const LinearSystem &system) const;

  const Case &study;
  ResultFolder &results;
  bool is_due;
};
} // namespace strata
