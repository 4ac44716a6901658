#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <cmath>
#include <limits>
#include <optional>

// A symmetric matrix as a graph that the ranks share. Its rows are the nodes, and its entries of at least some
// size are the edges. All functions are collective.

namespace strata
{
/// With this least size, all entries but the zeros are edges.
constexpr double any_entry = std::numeric_limits<double>::denorm_min();

/// The connected pieces in which this rank has rows. It may see one piece as several, if only other ranks connect
/// those. Then each of them has the sums of the whole.
class RowPieces
{
public:
  explicit RowPieces(const SparseMatrix &matrix, double least = any_entry);

  std::size_t size() const { return is_leading.size(); }

  /// For each piece, over its rows on all ranks.
  Vector sums(const std::function<double(std::size_t row)> &value) const;
  Vector maxima(const std::function<double(std::size_t row)> &value) const;

  /// For each piece, whether one of its rows is so.
  std::vector<bool> any(const std::function<bool(std::size_t row)> &is_so) const;

  std::vector<std::uint32_t> of_row;
  /// True just once for each piece of the whole.
  std::vector<bool> is_leading;

private:
  Communicator communicator;
  /// The pieces that go on elsewhere, and their numbers among all such.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> spanning;
  std::size_t n_spanning = 0;
};

/// How a breadth-first search came to a row.
struct Reach
{
  static constexpr int never = std::numeric_limits<int>::max();

  int distance = never;
  int source = -1;
};

/// From the rows that are reached already. If the ranks go in step, they talk after each front, and no row is
/// visited twice. Otherwise each goes as far as it can, which takes far fewer messages if their parts are compact.
std::vector<Reach> search_from(const SparseMatrix &matrix, std::vector<Reach> reached, double least,
                               bool goes_in_step);

/// An estimate of the smallest eigenvalue that is not zero. It sees a network of conductors, in which the sum of a
/// row joins that node to the ground. The numbers are any that do not depend on the ranks.
double estimate_lowest_eigenvalue(const SparseMatrix &matrix, const Vector &row_sums,
                                  const std::vector<int> &numbers);

/// Whether the sum of a row is far beyond any rounding.
inline bool is_firm(const double row_sum, const double diagonal)
{
  return std::abs(row_sum) > 1e-3 * diagonal;
}

/// The same estimate by a single search, if strong conductors lead from each row to a firm one, as they mostly do.
std::optional<double> lowest_eigenvalue_if_held(const SparseMatrix &matrix, const Vector &row_sums);
} // namespace strata
