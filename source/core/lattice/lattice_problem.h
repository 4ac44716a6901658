#pragma once

#include "discretization/singular_problem.h"
#include "lattice/cube_field.h"
#include "lattice/lattice_box.h"
#include "lattice/lattice_numbering.h"

#include <strata/algebra/difference_form.h>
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

/// (f, psi_i) + (flux, psi_i), where f and the flux take their value at the centre of each cube or face, and the
/// rest is integrated exactly. That errs by O(h^2) |v|_1 for a test function v, and so keeps both rates of
/// convergence, at one evaluation for each cube. Up to three dimensions, narrow data take their means instead. If
/// it is asked to, it gives the integral of f too. Collective.
Vector lattice_load(const LatticeNumberingPtr &numbering, const LatticeProblem &lattice,
                    double *total_source = nullptr);

/// For the matrix that has these coefficients on this numbering. The problem must outlive the result. Collective.
std::shared_ptr<const DifferenceForm> make_difference_form(const LatticeProblem &lattice,
                                                           const LatticeNumberingPtr &numbering,
                                                           const CubeCoefficients &coefficients,
                                                           const std::shared_ptr<const Matrix> &matrix);
} // namespace strata
