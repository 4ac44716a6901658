#include "graph/matrix_graph.h"

#include "algebra/halo.h"
#include "base/disjoint_sets.h"
#include "base/ranges.h"

#include <array>
#include <cmath>
#include <optional>

namespace strata
{
namespace
{
template <typename Visit>
void for_each_neighbour(const SparseMatrix &matrix, const std::size_t i, const double least, const Visit &visit)
{
  const SparseRow row = matrix.row(i);
  for (int k = 0; k < row.length; ++k)
    if (std::abs(row.values[k]) >= least && row.columns[k] != row.index)
      visit(static_cast<std::size_t>(row.columns[k]));
}

template <typename Item>
std::vector<Item> distinct(std::vector<Item> items)
{
  boost::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  return items;
}

/// The highest power of two such that no weaker conductor is needed to connect what is connected.
int weakest_needed_exponent(const SparseMatrix &matrix, const Vector &grounds)
{
  const Communicator &communicator = matrix.space().communicator();
  const auto count_ungrounded = [&](const int exponent)
  {
    const double least = std::ldexp(1.0, exponent);
    const RowPieces pieces(matrix, least);
    const std::vector<bool> is_grounded = pieces.any([&](const std::size_t i) { return grounds[i] >= least; });
    double n = 0;
    for (std::size_t piece = 0; piece < pieces.size(); ++piece)
      n += pieces.is_leading[piece] && !is_grounded[piece] ? 1 : 0;
    return communicator.sum(n);
  };
  // Each node needs its strongest conductor, and mostly the weakest of those is the answer.
  double weakest = HUGE_VAL, weakest_strongest = HUGE_VAL;
  for (std::size_t i = 0; i < grounds.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    double strongest = 0;
    for (int k = 0; k < row.length; ++k)
      if (const double size = row.columns[k] == row.index ? grounds[i] : std::abs(row.values[k]); size > 0)
      {
        weakest = std::min(weakest, size);
        strongest = std::max(strongest, size);
      }
    weakest_strongest = std::min(weakest_strongest, strongest > 0 ? strongest : HUGE_VAL);
  }
  int low = std::ilogb(communicator.min(weakest)), high = std::ilogb(communicator.min(weakest_strongest));
  std::optional<double> with_all;
  const auto is_enough = [&](const double n_ungrounded) {
    return n_ungrounded == 0 || n_ungrounded == (with_all ? *with_all : with_all.emplace(count_ungrounded(low)));
  };
  for (int trial = high, step = 1; low < high; trial = std::max(high + 1 - step, (low + high + 1) / 2), step *= 2)
    if (is_enough(count_ungrounded(trial)))
      low = trial;
    else
      high = trial - 1;
  return low;
}
} // namespace

RowPieces::RowPieces(const SparseMatrix &matrix, const double least) : communicator(matrix.space().communicator())
{
  const std::size_t n = matrix.space().local_size();
  DisjointSets sets(n);
  for (std::size_t i = 0; i < n; ++i)
    for_each_neighbour(matrix, i, least,
                       [&](const std::size_t j)
                       {
                         if (j < i && !sets.have_same_parent(i, j))
                           sets.join(i, j);
                       });
  of_row = sets.number_sets();
  is_leading.assign(n == 0 ? 0 : *boost::max_element(of_row) + 1, true);

  // A name is unique over all ranks.
  const GlobalIndex first = matrix.space().first();
  const auto names =
      matrix.halo().extended(mapped<GlobalIndex>(of_row, [&](const GlobalIndex piece) { return first + piece; }));
  std::vector<std::array<GlobalIndex, 2>> links;
  for (const int i : matrix.border_rows())
    for_each_neighbour(matrix, i, least,
                       [&](const std::size_t j)
                       {
                         if (j >= n)
                           links.push_back({names[i], names[j]});
                       });
  links = communicator.all_gather(distinct(std::move(links)));
  std::vector<GlobalIndex> linked;
  for (const auto &link : links)
    boost::push_back(linked, link);
  linked = distinct(std::move(linked));
  const auto place_of = [&](const GlobalIndex name) { return boost::lower_bound(linked, name) - linked.begin(); };
  DisjointSets joined(n_spanning = linked.size());
  for (const auto &[a, b] : links)
    joined.join(place_of(a), place_of(b));
  for (std::uint32_t k = place_of(first); k < linked.size() && matrix.space().owns(linked[k]); ++k)
  {
    spanning.emplace_back(linked[k] - first, joined.find(k));
    is_leading[linked[k] - first] = joined.find(k) == k;
  }
}

Vector RowPieces::sums(const std::function<double(std::size_t)> &value) const
{
  Vector own(size(), 0), shared(n_spanning, 0);
  for (std::size_t i = 0; i < of_row.size(); ++i)
    own[of_row[i]] += value(i);
  for (const auto &[piece, k] : spanning)
    shared[k] += own[piece];
  communicator.sum_in_place(shared.data(), shared.size());
  for (const auto &[piece, k] : spanning)
    own[piece] = shared[k];
  return own;
}

Vector RowPieces::maxima(const std::function<double(std::size_t)> &value) const
{
  Vector own(size(), -HUGE_VAL), shared(n_spanning, -HUGE_VAL);
  for (std::size_t i = 0; i < of_row.size(); ++i)
    own[of_row[i]] = std::max(own[of_row[i]], value(i));
  for (const auto &[piece, k] : spanning)
    shared[k] = std::max(shared[k], own[piece]);
  communicator.max_in_place(shared.data(), shared.size());
  for (const auto &[piece, k] : spanning)
    own[piece] = shared[k];
  return own;
}

std::vector<bool> RowPieces::any(const std::function<bool(std::size_t)> &is_so) const
{
  return mapped<bool>(maxima(is_so), [](const double most) { return most > 0; });
}

std::vector<Reach> search_from(const SparseMatrix &matrix, std::vector<Reach> reached, const double least,
                               const bool goes_in_step)
{
  struct Arrival
  {
    GlobalIndex row;
    Reach reach;
  };

  const Partition &rows = matrix.space();
  const std::size_t n = rows.local_size();
  auto waiting = consecutive<int>(n);
  boost::remove_erase_if(waiting, [&](const int i) { return reached[i].distance == Reach::never; });
  reached.resize(matrix.n_local_columns());
  const auto is_nearer = [&](const int a, const int b) { return reached[a].distance < reached[b].distance; };
  const auto improve = [&](const std::size_t j, const Reach &reach)
  {
    const bool is_better = reach.distance < reached[j].distance;
    reached[j] = is_better ? reach : reached[j];
    return is_better;
  };
  while (rows.communicator().any(!waiting.empty()))
  {
    std::vector<std::vector<Arrival>> for_rank(rows.communicator().size());
    std::vector<int> found;
    boost::stable_sort(waiting, is_nearer);
    // Both lists ascend in distance, and the nearer row goes first.
    std::size_t n_done = 0;
    for (auto next = waiting.begin(); next != waiting.end() || (!goes_in_step && n_done < found.size());)
    {
      const bool takes_found =
          !goes_in_step && n_done < found.size() && (next == waiting.end() || is_nearer(found[n_done], *next));
      const int i = takes_found ? found[n_done++] : *next++;
      const Reach further{reached[i].distance + 1, reached[i].source};
      for_each_neighbour(matrix, i, least,
                         [&](const std::size_t j)
                         {
                           if (!improve(j, further))
                             return;
                           if (j < n)
                             return found.push_back(static_cast<int>(j));
                           const GlobalIndex ghost = matrix.halo().ghosts()[j - n];
                           for_rank[rows.owner(ghost)].push_back({ghost, further});
                         });
    }
    waiting.assign(found.data() + n_done, found.data() + found.size());
    for (const auto &[row, reach] : rows.communicator().exchange(for_rank))
      if (improve(row - rows.first(), reach))
        waiting.push_back(static_cast<int>(row - rows.first()));
  }
  reached.resize(n);
  return reached;
}

double estimate_lowest_eigenvalue(const SparseMatrix &matrix, const Vector &row_sums,
                                  const std::vector<int> &numbers)
{
  const Vector &diagonal = matrix.diagonal_entries();
  Vector grounds(row_sums.size());
  for (std::size_t i = 0; i < grounds.size(); ++i)
    grounds[i] = std::abs(row_sums[i]) > 1e-14 * diagonal[i] ? std::abs(row_sums[i]) : 0;
  const double least = std::ldexp(1.0, weakest_needed_exponent(matrix, grounds));

  // A piece without a ground is searched from its first row.
  const RowPieces pieces(matrix, least);
  const Vector starts = pieces.maxima([&](const std::size_t i) { return grounds[i] >= least ? 1 : -numbers[i]; });
  std::vector<Reach> reached(grounds.size());
  for (std::size_t i = 0; i < reached.size(); ++i)
    reached[i].distance = grounds[i] >= least ? 1 : starts[pieces.of_row[i]] == -numbers[i] ? 0 : Reach::never;
  double depth = 1;
  for (const Reach &reach : search_from(matrix, std::move(reached), least, false))
    depth = std::max<double>(depth, reach.distance != Reach::never ? reach.distance : 0);

  // That is the lowest eigenvalue of a grid of such conductors which is as deep.
  return least * std::min(1.0, 10 / std::pow(matrix.space().communicator().max(depth), 2));
}
} // namespace strata
