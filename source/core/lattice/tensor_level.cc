#include "lattice/tensor_level.h"

#include "base/ranges.h"

namespace strata
{
LatticeGeometry::LatticeGeometry(const LatticeNumberingPtr &numbering, const unsigned level,
                                 const bool is_coarsest, const CubeField &omega)
    : numbering(numbering),
      level(level),
      is_coarsest(is_coarsest),
      omega(omega),
      mass_matrix(tensor_form(numbering, {0, 1})),
      weighted_mass_matrix(
          [numbering, &omega]() -> std::shared_ptr<const Matrix>
          {
            if (omega.is_constant())
              return tensor_form(numbering, {0, omega.values[0]});
            return assemble_by_cubes(*numbering, constant_field(numbering->box(), 0), omega);
          })
{
}

Vector LatticeGeometry::new_nodes() const
{
  Vector is_new;
  numbering->for_each_unknown(
      [&](const LatticeIndex &node)
      {
        const bool has_odd = any_of(node, [](const int i) { return i % 2 == 1; });
        is_new.push_back(is_coarsest || has_odd ? 1 : 0);
      });
  return is_new;
}

Vector LatticeGeometry::coordinates(const unsigned direction) const
{
  Vector values;
  numbering->for_each_unknown([&](const LatticeIndex &node)
                              { values.push_back(numbering->box().coordinate(direction, node[direction])); });
  return values;
}

Vector LatticeGeometry::weighted_measures() const
{
  return omega.is_constant() ? omega.values[0] * basis_integrals(numbering)
                             : weighted_basis_integrals(*numbering, omega);
}

TensorLevel::TensorLevel(const LatticeNumberingPtr &numbering, const LatticeNumberingPtr &coarser,
                         const unsigned level, const CubeCoefficients &coefficients)
    : matrix(tensor_form(numbering, {coefficients.diffusion.values[0], coefficients.reaction.values[0]})),
      transfer(coarser ? std::make_unique<LatticeTransfer>(coarser, numbering) : nullptr),
      level_geometry(numbering, level, !coarser, coefficients.diffusion)
{
}
} // namespace strata
