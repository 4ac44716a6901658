#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <map>
#include <string>

namespace strata
{
/// How far the entries of a file may be from those that were meant, judging by the digits that they have.
class EntryRounding
{
public:
  EntryRounding(const Buffer<double> &values, bool has_full_digits);

  double of(double value) const;
  /// Whether a value ends well before the last digit that it could have, so that it has not been rounded.
  bool is_short(double value) const;

  /// The most that an entry has, or 7 if all are numbers of single precision.
  int n_digits = 0;

private:
  int last_place(double value) const;

  int most_decimals = -400;
};

/// A symmetric matrix from a Matrix Market file, which every rank holds whole.
struct WholeMatrix
{
  /// Throws an InputError if it is not square, not symmetric or plainly not positive semidefinite.
  explicit WholeMatrix(const std::string &text);

  std::size_t size() const { return rows.size(); }

  /// The columns of a row ascend.
  LocalRows rows;
  std::vector<double> diagonal, row_sums;
  /// The text of an entry has all the digits of double precision, though its value may not need them.
  bool has_full_digits = false;
  /// The entries of the file in the columns of *held* rows, which have nothing but their diagonal. They belong on
  /// the right-hand side, and are not in `rows`.
  std::vector<MatrixEntry> to_held;
  std::vector<std::string> notes;
};

/// A symmetric matrix seen as a network of conductors. Its entries join the unknowns, and the sum of a row joins
/// that unknown to the ground.
class MatrixGraph
{
public:
  void add(const MatrixEntry &entry);

  /// An estimate of the smallest eigenvalue that is not zero.
  double lowest_eigenvalue(const std::vector<double> &diagonal, const std::vector<double> &row_sums) &&;

private:
  using Edge = std::pair<GlobalIndex, GlobalIndex>;

  void add_edge(Edge edge, double weight);

  /// The most edges that it takes to reach a node from the nearest of some others.
  std::size_t depth(std::vector<GlobalIndex> sources, std::size_t n_nodes, int weakest) const;

  /// By the binary exponent of their weight, the strongest first.
  std::map<int, std::vector<Edge>, std::greater<>> edges;
};
} // namespace strata
