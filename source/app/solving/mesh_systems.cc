#include "app/solving/mesh_systems.h"

#include "app/backends/mesh_size.h"
#include "base/ranges.h"
#include "estimator/cell_marks.h"
#include "mesh/local_refinement.h"
#include "mesh/mesh_share.h"

namespace strata
{
MeshSystems::System &MeshSystems::system_for(const Assignment &assignment, Row &row)
{
  System &system = systems[assignment.backend];
  if (!system.equations)
  {
    if (const Problem *problem = bench.job.problem())
      problem->rewind();
    system.seconds =
        refining_seconds + bench.discretize(*assignment.backend, [&]
                                            { static_cast<MadeSystem &>(system) = make(*assignment.backend); });
    if (bench.parameters.adaptivity.cycles > 0)
      system.on_mesh->exact_values = exact_values;
    check_solvable(system);
    for (const std::string &text : system.equations->facts.notes)
      bench.note(text);
  }
  const bool needs_matrix = has_all(assignment.method->needs, Needs::sparse_matrix);
  if (needs_matrix && system.storing_seconds == 0)
    system.storing_seconds =
        bench.timed(Stage::discretization, "storing the matrix", [&] { system.equations->sparse_matrix(); });
  row.discretization_seconds += system.seconds + (needs_matrix ? system.storing_seconds : 0);
  return system;
}

void MeshSystems::try_doubtful_methods()
{
  for (const std::string &name : bench.parameters.solver.preconditioners)
    if (const Assignment &assignment = bench.job.choice(name, bench.refinements).first;
        assignment.method->may_reject_input)
    {
      Row unused;
      const LinearSystem &system = *system_for(assignment, unused).equations;
      if (system.space().n_unknowns() > 0)
        bench.timed(Stage::setup, "trying " + name,
                    [&] {
                      bench.unless_indefinite(
                          [&] { assignment.method->make(bench.job.preconditioner_input(system)); });
                    });
    }
}

MadeSystem MeshSystems::make(const BackendKind &backend)
{
  const Input &input = bench.job.input;
  if (bench.parameters.adaptivity.cycles == 0)
    return backend.make(input, bench.refinements);
  const MeshInput &given = input.as_mesh();
  const CellType type = given.mesh().type;
  if (type.is_cube() && type.dimension > 1 && has_all(backend.features, Features::triangulation))
    return backend.make(input, bench.refinements);
  if (!adapted)
    adapted = start_adaptive_mesh(given.mesh(), given.patch_depth().first_level(bench.refinements));
  return dynamic_cast<const MeshBackend &>(backend).make_on(
      {*adapted, *given.problem(), given.patch_depth().refinements, bench.parameters.solver.coarsest_level,
       bench.job.communicator},
      bench.parameters);
}

std::uint64_t MeshSystems::mark(const Marking &marking)
{
  if (!adapted)
    return on_forest().triangulated->mark({}, marking);
  is_marked =
      mark_cells(*adapted, bench.job.input.as_mesh().patch_depth().refinements, marking, bench.job.communicator);
  return boost::count(is_marked, true);
}

void MeshSystems::refine(const std::uint64_t n_marked, const unsigned bisections)
{
  const MeshInput &input = bench.job.input.as_mesh();
  const CellType type = input.mesh().type;
  const std::uint64_t n_cells = adapted ? adapted->n_cells() : on_forest().triangulated->n_cells();
  const unsigned n_parts = type.is_cube() ? type.n_children() : 1U << bisections;
  check_fits(static_cast<double>(n_cells + n_marked * (n_parts - 1)));
  if (!adapted)
  {
    System &system = on_forest();
    system.seconds =
        bench.timed(Stage::discretization, "refining and assembling", [&] { system.triangulated->refine(); });
    return check_solvable(system);
  }
  refining_seconds = bench.timed(Stage::discretization, "refining",
                                 [&]
                                 {
                                   systems.clear();
                                   adapted = type.is_cube() ? split_cubes(*adapted, std::move(is_marked))
                                                            : bisect(*adapted, is_marked, bisections);
                                 });
  // The neighbours of the marked cells may have added many.
  check_fits(static_cast<double>(adapted->n_cells()));
}

void MeshSystems::show_own_cells(const std::function<void(const Mesh &, std::size_t, std::size_t)> &visit)
{
  if (adapted)
  {
    const auto [first, end] = own_cells(*adapted, bench.job.communicator);
    return visit(*adapted, first, end);
  }
  const Discretization &forest = *on_forest().on_mesh;
  forest.for_each_piece(forest.space().zeros(),
                        [&](const SolutionPiece &piece) { visit(piece.mesh, 0, piece.mesh.n_cells()); });
}

/// The cells are those that can be marked.
void MeshSystems::check_fits(const double n_cells) const
{
  const MeshInput &input = bench.job.input.as_mesh();
  std::map<const BackendKind *, MethodList> work;
  for (const std::string &name : bench.parameters.solver.preconditioners)
  {
    const Assignment &first = bench.job.choice(name, bench.refinements).first;
    work[first.backend].push_back(first.method);
  }
  for (const auto &[backend, methods] : work)
  {
    MeshSize size(input, methods);
    size.n_cells = std::ldexp(n_cells, static_cast<int>(size.type.dimension * input.patch_depth().refinements));
    dynamic_cast<const MeshBackend &>(*backend).checked_bytes_on(size, bench.parameters.origin.cycles);
  }
}

void MeshSystems::check_solvable(System &system) const
{
  const Job &job = bench.job;
  const LinearSystem &equations = *system.equations;
  if (job.problem() != nullptr)
    check_reaction_holds(equations, *job.problem());
  if (!equations.facts.has_constants_in_kernel)
    return;
  const SourceBalance loads = imbalance_of(equations.space(), equations.rhs());
  system.imbalance =
      job.plan.sources ? job.plan.sources->judge(loads.sum, loads.size, *job.problem()) : loads.share();
}
} // namespace strata
