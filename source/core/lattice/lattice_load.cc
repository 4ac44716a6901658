#include "lattice/lattice_problem.h"

#include "discretization/narrow_data.h"
#include "lattice/lattice_rules.h"
#include "lattice/tensor_matrix.h"

#include <algorithm>

namespace strata
{
namespace
{
/// Spreads a value for each cube, or for each face on a side, over the vertices. Their shares are sums of products
/// by direction (see tensor_matrix.h), so this goes one direction at a time, and never stores all the values.
class Spreader
{
public:
  Spreader(const LatticeNumbering &numbering, const Side *side, const Expression &density, const Problem &problem)
      : box(numbering.box()),
        first_plane(numbering.nodes().first.back()),
        nodes(numbering.own_planes()),
        cubes(side != nullptr ? side->cubes : box.cubes()),
        side(side),
        density(density),
        rule(gauss_rule_of_degree(box.has_simplices() ? box.dimension() : 0)),
        measure(box.cube_volume() / (side != nullptr ? box.width(side->direction) : 1)),
        cube(box.dimension()),
        centre(box.dimension())
  {
    if (box.dimension() <= 3)
    {
      BoxDensity::Index first = as_index(cubes.first), last = as_index(cubes.end);
      if (side != nullptr)
        first[side->direction] = last[side->direction] = side->plane;
      narrow.emplace(
          density, problem, [this](const unsigned k, const int i) { return box.coordinate(k, i); }, first, last);
    }
    cubes.first.back() = std::max(cubes.first.back(), nodes.first.back() - 1);
    cubes.end.back() = std::min(cubes.end.back(), nodes.end.back());
    for (unsigned k = 0; k <= box.dimension(); ++k)
      sums.emplace_back(rule.size() * nodes.stride(k));
  }

  /// Returns this rank's part of the integral.
  double add_to(Vector &slab)
  {
    if (slab.empty())
      return 0;
    spread(box.dimension());
    for (std::size_t i = 0; i < slab.size(); ++i)
      for (std::size_t q = 0; q < rule.size(); ++q)
        slab[i] += measure * rule[q].weight * sums.back()[i * rule.size() + q];
    return measure * sum_of_values;
  }

private:
  static BoxDensity::Index as_index(const LatticeIndex &index)
  {
    BoxDensity::Index three{};
    std::copy(index.begin(), index.end(), three.begin());
    return three;
  }

  double value_on_cube()
  {
    const double value =
        narrow && narrow->is_narrow() ? narrow->integral_on(as_index(cube)) / measure : density.at(centre);
    // A cube counts for the rank that has its lowest unknowns.
    if (const int plane = std::max(cube.back(), first_plane);
        plane >= nodes.first.back() && plane < nodes.end.back())
      sum_of_values += value;
    return value;
  }

  /// Fills sums[n_free] for the cubes that agree with the current one in all but the first directions.
  void spread(const unsigned n_free)
  {
    Vector &target = sums[n_free];
    std::fill(target.begin(), target.end(), n_free == 0 && box.has_cube(cube) ? value_on_cube() : 0);
    if (n_free == 0)
      return;

    const unsigned k = n_free - 1;
    const bool is_across = side != nullptr && side->direction == k;
    const Vector &source = sums[k];
    for (cube[k] = cubes.first[k]; cube[k] < cubes.end[k]; ++cube[k])
    {
      centre[k] = box.coordinate(k, is_across ? side->plane : cube[k] + 0.5);
      spread(k);
      for (int node = std::max(cube[k], nodes.first[k]); node < std::min(cube[k] + 2, nodes.end[k]); ++node)
      {
        double *row = target.data() + (node - nodes.first[k]) * source.size();
        for (std::size_t q = 0; q < rule.size() && (!is_across || node == side->plane); ++q)
        {
          const double share = is_across ? 1 : node == cube[k] ? 1 - rule[q].position : rule[q].position;
          for (std::size_t i = q; i < source.size(); i += rule.size())
            row[i] += share * source[i];
        }
      }
    }
  }

  const LatticeBox &box;
  int first_plane;
  IndexBox nodes, cubes;
  const Side *side;
  const Expression &density;
  std::vector<WeightedPoint> rule;
  double measure;
  LatticeIndex cube;
  Coordinates centre;
  /// By the number of directions done, with a value for each point of the rule at each node.
  std::vector<Vector> sums;
  std::optional<BoxDensity> narrow;
  double sum_of_values = 0;
};
} // namespace

Vector lattice_load(const LatticeNumberingPtr &numbering, const LatticeProblem &lattice, double *total_source)
{
  const Expression &source = lattice.problem.right_hand_side();
  double own_source = 0;
  Vector slab(numbering->own_planes().size());
  numbering->partition()->communicator().agree_on_errors(
      [&]
      {
        if (!source.is_constant())
          own_source = Spreader(*numbering, nullptr, source, lattice.problem).add_to(slab);
        for (const Side &side : numbering->box().sides())
          if (const Expression *flux = lattice.flux(side))
            Spreader(*numbering, &side, *flux, lattice.problem).add_to(slab);
      });
  Vector load = numbering->own_part(slab, numbering->own_planes());
  if (source.is_constant())
    add_scaled(load, source({}), basis_integrals(numbering));
  if (total_source != nullptr)
    *total_source = source.is_constant() ? source({}) * lattice.part_sizes().of_materials.front()
                                         : numbering->partition()->communicator().sum(own_source);
  return load;
}
} // namespace strata
