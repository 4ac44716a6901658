// Sparse matrices of any degree, from deal.II's triangulations.

#include "app/backends/mesh_size.h"
#include "dealii/baselines/module.h"
#include "mesh/pinches.h"

namespace strata
{
double triangulation_bytes(const MeshSize &size)
{
  const double n_nodes = size.n_vertices() * std::pow(size.degree, size.type.dimension);
  const double n_entries = size.n_entries();
  const double of_other_ranks = size.type.is_cube() && size.type.dimension > 1 ? 0 : 40 * (size.n_ranks - 1);
  return size.reading_bytes + size.n_cells * (size.by_type({360, 340, 560, 400, 720}) + of_other_ranks) +
         90 * n_nodes + 35 * n_entries + size.method_bytes(n_nodes, 12 * n_entries);
}

namespace
{
void check_cells(const Parameters &parameters, const CellType type)
{
  if (parameters.adaptivity.cycles > 0 && (!type.is_cube() || type.dimension == 1))
    parameters.origin.cycles.reject(
        std::string(type.dimension == 1 ? "lines" : "simplices") +
        " are refined uniformly only. Use Mesh/Refinements, or quadrilaterals or hexahedra (Mesh/Cells = cubes).");
  if (parameters.degree > 2 && !type.is_cube() && type.dimension > 1)
    parameters.origin.degree.reject("simplices go up to degree 2. Cubes go up to 8.");
}

struct TriangulationBackend final : BackendKind
{
  TriangulationBackend()
      : BackendKind("triangulation", Backend::assembled,
                    on_meshes | Features::triangulation | Features::aggregation | Features::higher_degrees |
                        Features::adaptivity | Features::hierarchy_study)
  {
    description = "sparse matrices. If it is named they come from deal.II triangulations, and else straight from "
                  "the mesh where that is possible";
  }

  double checked_bytes(const Input &input, const MethodList &methods) const override
  {
    const MeshSize size(input.as_mesh(), methods);
    check_cells(input.request.parameters, size.type);
    check_no_pinches(input.as_mesh().mesh(), size.n_ranks);
    return size.checked(triangulation_bytes(size), true, input.request.parameters.origin.refinements);
  }

  MadeSystem make(const Input &input, const unsigned refinements) const override
  {
    const Parameters &parameters = input.request.parameters;
    auto discretization = strata_deal_ii()->discretize(input.as_mesh().refined(refinements), parameters.degree,
                                                       parameters.adaptivity.cycles > 0);
    AssembledDiscretization *triangulated = discretization.get();
    MadeSystem made(std::move(discretization));
    made.triangulated = triangulated;
    return made;
  }
};
} // namespace

Backends triangulation_backends()
{
  return {std::make_shared<TriangulationBackend>()};
}
} // namespace strata
