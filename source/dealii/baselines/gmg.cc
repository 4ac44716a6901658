#include "dealii/baselines/epetra_copy.h"
#include "dealii/baselines/multigrid_cycle.h"
#include "multilevel/level_vectors.h"

#include <strata/algebra/chebyshev.h>
#include <strata/base/deal_ii_versions.h>
#include <strata/multilevel/v_cycle.h>

#include <deal.II/base/index_set.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>

#include <algorithm>

namespace strata
{
namespace
{
using LevelVector = dealii::LinearAlgebra::distributed::Vector<double>;

void multiply(const SparseMatrix &matrix, const bool transpose, LevelVector &result, const LevelVector &x)
{
  const Epetra_CrsMatrix &copy = epetra_copy(matrix);
  const Epetra_Map &from = transpose ? copy.RangeMap() : copy.DomainMap();
  const Epetra_Map &to = transpose ? copy.DomainMap() : copy.RangeMap();
  Epetra_Vector target(View, to, result.begin());
  copy.Multiply(transpose, Epetra_Vector(View, from, const_cast<double *>(x.begin())), target);
}

/// A Galerkin matrix, with the functions that deal.II calls.
// NOLINTBEGIN(readability-identifier-naming)
class LevelMatrix : public deal_ii::Observable
{
public:
  using value_type = double;

  /// The matrix is null on a level that is only solved on.
  void initialize(const SparseMatrix *level_matrix, const Partition &partition, const Vector &values)
  {
    matrix = level_matrix;
    dealii::IndexSet owned(partition.n_unknowns());
    owned.add_range(partition.first(), partition.first() + partition.local_size());
    LevelVector &entries = inverse_diagonal->get_vector();
    entries.reinit(owned, partition.communicator().handle());

    std::copy(values.begin(), values.end(), entries.begin());
  }

  void initialize_dof_vector(LevelVector &vector) const { vector.reinit(inverse_diagonal->get_vector()); }

  const std::shared_ptr<dealii::DiagonalMatrix<LevelVector>> &get_matrix_diagonal_inverse() const
  {
    return inverse_diagonal;
  }

  dealii::types::global_dof_index m() const { return inverse_diagonal->m(); }

  double el(const dealii::types::global_dof_index i, const dealii::types::global_dof_index j) const
  {
    return 1 / (*inverse_diagonal)(i, j);
  }

  void vmult(LevelVector &result, const LevelVector &x) const { multiply(*matrix, false, result, x); }

  void Tvmult(LevelVector &result, const LevelVector &x) const { vmult(result, x); }

private:
  const SparseMatrix *matrix = nullptr;
  std::shared_ptr<dealii::DiagonalMatrix<LevelVector>> inverse_diagonal =
      std::make_shared<dealii::DiagonalMatrix<LevelVector>>();
};

// NOLINTEND(readability-identifier-naming)

using MatrixLevels = std::vector<std::shared_ptr<const MatrixLevel>>;

class Transfer final : public dealii::MGTransferBase<LevelVector>
{
public:
  explicit Transfer(MatrixLevels levels) : levels(std::move(levels)), restricted(this->levels.size()) {}

  void prolongate(const unsigned level, LevelVector &fine, const LevelVector &coarse) const override
  {
    multiply(*levels[level]->prolongation(), false, fine, coarse);
  }

  void restrict_and_add(const unsigned level, LevelVector &coarse, const LevelVector &fine) const override
  {
    if (restricted[level].size() != coarse.size())
      restricted[level].reinit(coarse);
    multiply(*levels[level]->prolongation(), true, restricted[level], fine);
    coarse += restricted[level];
  }

private:
  MatrixLevels levels;
  mutable std::vector<LevelVector> restricted;
};

bool has_regular_cubes(const Mesh &mesh)
{
  const double side = 2 * mesh.cell(0).inradius();
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    if (!mesh.type.is_cube() || mesh.cell(c).diameter() > 1.01 * std::sqrt(mesh.type.dimension) * side)
      return false;
  return true;
}

class MatrixGmg final : public Preconditioner
{
public:
  /// The inverse of the first level may be null. All levels have a scope, or none has.
  MatrixGmg(const MatrixLevels &levels, std::shared_ptr<const Operator> inverse, const unsigned n_levels,
            const unsigned smoothing_degree)
      : level_count(n_levels), matrices(0, levels.size() - 1), transfer(levels)
  {
    for (const auto &level : levels)
      if (level->scope() != nullptr)
        scopes.push_back(level->scope());

    // deal.II's estimate breaks down if a level has only a few nodes to smooth. With up to 11 its start is a ramp,
    // which lacks the symmetric modes.
    constexpr std::size_t most_on_ramp = 11;
    std::vector<double> largest_eigenvalues(levels.size(), 0);
    for (std::size_t l = 0; l < levels.size(); ++l)
      if (l == 0 && inverse)
        matrices[l].initialize(nullptr, levels[l]->space(), {});
      else if (scopes.empty() && levels[l]->space().n_unknowns() > most_on_ramp)
        matrices[l].initialize(&levels[l]->stiffness(), levels[l]->space(),
                               reciprocal(levels[l]->stiffness().diagonal()));
      else
      {
        const auto [weights, polynomial] = Smoothing{Smoother::chebyshev}.polynomial_on(*levels[l]);
        matrices[l].initialize(&levels[l]->stiffness(), levels[l]->space(), weights);
        largest_eigenvalues[l] = polynomial.upper;
      }

    Cycle::CoarseSolve coarse_solve;
    if (inverse)
      coarse_solve = [inverse = std::move(inverse)](LevelVector &x, const LevelVector &rhs)
      {
        Vector solution(rhs.locally_owned_size());
        inverse->apply(Vector(rhs.begin(), rhs.end()), solution);
        std::copy(solution.begin(), solution.end(), x.begin());
      };
    cycle = std::make_unique<Cycle>(matrices, transfer, coarse_solve, smoothing_degree, largest_eigenvalues);
    cycle->get().defect.resize(0, matrices.max_level());
    for (std::size_t l = 0; l < levels.size(); ++l)
      matrices[l].initialize_dof_vector(cycle->get().defect[l]);
  }

  /// What PreconditionMG does, which needs a DoFHandler with levels.
  void apply(const Vector &rhs, Vector &x) const override
  {
    dealii::Multigrid<LevelVector> &multigrid = cycle->get();
    const unsigned finest = matrices.max_level();
    for (unsigned level = 0; level < finest + (scopes.empty() ? 0 : 1); ++level)
      multigrid.defect[level] = 0;
    if (scopes.empty())
      std::copy(rhs.begin(), rhs.end(), multigrid.defect[finest].begin());
    for (std::size_t l = 0; l < scopes.size(); ++l)
      for (const LevelScope::Exit &exit : scopes[l]->exits)
        multigrid.defect[l].local_element(exit.on_level) = rhs[exit.in_whole];

    multigrid.cycle();

    if (scopes.empty())
      std::copy(multigrid.solution[finest].begin(), multigrid.solution[finest].end(), x.begin());
    for (std::size_t l = 0; l < scopes.size(); ++l)
      for (const LevelScope::Exit &exit : scopes[l]->exits)
        x[exit.in_whole] = multigrid.solution[l].local_element(exit.on_level);
  }

  unsigned n_levels() const override { return level_count; }

private:
  using Cycle = MultigridCycle<LevelMatrix, LevelVector>;

  std::vector<const LevelScope *> scopes;
  unsigned level_count;
  dealii::MGLevelObject<LevelMatrix> matrices;
  Transfer transfer;
  std::unique_ptr<Cycle> cycle;
};
} // namespace

std::unique_ptr<Preconditioner> make_gmg(const AssembledDiscretization &discretization,
                                         const CoarseSolver &coarse_solver, const MultigridSettings &settings)
{
  if (discretization.degree() > 1 || discretization.is_adaptive())
    return make_gmg(*discretization.make_hierarchy(), coarse_solver, settings);
  const std::shared_ptr<const LevelMeshes> meshes =
      discretization.make_level_meshes(discretization.input().coarsest_level);
  unsigned coarsest = meshes->coarsest;
  while (meshes->partition(coarsest)->n_unknowns() == 0)
    ++coarsest;

  const bool is_matrix_free =
      settings.operators == LevelOperators::matrix_free ||
      (settings.operators == LevelOperators::fastest && DEAL_II_VECTORIZATION_WIDTH_IN_BITS > 0);
  if (is_matrix_free && meshes->type.is_cube() && meshes->type.dimension > 1 && coarsest < meshes->finest &&
      discretization.input().problem.is_plain() && !discretization.input().problem.coefficients.use_solution())
    return make_matrix_free_gmg(discretization, *meshes, coarsest, coarse_solver,
                                settings.smoothing_degree.value_or(1));
  const MatrixLevels levels = discretization.make_levels(meshes);
  return make_gmg(Hierarchy({levels.begin() + (coarsest - meshes->coarsest), levels.end()}), coarse_solver,
                  {settings.operators, settings.smoothing_degree.value_or(
                                           has_regular_cubes(discretization.input().coarse_mesh) ? 1 : 2)});
}

std::unique_ptr<Preconditioner> make_gmg(const Hierarchy &hierarchy, const CoarseSolver &coarse_solver,
                                         const MultigridSettings &settings)
{
  const unsigned degree = settings.smoothing_degree.value_or(2);
  const auto as_matrices = [](const auto &level)
  { return std::shared_ptr<const MatrixLevel>(level, level->sparse()); };
  const Levels &all = hierarchy.all_levels();
  CycleLevels used({all.begin(), all.end() - (all.back()->has_higher_degree() ? 1 : 0)}, coarse_solver);
  MatrixLevels levels;
  std::transform(used.levels.begin(), used.levels.end(), std::back_inserter(levels), as_matrices);
  std::unique_ptr<Preconditioner> cycle;
  if (!levels.empty())
    cycle = std::make_unique<MatrixGmg>(levels, std::move(used.inverse), count_occupied(used.levels), degree);
  if (!all.back()->has_higher_degree())
    return cycle;

  // As in step-75, the cycle for degree 1 is the coarse solver of a cycle with two levels.
  levels = {as_matrices(all.back())};
  if (cycle)
    levels.insert(levels.begin(),
                  std::make_shared<MatrixLevel>(levels.back()->prolongation()->columns(),
                                                Lazy<SparseMatrix>::of(nullptr), nullptr, nullptr));
  return std::make_unique<MatrixGmg>(levels, std::move(cycle), count_occupied(all), degree);
}
} // namespace strata
