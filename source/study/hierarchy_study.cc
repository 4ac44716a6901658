#include <strata/study/hierarchy_study.h>

#include <strata/base/text.h>
#include <strata/study/hierarchy_report.h>
#include <strata/theory/cauchy_schwarz.h>
#include <strata/theory/level_figures.h>
#include <strata/theory/splittings.h>

namespace strata
{
namespace
{
Record to_record(const Range &range)
{
  return Record::array({range.low, range.high});
}

Record describe_level(const TheoryLevel &level, const LevelMeshes &meshes, const CellMeans &means,
                      EigenvalueFinder &finder)
{
  const unsigned number = level.level->geometry().scale().number;
  const MeshQuality quality = mesh_quality(meshes, number);
  Record figures{{"level", number},
                 {"unknowns", level.space().n_unknowns()},
                 {"h", level.h},
                 {"shape_regularity", quality.shape_regularity},
                 {"quasi_uniformity", quality.quasi_uniformity}};
  if (level.is_empty())
    return figures;
  const LevelSpectra spectra = level_spectra(level, finder);
  figures["galerkin_defect"] = galerkin_defect(level.level->stiffness(), meshes, number, means);
  figures["stiffness_eigenvalues"] = to_record(spectra.stiffness);
  figures["condition_number"] = spectra.stiffness.high / spectra.stiffness.low;
  figures["mass_eigenvalues"] = to_record(spectra.mass);
  figures["inverse_inequality"] = to_record(spectra.inverse_inequality);
  return figures;
}

Record describe_splitting(const SplittingFigures &figures)
{
  return {{"l2_splitting", to_record(figures.l2_splitting)},
          {"h1_splitting", to_record(figures.h1_splitting)},
          {"approximation", figures.approximation}};
}

Record measure_hierarchy(const Case &study, const unsigned refinements, Terminal &terminal)
{
  const auto begin_step = [&](const std::string &what)
  { terminal.begin_step(std::to_string(refinements) + " refinements, " + what); };
  EigenvalueFinder finder(
      [&](const unsigned step)
      {
        if (terminal.wants_progress())
          terminal.show_progress("Lanczos step " + std::to_string(step));
      });

  begin_step("making the levels");
  const AssembledDiscretization discretization(study.discretization_input(refinements));
  const std::shared_ptr<const LevelMeshes> meshes =
      discretization.make_level_meshes(study.parameters.solver.coarsest_level);
  const CellMeans means(*meshes, study.problem.coefficients);
  const TheoryLevels levels =
      make_theory_levels(discretization.make_levels(meshes), assemble_on_level(*meshes, refinements,
                                                                               [](std::size_t /*cell*/) {
                                                                                 return CellCoefficients{1, 0};
                                                                               }));

  Record row = describe_run(study, refinements, Backend::assembled, discretization.space());
  row["levels"] =
      std::count_if(levels.begin(), levels.end(), [](const TheoryLevel &level) { return !level.is_empty(); });
  for (const TheoryLevel &level : levels)
  {
    begin_step("spectra of level " + std::to_string(level.level->geometry().scale().number));
    row["by_level"].push_back(describe_level(level, *meshes, means, finder));
  }
  row["weight_ratios"] = weight_ratios(*meshes, means);

  if (!levels.back().is_empty())
  {
    begin_step("Cauchy-Schwarz constants");
    row["cauchy_schwarz"] = cauchy_schwarz_constants(levels, finder);
    begin_step("norm equivalence");
    row["norm_equivalence"] = to_record(norm_equivalence(levels, finder));
  }
  for (const auto &[name, projection] : {std::pair{"interpolation", Projection::nodal_interpolation},
                                         {"l2", Projection::l2},
                                         {"ritz", Projection::ritz}})
    if (study.parameters.analysis.projections && !levels.back().is_empty())
    {
      begin_step(std::string("splitting by projection: ") + name);
      row["projections"][name] = describe_splitting(measure_splitting(levels, projection, finder));
    }
  row["converged"] = finder.all_converged();
  return row;
}
} // namespace

bool run_hierarchy_study(const Case &study, Terminal &terminal, ResultFolder &results)
{
  bool all_converged = true;
  for (const unsigned refinements : study.parameters.mesh.refinements)
  {
    const Record row = measure_hierarchy(study, refinements, terminal);
    results.add_row(row);
    terminal.print(hierarchy_report(row));
    all_converged = all_converged && row["converged"];
  }
  return all_converged;
}
} // namespace strata
