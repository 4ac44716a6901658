// Connected components by the runs of each row (Hoshen and Kopelman, 1976). Each rank finds those of its layers.
// The links between ranks and across periodic sides come last, and tell in which directions a piece winds round.

#include "grid/grid_pieces.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <cstring>
#include <limits>
#include <map>
#include <set>
#include <utility>

#include <strata/algebra/partition.h>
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
        result{{layout, medium.first_layers, medium.communicator}}
  {
  }

  GridPieces run()
  {
    const Communicator &communicator = medium.communicator;
    communicator.agree_on_errors([&] { find_own_pieces(); });
    const auto n_before = Partition(communicator, result.pieces.size()).first();
    for (PointRuns::Run &run : result.points.runs)
      run.piece += n_before;
    result.points.add_layers_beside();
    result.pieces = communicator.all_gather(result.pieces);
    join_pieces(communicator.all_gather(crossed_links()));
    return std::move(result);
  }

private:
  /// Two pieces, and the direction in which the second lies a period further, or 3 for none.
  using Link = std::array<std::uint32_t, 3>;

  void find_own_pieces()
  {
    load_layer(result.points.first_layer() - 1);
    for (int layer = result.points.first_layer(); layer < result.points.end_layer(); ++layer)
    {
      load_layer(layer);
      layout.for_each_row(layer, [&](const Site &row) { add_row(row); });
    }
    std::vector<PointRuns::Run> &runs = result.points.runs;
    for (std::uint32_t r = 0; r < runs.size(); ++r)
    {
      const std::uint32_t root = sets.find(r);
      const std::uint32_t sides = runs[r].piece;
      runs[r].piece = root == r ? result.pieces.size() : runs[root].piece;
      result.pieces.resize(std::max<std::size_t>(result.pieces.size(), runs[r].piece + 1));
      result.pieces[runs[r].piece].sides |= sides;
    }
  }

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
      const bool is_first = row[k] == (k == layout.layer_axis ? points.first_layer() : 0);
      if (!is_first)
        join_rows(first_run, points.index_of(before), k);
      for (std::uint32_t r = first_run; is_first && before[k] >= 0 && r < points.runs.size(); ++r)
        for (before[0] = points.runs[r].first; before[0] < points.runs[r].end; ++before[0])
          if (contains(links[before[0]], k))
            crossings.push_back({r, before, row[k] == 0 ? k : 3});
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

  std::vector<Link> crossed_links() const
  {
    const PointRuns &points = result.points;
    std::set<Link> distinct;
    for (const auto &[run, site, k] : crossings)
    {
      const auto *found =
          std::partition_point(points.begin(site), points.end(site),
                               [x = site[0]](const PointRuns::Run &other) { return other.end <= x; });
      distinct.insert({found->piece, points.runs[run].piece, k});
    }
    return {distinct.begin(), distinct.end()};
  }

  /// Lays the pieces out side by side as the links lead. One that is reached at two different places winds round.
  void join_pieces(const std::vector<Link> &crossed)
  {
    std::map<std::uint32_t, std::vector<std::pair<std::uint32_t, Site>>> steps;
    for (const auto &[from, to, k] : crossed)
    {
      const Site step{k == 0 ? 1 : 0, k == 1 ? 1 : 0, k == 2 ? 1 : 0};
      steps[from].push_back({to, step});
      steps[to].push_back({from, {-step[0], -step[1], -step[2]}});
    }
    sets = DisjointSets(result.pieces.size());
    std::map<std::uint32_t, Site> places;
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
            result.pieces[to].winds |= places[to][k] != reached[k] ? 1U << k : 0;
          sets.join(from, to);
        }
      }

    const std::vector<GridPiece> parts = std::exchange(result.pieces, {});
    const std::vector<std::uint32_t> numbers = sets.number_sets();
    for (std::size_t part = 0; part < parts.size(); ++part)
    {
      GridPiece &piece =
          numbers[part] < result.pieces.size() ? result.pieces[numbers[part]] : result.pieces.emplace_back();
      piece.sides |= parts[part].sides;
      piece.winds |= parts[part].winds;
    }
    for (PointRuns::Run &run : result.points.runs)
      run.piece = numbers[run.piece];
  }

  /// A link from the first point of a direction, or of this rank's layers, to the one before it.
  struct Crossing
  {
    std::uint32_t run;
    Site other;
    /// As in a Link.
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
  std::vector<Site> found;
  const auto search = [&](const Site &row)
  {
    for (const PointRuns::Run *run = points.begin(row); found.empty() && run != points.end(row); ++run)
      if (run->piece == piece)
        found.push_back({run->first, row[1], row[2]});
  };
  for (int layer = points.first_layer(); layer < points.end_layer(); ++layer)
    points.layout.for_each_row(layer, search);
  return points.communicator.all_gather(found).front();
}

GridPieces find_pieces(const Medium &medium, const PointLayout &layout)
{
  return PieceFinder(medium, layout).run();
}
} // namespace strata
