#include <strata/multilevel/hierarchy.h>

#include "base/ranges.h"
#include "multilevel/level_vectors.h"
#include "multilevel/packed_methods.h"

#include <strata/base/errors.h>
#include <strata/multilevel/matrix_level.h>

#include <stdexcept>

namespace strata
{
void LevelScaling::apply(const Vector &r, Vector &result) const
{
  if (general)
    general->apply(r, result);
  else
    multiply_entries(result, weights, r);
  check_length(result, r.size());
}

Hierarchy::Hierarchy(Levels levels, const PrecisionPolicy &policy)
    : PrecisionPolicy(policy), every_level(std::move(levels))
{
  std::copy_if(every_level.begin(), every_level.end(), std::back_inserter(linear_levels),
               [](const auto &level) { return !level->has_higher_degree(); });
}

std::unique_ptr<Preconditioner> Hierarchy::additive_sum(std::vector<LevelScaling> scalings) const
{
  for (const auto &level : every_level)
    if (level->has_higher_degree())
      scalings.emplace_back(reciprocal(level->stiffness().diagonal()));
  check_scalings(every_level, scalings);
  if (every_level.size() > 1 && are_sparse(every_level) &&
      std::none_of(scalings.begin() + 1, scalings.end(),
                   [](const LevelScaling &scaling) { return scaling.general != nullptr; }))
    return make_packed_sum(every_level, std::move(scalings), *this);
  return std::make_unique<AdditiveSweep>(every_level, std::move(scalings));
}

std::unique_ptr<Hierarchy> Hierarchy::first_levels(const std::size_t n) const
{
  auto part = std::make_unique<Hierarchy>(*this);
  part->keep_first_levels(n);
  return part;
}

void Hierarchy::keep_first_levels(const std::size_t n)
{
  every_level.resize(n);
  linear_levels.resize(std::min(n, linear_levels.size()));
}

CoarseSolver Hierarchy::fitted(CoarseSolver solver) const
{
  solver.is_singular = solver.is_singular || is_singular;
  return solver;
}

void check_scalings(const Levels &levels, const std::vector<LevelScaling> &scalings)
{
  if (levels.empty() || scalings.size() != levels.size())
    throw InputError("there are " + std::to_string(scalings.size()) + " scalings for " +
                     std::to_string(levels.size()) + " levels.");
  levels.front()->space().communicator().agree_on_errors(
      [&]
      {
        for (std::size_t l = 0; l < levels.size(); ++l)
          if (const std::size_t n = levels[l]->space().local_size();
              !scalings[l].general && scalings[l].weights.size() != n)
            throw InputError("the level rule gave " + std::to_string(scalings[l].weights.size()) +
                             " weights for level " + std::to_string(l) +
                             " from the coarsest, whose vectors have " + std::to_string(n) +
                             " entries. Start from level.space().constant().");
      });
}

void LevelScope::add_entering(const Vector &whole, Vector &level) const
{
  for (const Exit &exit : exits)
    level[exit.on_level] += whole[exit.in_whole];
}

void LevelScope::write_leaving(const Vector &level, Vector &whole) const
{
  for (const Exit &exit : exits)
    whole[exit.in_whole] = level[exit.on_level];
}

std::uint64_t count_nodes(const Levels &levels)
{
  std::uint64_t sum = 0;
  for (const auto &level : levels)
    sum += level->space().n_unknowns();
  return sum;
}

unsigned count_occupied(const Levels &levels)
{
  return boost::count_if(levels, [](const auto &level) { return level->space().n_unknowns() > 0; });
}

Vector prolongated(const Levels &levels, Vector x, const std::size_t from, const std::size_t to)
{
  for (std::size_t l = from + 1; l <= to; ++l)
  {
    Vector fine = levels[l]->space().zeros();
    levels[l]->prolongate(x, fine);
    x = std::move(fine);
  }
  return x;
}

Vector restricted(const Levels &levels, Vector x, const std::size_t from, const std::size_t to)
{
  for (std::size_t l = from; l > to; --l)
  {
    Vector coarse = levels[l - 1]->space().zeros();
    levels[l]->restrict(x, coarse);
    x = std::move(coarse);
  }
  return x;
}

MatrixLevel::MatrixLevel(std::shared_ptr<const Partition> partition, Lazy<SparseMatrix> stiffness,
                         SparseMatrixPtr prolongation, std::shared_ptr<const LevelGeometry> geometry)
    : partition(std::move(partition)),
      stiffness_matrix(std::move(stiffness)),
      prolongation_matrix(std::move(prolongation)),
      level_geometry(std::move(geometry))
{
}

const LevelGeometry &MatrixLevel::geometry() const
{
  if (!level_geometry)
    throw std::logic_error("a geometric level rule was applied to a level without a mesh");
  return *level_geometry;
}

std::shared_ptr<const MatrixLevel> MatrixLevel::with_scope(LevelScope scope) const
{
  const auto copy = std::make_shared<MatrixLevel>(*this);
  copy->level_scope = std::make_shared<LevelScope>(std::move(scope));
  return copy;
}

std::shared_ptr<const MatrixLevel> MatrixLevel::with_higher_degree() const
{
  const auto copy = std::make_shared<MatrixLevel>(*this);
  copy->is_of_higher_degree = true;
  return copy;
}

Lazy<SparseMatrix> lazy_galerkin_product(const Lazy<SparseMatrix> &matrix, const SparseMatrixPtr &prolongation)
{
  return Lazy<SparseMatrix>([matrix, prolongation] { return galerkin_product(*matrix, *prolongation); });
}
} // namespace strata
