#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <map>

namespace strata
{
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
