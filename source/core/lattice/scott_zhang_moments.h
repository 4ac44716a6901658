#pragma once

#include "lattice/lattice_box.h"

#include <strata/base/communicator.h>

#include <functional>

// Where the Scott-Zhang operators look at a function, whatever they then do with it.
namespace strata
{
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
} // namespace strata
