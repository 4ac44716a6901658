#pragma once

#include "discretization/cell_nodes.h"
#include "stepping/mean_capacity.h"

namespace strata
{
/// The sources and the capacity that depend on u. A backend has the linear terms shift u and sigma C_0 u in their
/// place, so what is left for the load is f(u) + shift u and the further heat
///
///   rho(u) = integral of C(v) - C_0 over v, up to u.
///
/// They are taken at the nodes at degree 1, and else at the Gauss points. All functions are collective.
class PointTerms
{
public:
  /// The nodes must outlive it.
  PointTerms(const CellNodes &nodes, const Problem &problem, const Space &space);

  /// Sets the three public members, for the present state.
  void evaluate(const Vector &x);

  /// The integrals of C start from the latest u from now on, and so stay short.
  void settle();

  /// For the latest u. Returns the mean of -df/du where that is positive.
  double find_slopes();

  /// What the Jacobian has beyond the matrix, if that is diagonal. A cautious one leaves out whatever could make
  /// it indefinite.
  Vector jacobian_diagonal(bool is_cautious) const;

  /// Adds its product if it is not diagonal.
  void add_jacobian_product(const Vector &y, bool is_cautious, Vector &result) const;

  bool has_diagonal_jacobian() const { return n_site_nodes == 1; }

  /// The loads of f(u) + shift u - sigma rho(u) and of rho(u), and the integral of f(u).
  NodalLoad load, heat;
  double source = 0;
  double volume = 0;
  /// The largest df/du over C that find_slopes() has met last.
  double growth_rate = 0;

private:
  struct Site
  {
    /// Where its nodes and its shape values start.
    std::uint32_t first_node, first_shape;
    Label material;
    Point position;
    double weight, typical_capacity;
    double u = 0, capacity = 0, source_slope = 0, heat = 0;
    double settled_u = NAN, settled_heat = 0;
  };

  void add_nodal_sites();
  void add_gauss_sites();
  bool has_terms(Label material) const;
  double value_at(const Site &site, const Vector &values) const;
  void spread(const Site &site, double density, Vector &sums) const;
  double slope_at(const Site &site, bool is_cautious) const;
  void find_heat(Site &site);
  NodalLoad collected(Vector sums) const;

  const CellNodes &nodes;
  const Problem &problem;
  ProblemState &state;
  const Space &space;
  Vector ones, at_zero;
  std::size_t n_site_nodes = 1;
  std::vector<Site> sites;
  std::vector<std::uint32_t> site_nodes;
  std::vector<double> shapes{1};
  MeanCapacity mean_capacity;
};
} // namespace strata
