// Sparse matrices of any degree, from deal.II's triangulations.

#include "app/backends/mesh_size.h"
#include "dealii/baselines/module.h"
#include "mesh/pinches.h"

namespace strata
{
namespace
{
double triangulation_bytes(const MeshSize &size)
{
  const double n_nodes = size.n_vertices() * std::pow(size.degree, size.type.dimension);
  const double n_entries = size.n_entries();
  const double of_other_ranks = size.type.is_cube() && size.type.dimension > 1 ? 0 : 40 * (size.n_ranks - 1);
  return size.reading_bytes + size.n_cells * (size.by_type({360, 340, 560, 400, 720}) + of_other_ranks) +
         90 * n_nodes + 35 * n_entries + size.method_bytes(n_nodes, 12 * n_entries);
}

struct TriangulationBackend final : MeshBackend
{
  TriangulationBackend()
      : MeshBackend("triangulation", Backend::assembled,
                    Features::triangulation | Features::aggregation | Features::higher_degrees |
                        Features::local_levels | Features::hierarchy_study)
  {
    description = "sparse matrices. If it is named they come from deal.II triangulations, and else straight from "
                  "the mesh where that is possible";
  }

  double checked_bytes_on(const MeshSize &size, const Setting &culprit) const override
  {
    if (size.degree > 2 && !size.type.is_cube() && size.type.dimension > 1)
      size.request.parameters.origin.degree.reject("simplices go up to degree 2. Cubes go up to 8.");
    check_no_pinches(size.input.mesh(), size.n_ranks);
    return size.checked(triangulation_bytes(size), true, culprit);
  }

  MadeSystem make_on(const DiscretizationInput &where, const Parameters &parameters) const override
  {
    auto discretization = strata_deal_ii()->discretize(
        where, parameters.degree, parameters.adaptivity.cycles > 0 && !where.coarse_mesh.lineage);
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
