#include "discretization/data_range.h"

#include <algorithm>

namespace strata
{
void DataRange::add_cell(const CellCoefficients &coefficients)
{
  least = {std::min(least.diffusion, coefficients.diffusion), std::min(least.reaction, coefficients.reaction)};
}

void DataRange::add_cell(const CellTerms &terms, const unsigned dimension)
{
  add_cell({terms.scalars.diffusion * terms.anisotropy.least_eigenvalue(dimension), terms.scalars.reaction});
}

void DataRange::add_fixed_value(const double value)
{
  lowest_fixed = std::min(lowest_fixed, value);
  highest_fixed = std::max(highest_fixed, value);
}

void DataRange::forget_fixed_values()
{
  lowest_fixed = HUGE_VAL;
  highest_fixed = -HUGE_VAL;
}

SystemScales DataRange::scales(const LinearSystem &system, const Problem &problem, const double volume) const
{
  const Space &space = system.space();
  const Communicator &communicator = space.communicator();
  const double n_unknowns = std::max(static_cast<double>(space.n_unknowns()), 1.0);
  const double diffusion = communicator.min(least.diffusion);
  const double reaction = communicator.min(least.reaction);

  // Poincare's inequality: a function with the mean square 1 has at least about this energy. It must vary across
  // the domain if that is held all round, and may else vary along it.
  const auto [shortest, longest] = std::minmax_element(problem.extents.begin(), problem.extents.end());
  const double wave_number = M_PI / (problem.boundary.is_dirichlet_everywhere() ? *shortest : *longest);
  double energy = (diffusion * wave_number * wave_number + reaction) * volume;
  if (problem.has_floating_piece && !problem.is_singular())
    energy = std::min(energy, reaction > 0 ? reaction * volume : energy_of_one(system.matrix()));

  return {std::max(energy, 0.0) / n_unknowns,
          std::pow(n_unknowns, 1.0 / problem.dimension),
          communicator.min(lowest_fixed),
          communicator.max(highest_fixed),
          problem.n_pieces > 1,
          problem.is_held_by_films()};
}
} // namespace strata
