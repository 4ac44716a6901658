#include "corner_point/cell_network.h"
#include "algebra/counting_sort.h"

#include <algorithm>

namespace strata
{
CellNetwork::CellNetwork(const CornerPointDomain &domain, const std::vector<bool> &is_kept, const PointOrder order)
    : medium(domain.medium), periodic(domain.periodic), columns(medium->grid.n_cells(), -1)
{
  const CornerPointBody &grid = medium->grid;
  const std::vector<GlobalIndex> numbers = number_cells(domain, is_kept, order);
  const auto is_own = [&](const CellLink &link) { return columns[link.first] >= 0 || columns[link.second] >= 0; };
  links.reserve(grid.reservoir->links.size() / medium->communicator.size() + domain.periodic_links.size());
  for (CellLink link : grid.reservoir->links)
    if (is_own(link) && (link.conductance = medium->conductance(link)) > 0)
      links.push_back(link);
  first_periodic = links.size();
  std::copy_if(domain.periodic_links.begin(), domain.periodic_links.end(), std::back_inserter(links), is_own);

  for (unsigned side = 0; side < grid.side_cells.size(); ++side)
    for (const std::size_t cell : grid.side_cells[side])
      if (columns[cell] >= 0 && !contains(periodic, side / 2))
      {
        const Cell cube = grid.points().cell(cell);
        if (const double area = distance(face_area(cube, side), {}); area > 0)
          faces.push_back({static_cast<std::uint32_t>(columns[cell]), side, cube.face(side).centre(), area,
                           medium->half(cell, side)});
      }

  LocalColumns numbering(*unknowns);
  for (const CellLink &link : links)
    for (const std::size_t cell : {link.first, link.second})
      numbering(numbers[cell]);
  halo = std::make_shared<Halo>(*unknowns, numbering.sort_ghosts());
  for (CellLink &link : links)
    for (std::uint32_t *cell : {&link.first, &link.second})
      *cell = numbering(numbers[*cell]);
}

/// Returns the global number of each cell that has one.
std::vector<GlobalIndex> CellNetwork::number_cells(const CornerPointDomain &domain,
                                                   const std::vector<bool> &is_kept, const PointOrder order)
{
  // The numbers go by rank, and then by colour.
  std::vector<GlobalIndex> numbers(columns.size(), -1), starts(2 * medium->communicator.size() + 1, 0);
  for (std::size_t cell = 0; cell < numbers.size(); ++cell)
    if (const int piece = domain.piece_of_cell[cell]; piece >= 0 && is_kept[piece])
    {
      const auto [i, j, k] = medium->grid.points().indices_of(cell);
      numbers[cell] =
          2 * medium->owner(cell) + (order == PointOrder::red_black ? static_cast<int>((i + j + k) % 2) : 0);
      ++starts[numbers[cell] + 1];
    }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const int rank = medium->communicator.rank();
  unknowns = std::make_shared<Partition>(medium->communicator, starts[2 * rank + 2] - starts[2 * rank]);
  cells.resize(n_own());
  for (std::size_t cell = 0; cell < numbers.size(); ++cell)
    if (numbers[cell] >= 0 && unknowns->owns(numbers[cell] = starts[numbers[cell]]++))
      cells[columns[cell] = numbers[cell] - unknowns->first()] = cell;
  return numbers;
}

std::shared_ptr<const Network> CellNetwork::assemble(const Vector &grounds) const
{
  const auto for_each_end = [&](const auto &visit)
  {
    for (const CellLink &link : links)
      for (const auto &[own, other] : {std::pair{link.first, link.second}, {link.second, link.first}})
        if (own < n_own() && own != other)
          visit(own, other, link.conductance);
  };
  Buffer<unsigned> others;
  Vector conductances;
  const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(n_own(), for_each_end, others, conductances);
  std::vector<unsigned> widths(in_whole_slices(n_own()) / slice_height, 0);
  for (std::size_t i = 0; i < n_own(); ++i)
    widths[i / slice_height] = std::max<unsigned>(widths[i / slice_height], starts[i + 1] - starts[i]);

  const double largest = medium->communicator.max(std::max(local_largest(grounds), local_largest(conductances)));
  auto network = std::make_shared<Network>(unknowns, halo, widths, largest > 0 ? largest : 1);
  for (std::size_t i = 0; i < n_own(); ++i)
    network->set_node(i, grounds[i], others.data() + starts[i], conductances.data() + starts[i],
                      starts[i + 1] - starts[i]);
  network->finish();
  return network;
}
} // namespace strata
