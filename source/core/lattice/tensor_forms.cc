#include "lattice/tensor_matrix.h"

#include "lattice/lattice_rules.h"

namespace strata
{
namespace
{
/// The 2 x 2 matrix of an interval, by rows.
using Interval = std::array<double, 4>;

/// A box of cubes. An L-shape is the whole box minus the notch.
struct Region
{
  IndexBox cubes;
  /// The volume of a cube, with the sign.
  double weight;
  /// The directions in which some unknown lacks a cube on one side.
  unsigned n_open_directions;

  std::vector<Tridiagonal> assemble(const LatticeBox &box, const std::function<Interval(unsigned)> &along) const
  {
    std::vector<Tridiagonal> factors;
    for (unsigned k = 0; k < box.dimension(); ++k)
    {
      const Interval entries = along(k);
      Tridiagonal &factor = factors.emplace_back(box.n_cubes[k] + 1);
      for (int c = cubes.first[k]; c < cubes.end[k]; ++c)
      {
        factor[c][1] += entries[0];
        factor[c][2] += entries[1];
        factor[c + 1][0] += entries[2];
        factor[c + 1][1] += entries[3];
      }
    }
    return factors;
  }

  std::vector<Tridiagonal> assemble(const LatticeBox &box, const Interval &entries) const
  {
    return assemble(box, [&](unsigned /*k*/) { return entries; });
  }

  std::vector<Tridiagonal> second_differences(const LatticeBox &box, const double factor) const
  {
    return assemble(box,
                    [&](const unsigned k)
                    {
                      const double entry = weight * factor / (box.width(k) * box.width(k));
                      return Interval{entry, -entry, -entry, entry};
                    });
  }
};

std::vector<Region> regions_of(const LatticeNumbering &numbering)
{
  const LatticeBox &box = numbering.box();
  std::vector<Region> regions{{box.cubes(), box.cube_volume(), 0}};
  for (unsigned k = 0; k < box.dimension(); ++k)
    regions[0].n_open_directions +=
        numbering.nodes().first[k] == 0 || numbering.nodes().end[k] > box.n_cubes[k] ? 1 : 0;
  if (numbering.has_free_notch())
    regions.push_back({box.notch(), -box.cube_volume(), box.dimension()});
  return regions;
}

/// The edge from S to S + k has the weight |S|! (d - 1 - |S|)! / d!, the integral of t^|S| (1 - t)^(d - 1 - |S|).
/// Between two cubes the factors t and 1 - t add up to 1, which leaves the (2d + 1)-point stencil.
void add_p1_stiffness(const LatticeBox &box, const Region &region, const double omega,
                      std::vector<TensorTerm> &terms)
{
  for (const auto &[t, weight] : gauss_rule_of_degree(region.n_open_directions))
    terms.push_back({0, region.assemble(box, {1 - t, 0, 0, t}), region.second_differences(box, omega * weight)});
}

/// M = U + U', where U(S, T) = |S|! |T - S|! (d - |T|)! / (d + 2)! if T contains S.
void add_p1_mass(const LatticeBox &box, const Region &region, const double c, std::vector<TensorTerm> &terms)
{
  for (const auto &[t, t_weight] : gauss_rule_of_degree(box.dimension() + 1))
    for (const auto &[share, share_weight] : gauss_rule_of_degree(region.n_open_directions))
    {
      const double s = (1 - t) * share;
      const double factor = c * region.weight * t_weight * share_weight * (1 - t);
      terms.push_back({factor, region.assemble(box, {1 - s - t, t, 0, s}), {}});
      terms.push_back({factor, region.assemble(box, {1 - s - t, 0, t, s}), {}});
    }
}
} // namespace

std::shared_ptr<const TensorMatrix> tensor_form(const LatticeNumberingPtr &numbering,
                                                const CellCoefficients &coefficients)
{
  const LatticeBox &box = numbering->box();
  const auto [omega, c] = coefficients;
  std::vector<TensorTerm> terms;
  for (const Region &region : regions_of(*numbering))
  {
    if (!box.has_simplices())
      terms.push_back({c * region.weight, region.assemble(box, {1.0 / 3, 1.0 / 6, 1.0 / 6, 1.0 / 3}),
                       omega == 0 ? std::vector<Tridiagonal>() : region.second_differences(box, omega)});
    if (box.has_simplices() && omega != 0)
      add_p1_stiffness(box, region, omega, terms);
    if (box.has_simplices() && c != 0)
      add_p1_mass(box, region, c, terms);
  }
  return std::make_shared<TensorMatrix>(numbering, std::move(terms));
}

Vector basis_integrals(const LatticeNumberingPtr &numbering)
{
  // Vertex S gets |S|! (d - |S|)! / (d + 1)! of a cube for P1, and 2^-d for Q1.
  const LatticeBox &box = numbering->box();
  std::vector<TensorTerm> terms;
  for (const Region &region : regions_of(*numbering))
    for (const auto &[t, weight] : gauss_rule_of_degree(box.has_simplices() ? region.n_open_directions : 0))
      terms.push_back({region.weight * weight, region.assemble(box, {1 - t, 0, 0, t}), {}});
  return TensorMatrix(numbering, std::move(terms)).diagonal();
}
} // namespace strata
