#include "app/solving/attempts.h"

#include <utility>

namespace strata
{
bool Attempts::goes_on(const unsigned iteration, const double residual)
{
  if (!may_change)
    return true;
  n_iterations = iteration;
  // The iterations that check a solution come after the tolerance is met, and may stall too.
  is_too_slow =
      watch.is_behind(iteration, residual, parameters.solver.tolerance) || iteration > 5 * choice.most_iterations;
  return !is_too_slow;
}

bool Attempts::tries_again(Row &row)
{
  const bool has_failed = std::exchange(is_too_slow, false) ||
                          (!row.result.converged && n_iterations < parameters.solver.maximum_iterations);
  if (!std::exchange(may_change, false) || !has_failed)
    return false;
  has_changed = true;
  Row next = blank;
  next.abandoned_iterations = n_iterations;
  next.discretization_seconds = choice.reserve->backend != choice.first.backend ? row.discretization_seconds : 0;
  next.setup_seconds = row.setup_seconds;
  next.solve_seconds = row.solve_seconds;
  row = std::move(next);
  return true;
}

std::string Attempts::note() const
{
  const std::string &first = choice.first.method->name;
  if (has_changed)
    return "auto changes to " + current().method->name + " where " + first + " converges slowly or not at all";
  return choice.reason.empty() ? "" : "auto takes " + first + ", since " + choice.reason;
}
} // namespace strata
