#pragma once

#include <strata/discretization/gauge.h>

#include <functional>

namespace strata
{
/// What a backend shows of its cells, so that terms which act node by node are written once for all backends. A
/// *node* is a place in an array of the backend's own, which has the Dirichlet nodes too.
struct CellNodes
{
  struct Element
  {
    Label material = 0;
    /// In the order of the LagrangeBasis. Two-point fluxes have a single one.
    std::vector<std::size_t> nodes = {};
    CurvedCell geometry = {};
    /// Only for two-point fluxes.
    double volume = 0;
  };

  using Visitor = std::function<void(const Element &)>;

  CellType type;
  /// 0 for two-point fluxes.
  unsigned degree;
  /// The nodes from this one on are those of other ranks. That happens only at degree 1.
  std::size_t n_values;
  /// It shows this rank's cells, and does not communicate. The others are collective.
  std::function<void(const Visitor &)> for_each;
  /// From x, with the present Dirichlet values.
  std::function<Vector(const Vector &)> values;
  /// From this rank's sums at the nodes. Of those at the Dirichlet nodes it has only this rank's part.
  std::function<NodalLoad(Vector)> collect;
  /// (alpha, psi_i) for the unknowns, perhaps with a part that does not depend on alpha.
  std::function<Vector()> film_sums;
};
} // namespace strata
