#include "app/solving/evaluation.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
bool has_same_value(const Row &a, const Row &b, const std::size_t k)
{
  return k >= a.swept.size() || a.swept[k].value == b.swept[k].value;
}

/// By how many halvings of h, or of the time step, a row is finer than an earlier one. 0 if they cannot be
/// compared.
///
/// On adaptive meshes N^(-1/d) takes the place of h. Since a cycle may add only a few cells, it is compared only
/// with those that had at most half the unknowns.
double halvings_in_study(const Row &earlier, const Row &row)
{
  if (!has_same_value(earlier, row, 0) || !has_same_value(earlier, row, 1))
    return 0;
  if (row.cycle == 0)
    return earlier.cycle == 0 ? static_cast<double>(row.refinements) - earlier.refinements : 0;
  return earlier.refinements == row.refinements && 2 * earlier.unknowns <= row.unknowns && earlier.unknowns > 0
             ? std::log2(static_cast<double>(row.unknowns) / static_cast<double>(earlier.unknowns)) / row.dimension
             : 0;
}

/// The same if the swept key with this number sets the mesh or the steps.
double halvings_in_sweep(const Row &earlier, const Row &row, const std::size_t k)
{
  if (earlier.refinements != row.refinements || earlier.dimension != row.dimension ||
      !has_same_value(earlier, row, 1 - k))
    return 0;
  if (row.swept[k].key == "Time/Steps")
    return earlier.steps > 0 ? std::log2(static_cast<double>(row.steps) / earlier.steps) : 0;
  return earlier.cells && row.cells
             ? std::log2(static_cast<double>(*row.cells) / static_cast<double>(*earlier.cells)) / row.dimension
             : 0;
}

/// The errors fall like h^rate, from the latest row that can be compared. A sweep over the steps goes before the
/// meshes of one job, and those before a sweep over meshes.
std::optional<ErrorNorms> error_rates(const Rows &rows, const Row &row)
{
  const auto rates_by = [&](const auto &halvings) -> std::optional<ErrorNorms>
  {
    for (auto earlier = rows.rbegin(); earlier != rows.rend(); ++earlier)
      if (earlier->method == row.method && earlier->errors && earlier->has_converged())
        if (const double n = halvings(*earlier); n != 0)
          return ErrorNorms{std::log2(earlier->errors->l2 / row.errors->l2) / n,
                            std::log2(earlier->errors->h1 / row.errors->h1) / n};
    return std::nullopt;
  };
  const auto in_study = rates_by([&](const Row &earlier) { return halvings_in_study(earlier, row); });
  for (std::size_t k = 0; k < row.swept.size(); ++k)
    if (const std::string &key = row.swept[k].key;
        key == "Time/Steps" || (!in_study && (key == "Mesh/File" || key == "Mesh/Subdivisions")))
    {
      const auto in_sweep = rates_by([&](const Row &earlier) { return halvings_in_sweep(earlier, row, k); });
      return in_sweep ? in_sweep : in_study;
    }
  return in_study;
}

/// A note if rounding shows in them, and else nothing.
std::string doubt_on_flows(const SolutionFigures &figures, const Problem &problem)
{
  // The balance gives the flow of the stiffest Dirichlet part, however little its residuals tell.
  double rounding = 0, of_stiffest = 0, total = 0;
  for (Label label = 0; label < figures.flow_roundings.size(); ++label)
  {
    rounding += figures.flow_roundings[label];
    total += std::abs(figures.flows[label]);
    if (problem.boundary.dirichlet_entry(label) != not_dirichlet)
      of_stiffest = std::max(of_stiffest, figures.flow_roundings[label]);
  }
  const bool is_at_rest = figures.maximum - figures.minimum <= 1e-7 * std::max(-figures.minimum, figures.maximum);
  if (rounding -= of_stiffest; is_at_rest || !(rounding > 1e-6 * total))
    return "";
  return "the flows are uncertain by about " + to_text(rounding, 1) +
         ", since alpha or omega is so large at the boundary that the last digit of u decides them. Use "
         "Problem/Dirichlet in the place of a huge alpha, or count u from a value near it";
}

/// A part that has no cells or faces, such as a void material, is left out.
ByName<PartValues> by_name(const std::vector<PartValues> &of_labels, const Parts &parts)
{
  ByName<PartValues> named;
  for (const auto &[id, labels] : parts.members())
  {
    PartValues values;
    for (std::size_t k = 0; k < labels.size() && !of_labels.empty(); ++k)
      values.add(of_labels[labels[k]]);
    if (values.minimum <= values.maximum)
      named.emplace_back(parts.key_for(id), values);
  }
  return named;
}
} // namespace

Answer to_answer(const SolutionFigures &figures, const Problem &problem)
{
  Answer answer{figures.minimum, figures.mean, figures.maximum, {}, figures.probes};
  for (const auto &[id, labels] : problem.boundary_parts.members())
    if (!figures.flows.empty())
      answer.flows.emplace_back(problem.boundary_parts.key_for(id),
                                boost::accumulate(labels, 0.0,
                                                  [&](const double sum, const Label label)
                                                  { return sum + figures.flows[label]; }));
  return answer;
}

void evaluate(Bench &bench, const Discretization &discretization, const Vector &x,
              const std::function<SolutionFigures(Gauge &)> &measure, Row &row)
{
  const Problem &problem = *bench.job.problem();
  row.total_source = row.total_source ? row.total_source : discretization.total_source();
  if (row.total_source && problem.is_singular())
    *row.total_source -= imbalance_of(discretization.space(), discretization.rhs()).sum;

  if (problem.dimension <= 3)
  {
    bench.begin_step(Stage::analysis, "measuring the solution");
    const std::unique_ptr<Gauge> gauge = discretization.make_gauge(bench.job.plan.probes);
    const SolutionFigures figures = measure(*gauge);
    row.answer = to_answer(figures, problem);
    row.answer->maximum = *row.maximum;
    bench.note(row.result.converged ? doubt_on_flows(figures, problem) : "");
    const PartFigures parts = gauge->measure_parts(x);
    row.boundary_values = by_name(parts.boundary, problem.boundary_parts);
    row.material_values = by_name(parts.materials, problem.materials);
  }
  if (!problem.exact_solution)
    return;
  bench.begin_step(Stage::analysis, "computing the errors");
  row.errors = discretization.errors(x, problem);
  if (row.result.converged)
    row.rates = error_rates(bench.results.rows(), row);
}

void check_energy(const Row &row, const Space &space, const Vector &x)
{
  const bool has_vanished =
      row.steps == 0 && *row.energy < 1e-300 && row.result.iterations() > 0 && space.largest(x) < 1e-100;
  if (row.result.converged && (has_vanished || !std::isfinite(*row.energy)))
    throw InputError(
        std::string("the data are so ") + (has_vanished ? "small" : "large") +
        " that the energy of the solution is outside the range of double precision. Use other units.");
}
} // namespace strata
