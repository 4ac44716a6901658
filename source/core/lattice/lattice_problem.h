#pragma once

#include "discretization/singular_problem.h"
#include "lattice/lattice_box.h"

#include <strata/problem/problem.h>

#include <set>

namespace strata
{
/// An unrefined lattice and the problem on it.
class LatticeProblem
{
public:
  LatticeProblem(const LatticeBox &box, Problem on_box);

  LatticeProblem(const LatticeBox &box, const DataOnDomain &data)
      : LatticeProblem(box, Problem(data, box.domain()))
  {
  }

  /// The ids of the sides with Dirichlet values.
  std::set<int> dirichlet_sides() const;

  /// omega du/dn, or null.
  const Expression *flux(const Side &side) const { return problem.boundary.flux(labels.at(side.id)); }

  /// The value at a Dirichlet node of a refinement of the box, whose sides are given.
  double dirichlet_value(const LatticeBox &refined, const std::vector<Side> &sides,
                         const LatticeIndex &node) const;

  PartSizes part_sizes() const;

  const LatticeBox box;
  const Problem problem;

private:
  /// By the id of a side.
  std::map<int, Label> labels;
};

/// Like the function for a mesh, but by sampling.
SourceSurvey survey_sources(const LatticeProblem &lattice);
} // namespace strata
