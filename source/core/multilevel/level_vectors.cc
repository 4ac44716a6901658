#include "multilevel/level_vectors.h"

#include "base/ranges.h"

namespace strata
{
LevelVectors::LevelVectors(Levels all_levels) : levels(std::move(all_levels))
{
  std::size_t n_whole = 0;
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    residuals.push_back(is_callers(l) ? Vector() : levels[l]->space().zeros());
    n_whole += levels[l]->scope() != nullptr ? levels[l]->scope()->exits.size() : 0;
  }
  corrections = residuals;
  if (is_callers(levels.size() - 1))
    whole_residual = whole_correction = Vector(n_whole);
}

void LevelVectors::begin(const Vector &residual, Vector &result)
{
  given = &residual;
  wanted = &result;
  if (const LevelScope *scope = levels.back()->scope())
  {
    std::fill(residuals.back().begin(), residuals.back().end(), 0);
    scope->add_entering(residual, residuals.back());
  }
}

void LevelVectors::restrict(const std::size_t l, const Vector &fine)
{
  Vector &coarse = residuals[l - 1];
  levels[l]->restrict(fine, stands_on_whole(l) ? whole_residual : coarse);
  if (stands_on_whole(l))
    std::fill(coarse.begin(), coarse.end(), 0);
  if (const LevelScope *scope = levels[l - 1]->scope())
    scope->add_entering(is_callers(levels.size() - 1) ? whole_residual : *given, coarse);
}

void LevelVectors::prolongate(const std::size_t l, Vector &fine)
{
  if (stands_on_whole(l))
    collect(whole_correction);
  levels[l]->prolongate(stands_on_whole(l) ? whole_correction : corrections[l - 1], fine);
}

void LevelVectors::end() const
{
  if (!is_callers(levels.size() - 1))
    collect(*wanted);
}

void LevelVectors::collect(Vector &whole) const
{
  for (std::size_t l = 0; l < levels.size(); ++l)
    if (const LevelScope *scope = levels[l]->scope())
      scope->write_leaving(corrections[l], whole);
}

CycleLevels::CycleLevels(const Levels &all_levels, const CoarseSolver &coarse_solver)
    : levels(boost::find_if(all_levels, [](const auto &level) { return level->space().n_unknowns() > 0; }),
             all_levels.end())
{
  // The one basis function of a singular level is the constant, and its matrix entry is rounding noise.
  if (coarse_solver.is_singular && levels.size() > 1 && levels.front()->space().n_unknowns() == 1)
    levels.erase(levels.begin());
  if (levels.size() == all_levels.size() && coarse_solver.solves())
    inverse = levels.front()->stiffness_inverse(coarse_solver);
}
} // namespace strata
