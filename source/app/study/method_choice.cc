// What `auto` does. doc/aggregation.md gives the reasons.

#include "app/study/method_choice.h"

#include "app/study/backends.h"
#include "app/study/grid_input.h"
#include "discretization/cell_integrals.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// Of the cells of a mesh.
constexpr std::size_t n_samples = 1000;

/// Whether a good share of the cells are so much longer than thick that geometric levels do poorly. A cube has the
/// ratio 3.5, and an ordinary tetrahedron 5 to 10. Lengths count as the medium feels them.
bool has_stretched_cells(const Mesh &mesh, const Coefficients &coefficients)
{

  const double bar = mesh.type.is_cube() ? 16 : 25;
  std::size_t n_stretched = 0;
  for (std::size_t k = 0; k < n_samples && mesh.type.dimension > 1; ++k)
  {
    const std::size_t c = k * mesh.n_cells() / n_samples;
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
    n_stretched += cell.diameter() > bar * cell.inradius() ? 1 : 0;
  }
  return 5 * n_stretched > n_samples;
}

bool has_distorted_hexahedra(const Mesh &mesh)
{
  std::size_t n_distorted = 0;
  for (std::size_t k = 0; k < n_samples && mesh.type.is_cube() && mesh.type.dimension == 3; ++k)
  {
    const std::size_t c = k * mesh.n_cells() / n_samples;
    n_distorted += is_affine(mesh.cell(c)) && !mesh.is_curved(c) ? 0 : 1;
  }
  return 2 * n_distorted > n_samples;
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

/// Whether it runs on the backend that is named, if one is, and fits into the memory.
bool is_at_hand(const Case &study, const PreconditionerKind &method, const bool minds_named_backend)
{
  try
  {
    const BackendKind &backend = study.backend_kind_for(method);
    backend.check(study, {&method});
    const Backend named = study.parameters.solver.backend;
    return !minds_named_backend || named == Backend::automatic || named == backend.id();
  }
  catch (const InputError &)
  {
    return false;
  }
}

/// GCC 13 and later take a reference for dangling if the call that gave it had a temporary string.
const PreconditionerKind &built_in(const char *name)
{
  return preconditioner_kind(name);
}

MethodChoice choose_on_grid(const Case &study, const Scheme scheme, const PreconditionerKind &algebraic)
{
  const PreconditionerKind &own = built_in("grid-cycle");
  const bool has_reserve = is_at_hand(study, algebraic, false);
  if (!is_at_hand(study, own, false))
    return has_reserve ? MethodChoice{&algebraic, "the run needs a sparse matrix"}
                       : MethodChoice{study.parameters.output.matrices ? &algebraic : &own};
  if (has_reserve && scheme == Scheme::elements && study.grid()->is_anisotropic)
    return {&algebraic, "the elements conduct much better in some directions than in others"};
  return {&own, "the cells of a grid join into blocks", has_reserve ? &algebraic : nullptr, 100};
}

MethodChoice choose_automatically(const Case &study, const unsigned refinements, const Scheme scheme)
{
  const Parameters &parameters = study.parameters;
  const PreconditionerKind &algebraic = built_in("sa-v-cycle");
  if (study.problem() == nullptr)
    return {&algebraic, "a matrix has no mesh to take levels from"};

  if (study.grid() != nullptr)
    return choose_on_grid(study, scheme, algebraic);

  const Mesh *mesh = study.lattice() == nullptr ? &study.input<MeshInput>().mesh() : nullptr;
  if (mesh != nullptr && is_at_hand(study, algebraic, true))
  {
    if (refinements == parameters.solver.coarsest_level && parameters.is_plain())
      return {&algebraic, "the mesh has no coarser levels"};
    if (refinements == 1 && parameters.is_plain())
      return {&algebraic, "patches of one refinement are too small to pay"};
    if (const Coefficients &coefficients = study.problem()->coefficients; has_stretched_cells(*mesh, coefficients))
      return {&algebraic, coefficients.is_anisotropic()
                              ? "the medium is strongly anisotropic, or the cells are stretched"
                              : "the cells are stretched"};
  }

  // An iteration on patches costs a small part of one with sparse matrices, so it takes many to lose.
  const PreconditionerKind *reserve = is_at_hand(study, algebraic, false) ? &algebraic : nullptr;
  const PreconditionerKind &additive = built_in("mds");
  if (mesh == nullptr)
    return {&additive, "the levels of the mesh need no sparse matrix", reserve, 150};
  if (!has_all(study.backend_kind_for(additive).features, Features::sparse_matrix))
  {
    // A product with stored stencils costs so much that those of a cycle do not pay.
    const bool is_stored = parameters.degree == 1 && has_distorted_hexahedra(*mesh);
    return {&preconditioner_kind(is_stored ? "mds-damped" : "mds-cycle"),
            is_stored ? "the levels of the mesh need no sparse matrix, and its hexahedra are distorted"
                      : "the levels of the mesh need no sparse matrix",
            reserve, 150, is_driven_by_boundary(*study.problem())};
  }
  return {&preconditioner_kind("v-cycle"), "the mesh has levels, and they are sparse matrices", reserve, 80};
}
} // namespace

MethodChoice choose_method(const Case &study, const std::string &name, const unsigned refinements,
                           const std::optional<Scheme> scheme)
{
  return name == automatic_method
             ? choose_automatically(study, refinements, scheme.value_or(study.parameters.schemes.back()))
             : MethodChoice{&preconditioner_kind(name)};
}

bool has_nested_start(const Case &study)
{
  const Parameters &parameters = study.parameters;
  return parameters.study == StudyKind::solve && study.problem() != nullptr && study.grid() == nullptr &&
         parameters.adaptivity.cycles == 0;
}

bool starts_nested(const Case &study, const MethodChoice &choice)
{
  const auto &solver = study.parameters.solver;
  return has_nested_start(study) && (solver.starts_nested || solver.stops_at_discretization_error ||
                                     (choice.prefers_nested_start && !study.settings.is_set("Solver/Start")));
}

bool ConvergenceWatch::is_too_slow(const unsigned iteration, const double residual)
{
  if (4 * iteration < most_iterations && residual > highest)
    highest = lowest = residual;
  lowest = std::min(lowest, residual);
  // The iterations that check a solution come after the tolerance is met, and may stall too.
  if (iteration > 5 * most_iterations)
    return true;
  return 4 * iteration >= most_iterations && lowest > tolerance &&
         lowest > highest * std::pow(1e-8, static_cast<double>(iteration) / most_iterations);
}

std::string hint_for(const std::string &name, const unsigned iterations, const Case &study)
{
  constexpr unsigned many = 150;
  if (iterations <= many || name == automatic_method)
    return "";
  const bool lacks_modes = study.problem() == nullptr && study.parameters.matrix.near_null_space.empty();
  return "Hint: " + name + " took " + counted(iterations, "iteration") +
         ". With Solver/Preconditioners = auto, strata looks for a method that suits the problem." +
         (lacks_modes ? " For elasticity, also set Matrix/Block size and Matrix/Near null space." : "");
}
} // namespace strata
