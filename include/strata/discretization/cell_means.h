#pragma once

#include <strata/discretization/level_meshes.h>
#include <strata/problem/coefficients.h>

namespace strata
{
/// The means of omega and c over the cells of every level.
class CellMeans
{
public:
  /// From the values on this rank's cells of the finest level.
  CellMeans(const LevelMeshes &meshes, const std::vector<CellCoefficients> &finest);

  /// From the problem, if the finest of the meshes is the one that it is discretized on.
  CellMeans(const LevelMeshes &meshes, const Coefficients &coefficients);

  /// For this rank's cells.
  const std::vector<CellCoefficients> &on_level(const unsigned level) const { return means[level]; }

private:
  std::vector<std::vector<CellCoefficients>> means;
};

/// The matrix of omega (grad u, grad v) + c (u, v) on one level. The function gives the coefficients of this
/// rank's cells by their position.
SparseMatrixPtr assemble_on_level(const LevelMeshes &meshes, unsigned level,
                                  const std::function<CellCoefficients(std::size_t)> &coefficients);
} // namespace strata
