#include "app/theory/level_figures.h"

#include <strata/algebra/builders.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
double frobenius_norm(const SparseMatrix &matrix)
{
  double sum = 0;
  matrix.for_each_entry([&](const MatrixEntry &entry) { sum += entry.value * entry.value; });
  return std::sqrt(matrix.space().communicator().sum(sum));
}
} // namespace

LevelSpectra level_spectra(const TheoryLevel &level, EigenvalueFinder &finder)
{
  const Space &space = level.space();
  const DiagonalPreconditioner identity(space.constant(1));
  const double volume = std::pow(level.h, level.level->geometry().scale().dimension);
  const double h_squared = level.h * level.h;

  // The small eigenvalues of A crowd near zero, while the large ones of its inverse stand well apart.
  const Range mass = finder.range(space, level.mass.matrix, identity);
  return {{1 / finder.largest(space, identity, *level.stiffness.inverse),
           finder.largest(space, level.stiffness.matrix, identity)},
          {mass.low / volume, mass.high / volume},
          {h_squared / finder.largest(space, level.mass.matrix, *level.stiffness.inverse),
           h_squared * finder.largest(space, level.stiffness.matrix, *level.mass.inverse)}};
}

double galerkin_defect(const SparseMatrix &stiffness, const LevelMeshes &meshes, const unsigned level,
                       const CellMeans &means)
{
  return relative_distance(
      stiffness, *assemble_on_level(meshes, level, [&](const std::size_t c) { return means.on_level(level)[c]; }));
}

double relative_distance(const SparseMatrix &a, const SparseMatrix &b)
{
  MatrixBuilder difference(a.rows(), a.columns());
  a.for_each_entry([&](const MatrixEntry &entry) { difference.insert(entry); });
  b.for_each_entry([&](const MatrixEntry &entry) { difference.insert({entry.row, entry.column, -entry.value}); });
  const double distance = frobenius_norm(*difference.finish());
  return distance / frobenius_norm(a);
}

MeshQuality mesh_quality(const LevelMeshes &meshes, const unsigned level)
{
  double worst_shape = 0;
  Range diameters{HUGE_VAL, 0};
  meshes.for_each_cell(level,
                       [&](const LevelCell &cell)
                       {
                         const double diameter = cell.cell.diameter();
                         worst_shape = std::max(worst_shape, diameter / cell.cell.inradius());
                         diameters = {std::min(diameters.low, diameter), std::max(diameters.high, diameter)};
                       });
  const Communicator &communicator = meshes.partition(level)->communicator();
  diameters = {communicator.min(diameters.low), communicator.max(diameters.high)};
  return {communicator.max(worst_shape), diameters.high / diameters.low};
}

std::vector<std::vector<double>> weight_ratios(const LevelMeshes &meshes, const CellMeans &means)
{
  const std::size_t n_levels = meshes.finest - meshes.coarsest + 1;
  std::vector<std::vector<double>> ratios(n_levels, std::vector<double>(n_levels, 0));
  for (unsigned k = meshes.coarsest; k <= meshes.finest; ++k)
  {
    // For each cell of level l, the largest mean among its descendants on level k.
    Vector peaks;
    for (const CellCoefficients &mean : means.on_level(k))
      peaks.push_back(mean.diffusion);
    for (unsigned l = k;; --l)
    {
      double ratio = 0;
      for (std::size_t c = 0; c < peaks.size(); ++c)
        ratio = std::max(ratio, peaks[c] / means.on_level(l)[c].diffusion);
      ratios[l - meshes.coarsest][k - meshes.coarsest] = meshes.partition(l)->communicator().max(ratio);
      if (l == meshes.coarsest)
        break;
      peaks = meshes.combine_children(l, peaks, Combination::maximum);
    }
  }
  return ratios;
}
} // namespace strata
