#include "threaded/image_tensor.h"

#include "aggregation/aggregation_cycle.h"
#include "algebra/progress_watch.h"
#include "algebra/row_sum.h"
#include "base/process.h"
#include "base/ranges.h"
#include "grid/grid_discretization.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
CartesianGrid grid_of(const ImageStudy &study)
{
  std::vector<std::vector<double>> widths;
  for (std::size_t k = 0; k < study.shape.size(); ++k)
  {
    if (!(study.cell_size[k] >= 1e-30 && study.cell_size[k] <= 1e30))
      throw InputError("the cell size must lie between 1e-30 and 1e30.");
    widths.emplace_back(study.shape[k], study.cell_size[k]);
  }
  return {Coordinates(widths.size(), 0), widths};
}

std::shared_ptr<const Field> read_image(const ImageStudy &study, const FieldRules &rules,
                                        const Communicator &communicator)
{
  const auto field = std::make_shared<Field>();
  field->shape = study.shape;
  const ScalarField &factors = *field->add_direction(study.values, study.labels, rules, communicator);
  if (study.may_be_picture && factors.highest > 1)
    throw InputError("it has " + factors.summary() + ", which may be labels or grey values. Set labels to a " +
                     "factor for each, as in {0: 0, " + to_text(factors.highest) +
                     ": 1}, or to 'values' if they are the factors.");
  if (factors.lowest < 1e-100 || factors.highest > 1e100)
    throw InputError("its factors go from " + to_text(factors.lowest) + " to " + to_text(factors.highest) +
                     ", but must be 0 or lie between 1e-100 and 1e100.");
  field->finish(communicator);
  return field;
}

/// One thread's part of it. All functions are collective.
class ImageSolves
{
public:
  ImageSolves(const ImageStudy &study, const CartesianGrid &grid, const std::shared_ptr<const Field> &field,
              const Communicator &communicator)
      : study(study),
        grid(grid),
        communicator(communicator),
        coefficients({}, grid.domain(0)),
        domain(std::make_shared<Medium>(grid, 0, field, coefficients, communicator), study.scheme,
               study.is_periodic ? (1U << grid.dimension) - 1 : 0),
        result{{{}, {}, domain.medium->mean_diffusion, domain.medium->volume_fraction}}
  {
    // The grid's own cycle takes at least so many bytes for a cell, and aggregation about so many for an entry.
    constexpr double of_cell = 60, of_entry = 50;
    const double of_rank = field->n_conducting / communicator.size(), memory = memory_per_rank(communicator);
    if (of_cell * of_rank > memory)
      throw InputError("the image needs at least " + to_text(of_cell * field->n_conducting / 1e9, 3) +
                       " GB of memory, but there are " + to_text(memory * communicator.size() / 1e9, 3) + " GB.");
    const double n_entries =
        of_rank * (study.scheme == Scheme::elements ? std::pow(3, grid.dimension) : 2 * grid.dimension + 1);
    fits_matrix = 2 * n_entries < most_local_entries && of_entry * n_entries < memory;
    prefers_matrix =
        fits_matrix && study.scheme == Scheme::elements && has_anisotropic_cells(grid, field.get(), coefficients);
  }

  ImageTensor run()
  {
    // Periodic loads have one matrix, and share its set-up.
    std::vector<unsigned> joined;
    for (unsigned k = 0; k < grid.dimension; ++k)
      if (!contains(study.directions, k))
        continue;
      else if (!domain.connects(k))
        result.tensor.columns[k] = Point{};
      else if (study.is_periodic)
        joined.push_back(k);
      else
        solve_along({k});
    if (!joined.empty())
      solve_along(joined);
    return result;
  }

private:
  void solve_along(const std::vector<unsigned> &directions)
  {
    ProblemData data;
    if (!study.is_periodic)
    {
      data.boundary.dirichlet = {{1, 0}, std::vector(2 * directions.front(), not_dirichlet)};
      boost::push_back(data.boundary.dirichlet.entry_of_label, std::array{0, 1});
    }
    const Problem problem(std::move(data), grid.domain(study.is_periodic ? ~0U : 0));
    if (prefers_matrix || !attempt(problem, directions, GridForm::compact))
      attempt(problem, directions, GridForm::sparse);
  }

  /// Returns false if the other form is to take over.
  bool attempt(const Problem &problem, const std::vector<unsigned> &directions, const GridForm form)
  {
    const auto jumps = study.is_periodic ? std::optional(unit_fall(directions.front())) : std::nullopt;
    GridDiscretization system(domain, problem, {form, 0, jumps});
    const bool may_give_up = form == GridForm::compact && fits_matrix;
    IterationControl control = study.solve.control_on(communicator);
    ProgressWatch watch(most_grid_iterations);
    control.observer = [&, polls = control.observer](const unsigned iteration, const double residual)
    {
      polls.goes_on(iteration, residual);
      return !may_give_up || !(watch.is_behind(iteration, residual, study.solve.tolerance) ||
                               iteration > 5 * most_grid_iterations);
    };
    std::shared_ptr<const Preconditioner> method;
    try
    {
      method = method_for(system);
    }
    catch (const NotPositiveDefinite &)
    {
      result.cause = may_give_up ? result.cause : indefinite_level;
      return false;
    }
    Solver solver(system, method, control);
    for (const unsigned k : directions)
    {
      if (k != directions.front())
        system.set_jumps(unit_fall(k));
      Vector x = system.linear_drop(k);
      SolveResult solved = solver.solve(x);
      if (!solved.converged && may_give_up && solved.iterations() < control.maximum_iterations)
        return false;
      if (k == directions.back())
        solver.release_vectors();
      study.solve.explain(solved);
      result.cause = solved.converged ? result.cause : solved.cause;
      result.iterations = std::max(result.iterations, solved.iterations());
      result.tensor.set_column(k, GridSolution(system.equations(), x).integrate(), grid.length(k), grid.volume());
    }
    return true;
  }

  static std::unique_ptr<Preconditioner> method_for(const GridSystem &system)
  {
    const PrecisionPolicy policy{Precision::automatic, true};
    if (system.space().n_unknowns() == 0)
      return std::make_unique<DiagonalPreconditioner>(system.space().zeros());
    return system.sparse_matrix()
               ? make_aggregation_cycle(system.sparse_matrix(), system.graph_settings(), policy)
               : system.make_cycle(for_last_level({CoarseMethod::automatic, system.is_singular()}), policy);
  }

  const ImageStudy &study;
  const CartesianGrid &grid;
  Communicator communicator;
  Coefficients coefficients;
  GridDomain domain;
  ImageTensor result;
  bool fits_matrix = false, prefers_matrix = false;
};
} // namespace

ImageTensor find_image_tensor(const ImageStudy &study)
{
  study.solve.check();
  const FieldRules rules{true, !study.labels.entries.empty(), HUGE_VAL, "labels"};
  const auto about_image = [](const auto &work)
  {
    try
    {
      return work();
    }
    catch (const InputError &error)
    {
      throw InputError(std::string("image: ") + error.what());
    }
  };
  about_image([&] { rules.check_fits(study.shape, 1); });
  const CartesianGrid grid = grid_of(study);
  ImageTensor result;
  // The threads share out the layers.
  constexpr std::size_t most_cells_a_layer = 10000;
  ThreadTeam(study.threads, std::min(count_cells(study.shape), most_cells_a_layer * count_layers(study.shape)))
      .run(
          [&](const Communicator &communicator)
          {
            const auto field = about_image([&] { return read_image(study, rules, communicator); });
            if (ImageTensor found = ImageSolves(study, grid, field, communicator).run(); communicator.is_root())
              result = std::move(found);
          });
  return result;
}
} // namespace strata
