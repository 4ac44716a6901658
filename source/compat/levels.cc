// The scopes and the level of a higher degree as lists beside the levels.

#include "multilevel/level_vectors.h"

#include <strata/multilevel/local_sweep.h>
#include <strata/multilevel/matrix_level.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
namespace
{
class LevelWithScope final : public Level
{
public:
  LevelWithScope(std::shared_ptr<const Level> level, LevelScope scope)
      : level(std::move(level)), level_scope(std::move(scope))
  {
  }

  const Space &space() const override { return level->space(); }

  const Matrix &stiffness() const override { return level->stiffness(); }

  std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const override
  {
    return level->stiffness_inverse(solver);
  }

  void prolongate(const Vector &coarse, Vector &fine) const override { level->prolongate(coarse, fine); }

  void restrict(const Vector &fine, Vector &coarse) const override { level->restrict(fine, coarse); }

  const LevelGeometry &geometry() const override { return level->geometry(); }

  const LevelScope *scope() const override { return &level_scope; }

private:
  std::shared_ptr<const Level> level;
  LevelScope level_scope;
};

Levels joined(Levels levels, std::vector<LevelScope> scopes, const std::optional<DegreeLevel> &top)
{
  for (std::size_t l = 0; l < scopes.size(); ++l)
    if (const auto *matrices = dynamic_cast<const MatrixLevel *>(levels[l].get()))
      levels[l] = matrices->with_scope(std::move(scopes[l]));
    else
      levels[l] = std::make_shared<LevelWithScope>(levels[l], std::move(scopes[l]));
  if (top)
    levels.push_back(top->level->with_higher_degree());
  return levels;
}

/// A sum of two levels that reports those of the preconditioner below.
class AboveLinear final : public Preconditioner
{
public:
  AboveLinear(const DegreeLevel &top, std::unique_ptr<Preconditioner> linear)
      : level_count(linear->n_levels() + 1),
        node_count(linear->n_level_nodes().value_or(0) + top.level->space().n_unknowns())
  {
    std::vector<LevelScaling> scalings;
    scalings.emplace_back(std::move(linear));
    sum = Hierarchy({top.linear}, {}, top).additive_sum(std::move(scalings));
  }

  void apply(const Vector &residual, Vector &result) const override { sum->apply(residual, result); }

  unsigned n_levels() const override { return level_count; }

  std::optional<std::uint64_t> n_level_nodes() const override { return node_count; }

private:
  unsigned level_count;
  std::uint64_t node_count;
  std::unique_ptr<Preconditioner> sum;
};
} // namespace

Hierarchy::Hierarchy(Levels levels, std::vector<LevelScope> scopes, std::optional<DegreeLevel> degree_level)
    : Hierarchy(joined(levels, std::move(scopes), degree_level))
{
  linear_levels = std::move(levels);
  listed_degree_level = std::move(degree_level);
}

const std::vector<LevelScope> &Hierarchy::scopes() const
{
  for (std::size_t l = listed_scopes.size(); l < every_level.size() && every_level[l]->scope() != nullptr; ++l)
    listed_scopes.push_back(*every_level[l]->scope());
  return listed_scopes;
}

const std::optional<DegreeLevel> &Hierarchy::degree_level() const
{
  if (!listed_degree_level && every_level.size() > linear_levels.size())
  {
    const auto top = std::dynamic_pointer_cast<const MatrixLevel>(every_level.back());
    const SparseMatrixPtr &embedding = top->prolongation();
    const Lazy<SparseMatrix> matrix =
        lazy_galerkin_product(Lazy<SparseMatrix>::of(top->shared_stiffness()), embedding);
    listed_degree_level = {top, std::make_shared<MatrixLevel>(embedding->columns(), matrix, nullptr, nullptr)};
  }
  return listed_degree_level;
}

std::unique_ptr<Preconditioner> make_local_sweep(Levels levels, std::vector<LevelScope> scopes,
                                                 std::vector<LevelScaling> scalings)
{
  return Hierarchy(std::move(levels), std::move(scopes)).additive_sum(std::move(scalings));
}

std::unique_ptr<Preconditioner> add_degree_level(const DegreeLevel &top, std::unique_ptr<Preconditioner> linear)
{
  return std::make_unique<AboveLinear>(top, std::move(linear));
}

std::unique_ptr<Preconditioner> make_cycle(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                           const CycleMaker &make)
{
  CycleLevels used(hierarchy.levels(), coarse_solver);
  const unsigned n_levels = count_occupied(used.levels);
  std::vector<LevelScope> scopes = hierarchy.scopes();
  if (!scopes.empty())
    scopes.erase(scopes.begin(), scopes.end() - static_cast<std::ptrdiff_t>(used.levels.size()));
  std::unique_ptr<Preconditioner> cycle =
      used.levels.empty() ? nullptr : make(used.levels, std::move(scopes), std::move(used.inverse), n_levels);

  const std::optional<DegreeLevel> &top = hierarchy.degree_level();
  if (!top)
    return cycle;
  if (!cycle)
    return make({top->level}, {}, nullptr, 1);
  return make({top->linear, top->level}, {}, std::move(cycle), n_levels + 1);
}
} // namespace strata
