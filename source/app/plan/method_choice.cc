// What `auto` does. doc/methods.md gives the reasons.

#include "app/plan/plan.h"

#include "app/methods/method_table.h"
#include "app/plan/backend_choice.h"
#include "discretization/cell_integrals.h"
#include "mesh/mesh_share.h"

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

/// Whether a good share of the cells are so much longer than thick that geometric levels do poorly. A cube has the
/// ratio 3.5, and an ordinary tetrahedron 5 to 10. Lengths count as the medium feels them.
bool has_stretched_cells(const Mesh &mesh, const Coefficients &coefficients, const bool counts_slanted)
{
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

/// The rows at the boundary then make up most of |b|, and a nested start has several digits of the residual at
/// once. For a source alone it gains about what it costs.
bool is_driven_by_boundary(const Problem &problem)
{
  for (Label label = 0; label < problem.boundary.n_labels(); ++label)
    if (const Expression *flux = problem.boundary.flux(label); flux != nullptr && !flux->is_zero())
      return true;
  return !problem.boundary.is_homogeneous();
}

struct MethodChooser
{
  /// Unless Solver/Start is set, the flag decides on the start.
  Assignment assigned(const std::string &name, const bool prefers_nested_start = false) const
  {
    const PreconditionerKind &method = preconditioner_kind(name);
    const bool is_nested = parameters.solver.starts_nested || parameters.solver.stops_at_discretization_error ||
                           (prefers_nested_start && !input.request.settings.is_set("Solver/Start"));
    // A study that looks at levels applies no method.
    return {&method, parameters.solves() ? &choose_backend(backends, input, method) : backends.front(),
            is_nested && parameters.has_nested_start()};
  }

  /// Nothing unless it runs here, and fits into the memory.
  std::optional<Assignment> if_at_hand(const std::string &name) const
  {
    try
    {
      const Assignment assignment = assigned(name);
      assignment.backend->checked_bytes(input, {assignment.method});
      return assignment;
    }
    catch (const InputError &)
    {
      return std::nullopt;
    }
  }

  MethodChoice on_grid(const Scheme scheme) const
  {
    const std::optional<Assignment> own = if_at_hand("grid-cycle"), algebraic = if_at_hand("sa-v-cycle");
    if (!own)
      return algebraic ? MethodChoice{*algebraic, "the run needs a sparse matrix"}
                       : MethodChoice{assigned(parameters.output.matrices ? "sa-v-cycle" : "grid-cycle")};
    if (algebraic && scheme == Scheme::elements && input.grid()->is_anisotropic)
      return {*algebraic, "the elements conduct much better in some directions than in others"};
    return {*own, "the cells of a grid join into blocks", algebraic, 100};
  }

  MethodChoice on_mesh(const Mesh &mesh, const unsigned refinements) const
  {
    const std::optional<Assignment> algebraic = if_at_hand("sa-v-cycle");
    const Coefficients &coefficients = input->problem()->coefficients;
    const auto is_sparse = [&] { return has_all(assigned("mds").backend->features, Features::sparse_matrix); };
    if (algebraic && (parameters.solver.backend == Backend::automatic ||
                      parameters.solver.backend == algebraic->backend->family))
    {
      if (refinements == parameters.solver.coarsest_level && parameters.is_plain())
        return {*algebraic, "the mesh has no coarser levels"};
      if (refinements == 1 && parameters.is_plain())
        return {*algebraic, "patches of one refinement are too small to pay"};
      if (has_stretched_cells(mesh, coefficients, is_sparse()))
        return {*algebraic, coefficients.is_anisotropic()
                                ? "the medium is strongly anisotropic, or the cells are stretched"
                                : "the cells are stretched"};
    }
    if (is_sparse())
      return {assigned("v-cycle"), "the mesh has levels, and they are sparse matrices", algebraic, 80};

    // A product with stored stencils costs so much that those of a cycle do not pay.
    const bool is_stored = parameters.degree == 1 && has_distorted_hexahedra(mesh);
    return {assigned(is_stored ? "mds-damped" : "mds-cycle", is_driven_by_boundary(*input->problem())),
            std::string(needs_no_matrix) + (is_stored ? ", and its hexahedra are distorted" : ""), algebraic,
            // Aggregation needs several times its usual iterations on slanted cells too.
            most_cheap_iterations * (has_stretched_cells(mesh, coefficients, true) ? 5 : 1)};
  }

  MethodChoice automatic(const unsigned refinements, const Scheme scheme) const
  {
    if (input.matrix() != nullptr)
      return {assigned("sa-v-cycle"), "a matrix has no mesh to take levels from"};
    if (input.lattice() != nullptr)
      return {assigned("mds"), needs_no_matrix, if_at_hand("sa-v-cycle"), most_cheap_iterations};
    return input.grid() != nullptr ? on_grid(scheme) : on_mesh(input.mesh()->mesh(), refinements);
  }

  /// An iteration without a sparse matrix costs a small part of one with it, so it takes many to lose.
  static constexpr unsigned most_cheap_iterations = 150;
  static constexpr const char *needs_no_matrix = "the levels of the mesh need no sparse matrix";

  const Input &input;
  const std::vector<const BackendKind *> &backends;
  const Parameters &parameters = input.request.parameters;
};
} // namespace

MethodChoice choose_method(const Input &input, const std::vector<const BackendKind *> &backends,
                           const std::string &name, const unsigned refinements, const Scheme scheme)
{
  const MethodChooser chooser{input, backends};
  return name == automatic_method ? chooser.automatic(refinements, scheme) : MethodChoice{chooser.assigned(name)};
}
} // namespace strata
