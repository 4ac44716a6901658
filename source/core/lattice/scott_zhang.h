#pragma once

#include "lattice/lattice_box.h"
#include "lattice/lattice_rules.h"

#include <strata/base/communicator.h>

#include <functional>

namespace strata
{
// Where the Scott-Zhang operators look at a function, whatever they then do with it.

/// A simplex of a cube is the order of the directions on its path from the lowest corner to the highest.
using Path = std::vector<unsigned>;

/// Those of this rank's share of the cubes.
void for_each_simplex(const LatticeBox &box, const Communicator &communicator,
                      const std::function<void(const LatticeIndex &, const Path &)> &visit);

/// A cell, or a face on the boundary, on which nodes take their *moments*: the integrals against the dual basis.
struct MomentSimplex
{
  struct Taker
  {
    /// A position in the list of vertices.
    std::size_t vertex;
    /// In the average, up to a factor for each node.
    double weight;
  };

  /// In the order of the path.
  std::vector<LatticeIndex> vertices;
  std::vector<Taker> takers;
};

/// In this rank's share of the cubes. The standard operator gives a node its first moment in this order.
void for_each_moment_simplex(const LatticeBox &box, const Communicator &communicator,
                             const std::function<void(const MomentSimplex &)> &visit);

/// On a simplex K with n vertices, |K| times the function that is dual to a barycentric coordinate.
inline double dual_basis_value(const double n, const double lambda)
{
  return n * ((n + 1) * lambda - 1);
}

/// The nodal values of two quasi-interpolants, over LatticeBox::nodes(), on every rank.
///
/// Both integrate v against the dual basis function of a node on simplices K around it: cells for an inner node,
/// and faces on the boundary for a boundary node.
struct ScottZhangValues
{
  /// Scott and Zhang (1990) take one K. Here that is the first: cubes come in their order, and in a cube the paths
  /// in lexicographic order.
  std::vector<double> standard;
  /// Jiang, Park and Xu (2025) average over all K. A cell has the weight |K|. A face has |K| over the number of
  /// boundary faces of its cell that touch the node.
  std::vector<double> averaged;
};

/// For a lattice of simplices. The quadrature is exact to the degree given. Collective.
ScottZhangValues scott_zhang(const LatticeBox &box, const ScalarFunction &v, unsigned degree,
                             const Communicator &communicator);

/// A rule of this degree on every simplex of this rank's share of the cubes. The box must outlive it.
LatticeRule rule_on_simplices(const LatticeBox &box, unsigned degree, const Communicator &communicator);

/// |w - Iw|_0 / (h |w|_1), with h the diameter of a cell.
struct BubbleRatios
{
  double standard;
  double averaged;
  /// For the standard operator: (56) of Jiang, Park and Xu.
  double lower_bound;
};

/// In closed form, for two cubes a side and the product w of the barycentric coordinates of the simplex that the
/// standard operator takes for the centre.
BubbleRatios bubble_ratios(unsigned dimension);
} // namespace strata
