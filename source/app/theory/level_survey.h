#pragma once

#include "app/theory/level_figures.h"
#include "lattice/lattice_discretization.h"

#include <strata/assembled/assembled_discretization.h>
#include <strata/discretization/discretization.h>

namespace strata
{
/// What the hierarchy study needs of a backend. The functions take the number of a level.
struct LevelSurvey
{
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  /// On the finest level.
  SparseMatrixPtr laplacian;
  std::function<MeshQuality(unsigned)> quality;
  std::function<double(const SparseMatrix &, unsigned)> galerkin_defect;
  /// On the lattice they compare cubes, also for P1.
  std::vector<std::vector<double>> weight_ratios;
  /// The largest |v - mean|_infinity / |v|_1 on a cell of the level, for v of the finest, if it can be found.
  std::function<std::optional<double>(unsigned)> maximum_norm = {};
};

/// The discretization must outlive it. Collective.
LevelSurvey survey_levels(const AssembledDiscretization &discretization);
LevelSurvey survey_levels(const LatticeDiscretization &discretization);
} // namespace strata
