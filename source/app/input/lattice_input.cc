#include "app/input/lattice_input.h"

#include "app/formulas/part_lists.h"
#include "app/input/coarse_mesh.h"
#include "lattice/cube_field.h"

namespace strata
{
namespace
{
LatticeBox lattice_box(const Request &request)
{
  LatticeBox box = read_box(request.parameters, request.bytes_per_rank);
  if (request.parameters.study == StudyKind::interpolation)
    box.cells = CellShape::simplex;
  return box;
}
} // namespace

LatticeInput::LatticeInput(const Request &request)
    : InputForm(request), lattice(lattice_box(request), request.problem_settings())
{
  box = lattice.box;
}

std::optional<SourceSurvey> LatticeInput::survey() const
{
  if (box->dimension() > 3)
    return survey_sources(lattice);
  LatticeBox few_cubes = *box;
  std::fill(few_cubes.n_cubes.begin(), few_cubes.n_cubes.end(), 2);
  return survey_sources(mesh_for(few_cubes), lattice.problem);
}

std::string LatticeInput::describe() const
{
  return describe_assignments(lattice.problem, box->domain(), lattice.part_sizes());
}

void LatticeInput::check_data() const
{
  const Communicator alone = Communicator::alone();
  for (const unsigned level : request.refinements())
  {
    if (lattice.box.count_positions(level, 1) > most_checked_cells)
      continue;
    const auto numbering = std::make_shared<LatticeNumbering>(lattice.box.refined(level), std::set<int>(), alone);
    evaluate_on_cubes(lattice.problem.coefficients, numbering->box(), alone);
    lattice_load(numbering, lattice);
    const std::vector<Side> sides = numbering->box().sides();
    numbering->for_each_unknown([&](const LatticeIndex &node)
                                { lattice.dirichlet_value(numbering->box(), sides, node); });
  }
}
} // namespace strata
