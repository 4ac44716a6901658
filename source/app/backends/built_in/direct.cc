// Sparse matrices of degree 1, straight from the arrays of a mesh.

#include "app/backends/mesh_size.h"

#include <strata/discretization/direct_discretization.h>

namespace strata
{
double direct_bytes(const MeshSize &size)
{
  const double n_nodes = size.n_vertices();
  const double n_entries = size.n_entries();
  const double meshes = (4 * (size.type.n_vertices() + 1) * size.n_cells + 48 * n_nodes) * size.level_factor();
  // Any method may come to need levels from aggregation, on an unrefined mesh for its coarse solve.
  const double solving =
      80 * n_nodes + std::max(size.method_bytes(n_nodes, 12 * n_entries), 130 * n_nodes + 16 * n_entries);
  return (size.n_cells > size.n_coarse_cells ? size.n_ranks : size.n_copies) * meshes + 12 * n_entries + solving;
}

namespace
{
struct DirectBackend final : BackendKind
{
  DirectBackend() : BackendKind("direct", Backend::assembled, on_meshes | Features::aggregation) {}

  std::string why_not(const Input &input, const PreconditionerKind &method) const override
  {
    return input.request.parameters.solver.backend == family ? "whoever names it asks for a triangulation"
                                                             : BackendKind::why_not(input, method);
  }

  double checked_bytes(const Input &input, const MethodList &methods) const override
  {
    const MeshSize size(input.as_mesh(), methods);
    return size.checked(direct_bytes(size), true, input.request.parameters.origin.refinements);
  }

  MadeSystem make(const Input &input, const unsigned refinements) const override
  {
    return MadeSystem(make_direct_discretization(input.as_mesh().refined(refinements)));
  }
};
} // namespace

Backends direct_backends()
{
  return {std::make_shared<DirectBackend>()};
}
} // namespace strata
