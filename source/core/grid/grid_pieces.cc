// Connected components by the runs of each row (Hoshen and Kopelman, 1976). Links across periodic sides come last,
// and tell in which directions a piece winds round.

#include "grid/grid_pieces.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <cstring>
#include <limits>
#include <map>
#include <set>

#include <strata/base/errors.h>

namespace strata
{
namespace
{
/// Beside a bit for each direction in which a point is linked to the one before it.
constexpr unsigned char exists = 8;

/// The first index from the start on whose byte has none of the mask's bits, or else any of them. The bytes go on
/// for eight more than the end.
template <bool wants_any>
int find_byte(const unsigned char *bytes, int start, const int end, const unsigned char mask)
{
  const std::uint64_t masks = mask * 0x0101010101010101U;
  for (std::uint64_t word = 0; start < end; start += 8)
    if (std::memcpy(&word, bytes + start, 8); (word & masks) != (wants_any ? 0 : masks))
      break;
  while (start < end && ((bytes[start] & mask) != 0) != wants_any)
    ++start;
  return std::min(start, end);
}

class PieceFinder
{
public:
  PieceFinder(const Medium &medium, const PointLayout &layout)
      : medium(medium),
        layout(layout),
        row_length(layout.n_cells[0] + 2),
        links(layout.n_points[0] + 8),
        result{{layout}}
  {
  }

  GridPieces run()
  {
    load_layer(-1);
    for (int layer = 0; layer < layout.n_layers(); ++layer)
    {
      load_layer(layer);
      layout.for_each_row(layer, [&](const Site &row) { add_row(row); });
    }
    std::vector<PointRuns::Run> &runs = result.points.runs;
    const std::map<std::uint32_t, Directions> windings = join_across_sides();
    for (std::uint32_t r = 0; r < runs.size(); ++r)
    {
      const std::uint32_t root = sets.find(r);
      const std::uint32_t sides = runs[r].piece;
      runs[r].piece = root == r ? result.pieces.size() : runs[root].piece;
      result.pieces.resize(std::max<std::size_t>(result.pieces.size(), runs[r].piece + 1));
      result.pieces[runs[r].piece].sides |= sides;
    }
    for (const auto &[run, directions] : windings)
      result.pieces[runs[run].piece].winds |= directions;
    runs.shrink_to_fit();
    return std::move(result);
  }

private:
  /// It and the one before are kept, with a rim of void or of periodic copies.
  void load_layer(const int layer)
  {
    std::swap(cells[0], cells[1]);
    const int n_rows = layout.dimension == 3 ? layout.n_cells[1] + 2 : 1;
    cells[1].assign(row_length * n_rows, 0);
    const int source = layout.wrapped(layout.n_cells, layout.layer_axis, layer);
    for (int j = 0; j < n_rows && source >= 0; ++j)
      if (const int y = layout.dimension == 3 ? layout.wrapped(layout.n_cells, 1, j - 1) : source; y >= 0)
      {
        unsigned char *row = &cells[1][j * row_length];
        medium.find_conduction({0, y, layout.dimension == 3 ? source : 0}, row + 1);
        row[0] = contains(layout.periodic, 0) ? row[layout.n_cells[0]] : 0;
      }
  }

  /// The cells of the row, or of one that is a step back in y or z or both.
  const unsigned char *cells_of(const Site &row, const int back_y, const int back_z) const
  {
    return layout.dimension == 3 ? &cells[1 - back_z][(row[1] + 1 - back_y) * row_length + 1]
                                 : &cells[layout.dimension == 2 ? 1 - back_y : 1][1];
  }

  void find_links(const Site &row)
  {
    const unsigned char *own = cells_of(row, 0, 0), *in_y = cells_of(row, 1, 0);
    const unsigned char *in_z = cells_of(row, 0, 1), *in_both = cells_of(row, 1, 1);
    unsigned char *found = links.data();
    const int n = layout.n_points[0];
    // A face needs both of its cells, and an edge any of those round it.
    for (int i = 0; !layout.has_nodes && i < n; ++i)
      found[i] = (own[i] & ((own[i - 1] & 1U) | (in_y[i] & 2U) | (in_z[i] & 4U))) | (own[i] != 0 ? exists : 0);
    for (int i = 0; layout.has_nodes && i < n; ++i)
    {
      const unsigned char before = own[i - 1] | in_y[i - 1] | in_z[i - 1] | in_both[i - 1];
      const unsigned char diagonal = in_both[i - 1] | in_both[i];
      found[i] = (before & 1U) | ((in_y[i - 1] | in_y[i] | diagonal) & 2U) |
                 ((in_z[i - 1] | in_z[i] | diagonal) & 4U) |
                 ((before | own[i] | in_y[i] | in_z[i] | diagonal) != 0 ? exists : 0);
    }
  }

  unsigned sides_of(const Site &row, const int first, const int end) const
  {
    const unsigned char *own = cells_of(row, 0, 0);
    unsigned sides = 0;
    for (unsigned k = 0; k < layout.dimension; ++k)
    {
      const bool is_low = (k == 0 ? first : row[k]) == 0;
      const bool is_high = (k == 0 ? end : row[k] + 1) == layout.n_points[k];
      if ((is_low || is_high) && !contains(layout.periodic, k) &&
          (layout.has_nodes ||
           std::any_of(own + first, own + end, [k](const unsigned cell) { return contains(cell, k); })))
        sides |= (is_low ? 1U : 0U) << (2 * k) | (is_high ? 2U : 0U) << (2 * k);
    }
    return sides;
  }

  void add_row(const Site &row)
  {
    find_links(row);
    PointRuns &points = result.points;
    const int n = layout.n_points[0];
    const std::uint32_t first_run = points.runs.size();
    for (int first = 0, end = 0; (first = find_byte<true>(links.data(), end, n, exists)) < n; sets.add())
    {
      end = find_byte<false>(links.data(), first + 1, n, 1);
      // Until the pieces are known, that field holds the sides.
      points.runs.push_back({first, end, sides_of(row, first, end)});
    }
    if (points.runs.size() > std::numeric_limits<std::uint32_t>::max())
      throw InputError("the void cuts the rows of the grid into more than 2^32 stretches, which is the limit.");
    points.row_starts.push_back(points.runs.size());
    if (contains(links[0], 0))
      crossings.push_back({first_run, {n - 1, row[1], row[2]}, 0});
    for (unsigned k = 1; k < layout.dimension; ++k)
    {
      Site before = row;
      before[k] = layout.wrapped(layout.n_points, k, row[k] - 1);
      if (row[k] > 0)
        join_rows(first_run, layout.row_number(before), k);
      for (std::uint32_t r = first_run; row[k] == 0 && before[k] >= 0 && r < points.runs.size(); ++r)
        for (before[0] = points.runs[r].first; before[0] < points.runs[r].end; ++before[0])
          if (contains(links[before[0]], k))
            crossings.push_back({r, before, k});
    }
  }

  void join_rows(std::uint32_t own, const std::size_t other_row, const unsigned k)
  {
    const std::vector<PointRuns::Run> &runs = result.points.runs;
    const std::uint32_t end_of_other = result.points.row_starts[other_row + 1];
    for (std::uint32_t other = result.points.row_starts[other_row]; own < runs.size() && other < end_of_other;
         ++(runs[own].end < runs[other].end ? own : other))
      if (const int end = std::min(runs[own].end, runs[other].end);
          find_byte<true>(links.data(), std::max(runs[own].first, runs[other].first), end, 1U << k) < end)
        sets.join(own, other);
  }

  /// Lays the pieces out side by side as the crossings lead. One that is reached at two different places winds
  /// round. Returns those directions, for some runs.
  std::map<std::uint32_t, Directions> join_across_sides()
  {
    const PointRuns &points = result.points;
    std::map<std::uint32_t, std::set<std::pair<std::uint32_t, Site>>> steps;
    for (const auto &[run, site, k] : crossings)
    {
      const std::size_t row = layout.row_number(site);
      const auto *found =
          std::partition_point(points.begin(row), points.end(row),
                               [x = site[0]](const PointRuns::Run &other) { return other.end <= x; });
      const std::uint32_t other = sets.find(found - points.runs.data());
      Site step{};
      step[k] = 1;
      steps[other].insert({sets.find(run), step});
      step[k] = -1;
      steps[sets.find(run)].insert({other, step});
    }
    std::map<std::uint32_t, Site> places;
    std::map<std::uint32_t, Directions> windings;
    for (const auto &start : steps)
      for (std::vector<std::uint32_t> waiting(places.try_emplace(start.first).second ? 1 : 0, start.first);
           !waiting.empty();)
      {
        const std::uint32_t from = waiting.back();
        waiting.pop_back();
        for (const auto &[to, step] : steps[from])
        {
          const Site reached{places[from][0] + step[0], places[from][1] + step[1], places[from][2] + step[2]};
          if (places.try_emplace(to, reached).second)
            waiting.push_back(to);
          for (unsigned k = 0; k < 3; ++k)
            windings[to] |= places[to][k] != reached[k] ? 1U << k : 0;
          sets.join(from, to);
        }
      }
    return windings;
  }

  /// A link from the first point of a direction to the last.
  struct Crossing
  {
    std::uint32_t run;
    Site other;
    unsigned direction;
  };

  const Medium &medium;
  const PointLayout &layout;
  std::size_t row_length;
  std::array<std::vector<unsigned char>, 2> cells;
  std::vector<unsigned char> links;
  DisjointSets sets{0};
  std::vector<Crossing> crossings;
  GridPieces result;
};
} // namespace

Site GridPieces::locate(const std::uint32_t piece) const
{
  const auto run = boost::find_if(points.runs, [&](const PointRuns::Run &one) { return one.piece == piece; });
  const auto row =
      std::upper_bound(points.row_starts.begin(), points.row_starts.end(), run - points.runs.begin()) -
      points.row_starts.begin() - 1;
  const int n_y = points.layout.n_points[1];
  return {run->first, static_cast<int>(row % n_y), static_cast<int>(row / n_y)};
}

GridPieces find_pieces(const Medium &medium, const PointLayout &layout)
{
  return PieceFinder(medium, layout).run();
}
} // namespace strata
