#include "app/input/patch_depth.h"

#include "app/input/cell_shapes.h"
#include "app/methods/method_table.h"

namespace strata
{
namespace
{
bool is_left_to_patches(const Parameters &parameters, const Mesh &mesh, const Problem &problem)
{
  return parameters.solver.preconditioners == std::vector<std::string>{automatic_method} &&
         parameters.adaptivity.refine_where.empty() && parameters.degree == 1 && !parameters.output.matrices &&
         parameters.solver.backend != Backend::assembled && !mesh.type.is_cube() && mesh.type.dimension > 1 &&
         !has_stretched_cells(mesh, problem.coefficients, true);
}
} // namespace

PatchDepth choose_patch_depth(const Parameters &parameters, const Mesh &mesh, const Problem &problem)
{
  const auto &adaptivity = parameters.adaptivity;
  if (adaptivity.cycles == 0)
    return {};
  if (adaptivity.patch_refinements > 0U && mesh.type.is_cube())
    parameters.origin.patch_refinements.reject(
        "only simplices have adaptive patches, since cubes would meet at hanging nodes. Use 0 or auto, or "
        "Mesh/Cells = simplices.");
  if (adaptivity.patch_refinements || !is_left_to_patches(parameters, mesh, problem))
    return {adaptivity.patch_refinements.value_or(0)};

  // Larger patches are faster, but it takes many to follow a solution. Nor may they make a large mesh larger than
  // the user has asked for. Those of one refinement do not pay.
  constexpr double fewest_patches = 1000, small_mesh = 1e5;
  const unsigned dimension = mesh.type.dimension, asked = parameters.fewest_refinements();
  const auto cells_after = [&](const unsigned n) { return std::ldexp(1.0, static_cast<int>(dimension * n)); };
  const double most_cells = adaptivity.maximum_unknowns * std::tgamma(dimension + 1);
  for (PatchDepth depth{dimension == 2 ? 4U : 3U, true, parameters.solver.coarsest_level}; depth.refinements > 1;
       --depth.refinements)
    if (const unsigned first = depth.first_level(asked) + depth.refinements;
        fewest_patches * cells_after(depth.refinements) <= most_cells &&
        (first == asked ||
         static_cast<double>(mesh.n_cells()) * cells_after(first) <= std::min(small_mesh, most_cells / 16)))
      return depth;
  return {};
}
} // namespace strata
