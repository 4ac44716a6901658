#include "app/output/row.h"

#include <strata/base/text.h>

namespace strata
{
void Row::add_step(const TimeStep &latest)
{
  ++steps;
  total_iterations += latest.iterations;
  time = latest.time;
  answer = latest.answer;
  balance = latest.balance;
  nonlinear_iterations = latest.nonlinear_iterations;
  maximum = answer->maximum;
}

void Row::add_load(SolveResult of_load, const SolutionSummary &load_summary)
{
  const bool is_first = loads.empty();
  loads.push_back({of_load.iterations(), of_load.residual, load_summary});
  energy = energy.value_or(0) + load_summary.energy;
  maximum = std::max(maximum.value_or(-HUGE_VAL), load_summary.maximum);

  const double residual = is_first ? of_load.residual : std::max(result.residual, of_load.residual);
  const bool at_floor = result.at_rounding_floor || of_load.at_rounding_floor;
  if (is_first ||
      std::pair(!of_load.converged, of_load.iterations()) > std::pair(!result.converged, result.iterations()))
    result = std::move(of_load);
  result.residual = residual;
  result.at_rounding_floor = at_floor;
}

std::string Row::remarks() const
{
  std::string text = chosen.empty() ? "" : "  by " + chosen;
  if (loads.size() > 1)
    text += "  for " + counted(loads.size(), "right-hand side");
  if (steps > 0)
    text += "  for " + counted(balance->inner_steps, balance->inner_steps > steps ? "inner step" : "step") +
            " with " + counted(total_iterations, "iteration") + " in all";
  if (nonlinear_iterations)
    text += "  and " + counted(*nonlinear_iterations, "nonlinear iteration");
  if (!result.converged)
    text += "  NOT CONVERGED: " + result.cause;
  if (result.check_iterations > 0)
    text += "  and " + counted(result.check_iterations, "iteration") + " to check it";
  if (result.at_discretization_error)
    text += "  to the discretization error";
  if (result.at_rounding_floor)
    text += "  at the rounding floor";
  if (unknowns == 0)
    text += "  no unknowns: every node is a Dirichlet node, so refine the mesh";
  return text + (has_spectrum_failed() ? "  SPECTRUM NOT CONVERGED" : "");
}

Rows rows_of(const Record &records)
{
  Rows rows;
  for (const Record &record : records)
    rows.emplace_back().figures = record;
  return rows;
}
} // namespace strata
