#include "app/input/cell_shapes.h"

#include "mesh/mesh_share.h"

#include <strata/algebra/partition.h>

namespace strata
{
namespace
{
/// The share of the cells that are so, among a thousand of the whole mesh.
double share_of_cells(const Mesh &mesh, const std::function<bool(std::size_t)> &is_so)
{
  constexpr std::size_t n_samples = 1000;
  const auto [first, end] = own_cells(mesh, Communicator::alone());
  const Partition cells(sharers_of(mesh), end - first);
  double n = 0;
  for (std::size_t k = 0; k < n_samples; ++k)
    if (const auto number = static_cast<GlobalIndex>(k * cells.n_unknowns() / n_samples); cells.owns(number))
      n += is_so(first + number - cells.first()) ? 1 : 0;
  return sharers_of(mesh).sum(n) / n_samples;
}

/// A parallelepiped whose faces are of a like size is flat only along a diagonal. No line of nodes follows that,
/// and so it takes far fewer iterations.
bool is_only_slanted(const Cell &cell)
{
  if (!cell.type.is_cube() || !is_affine(cell))
    return false;
  const auto [least, most] =
      std::minmax({cell.face_area(0), cell.face_area(2), cell.face_area(cell.type.n_faces() - 1)});
  return most < 8 * least;
}
} // namespace

bool has_stretched_cells(const Mesh &mesh, const Coefficients &coefficients, const bool counts_slanted)
{
  // A cube has the ratio 3.5, and an ordinary tetrahedron 5 to 10.
  const double bar = mesh.type.is_cube() ? 16 : 25;
  const auto is_stretched = [&](const std::size_t c)
  {
    Cell cell = mesh.cell(c);
    try
    {
      if (coefficients.is_anisotropic())
        cell = in_isotropic_coordinates(cell,
                                        coefficients.terms_at(cell.centre(), mesh.cell_materials[c]).anisotropy);
    }
    catch (const InputError &)
    {
      // Only the centres of the finest cells have to be valid.
    }
    return cell.diameter() > bar * cell.inradius() && (counts_slanted || !is_only_slanted(cell));
  };
  return mesh.type.dimension > 1 && share_of_cells(mesh, is_stretched) > 0.2;
}

bool has_distorted_hexahedra(const Mesh &mesh)
{
  return mesh.type.is_cube() && mesh.type.dimension == 3 &&
         share_of_cells(mesh, [&](const std::size_t c) { return !is_affine(mesh.cell(c)) || mesh.is_curved(c); }) >
             0.5;
}
} // namespace strata
