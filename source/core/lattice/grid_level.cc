#include "lattice/grid_level.h"

#include "lattice/cube_assembly.h"
#include "lattice/tensor_forms.h"

#include <algorithm>

namespace strata
{
GridGeometry::GridGeometry(const NodeGridPtr &grid, const unsigned level, const bool is_coarsest,
                           const CubeField &omega)
    : grid(grid),
      level(level),
      is_coarsest(is_coarsest),
      omega(omega),
      mass_matrix(tensor_form(grid, {0, 1})),
      weighted_mass_matrix(
          [grid, &omega]() -> std::shared_ptr<const Matrix>
          {
            if (omega.is_constant())
              return tensor_form(grid, {0, omega.values[0]});
            return assemble_by_cubes(*grid, constant_field(grid->box(), 0), omega);
          })
{
}

Vector GridGeometry::new_nodes() const
{
  Vector is_new;
  grid->for_each_unknown(
      [&](const GridIndex &node)
      {
        const bool has_odd = std::any_of(node.begin(), node.end(), [](const int i) { return i % 2 == 1; });
        is_new.push_back(is_coarsest || has_odd ? 1 : 0);
      });
  return is_new;
}

Vector GridGeometry::coordinates(const unsigned direction) const
{
  Vector values;
  grid->for_each_unknown([&](const GridIndex &node)
                         { values.push_back(grid->box().coordinate(direction, node[direction])); });
  return values;
}

Vector GridGeometry::weighted_measures() const
{
  return omega.is_constant() ? omega.values[0] * basis_integrals(grid) : weighted_basis_integrals(*grid, omega);
}

TensorLevel::TensorLevel(const NodeGridPtr &grid, const NodeGridPtr &coarser, const unsigned level,
                         const CubeCoefficients &coefficients)
    : matrix(tensor_form(grid, {coefficients.diffusion.values[0], coefficients.reaction.values[0]})),
      transfer(coarser ? std::make_unique<GridTransfer>(coarser, grid) : nullptr),
      level_geometry(grid, level, !coarser, coefficients.diffusion)
{
}
} // namespace strata
