#pragma once

#include <strata/library/precondition_base.h>

#include <vector>

namespace strata
{
/** The locally owned entries of a vector of any type. */
struct OwnedEntries : std::vector<double>
{
  using std::vector<double>::vector;

  template <typename VectorType, typename = decltype(std::declval<const VectorType &>().begin())>
  OwnedEntries(const VectorType &vector) : std::vector<double>(vector.begin(), vector.end())
  {
  }
};

/** Those of several vectors. A std::vector of any type of vector converts to it. */
struct OwnedColumns : std::vector<OwnedEntries>
{
  using std::vector<OwnedEntries>::vector;

  template <typename VectorType>
  OwnedColumns(const std::vector<VectorType> &vectors) : std::vector<OwnedEntries>(vectors.begin(), vectors.end())
  {
  }
};

/**
 * Smoothed aggregation (Vanek, Mandel and Brezina, 1996) for a symmetric positive definite matrix, whatever mesh
 * and element it comes from:
 *
 * @code
 * strata::PreconditionAggregation sa;
 * sa.initialize(system_matrix);
 * solver.solve(system_matrix, solution, rhs, sa);
 * @endcode
 *
 * The matrix may also be singular, if the right-hand side has a solution. A serial program need not start MPI. The
 * base class has vmult() and reinit().
 */
class PreconditionAggregation : public PreconditionMultilevel
{
public:
  /** The choices. The defaults suit a scalar problem. */
  struct AdditionalData
  {
    // NOLINTNEXTLINE(modernize-use-equals-default): a default argument below needs it before this class is
    // complete.
    AdditionalData() {}

    Cycle cycle = Cycle::multiplicative;

    /**
     * Up to 32 vectors of low energy, such as the rigid motions of an elastic body. If there are none, the
     * constant of each DoF of a block is taken.
     */
    OwnedColumns near_null_space;

    /** So many consecutive DoFs belong to one node, as an FESystem numbers them, and are aggregated together. */
    unsigned block_size = 1;

    /** By default it works in single precision where that is faster and costs CG nothing. */
    Precision precision = Precision::automatic;
  };

  PreconditionAggregation() : PreconditionMultilevel("strata::PreconditionAggregation") {}

  /**
   * Sets up for a matrix, which is not needed afterwards. It is collective, and throws on all ranks or on none.
   *
   * @throws InputError, a std::runtime_error that says why, for what it cannot do, also in release mode.
   * @throws NotPositiveDefinite if a coarse level shows that.
   */
  void initialize(const dealii::SparseMatrix<double> &matrix, const AdditionalData &data = AdditionalData());
  void initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix,
                  const AdditionalData &data = AdditionalData());
#ifdef DEAL_II_WITH_PETSC
  void initialize(const dealii::PETScWrappers::MatrixBase &matrix, const AdditionalData &data = AdditionalData());
#endif
};
} // namespace strata
