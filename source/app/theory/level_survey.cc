#include "app/theory/level_survey.h"

#include "lattice/cube_field.h"
#include "lattice/tensor_matrix.h"

#include <algorithm>

namespace strata
{
namespace
{
std::vector<std::vector<double>> cube_weight_ratios(const std::vector<LatticeNumberingPtr> &numberings,
                                                    const CubeField &omega)
{
  std::vector<std::vector<double>> ratios(numberings.size(), std::vector<double>(numberings.size(), 0));
  for (std::size_t k = 0; k < numberings.size(); ++k)
    for (std::size_t l = 0; l <= k; ++l)
    {
      const CubeField peaks = omega.means_on(numberings[k]->box()).maxima_on(numberings[l]->box());
      const CubeField means = omega.means_on(numberings[l]->box());
      for (std::size_t c = 0; c < means.values.size(); ++c)
        if (means.values[c] > 0)
          ratios[l][k] = std::max(ratios[l][k], peaks.values[c] / means.values[c]);
    }
  return ratios;
}
} // namespace

LevelSurvey survey_levels(const AssembledDiscretization &discretization)
{
  const auto meshes = discretization.make_level_meshes(discretization.input().coarsest_level);
  const auto means = std::make_shared<CellMeans>(*meshes, discretization.input().problem.coefficients);
  return {discretization.make_levels(meshes),
          assemble_on_level(*meshes, meshes->finest,
                            [](std::size_t /*cell*/) {
                              return CellCoefficients{1, 0};
                            }),
          [meshes](const unsigned level) { return mesh_quality(*meshes, level); },
          [meshes, means](const SparseMatrix &stiffness, const unsigned level)
          { return galerkin_defect(stiffness, *meshes, level, *means); },
          weight_ratios(*meshes, *means),
          [meshes](const unsigned level) { return maximum_norm_constant(*meshes, level); }};
}

LevelSurvey survey_levels(const LatticeDiscretization &discretization)
{
  const std::vector<LatticeNumberingPtr> &numberings = discretization.numberings();
  const CubeCoefficients &coefficients = discretization.coefficients();
  const auto levels = discretization.make_matrix_levels();
  const unsigned coarsest = levels.front()->geometry().scale().number;
  const CellFigures cell = cell_figures(numberings.front()->box());
  return {levels,
          tensor_form(numberings.back(), {1, 0})->to_sparse(),
          [cell](unsigned /*level*/) {
            return MeshQuality{cell.diameter / cell.inradius, 1};
          },
          [&numberings, &coefficients, coarsest](const SparseMatrix &stiffness, const unsigned level)
          {
            return relative_distance(stiffness, *assemble_by_cubes(*numberings[level - coarsest],
                                                                   coefficients.diffusion, coefficients.reaction));
          },
          cube_weight_ratios(numberings, coefficients.diffusion),
          [&numberings, coarsest](const unsigned level) {
            return maximum_norm_constant(numberings[level - coarsest]->box(),
                                         coarsest + numberings.size() - 1 - level);
          }};
}
} // namespace strata
