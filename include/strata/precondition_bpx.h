#pragma once

#include <strata/base/deal_ii_versions.h>
#include <strata/base/errors.h>
#include <strata/multilevel/level_rules.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <algorithm>
#include <memory>

// PETSc's own headers put names such as Vec and Mat into the global namespace.
namespace dealii
{
namespace PETScWrappers
{
class MatrixBase;
class PreconditionBase;

namespace MPI
{
class Vector;
}
} // namespace PETScWrappers

namespace TrilinosWrappers
{
class PreconditionBase;
}
} // namespace dealii

namespace strata
{
/**
 * The additive multilevel preconditioner of Bramble, Pasciak and Xu (1990), for any deal.II program that solves a
 * symmetric positive definite elliptic problem:
 *
 * @code
 * strata::PreconditionBPX<dim> bpx;
 * bpx.initialize(dof_handler, constraints, system_matrix);
 * solver.solve(system_matrix, solution, rhs, bpx);
 * @endcode
 *
 * It is B = sum_l P_l S_l P_l'. The levels come from the tree of cells, and their matrices from the one that you
 * assembled, so it needs no mesh flags, no level DoFs, no second assembly and no particular numbering. On a
 * locally refined mesh a level acts only where it is refined. A degree above 1 is one more level.
 *
 * The element is an FE_Q, or an FESystem of them. The mesh may be curved, serial or parallel, and must be refined
 * isotropically. A serial program need not start MPI.
 *
 * It is not thread-safe: vmult() is const, but works in vectors that the object and its copies share. Call it from
 * one thread at a time.
 *
 * @tparam dim 1, 2 or 3.
 */
template <int dim>
class PreconditionBPX : public deal_ii::Observable
{
public:
  /** The choices. The defaults suit nearly every problem. */
  struct AdditionalData
  {
    /**
     * Gives S_l. The default, multilevel diagonal scaling, knows the coefficient through the matrix. The others
     * are strata::bpx_scaling, hb_scaling, bpx_jacobi_scaling and bpx_l2_scaling, or a function of your own.
     */
    LevelRule level_rule = mds_scaling;

    /** For the coarsest level. The default is direct while that is cheap, and algebraic multigrid beyond. */
    CoarseMethod coarse_solver = CoarseMethod::automatic;

    /** Levels below this one are dropped. Raise it to one that resolves large jumps of the coefficient. */
    unsigned coarsest_level = 0;
  };

  /**
   * Sets up for a matrix of a serial program. The arguments are not needed afterwards.
   *
   * @param dof_handler  has the DoFs that the matrix was assembled for.
   * @param constraints  are closed, and have the hanging nodes. Dirichlet nodes are those that they fix, and those
   *                     whose row has only a diagonal entry, as after MatrixTools::apply_boundary_values().
   * @param matrix       has these constraints built in, and a positive diagonal.
   * @param data         picks the level rule and the coarse solver.
   *
   * @throws InputError, a std::runtime_error that says why, for what it cannot do, also in release mode.
   * @throws NotPositiveDefinite if the direct coarse solver finds that out.
   */
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::SparseMatrix<double> &matrix, const AdditionalData &data = AdditionalData());

  /**
   * The same for a Trilinos matrix whose rows are the locally owned DoFs. It is collective, and throws on all
   * ranks or on none. The constraints must cover the locally relevant DoFs.
   */
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::TrilinosWrappers::SparseMatrix &matrix,
                  const AdditionalData &data = AdditionalData());

  /** Lets TrilinosWrappers::SolverCG and its kin take it, after initialize() with a Trilinos matrix. */
  operator const dealii::TrilinosWrappers::PreconditionBase &() const;

#ifdef DEAL_II_WITH_PETSC
  /** The same for a PETSc matrix. */
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data = AdditionalData());

  /**
   * Lets PETScWrappers::SolverCG and its kin take it, while that matrix lives. Such a solver holds on to its first
   * preconditioner, and follows this one through a later initialize() for as many DoFs.
   */
  operator const dealii::PETScWrappers::PreconditionBase &() const;

  /** result = B residual, after initialize() with a PETSc matrix. */
  void vmult(dealii::PETScWrappers::MPI::Vector &result, const dealii::PETScWrappers::MPI::Vector &residual) const;
#endif

  /**
   * result = B residual. A constrained DoF is divided by its diagonal entry. Collective.
   *
   * @tparam VectorType Vector, TrilinosWrappers::MPI::Vector without ghosts, or
   * LinearAlgebra::distributed::Vector.
   */
  template <typename VectorType>
  void vmult(VectorType &result, const VectorType &residual) const
  {
    values.assign(residual.begin(), residual.end());
    apply_to_values(result.end() - result.begin());
    std::copy(values.begin(), values.end(), result.begin());
  }

  /** The same as vmult(), since B is symmetric. */
  template <typename VectorType>
  // NOLINTNEXTLINE(readability-identifier-naming): deal.II's name.
  void Tvmult(VectorType &result, const VectorType &residual) const
  {
    vmult(result, residual);
  }

  /** The levels that have unknowns, or 0 before initialize(). */
  unsigned n_levels() const;

  /** Frees the memory. */
  void clear();

private:
  struct State;
  struct PetscAction;

  void apply_to_values(std::size_t n_results) const;

  std::shared_ptr<const State> state;
  std::shared_ptr<const dealii::PETScWrappers::PreconditionBase> for_petsc;
  /** What PETSc's solvers call. They keep it alive. */
  std::weak_ptr<PetscAction> petsc_action;
  /** One for each locally owned DoF. */
  mutable Vector values;
};
} // namespace strata
