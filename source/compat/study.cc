// The checks that a Case now makes through the records of its backends, and other parts of the studies.

#include "methods/aggregation.h"
#include "study/backends.h"
#include "study/solve_row.h"

#include <strata/study/adaptive_cycles.h>
#include <strata/study/aggregation_methods.h>
#include <strata/study/coarse_mesh.h>
#include <strata/study/lattice_checks.h>

namespace strata
{
std::unique_ptr<ElementDiscretization> make_element_discretization(const DiscretizationInput &input,
                                                                   const unsigned degree, const bool is_adaptive)
{
  return std::make_unique<AssembledDiscretization>(input, degree, is_adaptive);
}

bool uses_lattice(const Parameters &parameters)
{
  return parameters.solver.backend == Backend::lattice || parameters.study == StudyKind::interpolation ||
         (parameters.dimension.value_or(2) > 3 && parameters.mesh.file.empty());
}

void check_lattice_supports(const Parameters &parameters, const Settings & /*settings*/)
{
  Parameters on_lattice = parameters;
  if (parameters.solver.backend == Backend::automatic)
    on_lattice.solver.backend = Backend::lattice;
  const std::vector<const BackendKind *> possible = possible_backends(on_lattice);
  bool is_used = parameters.study != StudyKind::solve;
  for (const std::string &name : parameters.solver.preconditioners)
    if (parameters.study == StudyKind::solve)
      is_used =
          choose_backend(possible, preconditioner_kind(name), parameters).id() == Backend::lattice || is_used;
  if (!is_used)
    parameters.origin.backend.reject("none of the preconditioners runs on the lattice. Use assembled or auto.");
}

void check_lattice_size(const LatticeProblem &lattice, const Parameters &parameters, const Settings & /*settings*/,
                        const double bytes_per_rank, const int n_ranks)
{
  MethodList methods;
  for (const std::string &name : parameters.solver.preconditioners)
    methods.push_back(&preconditioner_kind(name));
  check_lattice_size(lattice, parameters, methods, bytes_per_rank, n_ranks);
}

void check_degree_and_adaptivity(const Parameters &parameters, const Settings & /*settings*/, const CellType type)
{
  if (parameters.is_plain())
    return;
  if (parameters.study != StudyKind::solve)
    (parameters.degree > 1 ? parameters.origin.degree : parameters.origin.cycles)
        .reject("this study is for degree 1 on uniform meshes. Use Study = solve.");
  if (parameters.aggregation.uses_blocks)
    check_blocks(parameters, nullptr);
  Parameters on_cells = parameters;
  on_cells.dimension = type.dimension;
  possible_backends(on_cells);
  check_cells(parameters, type);
}

MeshWithNotes make_coarse_mesh(const Parameters &parameters, const Settings & /*settings*/,
                               const double bytes_per_rank)
{
  return make_coarse_mesh(parameters, bytes_per_rank);
}

std::vector<PreconditionerKind> aggregation_kinds()
{
  return aggregation_methods();
}

void check_blocks_fit(const Setting &aggregates, const Parameters &parameters, const Mesh *mesh,
                      const Problem *problem)
{
  Parameters with_blocks = parameters;
  with_blocks.aggregation.uses_blocks = true;
  with_blocks.origin.aggregates = aggregates;
  check_blocks(with_blocks, mesh != nullptr ? problem : nullptr);
}

void ErrorRates::add_to(Record &row)
{
  const auto mesh_of = [](const Record &of_mesh) -> MeshErrors
  {
    return {
        of_mesh["refinements"], of_mesh["cycle"], of_mesh["unknowns"], {of_mesh["l2_error"], of_mesh["h1_error"]}};
  };
  std::vector<Record> &rows = rows_with_errors[row["preconditioner"]];
  std::vector<MeshErrors> earlier;
  std::transform(rows.begin(), rows.end(), std::back_inserter(earlier), mesh_of);
  if (const std::optional<ErrorNorms> rates = error_rates(mesh_of(row), row.value("dimension", 1U), earlier))
    row.update({{"l2_rate", rates->l2}, {"h1_rate", rates->h1}});
  rows.push_back(row);
}
} // namespace strata
