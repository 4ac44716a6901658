#include "grid/grid_numbering.h"

#include "base/ranges.h"

namespace strata
{
GridNumbering::GridNumbering(std::shared_ptr<const PointRuns> given, std::vector<bool> is_kept,
                             const SideEntries &sides, const PointOrder order)
    : points(std::move(given)),
      is_kept(std::move(is_kept)),
      sides(sides),

      colour_mask(order == PointOrder::red_black ? 1 : 0),
      first_free(layout().has_nodes && sides[0] != not_dirichlet ? 1 : 0),
      end_free(layout().n_points[0] - (layout().has_nodes && sides[1] != not_dirichlet ? 1 : 0))
{
  number_rows();
  halo = std::make_shared<Halo>(*unknowns, find_ghosts());
}

bool GridNumbering::are_colours_apart() const
{
  for (unsigned k = 0; k < layout().dimension; ++k)
    if (contains(layout().periodic, k) && layout().n_points[k] % 2 == 1)
      return false;
  return colour_mask != 0;
}

DirichletEntry GridNumbering::entry_of_row(const Site &row) const
{
  DirichletEntry entry = not_dirichlet;
  for (std::size_t k = 1; k < layout().dimension && layout().has_nodes; ++k)
    if (row[k] == 0 || row[k] == layout().n_cells[k])
      entry = std::max(entry, sides[2 * k + (row[k] == 0 ? 0 : 1)]);
  return entry;
}

void GridNumbering::number_rows()
{
  using ByColour = std::array<GlobalIndex, 2>;
  ByColour counts{};
  const auto count_row = [&](const Site &row)
  {
    row_numbers.push_back(counts);
    for_each_free_run(row,
                      [&](const PointRuns::Run &run)
                      {
                        const int n = std::max(run.end - run.first, 0);
                        const int of_first = colour({run.first, row[1], row[2]});
                        counts[of_first] += (n + 1) / 2;
                        counts[of_first ^ colour_mask] += n / 2;
                      });
  };
  for (int layer = first_layer(); layer < end_layer(); ++layer)
    layout().for_each_row(layer, count_row);
  n_red = counts[0];
  unknowns = std::make_shared<Partition>(points->communicator, counts[0] + counts[1]);
  for (ByColour &firsts : row_numbers)
    firsts = {unknowns->first() + firsts[0], unknowns->first() + counts[0] + firsts[1]};
  boost::push_back(row_numbers,
                   points->fetch_beside<ByColour>([&](const std::size_t row, std::vector<ByColour> &list)
                                                  { list.push_back(row_numbers[row]); }));
}

std::vector<GlobalIndex> GridNumbering::find_ghosts() const
{
  std::vector<GlobalIndex> ghosts;
  std::vector<NodeCode> codes(layout().n_points[0]);
  const auto add_row = [&](const Site &row)
  {
    find_codes(row, codes.data());
    std::copy_if(codes.begin(), codes.end(), std::back_inserter(ghosts),
                 [&](const NodeCode code) { return code >= 0; });
  };
  for (const int layer : points->beside)
    if (first_layer() < end_layer())
      layout().for_each_row(layer, add_row);
  boost::sort(ghosts);
  return ghosts;
}

template <typename Code>
void GridNumbering::find_numbers(const Site &row, const GlobalIndex counted_from, Code *codes) const
{
  const int n = layout().n_points[0];
  const std::size_t number = points->index_of(row);
  const DirichletEntry of_row = entry_of_row(row);
  std::fill_n(codes, n, absent_point);
  std::array next{static_cast<Code>(row_numbers[number][0] - counted_from),
                  static_cast<Code>(row_numbers[number][1] - counted_from)};
  for_each_free_run(row,
                    [&](const PointRuns::Run &run)
                    {
                      // In red-black order both counts go up with every second point.
                      const int of_first = colour({run.first, row[1], row[2]});
                      const int length = std::max(run.end - run.first, 0);
                      const std::array firsts{next[of_first], next[of_first ^ colour_mask]};
                      for (int k = 0; k < length; ++k)
                        codes[run.first + k] = firsts[k & 1] + (k >> colour_mask);
                      next[of_first] += (length + 1) / 2;
                      next[of_first ^ colour_mask] += length / 2;
                    });
  for (const PointRuns::Run *run = points->begin(row); layout().has_nodes && run != points->end(row); ++run)
  {
    if (!is_kept[run->piece])
      continue;
    if (of_row != not_dirichlet)
      std::fill(codes + run->first, codes + run->end, dirichlet_code(of_row));
    if (run->first < first_free)
      codes[0] = dirichlet_code(std::max(of_row, sides[0]));
    if (run->end > end_free)
      codes[n - 1] = dirichlet_code(std::max(of_row, sides[1]));
  }
}

void GridNumbering::find_codes(const Site &row, NodeCode *codes) const
{
  find_numbers(row, 0, codes);
}

void GridNumbering::find_columns(const Site &row, int *columns) const
{
  if (points->owns(row[layout().layer_axis]))
    return find_numbers(row, unknowns->first(), columns);
  std::vector<NodeCode> codes(layout().n_points[0]);
  find_codes(row, codes.data());
  const std::vector<GlobalIndex> &ghosts = halo->ghosts();
  const auto n_own = static_cast<GlobalIndex>(unknowns->local_size());
  for (const NodeCode code : codes)
    *columns++ = static_cast<int>(
        code < 0 ? code : n_own + (std::lower_bound(ghosts.begin(), ghosts.end(), code) - ghosts.begin()));
}
} // namespace strata
