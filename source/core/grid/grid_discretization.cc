#include "grid/grid_discretization.h"

#include "grid/element_matrix.h"
#include "grid/grid_assembly.h"
#include "grid/grid_solution.h"

namespace strata
{
namespace
{
void add_cell(const GridEquations &equations, const CellState &state, SolutionPiece &piece)
{
  const Cell cell = equations.medium->grid.cell(state.site);
  piece.mesh.cell_materials.push_back(0);
  piece.diffusion.push_back(state.diffusion[0]);
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
  {
    const double value =
        equations.layout().has_nodes ? state.values[v] : value_in_cell(equations, state, cell.vertices[v]);
    piece.mesh.cell_vertices.push_back(piece.values.size());
    piece.mesh.vertices.push_back(cell.vertices[v]);
    piece.values.push_back(value);
  }
}
} // namespace

GridDiscretization::GridDiscretization(const GridDomain &domain, const Problem &problem,
                                       const GridOptions &options)
    : GridSystem(problem),
      unknowns(choose_unknowns(domain, problem, options.jumps.has_value(),
                               options.form == GridForm::compact && !domain.pieces->points.layout.has_nodes
                                   ? PointOrder::red_black
                                   : PointOrder::natural)),
      coarsest_level(options.coarsest_level)
{
  assemble_matrix(options.form);
  set_jumps(options.jumps.value_or(Point{}));

  facts.rests_on_capacity = unknowns.pieces.rests_on_capacity;
  facts.notes = unknowns.pieces.notes(equations().layout().has_nodes ? Scheme::elements : Scheme::two_point);
  if (unknowns.pieces.n_floating < 2)
    return;
  std::vector<int> of_unknown(space().local_size());
  equations().numbering->for_each_unknown([&](const int column, const Site & /*site*/, const std::uint32_t piece)
                                          { of_unknown[column] = static_cast<int>(piece); });
  facts.floating_pieces = unknowns.pieces.floating_pieces(std::move(of_unknown));
}

void GridDiscretization::assemble_matrix(const GridForm form)
{
  const bool has_nodes = equations().layout().has_nodes;
  if (form == GridForm::sparse)
    stiffness = sparse = has_nodes ? assemble_elements(equations()) : assemble_links(equations());
  else if (has_nodes)
    stiffness = elements = std::make_shared<ElementMatrix>(equations());
  else
    stiffness = network = assemble_network(equations());
  error_bound = Lazy<NetworkErrorBound>(
      [this] { return std::make_shared<NetworkErrorBound>(network ? *network : *assemble_network(equations())); });
}

void GridDiscretization::set_jumps(const Point &jumps)
{
  unknowns.equations.jumps = jumps;
  load = assemble_grid_load(equations());
}

void GridDiscretization::assemble_load(const Problem &problem)
{
  equations().problem->check_same_operator(problem);
  unknowns.pieces.check_takes_any_load();
  unknowns.equations.problem = &problem;
  load = assemble_grid_load(equations());
}

SparseMatrixPtr GridDiscretization::lumped_matrix() const
{
  return sparse_matrix() && equations().layout().has_nodes ? assemble_links(equations()) : nullptr;
}

SolutionSummary GridDiscretization::summarize(const Vector &x) const
{
  const GridIntegrals integrals = GridSolution(equations(), x).integrate();
  const double maximum = std::max(integrals.maximum, load.highest_fixed);
  return {integrals.energy, maximum == -HUGE_VAL ? 0 : maximum};
}

Vector GridDiscretization::interpolate(const Expression &function) const
{
  Vector x = space().zeros();
  space().communicator().agree_on_errors(
      [&]
      {
        equations().numbering->for_each_unknown(
            [&](const int column, const Site &site, std::uint32_t /*piece*/)
            { x[column] = function(equations().layout().position(equations().medium->grid, site)); });
      });
  return x;
}

SystemScales GridDiscretization::scales() const
{
  // Poincare's inequality, as in DataRange. Unless void is in the way, it is enough to go straight to a Dirichlet
  // side.
  const Medium &medium = *equations().medium;
  const SideEntries &sides = equations().numbering->sides;
  double in_any_direction = HUGE_VAL, to_a_side = 0;
  for (std::size_t k = 0; k < medium.grid.dimension; ++k)
  {
    const double along = medium.least_diffusion[k] * std::pow(M_PI / medium.grid.length(k), 2);
    in_any_direction = std::min(in_any_direction, along);
    const int n_held = (sides[2 * k] != not_dirichlet ? 1 : 0) + (sides[2 * k + 1] != not_dirichlet ? 1 : 0);
    to_a_side = std::max(to_a_side, medium.has_zeros ? 0 : along * n_held * n_held / 4);
  }
  const double n_unknowns = std::max(static_cast<double>(space().n_unknowns()), 1.0);
  const double volume = medium.volume_fraction * medium.grid.volume();
  double energy = (std::max(in_any_direction, to_a_side) + medium.least_reaction) * volume;
  if (unknowns.pieces.rests_on_reaction)
    energy =
        std::min(energy, medium.least_reaction > 0 ? medium.least_reaction * volume : energy_of_one(matrix()));
  return {std::isfinite(energy) ? std::max(energy, 0.0) / n_unknowns : 0,
          std::pow(n_unknowns, 1.0 / medium.grid.dimension), load.lowest_fixed, load.highest_fixed,
          unknowns.pieces.are_sides_apart, equations().problem->is_held_by_films(), !sparse_matrix(),
          // The lumped matrix of the elements is at most 3^d times theirs.
          [bound = error_bound, factor = equations().layout().has_nodes ? std::pow(3, medium.grid.dimension) : 1](
              const Vector &residual) { return factor * (*bound)(residual); }};
}

std::shared_ptr<const DifferenceForm> GridDiscretization::difference_form() const
{
  // The compact matrices are in that form already, so a sparse one borrows their product.
  const Lazy<Matrix> compact(
      [this]() -> std::shared_ptr<const Matrix>
      {
        if (sparse && equations().layout().has_nodes)
          return std::make_shared<ElementMatrix>(equations());
        return sparse ? assemble_network(equations()) : stiffness;
      });
  auto form = std::make_shared<GivenDifferenceForm>();
  form->product = [compact](const Vector &y, Vector &result) { compact->apply(y, result); };
  form->rhs_at = [this](const double offset) { return assemble_grid_load(equations(), offset).rhs; };
  form->energy_of = [this](const Vector &y, const double offset)
  { return GridSolution(equations(), y, offset).integrate().energy; };
  return form;
}

Vector GridDiscretization::linear_drop(const unsigned k) const
{
  const CartesianGrid &grid = equations().medium->grid;
  std::vector<double> along;
  for (Site site{}; site[k] < equations().layout().n_points[k]; ++site[k])
    along.push_back((grid.planes[k].back() - equations().layout().position(grid, site)[k]) / grid.length(k));
  Vector x = space().zeros();
  equations().numbering->for_each_unknown([&](const int column, const Site &site, std::uint32_t /*piece*/)
                                          { x[column] = along[site[k]]; });
  return x;
}

std::vector<std::shared_ptr<const MatrixLevel>> GridDiscretization::make_matrix_levels() const
{
  return sparse_matrix() ? make_grid_levels(equations(), coarsest_level, sparse_matrix())
                         : Discretization::make_matrix_levels();
}

SparseMatrixPtr GridDiscretization::sparse_mass_matrix() const
{
  return sparse_matrix() ? grid_mass_matrix(equations()) : nullptr;
}

void GridDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  constexpr std::size_t most_cells = 1U << 16U;
  const GridSolution solution(equations(), x);
  const CartesianGrid &grid = equations().medium->grid;
  const SolutionPiece empty{{{grid.dimension, CellShape::cube}}, {}};
  SolutionPiece piece = empty;
  const auto add_row = [&](const RowStates &states)
  {
    for (const CellState &state : states)
      add_cell(equations(), state, piece);
    if (piece.mesh.n_cells() >= most_cells)
      visit(std::exchange(piece, empty));
  };
  space().communicator().agree_on_errors(
      [&]
      {
        solution.for_each_row(equations().numbering->first_layer(), equations().numbering->end_cell_layer(),
                              add_row);
        if (!piece.values.empty())
          visit(piece);
      });
}
} // namespace strata
