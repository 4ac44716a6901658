#include "app/solving/adaptive_cycles.h"

#include "app/methods/method_table.h"
#include "app/output/mesh_picture.h"
#include "app/output/sweep_fields.h"

#include <strata/base/text.h>

namespace strata
{
std::optional<Formula> read_refinement_rule(const Input &input)
{
  const Parameters &parameters = input.request.parameters;
  if (parameters.adaptivity.refine_where.empty() || input->problem() == nullptr)
    return std::nullopt;
  Scope scope = scope_of(parameters.problem, *input->problem());
  scope.variables = {"h"};
  return Formula(parameters.adaptivity.refine_where, scope);
}

AdaptiveCycles::AdaptiveCycles(Bench &bench, MeshSystems &systems)
    : bench(bench),
      systems(systems),
      settings(bench.parameters.adaptivity),
      rule(read_refinement_rule(bench.job.input))
{
  bench.cycle = 0;
}

std::optional<Vector> AdaptiveCycles::start_for(const Assignment &assignment, const Discretization &discretization,
                                                Row &row)
{
  std::optional<Vector> start;
  if (const std::optional<Vector> &earlier = starts[assignment.backend]; earlier && assignment.starts_nested)
    row.solve_seconds += bench.timed(Stage::solve, "starting from the cycle before",
                                     [&] { start = discretization.start_from(*earlier); });
  return start;
}

bool AdaptiveCycles::may_stop_early(const Discretization &discretization, const Row &row)
{
  if (settings.cycles == 0 || bench.parameters.solver.stops_at_discretization_error)
    return settings.cycles > 0;
  n_unknowns = discretization.space().n_unknowns();
  // A rule may end the study at any cycle, but needs no solution to tell.
  return row.method == automatic_method && !is_at_limit() && (!rule || mark() > 0);
}

void AdaptiveCycles::estimate(const Assignment &assignment, const Discretization &discretization, const Vector &x,
                              Row &row)
{
  if (settings.cycles == 0)
    return;
  bench.begin_step(Stage::analysis, "estimating the error");
  n_unknowns = discretization.space().n_unknowns();
  Vector own = discretization.squared_errors(x);
  row.estimate = std::sqrt(bench.job.communicator.sum(local_sum(own)));
  if (!std::exchange(has_converged, has_converged || row.result.converged))
    squared_errors = std::move(own);
  if (std::optional<Vector> &next = next_starts[assignment.backend];
      !next && assignment.starts_nested && row.result.converged && !is_at_limit())
    next = discretization.carry_over(x);
}

bool AdaptiveCycles::advance()
{
  if (!is_at_limit() && mark() == 0)
    bench.terminal.print("Note: no cell is to be refined, or can be, so cycle " + std::to_string(bench.cycle) +
                         " is the last.");
  if (is_at_limit() || mark() == 0)
  {
    if (bench.cycle > 0)
      show_mesh();
    return false;
  }
  ++bench.cycle;
  starts = std::exchange(next_starts, {});
  squared_errors = Vector();
  has_converged = false;
  // Where the estimate decides, single bisections of a tetrahedron follow it best, and keep each step small.
  const unsigned dimension = bench.job.problem()->dimension;
  systems.refine(*std::exchange(n_marked, std::nullopt), rule || dimension < 3 ? dimension : 1);
  return true;
}

void AdaptiveCycles::show_mesh()
{
  bench.begin_step(Stage::output, "drawing the mesh");
  const Job &job = bench.job;
  const unsigned dimension = job.problem()->dimension;
  MeshPicture picture(job.input->frame(), dimension);
  systems.show_own_cells([&](const auto &...cells) { picture.draw(cells...); });
  const unsigned depth = job.input.as_mesh().patch_depth().refinements;
  std::vector<Picture> views = picture.finish(job.communicator);
  for (Picture &view : views)
    view.caption = "The colour is the diameter of a " +
                   (depth > 0 ? "patch, which has " + counted(1U << (dimension * depth), "cell") : "cell") + ". " +
                   view.caption;
  bench.results.show_mesh(named_sweep_label(job.make_row(bench.refinements, "")),
                          "Cycle " + std::to_string(bench.cycle) + ", with " + counted(n_unknowns, "unknown"),
                          std::move(views));
}

bool AdaptiveCycles::is_at_limit() const
{
  return bench.cycle >= settings.cycles || static_cast<double>(n_unknowns) > settings.maximum_unknowns;
}

std::uint64_t AdaptiveCycles::mark()
{
  if (n_marked)
    return *n_marked;
  bench.begin_step(Stage::analysis, "choosing the cells to refine");
  Marking marking{{}, settings.fraction, &squared_errors};
  if (rule)
    marking.where = [&](const Point &centre, const double longest_edge)
    {
      rule->set_variable(0, longest_edge);
      return (*rule)(centre) != 0;
    };
  return n_marked.emplace(systems.mark(marking));
}
} // namespace strata
