#pragma once

#include <strata/library/precondition_base.h>
#include <strata/library/reaction.h>
#include <strata/multilevel/level_rules.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>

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
 * The element is an FE_Q or an FE_SimplexP, or an FESystem of them. The mesh may be curved, serial or parallel,
 * and must be refined isotropically. What lies below its coarsest level is left to smoothed aggregation, so it
 * need not be refined at all. A serial program need not start MPI. The base class has vmult() and reinit().
 *
 * @tparam dim 1, 2 or 3.
 */
template <int dim>
class PreconditionBPX : public PreconditionMultilevel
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

    /** The multiplicative cycle is the faster one as a rule. It has no use for the level rule. */
    Cycle cycle = Cycle::additive;

    /** Unless it is set, the additive cycle works in double precision, and the other in single where it can. */
    std::optional<Precision> precision = {};

    /** c, for the initialize() that takes no matrix. */
    Reaction<dim> reaction = 0;
  };

  PreconditionBPX() : PreconditionMultilevel("strata::PreconditionBPX") {}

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

#ifdef DEAL_II_WITH_PETSC
  /** The same for a PETSc matrix. */
  void initialize(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
                  const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data = AdditionalData());
#endif

  /**
   * Sets up for a program that has no matrix, whose operator is that of SolverMultilevel::initialize() with these
   * arguments. There is no reinit() after it.
   */
  void initialize(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
                  const dealii::AffineConstraints<double> &constraints, const dealii::Function<dim> &coefficient,
                  const AdditionalData &data = AdditionalData());
};
} // namespace strata
