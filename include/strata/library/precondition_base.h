#pragma once

#include <strata/algebra/operator.h>
#include <strata/base/deal_ii_versions.h>
#include <strata/base/errors.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <algorithm>
#include <memory>
#include <type_traits>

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
/** How the levels work together. */
enum class Cycle
{
  /** B = sum_l P_l S_l P_l'. An iteration is cheap, and needs no product with the matrix. */
  additive,
  /** A V-cycle with a forward and a backward sweep of Gauss-Seidel. It takes far fewer iterations. */
  multiplicative
};

struct CallerRows;
struct PreconditionState;

/**
 * What PreconditionBPX and PreconditionAggregation have in common: all but initialize().
 *
 * It is not thread-safe: vmult() is const, but works in vectors that the object and its copies share. Call it from
 * one thread at a time.
 */
class PreconditionMultilevel : public deal_ii::Observable
{
public:
  /**
   * Sets up for new values in the pattern of the matrix that initialize() had, and keeps what does not depend on
   * them. It is collective. If it throws an InputError, the preconditioner stays as it was.
   */
  void reinit(const dealii::SparseMatrix<double> &matrix);
  void reinit(const dealii::TrilinosWrappers::SparseMatrix &matrix);

  /** Lets TrilinosWrappers::SolverCG and its kin take it, after initialize() with a Trilinos matrix. */
  operator const dealii::TrilinosWrappers::PreconditionBase &() const;

#ifdef DEAL_II_WITH_PETSC
  void reinit(const dealii::PETScWrappers::MatrixBase &matrix);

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
    check_sizes(result.end() - result.begin(), residual.end() - residual.begin());
    if constexpr (std::is_same_v<decltype(result.begin()), double *>)
      apply(residual.begin(), result.begin());
    else
    {
      Vector values(residual.begin(), residual.end());
      apply(values.data(), values.data());
      std::copy(values.begin(), values.end(), result.begin());
    }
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

protected:
  /** The name is for messages. */
  explicit PreconditionMultilevel(const char *name) : name(name) {}

  using StateMaker = std::function<std::shared_ptr<PreconditionState>(const CallerRows &)>;

  /** An InputError gets the name in front. */
  void set_up(const std::function<std::shared_ptr<PreconditionState>()> &make);

  /** The same for the three kinds of matrix. */
  template <typename MatrixType>
  void set_up(const MatrixType &matrix, const StateMaker &make);

private:
  struct Action;

  [[noreturn]] void refuse(const std::string &reason) const;
  void check_sizes(std::size_t n_results, std::size_t n_residuals) const;
  void apply(const double *residual, double *result) const;
  StateMaker renewal() const;

  const char *name;
  std::shared_ptr<const PreconditionState> state;
  std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase> for_trilinos;
  std::shared_ptr<const dealii::PETScWrappers::PreconditionBase> for_petsc;
  /** What those two call. PETSc's solvers keep it alive. */
  std::weak_ptr<Action> action;
};
} // namespace strata
