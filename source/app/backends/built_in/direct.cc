// Sparse matrices of degree 1, straight from the arrays of a mesh.

#include "app/backends/mesh_size.h"
#include "app/methods/method_table.h"
#include "base/ranges.h"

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
/// Adaptive cubes are all on one backend, since each has a tree of its own. That of p4est has curved cells, and is
/// shared by the ranks, where this one is whole on each.
bool needs_forest(const Input &input)
{
  constexpr int most_ranks = 16;
  const Parameters &parameters = input.request.parameters;
  const Mesh &mesh = input.as_mesh().mesh();
  const auto needs_triangulation = [&](const std::string &name)
  {
    return name != automatic_method &&
           has_all(preconditioner_kind(name).needs_for(parameters), Needs::triangulation);
  };
  return parameters.adaptivity.cycles > 0 && mesh.type.is_cube() && mesh.type.dimension > 1 &&
         (mesh.bulges || input.request.communicator.size() > most_ranks ||
          any_of(parameters.solver.preconditioners, needs_triangulation));
}

struct DirectBackend final : MeshBackend
{
  DirectBackend() : MeshBackend("direct", Backend::assembled, Features::aggregation | Features::local_levels) {}

  std::string why_not(const Input &input, const PreconditionerKind &method) const override
  {
    return input.request.parameters.solver.backend == family ? "whoever names it asks for a triangulation"
           : needs_forest(input)                             ? "these cubes need a triangulation to be adaptive"
                                                             : BackendKind::why_not(input, method);
  }

  double checked_bytes_on(const MeshSize &size, const Setting &culprit) const override
  {
    return size.checked(direct_bytes(size), true, culprit);
  }

  MadeSystem make_on(const DiscretizationInput &where, const Parameters & /*parameters*/) const override
  {
    return MadeSystem(make_direct_discretization(where));
  }
};
} // namespace

Backends direct_backends()
{
  return {std::make_shared<DirectBackend>()};
}
} // namespace strata
