#include "solver/nested_start.h"

#include "base/ranges.h"
#include "multilevel/packed_methods.h"

#include <strata/algebra/iteration.h>

namespace strata
{
namespace
{
/// The start may be null. Without a share it solves the level outright.
IterationResult solve_level(const Hierarchy &levels, const CoarseSolver &coarse_solver, const Vector &rhs,
                            Vector *start, const double error_share)
{
  const Smoothing smoothing =
      are_sparse(levels.all_levels()) ? Smoothing{Smoother::gauss_seidel} : Smoothing{Smoother::row_sums, 1, true};
  // A level that is slow to converge only makes a worse start.
  IterationControl control{1e-12, 100};
  control.spare_start = start;
  control.error_share = error_share;
  return conjugate_gradients(levels.all_levels().back()->stiffness(),
                             *make_smoothed_cycle(levels, coarse_solver, smoothing), rhs, control);
}
} // namespace

NestedStart find_nested_start(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver, const Vector &rhs,
                              const bool has_boundary_values, const double error_share)
{
  const Levels &levels = hierarchy.all_levels();
  const std::size_t finest = levels.size() - 1;
  // Smaller levels are not worth a solve each. The one function of a singular level is the constant.
  constexpr std::uint64_t few = 1000;
  std::size_t first = 0;
  while (first < finest && (levels[first]->space().n_unknowns() <= (coarse_solver.is_singular ? 1 : 0) ||
                            (first + 2 < finest && levels[first + 1]->space().n_unknowns() <= few)))
    ++first;
  if (first == finest || any_of(levels, [](const auto &level) { return level->scope() != nullptr; }))
    return {};

  // On level l the unknowns are P x_(l-1) plus the lifting from below. Without that, the coarse solutions would
  // have to fit Dirichlet values that fall to zero within one fine cell.
  std::vector<std::optional<Vector>> liftings(levels.size());
  std::vector<Vector> loads(levels.size());
  for (std::size_t l = finest; l > first; --l)
  {
    const Vector &load = l == finest ? rhs : loads[l];
    Vector rest;
    if (has_boundary_values && (liftings[l] = levels[l]->coarser_lifting()))
      compute_residual(levels[l]->stiffness(), load, *liftings[l], rest);
    levels[l]->restrict(liftings[l] ? rest : load, loads[l - 1] = levels[l - 1]->space().zeros());
  }

  NestedStart start;
  for (std::size_t l = first; l < finest; ++l)
  {
    const IterationResult coarse =
        solve_level(*hierarchy.first_levels(l + 1), coarse_solver, loads[l], l > first ? &start.x : nullptr,
                    start.is_faithful ? error_share : 0);
    start.coarse_difference = start.is_faithful ? coarse.energy_gained : 0;
    start.is_faithful = coarse.converged && (!has_boundary_values || liftings[l + 1]);
    levels[l + 1]->prolongate(coarse.solution, start.x = levels[l + 1]->space().zeros());
    if (liftings[l + 1])
      add_scaled(start.x, 1, *liftings[l + 1]);
  }
  return start;
}
} // namespace strata
