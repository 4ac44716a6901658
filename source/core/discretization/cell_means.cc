#include <strata/discretization/cell_means.h>

#include "discretization/cell_quadrature.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
std::vector<CellCoefficients> evaluate_on_finest(const LevelMeshes &meshes, const Coefficients &coefficients)
{
  std::vector<CellCoefficients> values;
  meshes.partition(meshes.finest)
      ->communicator()
      .agree_on_errors(
          [&]
          {
            meshes.for_each_cell(meshes.finest,
                                 [&](const LevelCell &cell)
                                 {
                                   const CellCoefficients own = coefficients.on_cell(cell.cell, cell.material);
                                   const double turn = coefficients.turn_at(cell.cell.centre());
                                   values.push_back({turn * own.diffusion, turn * own.reaction});
                                 });
          });
  return values;
}
} // namespace

CellMeans::CellMeans(const LevelMeshes &meshes, const std::vector<CellCoefficients> &finest)
    : means(meshes.finest + 1)
{
  means[meshes.finest] = finest;

  // The integrals of 1, omega and c add up from children to parents.
  Vector volumes;
  Vector diffusions;
  Vector reactions;
  meshes.for_each_cell(meshes.finest,
                       [&](const LevelCell &cell)
                       {
                         const CellCoefficients &value = finest[volumes.size()];
                         volumes.push_back(cell.cell.volume());
                         diffusions.push_back(value.diffusion * volumes.back());
                         reactions.push_back(value.reaction * volumes.back());
                       });
  for (unsigned level = meshes.finest; level > meshes.coarsest; --level)
  {
    for (Vector *integrals : {&volumes, &diffusions, &reactions})
      *integrals = meshes.combine_children(level, *integrals, Combination::sum);
    for (std::size_t c = 0; c < volumes.size(); ++c)
      means[level - 1].push_back({diffusions[c] / volumes[c], reactions[c] / volumes[c]});
  }
}

CellMeans::CellMeans(const LevelMeshes &meshes, const Coefficients &coefficients)
    : CellMeans(meshes, evaluate_on_finest(meshes, coefficients))
{
}

SparseMatrixPtr assemble_on_level(const LevelMeshes &meshes, const unsigned level,
                                  const std::function<CellCoefficients(std::size_t)> &coefficients)
{
  MatrixBuilder builder(meshes.partition(level), meshes.partition(level));
  CellQuadrature quadrature(meshes.type, 2);
  std::size_t position = 0;
  meshes.for_each_cell(level,
                       [&](const LevelCell &cell)
                       {
                         builder.insert_cell_matrix(meshes.type.n_vertices(), cell.nodes.data(),
                                                    quadrature.matrix(cell.cell, coefficients(position++)).data());
                       });
  return builder.finish();
}
} // namespace strata
