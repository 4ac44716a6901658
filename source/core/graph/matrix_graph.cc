#include "graph/matrix_graph.h"

#include "algebra/halo.h"
#include "algebra/row_sum.h"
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

/// Lists the neighbours that a row brings nearer, and returns their number. Which those are cannot be predicted,
/// so it has no branch, and writes one place further.
std::size_t spread_from(const SparseRow &row, const double least, Reach *reached, int *found)
{
  const Reach further{reached[row.index].distance + 1, reached[row.index].source};
  std::size_t n_found = 0;
  for (int k = 0; k < row.length; ++k)
  {
    found[n_found] = row.columns[k];
    n_found += static_cast<int>(further.distance < reached[row.columns[k]].distance) &
               static_cast<int>(std::abs(row.values[k]) >= least);
  }
  for (std::size_t k = 0; k < n_found; ++k)
    reached[found[k]] = further;
  return n_found;
}

Vector grounds_of(const SparseMatrix &matrix, const Vector &row_sums)
{
  const Vector &diagonal = matrix.diagonal_entries();
  Vector grounds(row_sums.size());
  for (std::size_t i = 0; i < grounds.size(); ++i)
    grounds[i] = std::abs(row_sums[i]) > 1e-14 * diagonal[i] ? std::abs(row_sums[i]) : 0;
  return grounds;
}

/// Each node needs its strongest conductor. This is the power of two below the weakest of those.
int weakest_strongest_exponent(const SparseMatrix &matrix, const Vector &grounds)
{
  double weakest = HUGE_VAL;
  for (std::size_t i = 0; i < grounds.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    double strongest = grounds[i];
    for (int k = 0; k < row.length; ++k)
      strongest = std::max(strongest, std::abs(row.values[k]) * static_cast<double>(row.columns[k] != row.index));
    weakest = std::min(weakest, strongest > 0 ? strongest : HUGE_VAL);
  }
  return std::ilogb(matrix.space().communicator().min(weakest));
}

/// The lowest eigenvalue of a grid of such conductors which is as deep as that search has gone.
double eigenvalue_of_grid(const std::vector<Reach> &reached, const double conductance,
                          const Communicator &communicator)
{
  double depth = 1;
  for (const Reach &reach : reached)
    depth = std::max<double>(depth, reach.distance != Reach::never ? reach.distance : 0);
  return conductance * std::min(1.0, 10 / std::pow(communicator.max(depth), 2));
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
  double weakest = HUGE_VAL;
  for (std::size_t i = 0; i < grounds.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    for (int k = 0; k < row.length; ++k)
      if (const double size = row.columns[k] == row.index ? grounds[i] : std::abs(row.values[k]); size > 0)
        weakest = std::min(weakest, size);
  }
  int low = std::ilogb(communicator.min(weakest)), high = weakest_strongest_exponent(matrix, grounds);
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
  Buffer<int> found(reached.size() + 1);
  while (rows.communicator().any(!waiting.empty()))
  {
    std::vector<std::vector<Arrival>> for_rank(rows.communicator().size());
    boost::stable_sort(waiting, is_nearer);
    // Both lists ascend in distance, and the nearer row goes first. So no row is found twice.
    std::size_t n_done = 0, n_found = 0;
    for (auto next = waiting.begin(); next != waiting.end() || (!goes_in_step && n_done < n_found);)
    {
      const bool takes_found =
          !goes_in_step && n_done < n_found && (next == waiting.end() || is_nearer(found[n_done], *next));
      const int i = takes_found ? found[n_done++] : *next++;
      constexpr std::size_t ahead = 8;
      if (n_done + 2 * ahead < n_found && static_cast<std::size_t>(found[n_done + ahead]) < n)
      {
        __builtin_prefetch(&matrix.local_rows().starts[std::min<std::size_t>(found[n_done + 2 * ahead], n)]);
        prefetch(matrix.row(found[n_done + ahead]));
      }
      if (static_cast<std::size_t>(i) < n)
        n_found += spread_from(matrix.row(i), least, reached.data(), &found[n_found]);
    }
    waiting.clear();
    for (std::size_t k = 0; k < n_found; ++k)
      if (const std::size_t j = found[k]; j >= n)
        for_rank[rows.owner(matrix.halo().ghosts()[j - n])].push_back({matrix.halo().ghosts()[j - n], reached[j]});
      else if (k >= n_done)
        waiting.push_back(found[k]);
    for (const auto &[row, reach] : rows.communicator().exchange(for_rank))
      if (const auto i = static_cast<int>(row - rows.first()); reach.distance < reached[i].distance)
      {
        reached[i] = reach;
        waiting.push_back(i);
      }
  }
  reached.resize(n);
  return reached;
}

double estimate_lowest_eigenvalue(const SparseMatrix &matrix, const Vector &row_sums,
                                  const std::vector<int> &numbers)
{
  const Vector grounds = grounds_of(matrix, row_sums);
  const double least = std::ldexp(1.0, weakest_needed_exponent(matrix, grounds));

  // A piece without a ground is searched from its first row.
  const RowPieces pieces(matrix, least);
  const Vector starts = pieces.maxima([&](const std::size_t i) { return grounds[i] >= least ? 1 : -numbers[i]; });
  std::vector<Reach> reached(grounds.size());
  for (std::size_t i = 0; i < reached.size(); ++i)
    reached[i].distance = grounds[i] >= least ? 1 : starts[pieces.of_row[i]] == -numbers[i] ? 0 : Reach::never;
  return eigenvalue_of_grid(search_from(matrix, std::move(reached), least, false), least,
                            matrix.space().communicator());
}

std::optional<double> lowest_eigenvalue_if_held(const SparseMatrix &matrix, const Vector &row_sums)
{
  const Communicator &communicator = matrix.space().communicator();
  const Vector grounds = grounds_of(matrix, row_sums);
  const double least = std::ldexp(1.0, weakest_strongest_exponent(matrix, grounds));
  std::vector<Reach> reached(grounds.size());
  for (std::size_t i = 0; i < reached.size(); ++i)
    reached[i].distance =
        grounds[i] >= least && is_firm(row_sums[i], matrix.diagonal_entries()[i]) ? 1 : Reach::never;
  reached = search_from(matrix, std::move(reached), least, false);
  if (communicator.any(any_of(reached, [](const Reach &reach) { return reach.distance == Reach::never; })))
    return std::nullopt;
  return eigenvalue_of_grid(reached, least, communicator);
}
} // namespace strata
