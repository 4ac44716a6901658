#include "lattice/lattice_problem.h"

#include "base/ranges.h"
#include "lattice/lattice_rules.h"

#include <cmath>

namespace strata
{
namespace
{
constexpr std::size_t n_sample_points = 1U << 17U;

bool lies_on(const Side &side, const LatticeIndex &node)
{
  if (node[side.direction] != side.plane)
    return false;
  for (std::size_t k = 0; k < node.size(); ++k)
    if (node[k] < side.cubes.first[k])
      return false;
  return true;
}

/// Adds the integral over the domain, or over a side, and four standard errors of plain Monte Carlo sampling.
void add_to_balance(SourceBalance &balance, const LatticeBox &box, const Side *side, const Expression &density)
{
  double sum = 0;
  double squares = 0;
  Coordinates x(box.dimension());
  sampling_rule(box, side != nullptr ? side->cubes : box.cubes(), n_sample_points)(
      [&](const LatticeIndex &cube, const Coordinates &reference, const double weight)
      {
        for (unsigned k = 0; k < x.size(); ++k)
          x[k] = box.coordinate(k, side != nullptr && side->direction == k ? side->plane : cube[k] + reference[k]);
        const double part = density.at(x) * weight / (side != nullptr ? box.width(side->direction) : 1);
        sum += part;
        squares += part * part;
        balance.size += std::abs(part);
      });
  balance.sum += sum;
  balance.uncertainty += 4 * std::sqrt(std::max(squares - sum * sum / n_sample_points, 0.0));
}
} // namespace

LatticeProblem::LatticeProblem(const LatticeBox &box, Problem on_box) : box(box), problem(std::move(on_box))
{
  Parts parts = problem.boundary_parts;
  for (const Side &side : box.sides())
    labels[side.id] = parts.label_for({side.id});
}

std::set<int> LatticeProblem::dirichlet_sides() const
{
  std::set<int> ids;
  for (const auto &[id, label] : labels)
    if (problem.boundary.dirichlet_entry(label) != not_dirichlet)
      ids.insert(id);
  return ids;
}

double LatticeProblem::dirichlet_value(const LatticeBox &refined, const std::vector<Side> &sides,
                                       const LatticeIndex &node) const
{
  if (problem.boundary.is_homogeneous())
    return 0;
  DirichletEntry entry = not_dirichlet;
  for (const Side &side : sides)
    if (lies_on(side, node))
      entry = std::max(entry, problem.boundary.dirichlet_entry(labels.at(side.id)));
  return entry == not_dirichlet ? 0 : problem.boundary.dirichlet_value(entry).at(refined.point(node));
}

PartSizes LatticeProblem::part_sizes() const
{
  const auto count_present = [&](const IndexBox &cubes)
  {
    const IndexBox notch = box.notch();
    double n_cubes = 1;
    double n_missing = box.is_l_shape ? 1 : 0;
    for (unsigned k = 0; k < box.dimension(); ++k)
    {
      n_cubes *= cubes.end[k] - cubes.first[k];
      n_missing *= std::max(cubes.end[k] - std::max(cubes.first[k], notch.first[k]), 0);
    }
    return n_cubes - n_missing;
  };
  PartSizes sizes{{count_present(box.cubes()) * box.cube_volume()}, std::vector<double>(labels.size())};
  for (const Side &side : box.sides())
    sizes.of_boundary[labels.at(side.id)] +=
        count_present(side.cubes) * box.cube_volume() / box.width(side.direction);
  return sizes;
}

SourceSurvey survey_sources(const LatticeProblem &lattice)
{
  SourceBalance balance;
  add_to_balance(balance, lattice.box, nullptr, lattice.problem.right_hand_side());
  const double source = balance.sum;
  for (const Side &side : lattice.box.sides())
    if (const Expression *flux = lattice.flux(side))
      add_to_balance(balance, lattice.box, &side, *flux);
  // There are as many points as this lattice has cubes.
  const double n_cubes = boost::accumulate(lattice.box.n_cubes, 1.0, std::multiplies<>());
  const double refinements = std::log2(n_sample_points / n_cubes) / lattice.box.dimension();
  return {balance, source, static_cast<unsigned>(std::max(refinements, 0.0))};
}
} // namespace strata
