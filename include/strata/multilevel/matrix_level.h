#pragma once

#include <strata/algebra/sparse_matrix.h>
#include <strata/base/lazy.h>
#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// A level whose stiffness matrix and prolongation are sparse matrices.
class MatrixLevel final : public Level
{
public:
  /// The coarsest level has no prolongation, and a level that is no finite element space has no geometry.
  MatrixLevel(std::shared_ptr<const Partition> partition, Lazy<SparseMatrix> stiffness,
              SparseMatrixPtr prolongation, std::shared_ptr<const LevelGeometry> geometry);

  const Partition &space() const override { return *partition; }

  const SparseMatrix &stiffness() const override { return *stiffness_matrix; }

  std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const override
  {
    return solver.invert(stiffness_matrix.shared());
  }

  void prolongate(const Vector &coarse, Vector &fine) const override { prolongation_matrix->apply(coarse, fine); }

  void restrict(const Vector &fine, Vector &coarse) const override
  {
    prolongation_matrix->apply_transpose(fine, coarse);
  }

  const LevelGeometry &geometry() const override;

  const LevelScope *scope() const override { return level_scope.get(); }

  bool has_higher_degree() const override { return is_of_higher_degree; }

  const MatrixLevel *sparse() const override { return this; }

  /// Copies that differ in just that.
  std::shared_ptr<const MatrixLevel> with_scope(LevelScope scope) const;
  std::shared_ptr<const MatrixLevel> with_higher_degree() const;

  const SparseMatrixPtr &shared_stiffness() const { return stiffness_matrix.shared(); }

  const SparseMatrixPtr &prolongation() const { return prolongation_matrix; }

private:
  std::shared_ptr<const Partition> partition;
  Lazy<SparseMatrix> stiffness_matrix;
  SparseMatrixPtr prolongation_matrix;
  std::shared_ptr<const LevelGeometry> level_geometry;
  std::shared_ptr<const LevelScope> level_scope;
  bool is_of_higher_degree = false;
};

/// P'AP, made when it is first needed.
Lazy<SparseMatrix> lazy_galerkin_product(const Lazy<SparseMatrix> &matrix, const SparseMatrixPtr &prolongation);
} // namespace strata
