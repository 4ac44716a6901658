#include "base/ranges.h"

#include <strata/multilevel/level_rules.h>

#include <strata/algebra/chebyshev.h>
#include <strata/base/errors.h>

#include <cmath>

namespace strata
{
namespace
{
/// h^(2-d), the size of 1 / a(psi, psi) for the Laplacian.
double laplace_weight(const Level &level)
{
  const LevelScale scale = level.geometry().scale();
  return std::pow(scale.mesh_size, 2.0 - scale.dimension);
}

double h_squared(const Level &level)
{
  return std::pow(level.geometry().scale().mesh_size, 2);
}
} // namespace

LevelScaling scaled_inverse(const double factor, const Matrix &mass, const std::shared_ptr<const void> &owner)
{
  std::shared_ptr<const Operator> inverse = mass.fast_inverse();
  if (!inverse)
    inverse = polynomial_inverse(mass, 1e-6);
  return {std::make_unique<FunctionOperator>(
      [factor, inverse, owner](const Vector &x, Vector &result)
      {
        inverse->apply(x, result);
        result = factor * std::move(result);
      })};
}

std::unique_ptr<Preconditioner> make_additive(const Hierarchy &hierarchy, const LevelRule &rule,
                                              const CoarseSolver &coarse_solver)
{
  const CoarseSolver solver = hierarchy.fitted(coarse_solver);
  std::vector<LevelScaling> scalings;
  // The one basis function of a singular level is the constant, and its matrix entry is rounding noise.
  for (const auto &level : hierarchy.levels())
    if (level->space().n_unknowns() <= (solver.is_singular ? 1 : 0))
      scalings.emplace_back(level->space().zeros());
    else if (scalings.empty() && solver.solves())
      scalings.emplace_back(level->stiffness_inverse(solver)).refers_to_level = false;
    else
      scalings.push_back(rule(*level));

  // A user's rule may have given weights to entries that are no unknowns, or different ones to copies.
  check_scalings(hierarchy.levels(), scalings);
  for (std::size_t l = 0; l < scalings.size(); ++l)
    if (const Space &space = hierarchy.levels()[l]->space(); !scalings[l].general)
    {
      Vector &weights = scalings[l].weights;
      space.make_consistent(weights);
      if (space.communicator().any(!all_of(weights, [](const double x) { return std::isfinite(x); })))
        throw InputError("the level rule gave a weight that is not finite for level " + std::to_string(l) +
                         " from the coarsest.");
    }
  return hierarchy.additive_sum(std::move(scalings));
}

LevelScaling hb_scaling(const Level &level)
{
  return laplace_weight(level) * level.geometry().new_nodes();
}

LevelScaling bpx_scaling(const Level &level)
{
  return level.space().constant(laplace_weight(level));
}

LevelScaling mds_scaling(const Level &level)
{
  return reciprocal(level.stiffness().diagonal());
}

LevelScaling bpx_jacobi_scaling(const Level &level)
{
  return h_squared(level) * reciprocal(level.geometry().mass().diagonal());
}

LevelScaling bpx_l2_scaling(const Level &level)
{
  return scaled_inverse(h_squared(level), level.geometry().mass());
}

LevelRule bpx_differences_rule(const unsigned finest)
{
  return [finest](const Level &level)
  {
    const double share = level.geometry().scale().number == finest ? 1 : 0.75;
    return scaled_inverse(share * h_squared(level), level.geometry().mass());
  };
}

LevelScaling bpx_weighted_scaling(const Level &level)
{
  return h_squared(level) * reciprocal(level.geometry().weighted_measures());
}

LevelScaling bpx_weighted_l2_scaling(const Level &level)
{
  return scaled_inverse(h_squared(level), level.geometry().weighted_mass());
}
} // namespace strata
