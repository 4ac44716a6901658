// Images, decks and boxes of cells, for their own cycle or as sparse matrices.

#include "app/backends/backend.h"
#include "app/output/solution_picture.h"
#include "formats/vtk/grid_image.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
double checked_grid_bytes(const GridInput &input, const GridForm form, const MethodList &methods)
{
  const Request &request = input.request;
  const Parameters &parameters = request.parameters;
  const unsigned dimension = input.unrefined.dimension;
  const int refinements = static_cast<int>(parameters.most_refinements());
  const bool has_nodes = parameters.schemes.back() == Scheme::elements;
  double n_cells = 1, n_points = 1;
  for (unsigned k = 0; k < dimension; ++k)
  {
    n_cells *= std::ldexp(input.unrefined.n_cells(k), refinements);
    n_points *= std::ldexp(input.unrefined.n_cells(k), refinements) + (has_nodes ? 1 : 0);
  }
  const double n_unknowns = input.conducting_share * n_points;
  const double n_entries = n_unknowns * (has_nodes ? std::pow(3, dimension) : 2 * dimension + 1);
  double of_method = 0;
  for (const PreconditionerKind *method : methods)
    of_method =
        std::max(of_method, 8 *
                                    (method->memory.vectors + (parameters.study == StudyKind::transient ? 16 : 0) +
                                     (parameters.nonlinear_setting() != nullptr ? 16 : 0)) *
                                    n_unknowns +
                                12 * method->memory.matrices * n_entries);
  // Coded links need only half of the vectors of CG, and no inverse diagonal.
  const bool is_coded = form == GridForm::compact && !has_nodes && input.has_few_kinds_of_cells;
  const double of_system = is_coded                   ? 28 * n_unknowns
                           : form == GridForm::sparse ? 9 * n_entries + 48 * n_unknowns
                           : has_nodes                ? 64 * n_unknowns
                                                      : (32 * dimension + 110) * n_unknowns;
  // Every rank keeps the corners and the links of a whole deck.
  const double of_file = input.body_sizes               ? 250 * request.communicator.size()
                         : input.has_few_kinds_of_cells ? 1
                                                        : 9;
  const double bytes =
      of_system + of_method + of_file * std::ldexp(n_cells, -static_cast<int>(dimension) * refinements);

  const std::string grid = "the grid would have " + to_text(n_cells, 3) + " cells";
  const Setting &culprit = refinements > 0              ? parameters.origin.refinements
                           : parameters.has_file_grid() ? parameters.problem.coefficient_file
                                                        : parameters.mesh.subdivisions;
  request.check_fits(grid, bytes, culprit);
  request.check_local_indices(grid + ",", form == GridForm::sparse ? n_entries : n_unknowns, culprit);
  return bytes;
}

struct GridBackend final : BackendKind
{
  explicit GridBackend(const GridForm form)
      : BackendKind(form == GridForm::compact ? "compact grid" : "sparse grid", Backend::grid,
                    Features::grids | Features::heat_problems |
                        (form == GridForm::compact ? Features::compact_grid
                                                   : Features::mesh_levels | Features::aggregation)),
        form(form)
  {
    description =
        form == GridForm::compact ? "the cells of an image, a deck or a box, with no mesh. They may be void" : "";
  }

  double checked_bytes(const Input &input, const MethodList &methods) const override
  {
    return checked_grid_bytes(*input.grid(), form, methods);
  }

  MadeSystem make(const Input &input, const unsigned refinements) const override
  {
    return input.grid()->with_kind([&](auto kind) { return make_on(kind, *input.grid(), refinements); });
  }

  template <typename Kind>
  MadeSystem make_on(const Kind kind, const GridInput &input, const unsigned refinements) const
  {
    auto system = input.discretize(kind, refinements, input.request.communicator, form);
    const auto write = [&equations = system->equations()](const Vector &x, SolutionSeries &series, Raster *raster)
    {
      const auto solution = std::make_shared<const typename Kind::Solution>(equations, x);
      write_grid_solutions(std::vector<NamedSolution<typename Kind::Solution>>{{"solution", "flux", solution}},
                           series);
      if (raster != nullptr)
        draw_on_grid(*solution, *raster);
    };
    MadeSystem made(std::move(system));
    made.write_cells = write;
    return made;
  }

  GridForm form;
};
} // namespace

Backends grid_backends()
{
  return {std::make_shared<GridBackend>(GridForm::compact), std::make_shared<GridBackend>(GridForm::sparse)};
}
} // namespace strata
