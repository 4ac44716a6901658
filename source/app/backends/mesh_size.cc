#include "app/backends/mesh_size.h"

#include "app/input/coarse_mesh.h"
#include "mesh/mesh_share.h"

#include <strata/base/text.h>

#include <limits>

namespace strata
{
MeshSize::MeshSize(const MeshInput &input, MethodList methods)
    : input(input),
      request(input.request),
      methods(std::move(methods)),
      type(input.mesh().type),
      degree(request.parameters.degree),
      n_ranks(request.communicator.size()),
      n_copies(input.mesh().share ? 1 : n_ranks),
      n_coarse_cells(static_cast<double>(count_all_cells(input.mesh()))),
      n_cells(std::ldexp(
          n_coarse_cells,
          static_cast<int>(type.dimension * input.all_refinements(request.parameters.most_refinements())))),
      reading_bytes(n_copies * n_coarse_cells * strata::reading_bytes(type))
{
}

double MeshSize::n_entries() const
{
  // Along each direction of a cube, the p nodes of a cell have p (p + 2) entries.
  const double p = degree, d = type.dimension;
  return n_vertices() *
         (type.is_cube() ? std::pow(p * (p + 2), d) : (std::pow(2, d + 1) - 1) * std::pow(p, d + 0.8));
}

double MeshSize::method_bytes(const double n_nodes, const double matrix_bytes) const
{
  // Time steps keep earlier solutions, their heat and the matrix of the capacity.
  // An iteration on u keeps its last steps, and the matrix of its preconditioner.
  const bool is_transient = request.parameters.study == StudyKind::transient,
             iterates = request.parameters.nonlinear_setting() != nullptr;
  const MemoryNeeds of_steps{(is_transient ? 16.0 : 0) + (iterates ? 16 : 0),
                             (is_transient ? 1.0 : 0) + (iterates ? 1 : 0)};
  double bytes = 0;
  for (const PreconditionerKind *method : methods)
    bytes = std::max(bytes, 8 * (method->memory.vectors + of_steps.vectors) * n_nodes * level_factor() +
                                (method->memory.matrices + of_steps.matrices) * matrix_bytes);
  return bytes;
}

double MeshSize::checked(const double bytes, const bool is_sparse, const Setting &culprit) const
{
  const std::string mesh = "the mesh would have " + to_text(n_cells, 3) + " cells";
  request.check_fits(mesh, bytes, culprit);
  if (is_sparse && (n_copies == n_ranks || n_cells > n_coarse_cells) && n_cells > std::numeric_limits<int>::max())
    culprit.reject(mesh + ", which is beyond the 32-bit indices of a mesh that every rank holds.");
  request.check_local_indices(mesh + ",", is_sparse ? n_entries() : 0, culprit);
  return bytes;
}
} // namespace strata
