#include <strata/problem/problem.h>

#include <algorithm>

namespace strata
{
namespace
{
/// Without a reaction, each piece of the mesh that has no Dirichlet face adds a constant to the kernel. That is
/// rejected unless it is the whole mesh.
void survey_pieces(Problem &problem, const Mesh &mesh)
{
  const std::vector<MeshIndex> pieces = connected_components(mesh);
  std::vector<bool> is_held(*std::max_element(pieces.begin(), pieces.end()) + 1, false);
  for (const BoundaryFace &face : mesh.boundary)
    if (problem.boundary.dirichlet_entry(face.label) != not_dirichlet)
      is_held[pieces[face.cell]] = true;
  for (std::size_t c = 0; c < mesh.n_cells() && is_held.size() > 1; ++c)
    if (!is_held[pieces[c]] && !problem.coefficients.has_reaction())
      problem.settings.dirichlet.reject("the mesh falls into " + std::to_string(is_held.size()) +
                                        " pieces, and the one around " +
                                        to_text(mesh.cell(c).centre(), mesh.type.dimension) +
                                        " has no Dirichlet part. Give it one, or set Problem/Reaction.");
  problem.n_pieces = is_held.size();
  problem.has_floating_piece = std::count(is_held.begin(), is_held.end(), false) > 0;
}
} // namespace

Problem::Problem(const ProblemSettings &problem_settings, const Domain &domain)
    : settings(problem_settings),
      scope{domain.type.dimension, read_constants(settings.constants)},
      coefficients(settings, domain, scope),
      right_hand_side(settings.right_hand_side, scope),
      boundary(settings, domain.boundary_parts, scope),
      has_floating_piece(!boundary.has_dirichlet_part())
{
  for (std::size_t d = 0; d < domain.lower.size(); ++d)
    extents.push_back(domain.upper[d] - domain.lower[d]);
  if (!settings.exact_solution.empty())
    exact_solution.emplace(settings.exact_solution, scope);
}

Problem::Problem(const ProblemSettings &problem_settings, const Mesh &mesh)
    : Problem(problem_settings, domain_of(mesh))
{
  survey_pieces(*this, mesh);
}

void Problem::check_same_operator(const Problem &other) const
{
  for (const auto key : {&ProblemSettings::coefficient, &ProblemSettings::materials, &ProblemSettings::reaction,
                         &ProblemSettings::coefficient_file, &ProblemSettings::coefficient_grid,
                         &ProblemSettings::coefficient_type, &ProblemSettings::labels})
    if ((other.settings.*key).value != (settings.*key).value)
      (other.settings.*key).reject("a new load cannot change the matrix. Make a new discretization.");
  if (other.settings.coefficient_samples != settings.coefficient_samples)
    throw InputError("a new load cannot change Problem/Coefficient samples. Make a new discretization.");
  if (!boundary.has_same_dirichlet_parts(other.boundary))
    other.settings.dirichlet.reject("a new load must name the same parts, in the same order.");
}
} // namespace strata
