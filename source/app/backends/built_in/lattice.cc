// The box and the L-shape in any dimension. Their sizes are counted in floating point, where they cannot overflow.

#include "app/backends/backend.h"
#include "base/ranges.h"
#include "lattice/lattice_discretization.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// The unknowns of one level, and the entries of its matrices.
struct LevelSize
{
  LevelSize(const LatticeBox &box, const std::set<int> &dirichlet_sides, const unsigned level)
  {
    double forward = 1;
    double edges_per_unknown = 0;
    double q1_entries = 1;
    for (int k = 0; k < static_cast<int>(box.dimension()); ++k)
    {
      const double n = std::ldexp(box.n_cubes[k], static_cast<int>(level)) + 1 -
                       static_cast<double>(dirichlet_sides.count(2 * k) + dirichlet_sides.count(2 * k + 1));
      unknowns *= n;
      forward *= std::max(2 * n - 1, 0.0);
      q1_entries *= std::max(3 * n - 2, 0.0);
      edges_per_unknown += n > 0 ? (n - 1) / n : 0;
    }
    mass_entries = box.has_simplices() ? 2 * forward - unknowns : q1_entries;
    laplacian_entries = box.has_simplices() ? unknowns * (1 + 2 * edges_per_unknown) : q1_entries;
  }

  double unknowns = 1;
  double laplacian_entries, mass_entries;
};

bool needs_matrix(const PreconditionerKind *method)
{
  return has_all(method->needs, Features::sparse_matrix);
}

/// What a study stores on its finest lattice.
struct LatticeSize
{
  LatticeSize(const LatticeProblem &lattice, const Parameters &parameters, const MethodList &methods)
      : finest(parameters.most_refinements())
  {
    const Problem &problem = lattice.problem;
    const auto entries_of = [&](const LevelSize &size)
    { return problem.coefficients.has_reaction() ? size.mass_entries : size.laplacian_entries; };
    const LevelSize size(lattice.box, lattice.dirichlet_sides(), finest);
    const LevelSize all_nodes(lattice.box, {}, finest);
    const bool varies = !problem.coefficients.are_constant_by_material();
    const bool is_stored = varies || parameters.output.matrices || parameters.study == StudyKind::hierarchy ||
                           any_of(methods, needs_matrix);
    const bool is_lifted = problem.boundary.has_dirichlet_part() && !problem.boundary.is_homogeneous();

    unknowns = size.unknowns;
    n_nodes = is_lifted ? all_nodes.unknowns : size.unknowns;
    entries = is_stored ? entries_of(varies && is_lifted ? all_nodes : size) : 0;
    if (parameters.solver.coarse_solver != CoarseMethod::none)
      entries = std::max(entries,
                         entries_of({lattice.box, lattice.dirichlet_sides(), parameters.solver.coarsest_level}));
  }

  unsigned finest;
  double unknowns = 0, n_nodes = 0, entries = 0;
};

void check_work(const LatticeProblem &lattice, const Parameters &parameters, const unsigned finest,
                const double unknowns)
{
  const LatticeBox &box = lattice.box;
  const Problem &problem = lattice.problem;
  const double d = box.dimension();
  const std::vector<Side> sides = box.sides();
  const bool varies = !problem.coefficients.are_constant_by_material();
  const bool has_flux = any_of(sides, [&](const Side &side) { return lattice.flux(side) != nullptr; });
  const double evaluations =
      box.count_positions(finest, 0) * (varies ? std::pow(parameters.problem.coefficient_samples, d) : 1);
  if ((varies || has_flux || !problem.right_hand_side().is_constant()) && evaluations > 2e10)
    parameters.origin.dimension.reject(
        "the data would be evaluated at " + to_text(evaluations, 3) +
        " points, and the limit is 2e+10. Use constant data, or a smaller lattice.");

  const double entries_per_cube = box.has_simplices() && !problem.coefficients.has_reaction() ? d : std::pow(2, d);
  if ((varies || parameters.study == StudyKind::hierarchy) &&
      (d > 16 || unknowns * std::pow(2, d) * entries_per_cube > 1e12))
    parameters.origin.dimension.reject(
        "varying coefficients and the hierarchy study visit the 2^d cubes around each of " + to_text(unknowns, 3) +
        " unknowns, which would take hours. Use a smaller lattice, "
        "or Study = solve with constant coefficients.");
  if (problem.exact_solution && !box.has_simplices() && d > 20)
    parameters.problem.exact_solution.reject(
        "errors of Q1 elements are computed up to dimension 20. Use simplices.");

  const double volume = std::ldexp(box.cube_volume(), -static_cast<int>(d * finest));
  if (!(volume > 1e-100 && box.cube_volume() < 1e100))
    parameters.mesh.upper_corner.reject("a cube would have the volume " + to_text(volume, 3) +
                                        ", which must lie between 1e-100 and 1e100. Scale the box.");
}

double estimate_lattice_bytes(const LatticeProblem &lattice, const LatticeSize &size, const Parameters &parameters,
                              const MethodList &methods, const int n_ranks)
{
  const LatticeBox &box = lattice.box;

  double of_method = 0;
  for (const PreconditionerKind *method : methods)
  {
    // The few entries of simplices fill in much under algebraic coarsening.
    const double fill = needs_matrix(method) && box.has_simplices() ? 8.0 * box.dimension() : 0;
    of_method = std::max(of_method, (needs_matrix(method) ? 8 : 16) * method->memory.vectors * size.unknowns +
                                        (6 * method->memory.matrices + fill) * size.entries);
  }
  const double solving =
      std::max((box.has_simplices() ? 88 : 80) * size.unknowns, 48 * size.n_nodes) + 28 * size.entries + of_method;

  // The solution is written on a mesh of the first three dimensions.
  const CellType slice{std::min(box.dimension(), 3U), box.cells};
  double n_cells = !parameters.output.solution ? 0 : slice.is_cube() ? 1 : std::tgamma(slice.dimension + 1);
  for (unsigned k = 0; k < slice.dimension; ++k)
    n_cells *= std::ldexp(box.n_cubes[k], static_cast<int>(size.finest));
  const double writing =
      64 * size.unknowns + 16 * size.entries + of_method / 2 + n_ranks * n_cells * 60 * slice.n_faces();

  const bool varies = !lattice.problem.coefficients.are_constant_by_material();
  return std::max(solving, writing) + (varies ? 8 * box.count_positions(size.finest, 0) * n_ranks : 0);
}

struct LatticeBackend final : BackendKind
{
  LatticeBackend()
      : BackendKind("lattice", Backend::lattice,
                    Features::mesh_levels | Features::aggregation | Features::high_dimensions |
                        Features::hierarchy_study | Features::interpolation_study)
  {
    description = "the box and the L-shape in any dimension";
  }

  double checked_bytes(const Input &input, const MethodList &methods) const override
  {
    const LatticeProblem &lattice = input.lattice()->lattice;
    const Parameters &given = input.request.parameters;
    const int n_ranks = input.request.communicator.size();
    const LatticeBox &box = lattice.box;
    const LatticeSize size(lattice, given, methods);
    const auto [finest, unknowns, n_nodes, entries] = size;
    std::string description = "in dimension " + std::to_string(box.dimension()) + " the lattice would have " +
                              to_text(unknowns, 3) + " unknowns";
    if (n_nodes > unknowns)
      description += ", with Dirichlet values on " + to_text(n_nodes - unknowns, 3) + " nodes,";
    if (entries > n_nodes)
      description += " and a stored matrix of " + to_text(entries, 3) + " entries,";
    const Setting &culprit = finest > 0 ? given.origin.refinements : given.origin.dimension;
    const double bytes = estimate_lattice_bytes(lattice, size, given, methods, n_ranks);
    input.request.check_fits(description, bytes, culprit);
    input.request.check_local_indices(description, std::max(n_nodes, entries), culprit);
    if (std::ldexp(*boost::max_element(box.n_cubes), static_cast<int>(finest)) > most_cubes_a_side)
      culprit.reject(description + " but there can be at most " + to_text(most_cubes_a_side) + " cubes a side.");
    check_work(lattice, given, finest, unknowns);
    return bytes;
  }

  MadeSystem make(const Input &input, const unsigned refinements) const override
  {
    return MadeSystem(std::make_unique<LatticeDiscretization>(input.lattice()->lattice, refinements,
                                                              input.request.parameters.solver.coarsest_level,
                                                              input.request.communicator));
  }
};
} // namespace

Backends lattice_backends()
{
  return {std::make_shared<LatticeBackend>()};
}
} // namespace strata
