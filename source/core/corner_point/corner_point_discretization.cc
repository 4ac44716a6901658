#include "corner_point/corner_point_discretization.h"

#include "base/ranges.h"
#include "discretization/cell_nodes.h"
#include "network/network_cycle.h"

#include <strata/algebra/builders.h>
#include <strata/mesh/curved_cell.h>

namespace strata
{
namespace
{
KeptPieces choose_pieces(const CornerPointDomain &domain, const Problem &problem, const bool has_jumps)
{
  const CornerPointMedium &medium = *domain.medium;
  const auto add_loads = [&](std::vector<PieceLoad> &loads)
  {
    const CellNetwork all(domain, std::vector(loads.size(), true), PointOrder::natural);
    const CellLoad load(all, problem);
    const auto of_column = [&](const std::size_t i) -> PieceLoad &
    { return loads[domain.piece_of_cell[all.cells[i]]]; };
    for (std::size_t i = 0; i < all.n_own(); ++i)
      of_column(i).add(load.sources[i], medium.reaction(all.cells[i]));
    for (std::size_t n = 0; n < all.faces.size(); ++n)
      of_column(all.faces[n].column).add(load.outlets[n].inflow, 0);
  };
  const auto locate = [&](const std::size_t piece)
  {
    const std::vector<int> &of_cell = domain.piece_of_cell;
    return medium.grid.points().cell(std::find(of_cell.begin(), of_cell.end(), piece) - of_cell.begin()).centre();
  };
  return {domain.pieces, problem, domain.periodic, has_jumps, add_loads, locate, medium.communicator};
}
} // namespace

CornerPointDiscretization::CornerPointDiscretization(const CornerPointDomain &domain, const Problem &problem,
                                                     const GridOptions &options)
    : GridSystem(problem), problem(&problem), pieces(choose_pieces(domain, problem, options.jumps.has_value()))
{
  cell_equations.jumps = options.jumps.value_or(Point{});
  assemble(domain, options.form);
  facts.rests_on_capacity = pieces.rests_on_capacity;
  facts.notes = pieces.notes(Scheme::two_point);
  if (pieces.n_floating < 2)
    return;
  auto of_unknown = mapped<int>(cells().cells, [&](const std::size_t cell) { return domain.piece_of_cell[cell]; });
  facts.floating_pieces = pieces.floating_pieces(std::move(of_unknown));
}

void CornerPointDiscretization::assemble(const CornerPointDomain &domain, const GridForm form)
{
  const auto made = std::make_shared<CellNetwork>(
      domain, pieces.is_kept, form == GridForm::compact ? PointOrder::red_black : PointOrder::natural);
  if (cell_equations.network) // Preconditioners refer to the first.
    made->unknowns = cells().unknowns;
  cell_equations.network = made;
  cell_equations.load = std::make_shared<CellLoad>(cells(), *problem);
  load = cell_equations.rhs(0);
  const Vector grounds = cell_equations.grounds();
  least_ground = domain.medium->communicator.min(grounds.empty() ? HUGE_VAL : *boost::min_element(grounds));
  stiffness = network = cells().assemble(grounds);
  if (form == GridForm::sparse)
    stiffness = sparse = to_sparse_matrix(*network);
  error_bound = std::make_shared<NetworkErrorBound>(*network);
}

void CornerPointDiscretization::renew(const Vector &x)
{
  const Communicator &communicator = space().communicator();
  std::vector<CellSolution> by_cell;
  if (problem->operator_uses_solution())
  {
    by_cell.assign(cells().columns.size(), NAN);
    const std::vector<double> values = communicator.all_gather(std::vector(x.begin(), x.end()));
    auto value = values.begin();
    for (const std::uint32_t cell : communicator.all_gather(cells().cells))
      by_cell[cell] = *value++;
    // u goes half of the way to that of a neighbour.
    for (const CellLink &link : cells().medium->grid.reservoir->links)
      for (const std::size_t cell : {link.first, link.second})
        by_cell[cell].spread =
            std::fmax(by_cell[cell].spread, std::abs(by_cell[link.first].mean - by_cell[link.second].mean) / 2);
  }
  assemble({cells().medium->renewed(std::move(by_cell)), Scheme::two_point, cells().periodic},
           sparse ? GridForm::sparse : GridForm::compact);
}

std::unique_ptr<const CellNodes> CornerPointDiscretization::cell_nodes() const
{
  const auto for_each = [this](const CellNodes::Visitor &visit)
  {
    const CornerPointBody &grid = cells().medium->grid;
    for (std::size_t i = 0; i < cells().n_own(); ++i)
      visit({0, {i}, {grid.points().cell(cells().cells[i])}, grid.volumes[cells().cells[i]]});
  };
  return std::make_unique<CellNodes>(CellNodes{
      {3, CellShape::cube},
      0,
      cells().n_own(),
      for_each,
      [](const Vector &x) { return x; },
      [this](Vector sums) {
        return NodalLoad{std::move(sums), std::vector<double>(problem->boundary.n_labels())};
      },
      [this] {
        return CellEquations{cell_equations.network, std::make_shared<CellLoad>(cells(), *problem)}.grounds();
      }});
}

Vector CornerPointDiscretization::linear_drop(const unsigned k) const
{
  const CornerPoints &points = cells().medium->grid.points();
  Vector x(cells().n_own());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = 1 - (static_cast<double>(points.indices_of(cells().cells[i])[k]) + 0.5) /
                   static_cast<double>(points.shape[k]);
  return x;
}

std::unique_ptr<Preconditioner> CornerPointDiscretization::make_cycle(const CoarseSolver &solver,
                                                                      const PrecisionPolicy &policy) const
{
  const CornerPoints &points = cells().medium->grid.points();
  const auto as_site = [](const auto &indices) {
    return Site{static_cast<int>(indices[0]), static_cast<int>(indices[1]), static_cast<int>(indices[2])};
  };
  BlockPositions positions(as_site(points.shape));
  for (const std::size_t cell : cells().cells)
    positions.of_node.push_back(positions.position(as_site(points.indices_of(cell))));
  const double contrast = network->unit() / error_bound->bottleneck;
  const CycleSettings settings(solver, contrast, space().n_unknowns());
  if (policy.allows_single({{}, contrast, 1e9}))
    return std::make_unique<NetworkCycle<float, NetworkLevel>>(space(), network->unit(), network,
                                                               std::move(positions), settings);
  return std::make_unique<NetworkCycle<double, NetworkLevel>>(space(), network->unit(), network,
                                                              std::move(positions), settings);
}

SolutionSummary CornerPointDiscretization::summarize(const Vector &x) const
{
  const double maximum = space().communicator().max(boost::accumulate(
      x, equations().load->highest_fixed, [](const double a, const double b) { return std::max(a, b); }));
  return {CornerPointSolution(equations(), x).energy(), maximum == -HUGE_VAL ? 0 : maximum};
}

Vector CornerPointDiscretization::mean_weights() const
{
  Vector volumes;
  for (const std::size_t cell : cells().cells)
    volumes.push_back(cells().medium->grid.volumes[cell]);
  return volumes;
}

SystemScales CornerPointDiscretization::scales() const
{
  // Multipliers and thin cells leave no estimate from omega and the size of the domain.
  const double lowest = std::max(error_bound->lowest_eigenvalue(), least_ground);
  return {std::isfinite(lowest) ? lowest : 0,
          std::cbrt(std::max(static_cast<double>(space().n_unknowns()), 1.0)),
          equations().load->lowest_fixed,
          equations().load->highest_fixed,
          pieces.are_sides_apart,
          problem->is_held_by_films(),
          !sparse,
          [bound = error_bound](const Vector &residual) { return (*bound)(residual); }};
}

std::shared_ptr<const DifferenceForm> CornerPointDiscretization::difference_form() const
{
  auto form = std::make_shared<GivenDifferenceForm>();
  form->product = [this](const Vector &y, Vector &result) { network->apply(y, result); };
  form->rhs_at = [this](const double offset) { return equations().rhs(offset); };
  form->energy_of = [this](const Vector &y, const double offset)
  { return CornerPointSolution(equations(), y, offset).energy(); };
  return form;
}

void CornerPointDiscretization::set_jumps(const Point &jumps)
{
  cell_equations.jumps = jumps;
  load = cell_equations.rhs(0);
}

void CornerPointDiscretization::assemble_load(const Problem &other)
{
  problem->check_same_operator(other);
  pieces.check_takes_any_load();
  problem = &other;
  cell_equations.load = std::make_shared<CellLoad>(cells(), other);
  load = cell_equations.rhs(0);
}

std::optional<double> CornerPointDiscretization::total_source() const
{
  return space().communicator().sum(local_sum(equations().load->sources));
}

SparseMatrixPtr CornerPointDiscretization::sparse_mass_matrix() const
{
  return sparse ? diagonal_matrix(cells().unknowns, mean_weights()) : nullptr;
}

void CornerPointDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  constexpr std::size_t most_cells = 1U << 16U;
  const CornerPointSolution solution(equations(), x);
  const Cell reference = reference_cell({3, CellShape::cube});
  const auto show_from = [&](const std::size_t first)
  {
    SolutionPiece piece{{reference.type}, {}};
    for (std::size_t i = first; i < std::min(first + most_cells, x.size()); ++i)
    {
      const Cell cell = cells().medium->grid.points().cell(cells().cells[i]);
      piece.mesh.cell_materials.push_back(0);
      piece.diffusion.push_back(cells().medium->diffusion(cells().cells[i])[0]);
      for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
      {
        piece.mesh.cell_vertices.push_back(piece.values.size());
        piece.mesh.vertices.push_back(cell.vertices[v]);
        piece.values.push_back(solution.value_in_cell(i, reference.vertices[v]));
      }
    }
    visit(piece);
  };
  space().communicator().agree_on_errors(
      [&]
      {
        for (std::size_t first = 0; first < x.size(); first += most_cells)
          show_from(first);
      });
}

Vector CornerPointDiscretization::interpolate(const Expression &function) const
{
  Vector x;
  space().communicator().agree_on_errors(
      [&]
      {
        for (const std::size_t cell : cells().cells)
          x.push_back(function(cells().medium->grid.points().cell(cell).centre()));
      });
  return x;
}
} // namespace strata
