// What `auto` does. doc/methods.md gives the reasons.

#include "app/input/cell_shapes.h"
#include "app/plan/plan.h"

#include "app/methods/method_table.h"
#include "app/plan/backend_choice.h"
#include "grid/effective_tensor.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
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
    const bool has_earlier_cycles =
        parameters.adaptivity.cycles > 0 && (is_chosen || input.as_mesh().patch_depth().refinements > 0);
    const bool is_nested =
        parameters.solver.starts_nested || parameters.solver.stops_at_discretization_error ||
        ((prefers_nested_start || has_earlier_cycles) && !input.request.settings.is_set("Solver/Start"));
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
    return {*own, "the cells of a grid join into blocks", algebraic, most_grid_iterations};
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

    if (const unsigned depth = input.as_mesh().patch_depth().refinements; depth > 0)
      return {assigned("mds-cycle"),
              "the cells that are marked are patches of " + counted(depth, "refinement") +
                  ", which need no sparse matrix",
              algebraic, most_cheap_iterations};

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
  /// The name is `auto`.
  bool is_chosen;
  const Parameters &parameters = input.request.parameters;
};
} // namespace

MethodChoice choose_method(const Input &input, const std::vector<const BackendKind *> &backends,
                           const std::string &name, const unsigned refinements, const Scheme scheme)
{
  const MethodChooser chooser{input, backends, name == automatic_method};
  return chooser.is_chosen ? chooser.automatic(refinements, scheme) : MethodChoice{chooser.assigned(name)};
}
} // namespace strata
