#pragma once

#include <strata/library/precondition_base.h>
#include <strata/library/reaction.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/solver_control.h>

namespace strata
{
class CallerSolve;

/**
 * Conjugate gradients with a multilevel preconditioner, in place of SolverCG and its preconditioner:
 *
 * @code
 * strata::SolverMultilevel<dim> solver(solver_control);
 * solver.initialize(dof_handler, constraints, system_matrix);
 * solver.solve(solution, rhs);
 * constraints.distribute(solution);
 * @endcode
 *
 * It takes what PreconditionBPX takes. On a uniformly refined mesh it gathers the matrix into *patches*, which are
 * regular arrays of nodes inside coarser cells, and iterates there with SIMD and mostly in single precision.
 * Anywhere else it iterates on a sparse matrix, with the V-cycle of PreconditionBPX.
 *
 * All functions are collective. They throw an InputError, which says why, on all ranks or on none. A serial
 * program need not start MPI. Call it from one thread at a time.
 *
 * @tparam dim 1, 2 or 3.
 */
template <int dim>
class SolverMultilevel
{
public:
  struct AdditionalData
  {
    /** c, for the initialize() that takes no matrix. */
    Reaction<dim> reaction = 0;

    /** Levels below this one are dropped. Raise it to one that resolves large jumps of the coefficient. */
    unsigned coarsest_level = 0;

    /** Of the steps in between. The solution and its residual are always in double precision. */
    Precision precision = Precision::automatic;
  };

  /** The control must outlive the solver. It may be of a derived class, such as ReductionControl. */
  explicit SolverMultilevel(dealii::SolverControl &control);
  ~SolverMultilevel();

  /** Sets up for a matrix, as PreconditionBPX::initialize() describes. The arguments are not needed afterwards. */
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::SparseMatrix<double> &matrix, const AdditionalData &data = AdditionalData());
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::TrilinosWrappers::SparseMatrix &matrix,
                  const AdditionalData &data = AdditionalData());
#ifdef DEAL_II_WITH_PETSC
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data = AdditionalData());
#endif

  /**
   * Sets up for the operator (omega grad u, grad v) + (c u, v) of a program that has no matrix, such as step-37.
   * The integrals are those of QGauss with p + 1 points for the degree p, on the cells of the mapping. The
   * constraints count as homogeneous, and a constrained DoF has the row of the identity. The arguments are not
   * needed afterwards.
   *
   * @param coefficient is omega, which is positive and has one component.
   */
  void initialize(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
                  const dealii::AffineConstraints<double> &constraints, const dealii::Function<dim> &coefficient,
                  const AdditionalData &data = AdditionalData());

  /**
   * Solves for one right-hand side, starting from the solution as it is. The control sees every iteration. Its
   * last value is |rhs - A solution|, computed anew. Only if rounding keeps that above the tolerance, it is the
   * iteration's own residual, as in SolverCG.
   *
   * @tparam VectorType Vector, TrilinosWrappers::MPI::Vector without ghosts, or
   * LinearAlgebra::distributed::Vector.
   *
   * @throws dealii::SolverControl::NoConvergence if the control gives up, or the iteration breaks down. The
   * solution is the last iterate then.
   */
  template <typename VectorType>
  void solve(VectorType &solution, const VectorType &rhs)
  {
    const std::size_t n = solution.end() - solution.begin();
    bool has_converged = false;
    if constexpr (std::is_same_v<decltype(solution.begin()), double *>)
      has_converged = iterate(solution.begin(), n, rhs.begin(), rhs.end() - rhs.begin());
    else
    {
      const Vector load(rhs.begin(), rhs.end());
      Vector values(solution.begin(), solution.end());
      has_converged = iterate(values.data(), n, load.data(), load.size());
      std::copy(values.begin(), values.end(), solution.begin());
    }
    if (solution.has_ghost_elements())
      solution.update_ghost_values();
    throw_unless(has_converged);
  }

#ifdef DEAL_II_WITH_PETSC
  void solve(dealii::PETScWrappers::MPI::Vector &solution, const dealii::PETScWrappers::MPI::Vector &rhs);
#endif

  /** Whether it iterates on patches, and not on a sparse matrix. False before initialize(). */
  bool uses_patches() const;

  /** The levels that have unknowns, or 0 before initialize(). */
  unsigned n_levels() const;

  /** Frees the memory. */
  void clear();

private:
  /** Returns whether the control is content. */
  bool iterate(double *solution, std::size_t n_values, const double *rhs, std::size_t n_loads);

  void throw_unless(bool has_converged) const;

  dealii::SolverControl &control;
  std::unique_ptr<CallerSolve> state;
};
} // namespace strata
