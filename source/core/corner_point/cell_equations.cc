#include "corner_point/cell_equations.h"

#include "base/ranges.h"
#include "discretization/narrow_data.h"
#include "grid/grid_window.h"

namespace strata
{
namespace
{
/// The mean of a density on each of this rank's cells, or with a side on each of their faces there, by column. It
/// is the value at the centre, unless the density is narrow anywhere.
std::function<double(std::size_t)> mean_of(const Expression &density, const CellNetwork &network,
                                           const Problem &problem, const int side = -1)
{
  const CornerPointBody &grid = network.medium->grid;
  std::vector<std::uint32_t> cells;
  for (std::size_t n = 0;
       density.uses_position() && n < (side < 0 ? grid.n_cells() : grid.side_cells[side].size()); ++n)
    if (const std::size_t cell = side < 0 ? n : grid.side_cells[side][n];
        grid.conducts(cell) && (side < 0 || face_area(grid.points().cell(cell), side) != Point{}))
      cells.push_back(cell);
  if (!density.varies())
    return [value = density({})](std::size_t /*column*/) { return value; };
  if (!density.uses_position())
    return [&density](std::size_t /*column*/) { return density({}); };

  const auto piece_on = [&grid, &density, side](const std::size_t cell) {
    return DensityRegion::Piece{{grid.points().cell(cell)}, side, &density};
  };
  const auto narrow =
      std::make_shared<NarrowData>(DensityRegion{3,
                                                 {side < 0 ? 3U : 2U, CellShape::cube},
                                                 cells.size(),
                                                 [&](const std::size_t n) { return piece_on(cells[n]); },
                                                 {1, 1, 1}},
                                   problem.coefficients, 1);
  const bool is_narrow =
      narrow->may_be_narrow() && any_of(cells, [&](const std::size_t cell)
                                        { return !narrow->correction(piece_on(cell).part(), density).empty(); });
  return [=, &network, &density](const std::size_t column)
  {
    const DensityRegion::Piece piece = piece_on(network.cells[column]);
    if (!is_narrow)
      return density(piece.part().corners.centre());
    std::vector<PointAmount> points = narrow->correction(piece.part(), density);
    narrow->add_gauss_points(piece.part(), density, 1, points);
    double sum = 0;
    for (const PointAmount &point : points)
      sum += point.amount;
    return sum / (side < 0 ? piece.cell.straight.volume() : distance(face_area(piece.cell.straight, side), {}));
  };
}

void add_outlets(const CellNetwork &network, const Problem &problem, const unsigned side, CellLoad &load)
{
  const Label label = label_of_side(side, network.periodic);
  const DirichletEntry entry = problem.boundary.dirichlet_entry(label);
  const RobinCondition *robin = problem.boundary.robin(label);
  const Expression *density = robin != nullptr ? &robin->ambient : problem.boundary.flux(label);
  const auto mean = density != nullptr ? mean_of(*density, network, problem, static_cast<int>(side)) : nullptr;
  for (std::size_t n = 0; n < network.faces.size(); ++n)
  {
    const CellNetwork::SideFace &face = network.faces[n];
    Outlet &outlet = load.outlets[n];
    if (face.side != side)
      continue;
    if (entry != not_dirichlet)
    {
      outlet = {face.half, problem.boundary.dirichlet_value(entry)(face.centre), 0, true};
      load.lowest_fixed = std::min(load.lowest_fixed, outlet.level);
      load.highest_fixed = std::max(load.highest_fixed, outlet.level);
    }
    else if (robin != nullptr)
    {
      if (const auto &u = network.medium->solution; robin->uses_solution() && !u.empty())
        robin->settle_behind(face.half / face.area, u[network.cells[face.column]].mean, face.centre);
      const double film = robin->transfer_at(face.centre) * face.area;
      outlet = {1 / (1 / face.half + 1 / film), mean(face.column), 0, false, film};
    }
    else if (density != nullptr)
      outlet.inflow = face.area * mean(face.column);
  }
}
} // namespace

CellLoad::CellLoad(const CellNetwork &network, const Problem &problem)
    : sources(network.n_own(), 0), outlets(network.faces.size())
{
  const Communicator &communicator = network.medium->communicator;
  communicator.agree_on_errors(
      [&]
      {
        const auto mean = mean_of(problem.right_hand_side(), network, problem);
        for (std::size_t i = 0; i < sources.size(); ++i)
          sources[i] = network.medium->grid.volumes[network.cells[i]] * mean(i);
        for (unsigned side = 0; side < 6; ++side)
          if (!contains(network.periodic, side / 2))
            add_outlets(network, problem, side, *this);
      });
  lowest_fixed = communicator.min(lowest_fixed);
  highest_fixed = communicator.max(highest_fixed);
}

Vector CellEquations::grounds() const
{
  Vector sums(network->n_own());
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = network->medium->reaction(network->cells[i]);
  for (std::size_t n = 0; n < network->faces.size(); ++n)
    sums[network->faces[n].column] += load->outlets[n].conductance;
  return sums;
}

Vector CellEquations::rhs(const double offset) const
{
  Vector b = load->sources;
  for (std::size_t i = 0; offset != 0 && i < b.size(); ++i)
    b[i] -= offset * network->medium->reaction(network->cells[i]);
  for (std::size_t n = 0; n < network->faces.size(); ++n)
    b[network->faces[n].column] -= load->outlets[n].flow(0, offset);
  for (std::size_t n = network->first_periodic; n < network->links.size(); ++n)
  {
    const CellLink &link = network->links[n];
    for (const auto &[column, sign] : {std::pair{link.first, 1}, {link.second, -1}})
      if (column < b.size() && link.first != link.second)
        b[column] += sign * link.conductance * jumps[link.direction];
  }
  return b;
}
} // namespace strata
