#include "corner_point/rock_medium.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <map>

namespace strata
{
CornerPointMedium::CornerPointMedium(std::shared_ptr<const CornerPointBody> given,
                                     const Coefficients &coefficients, const Communicator &communicator,
                                     std::vector<CellSolution> given_solution)
    : body(std::move(given)),
      grid(*body),
      communicator(communicator),
      solution(std::move(given_solution)),
      coefficients(coefficients)
{
  const auto as_terms = [](const CellTerms &own)
  {
    const auto &entries = own.anisotropy.entries;
    return Terms{times(own.scalars.diffusion, {entries[0], entries[1], entries[2]}), own.scalars.reaction};
  };
  if (coefficients.are_constant_by_material())
    terms = {as_terms(coefficients.terms_at({}, 0))};
  else
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    {
      if (!solution.empty() && !std::isnan(solution[cell].mean))
        coefficients.set_solution(solution[cell]);
      terms.push_back(grid.conducts(cell) ? as_terms(coefficients.terms_on_cell(grid.points().cell(cell), 0))
                                          : Terms{});
    }

  double conducting = 0;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if (grid.conducts(cell))
    {
      conducting += grid.volumes[cell];
      add_scaled(mean_diffusion, grid.volumes[cell] / grid.volume(), diffusion(cell));
    }
  volume_fraction = conducting > 0 ? conducting / grid.volume() : 0;
  share_out();
}

void CornerPointMedium::share_out()
{
  const FieldShape &shape = grid.points().shape;
  slab_axis = boost::max_element(shape) - shape.begin();
  std::vector<double> n_before(shape[slab_axis] + 1, 0);
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    n_before[grid.points().indices_of(cell)[slab_axis] + 1] += grid.conducts(cell) ? 1 : 0;
  std::partial_sum(n_before.begin(), n_before.end(), n_before.begin());
  // Two slices stay together, so that no body of the first coarse level is cut.
  for (std::size_t slice = 0; slice < shape[slab_axis]; ++slice)
    slice_owners.push_back(static_cast<int>(communicator.size() * n_before[slice | 1U] / (n_before.back() + 1)));
}

Point CornerPointMedium::diffusion(const std::size_t cell) const
{
  Point omega = terms_of(cell).factors;
  for (unsigned k = 0; k < 3; ++k)
    omega[k] *= grid.reservoir->permeability[k][cell];
  return omega;
}

double CornerPointMedium::capacity(const std::size_t cell) const
{
  return grid.volumes[cell] * (terms.size() == 1 ? coefficients.capacity_at({}, 0)
                                                 : coefficients.capacity_on_cell(grid.points().cell(cell), 0));
}

double CornerPointMedium::conductance(const CellLink &link) const
{
  if (!grid.conducts(link.first) || !grid.conducts(link.second))
    return 0;
  const double first = terms_of(link.first).factors[link.direction],
               second = terms_of(link.second).factors[link.direction];
  return first == second ? link.conductance * first
                         : link.conductance / (link.share / first + (1.0 - link.share) / second);
}

double CornerPointMedium::half(const std::size_t cell, const unsigned side) const
{
  const Cell cube = grid.points().cell(cell);
  return grid.conducts(cell)
             ? diffusion(cell)[side / 2] * half_conductance(face_area(cube, side), half_axis(cube, side / 2))
             : 0;
}

CornerPointDomain::CornerPointDomain(std::shared_ptr<const CornerPointMedium> given, Scheme /*scheme*/,
                                     const Directions periodic)
    : medium(std::move(given)), periodic(periodic)
{
  const CornerPointBody &grid = medium->grid;
  DisjointSets sets(grid.n_cells());
  for (const CellLink &link : grid.reservoir->links)
    if (medium->conductance(link) > 0)
      sets.join(link.first, link.second);
  for (unsigned k = 0; k < 3; ++k)
    if (contains(periodic, k))
      join_sides(k);
  // The parts that those links join, before they have done so.
  std::vector<std::uint32_t> parts;
  for (const CellLink &link : periodic_links)
    parts.insert(parts.end(), {sets.find(link.first), sets.find(link.second)});
  for (const CellLink &link : periodic_links)
    sets.join(link.first, link.second);

  piece_of_cell.resize(grid.n_cells(), -1);
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if (const std::size_t root = sets.find(cell); root < cell)
      piece_of_cell[cell] = piece_of_cell[root];
    else if (grid.conducts(cell))
    {
      piece_of_cell[cell] = static_cast<int>(pieces.size());
      pieces.emplace_back();
    }
  for (unsigned side = 0; side < grid.side_cells.size(); ++side)
    for (const std::size_t cell : grid.side_cells[side])
      if (!contains(periodic, side / 2) && medium->half(cell, side) > 0)
        pieces[piece_of_cell[cell]].sides |= 1U << side;
  find_windings(parts);
}

void CornerPointDomain::join_sides(const unsigned direction)
{
  const CornerPointBody &grid = medium->grid;
  const unsigned low = 2 * direction, high = low + 1;
  for (std::size_t n = 0; n < grid.side_cells[low].size(); ++n)
  {
    const std::size_t first = grid.side_cells[high][n], second = grid.side_cells[low][n];
    const CellLink link =
        link_in_series(first, second, direction, medium->half(first, high), medium->half(second, low),
                       grid.reservoir->multiplier(first, high) * grid.reservoir->multiplier(second, low));
    if (link.conductance > 0)
      periodic_links.push_back(link);
  }
}

/// A walk gives each part the period in which it is first reached. A piece winds if it is reached in another too.
void CornerPointDomain::find_windings(const std::vector<std::uint32_t> &parts)
{
  std::multimap<std::uint32_t, std::size_t> ends;
  for (std::size_t end = 0; end < parts.size(); ++end)
    ends.emplace(parts[end], end);
  std::map<std::uint32_t, Site> periods;
  for (const std::uint32_t start : parts)
  {
    std::vector<std::uint32_t> waiting;
    if (periods.emplace(start, Site{}).second)
      waiting.push_back(start);
    while (!waiting.empty())
    {
      const std::uint32_t part = waiting.back();
      waiting.pop_back();
      for (auto [entry, last] = ends.equal_range(part); entry != last; ++entry)
      {
        const std::size_t end = entry->second;
        Site period = periods[part];
        period[periodic_links[end / 2].direction] += end % 2 == 0 ? 1 : -1;
        const auto [known, is_new] = periods.emplace(parts[end ^ 1U], period);
        if (is_new)
          waiting.push_back(known->first);
        for (unsigned k = 0; k < 3; ++k)
          pieces[piece_of_cell[part]].winds |= known->second[k] != period[k] ? 1U << k : 0;
      }
    }
  }
}

bool CornerPointDomain::connects(const unsigned direction) const
{
  return any_of(pieces, [&](const GridPiece &piece) { return piece.spans(direction); });
}
} // namespace strata
