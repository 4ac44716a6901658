#pragma once

#include "lattice/cube_field.h"
#include "lattice/lattice_transfer.h"
#include "lattice/tensor_matrix.h"

#include <strata/base/lazy.h>
#include <strata/multilevel/hierarchy.h>

namespace strata
{
class LatticeGeometry final : public LevelGeometry
{
public:
  /// omega is that of the finest level, and must outlive this.
  LatticeGeometry(const LatticeNumberingPtr &numbering, unsigned level, bool is_coarsest, const CubeField &omega);

  LevelScale scale() const override { return {numbering->box().dimension(), level, numbering->box().mesh_size()}; }

  Vector new_nodes() const override;
  Vector coordinates(unsigned direction) const override;

  const Matrix &mass() const override { return *mass_matrix; }

  const Matrix &weighted_mass() const override { return *weighted_mass_matrix; }

  Vector weighted_measures() const override;

private:
  LatticeNumberingPtr numbering;
  unsigned level;
  bool is_coarsest;
  const CubeField &omega;
  std::shared_ptr<const Matrix> mass_matrix;
  Lazy<Matrix> weighted_mass_matrix;
};

/// A level for constant coefficients, which stores no matrix.
class TensorLevel final : public Level
{
public:
  /// The coarsest level has no coarser numbering.
  TensorLevel(const LatticeNumberingPtr &numbering, const LatticeNumberingPtr &coarser, unsigned level,
              const CubeCoefficients &coefficients);

  const Space &space() const override { return matrix->space(); }

  const Matrix &stiffness() const override { return *matrix; }

  std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const override
  {
    return solver.invert(matrix->to_sparse());
  }

  void prolongate(const Vector &coarse, Vector &fine) const override { transfer->prolongate(coarse, fine); }

  void restrict(const Vector &fine, Vector &coarse) const override { transfer->restrict(fine, coarse); }

  const LevelGeometry &geometry() const override { return level_geometry; }

private:
  /// Exact integration makes it the Galerkin matrix.
  std::shared_ptr<const TensorMatrix> matrix;
  std::unique_ptr<const LatticeTransfer> transfer;
  LatticeGeometry level_geometry;
};
} // namespace strata
