#pragma once

// What the faces of the boundary give to the load and to the answer, for all backends that have a mesh. Nothing
// here communicates.

#include "discretization/lagrange_basis.h"

#include <strata/discretization/gauge.h>
#include <strata/mesh/mesh.h>
#include <strata/problem/problem.h>

#include <unordered_map>

namespace strata
{
/// A finest cell at the boundary, with one of its faces there.
struct BoundaryElement
{
  unsigned face;
  Label label, material;
  /// In the order of the LagrangeBasis, as places in the backend's array of values.
  std::vector<std::size_t> nodes;
  /// It takes longer than the rest.
  std::function<CurvedCell()> geometry;
};

/// A backend's boundary. Each face belongs to one rank, or else each node does.
struct BoundaryFaces
{
  using Visitor = std::function<void(const BoundaryElement &)>;

  const Mesh &coarse_mesh;
  unsigned refinements;
  LagrangeBasis basis;
  /// The nodes from this one on are those of other ranks.
  std::size_t n_values;
  /// It shows those whose labels are marked.
  std::function<void(const std::vector<bool> &, const Visitor &)> for_each;
  /// u at the nodes, also at those of other ranks, for data that use it. It may be null or empty.
  const Vector *solution = nullptr;
};

/// What enters through this rank's part of each label where u has that level, which only a Robin condition minds.
/// With a level near u_infinity, no large constant has to cancel in the flow.
struct BoundaryInflows
{
  std::vector<double> amounts, levels;
};

/// Calls add(node, amount) with the terms of (flux, psi_i).
BoundaryInflows add_fluxes(const BoundaryFaces &faces, const Problem &problem,
                           const std::function<void(std::size_t, double)> &add);

/// (alpha, psi_i) on the faces of each label.
std::vector<NodeWeight> robin_weights(const BoundaryFaces &faces, const Problem &problem);

/// The same summed at the nodes.
Vector film_sums_at_nodes(const BoundaryFaces &faces, const Problem &problem);

/// For each node at which Dirichlet faces of several labels meet, the labels that get its residual.
using Junctions = std::unordered_map<std::size_t, std::vector<NodeWeight>>;

/// The flows that are not in the residuals of the Dirichlet nodes, or that those give to the wrong label.
class BoundaryFlows
{
public:
  BoundaryFlows(const BoundaryFaces &faces, const Problem &problem, const Junctions &junctions);

  /// For u = values + offset. Returns the sum of what it adds.
  double add_to(std::vector<double> &flows, const Vector &values, double offset,
                const BoundaryInflows &inflows) const;

private:
  std::vector<NodeWeight> through_films, at_junctions;
};

std::vector<PartValues> boundary_values(const BoundaryFaces &faces, const Problem &problem, const Vector &values);
} // namespace strata
