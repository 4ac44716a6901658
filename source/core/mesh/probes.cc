#include "mesh/probes.h"

#include "base/ranges.h"

#include <strata/base/errors.h>

#include <numeric>

namespace strata
{
ProbeFinder::ProbeFinder(std::vector<Point> given)
    : points(std::move(given)), by_x(points.size()), best(points.size())
{
  std::iota(by_x.begin(), by_x.end(), 0);
  boost::sort(by_x, [&](const std::size_t a, const std::size_t b) { return points[a][0] < points[b][0]; });
}

void ProbeFinder::offer(const CurvedCell &cell, const std::size_t number)
{
  const CellType type = cell.straight.type;
  Point lower = cell.straight.vertices[0], upper = lower;
  for (unsigned v = 1; v < type.n_vertices(); ++v)
    for (unsigned d = 0; d < type.dimension; ++d)
    {
      lower[d] = std::min(lower[d], cell.straight.vertices[v][d]);
      upper[d] = std::max(upper[d], cell.straight.vertices[v][d]);
    }
  // A point on a curved boundary lies outside the straight cells of degree 1.
  double margin = 0.3 * distance(lower, upper);
  for (const Point &bulge : cell.bulges)
    margin += distance(bulge, {});

  for (auto k = std::partition_point(by_x.begin(), by_x.end(),
                                     [&](const std::size_t i) { return points[i][0] < lower[0] - margin; });
       k != by_x.end() && points[*k][0] <= upper[0] + margin; ++k)
  {
    const Point &point = points[*k];
    if (best[*k].outside < 0 ||
        std::max({lower[1] - point[1], point[1] - upper[1], lower[2] - point[2], point[2] - upper[2]}) > margin)
      continue;
    if (const std::optional<Point> reference = cell.inverse(point))
      if (const double outside = distance_outside(type, *reference); outside < best[*k].outside)
        best[*k] = {number, *reference, outside};
  }
}

void ProbeFinder::offer(const Mesh &mesh, const std::pair<std::size_t, std::size_t> cells,
                        const bool follows_curves)
{
  const unsigned n = mesh.type.n_vertices();
  for (std::size_t c = cells.first; c < cells.second && !points.empty(); ++c)
  {
    // Most cells are far from every point in x alone, and that is quick to see.
    const MeshIndex *vertices = &mesh.cell_vertices[c * n];
    const Point &first = mesh.vertices[vertices[0]];
    double reach = 0;
    for (unsigned v = 1; v < n; ++v)
      for (unsigned d = 0; d < 3; ++d)
        reach = std::max(reach, 2.1 * std::abs(mesh.vertices[vertices[v]][d] - first[d]));
    const auto next = std::partition_point(by_x.begin(), by_x.end(),
                                           [&](const std::size_t k) { return points[k][0] < first[0] - reach; });
    if (follows_curves && mesh.is_curved(c))
      offer(mesh.curved_cell(c), c);
    else if (next != by_x.end() && points[*next][0] <= first[0] + reach)
      offer({mesh.cell(c)}, c);
  }
}

std::vector<std::size_t> ProbeFinder::own_points(const Communicator &communicator) const
{
  auto distances = mapped<double>(best, [](const Place &place) { return place.outside; });
  const std::vector<double> all = communicator.all_gather(distances);
  std::vector<std::size_t> own;
  for (std::size_t k = 0; k < best.size(); ++k)
  {
    std::size_t winner = k;
    for (std::size_t other = k; other < all.size(); other += best.size())
      winner = all[other] < all[winner] ? other : winner;
    if (all[winner] == HUGE_VAL)
      throw InputError("Output/Probes: point " + std::to_string(k + 1) +
                       " lies outside the cells of this mesh. Refine it, or move the point inside.");
    if (static_cast<int>(winner / best.size()) == communicator.rank())
      own.push_back(k);
  }
  return own;
}

Cell descendant_around(const CellType type, const Point &reference, const unsigned refinements)
{
  Cell cell = reference_cell(type);
  for (unsigned level = 0; level < refinements; ++level)
  {
    const Cell parent = cell;
    double least = HUGE_VAL;
    for (unsigned k = 0; k < type.n_children(); ++k)
    {
      const CurvedCell child{child_of(parent, k)};
      if (const double outside = distance_outside(type, child.inverse(reference).value_or(Point{1e9, 0, 0}));
          outside < least)
      {
        least = outside;
        cell = child.straight;
      }
    }
  }
  return cell;
}

std::array<double, most_cell_vertices> shape_values_at(const Cell &cell, const Point &point)
{
  const Point reference = CurvedCell{cell}.inverse(point).value_or(reference_cell(cell.type).centre());
  std::array<double, most_cell_vertices> values{};
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    values[v] = cell.type.shape_value(v, reference);
  return values;
}
} // namespace strata
