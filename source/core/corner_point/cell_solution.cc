#include "corner_point/cell_solution.h"

namespace strata
{
CornerPointSolution::CornerPointSolution(CellEquations given, const Vector &y, const double offset)
    : equations(std::move(given)),
      network(*equations.network),
      at_columns(network.halo->extended(y)),
      offset(offset)
{
}

double CornerPointSolution::drop(const std::size_t n) const
{
  const CellLink &link = network.links[n];
  return at_columns[link.first] - at_columns[link.second] -
         (n < network.first_periodic ? 0 : equations.jumps[link.direction]);
}

double CornerPointSolution::outflow(const std::size_t face) const
{
  return equations.load->outlets[face].flow(at_columns[network.faces[face].column], offset);
}

double CornerPointSolution::value_on_face(const std::size_t n) const
{
  const CellNetwork::SideFace &face = network.faces[n];
  const Outlet &outlet = equations.load->outlets[n];
  return outlet.is_held ? outlet.level : value(face.column) - (face.half > 0 ? outflow(n) / face.half : 0);
}

const std::vector<Point> &CornerPointSolution::throughputs() const
{
  std::vector<Point> &sums = known_throughputs;
  if (sums.size() == network.n_own())
    return sums;
  sums.resize(network.n_own());
  for (std::size_t n = 0; n < network.links.size(); ++n)
  {
    const CellLink &link = network.links[n];
    for (const std::size_t column : {link.first, link.second})
      if (column < sums.size() && link.is_face)
        sums[column][link.direction] += link.conductance * drop(n) / 2;
  }
  for (std::size_t n = 0; n < network.faces.size(); ++n)
    sums[network.faces[n].column][network.faces[n].side / 2] +=
        (network.faces[n].side % 2 == 0 ? -0.5 : 0.5) * outflow(n);
  return sums;
}

Point CornerPointSolution::flux(const std::size_t column) const
{
  // The integral of a flux is the sum of the outflows, each times the way from the centre to its face.
  const CornerPointBody &grid = network.medium->grid;
  const std::size_t cell = network.cells[column];
  const Cell cube = grid.points().cell(cell);
  Point mean{};
  for (unsigned k = 0; k < 3; ++k)
    add_scaled(mean, 2 * throughputs()[column][k] / grid.volumes[cell], half_axis(cube, k));
  return mean;
}

double CornerPointSolution::value_in_cell(const std::size_t column, const Point &reference) const
{
  double u = value(column);
  for (unsigned k = 0; k < 3; ++k)
    if (const double both = network.medium->half(network.cells[column], 2 * k) +
                            network.medium->half(network.cells[column], 2 * k + 1);
        both > 0)
      u -= 4 * throughputs()[column][k] / both * (reference[k] - 0.5);
  return u;
}

double CornerPointSolution::energy() const
{
  double sum = 0;
  for (std::size_t n = 0; n < network.links.size(); ++n)
    sum += network.links[n].first < network.n_own() ? network.links[n].conductance * std::pow(drop(n), 2) : 0;
  for (std::size_t i = 0; i < network.n_own(); ++i)
    sum += network.medium->reaction(network.cells[i]) * std::pow(value(i), 2);
  for (std::size_t n = 0; n < network.faces.size(); ++n)
    if (const Outlet &outlet = equations.load->outlets[n]; outlet.conductance > 0)
    {
      // That of the half cell, and of a film alpha u^2 on the face.
      sum += std::pow(outflow(n), 2) / network.faces[n].half + outlet.film * std::pow(value_on_face(n), 2);
    }
  return network.medium->communicator.sum(sum);
}

GridIntegrals CornerPointSolution::integrate() const
{
  const CornerPointMedium &medium = *network.medium;
  Point mean{};
  double maximum = -HUGE_VAL;
  for (std::size_t i = 0; i < network.n_own(); ++i)
  {
    add_scaled(mean, medium.grid.volumes[network.cells[i]] / medium.grid.volume(), flux(i));
    maximum = std::max(maximum, value(i));
  }
  medium.communicator.sum_in_place(mean.data(), mean.size());
  return {energy(), medium.grid.along_edges(mean), medium.communicator.max(maximum)};
}
} // namespace strata
