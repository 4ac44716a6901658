#include "app/study/hierarchy_study.h"

#include "aggregation/sa_bpx.h"
#include "app/methods/aggregation.h"
#include "app/study/backends.h"
#include "app/study/hierarchy_report.h"
#include "app/study/method_choice.h"
#include "app/study/solution_output.h"
#include "app/theory/aggregation_figures.h"
#include "app/theory/cauchy_schwarz.h"
#include "app/theory/level_survey.h"
#include "app/theory/splittings.h"
#include "app/theory/weighted_inequalities.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
Record to_record(const Range &range)
{
  return Record::array({range.low, range.high});
}

Record describe_level(const TheoryLevels &levels, const std::size_t l, const LevelSurvey &survey,
                      EigenvalueFinder &finder)
{
  const TheoryLevel &level = levels[l];
  const unsigned number = level.level->geometry().scale().number;
  const MeshQuality quality = survey.quality(number);
  Record figures{{"level", number},
                 {"unknowns", level.space().n_unknowns()},
                 {"h", level.h},
                 {"shape_regularity", quality.shape_regularity},
                 {"quasi_uniformity", quality.quasi_uniformity}};
  if (const std::optional<double> constant = survey.maximum_norm(number))
    figures["maximum_norm"] = *constant;
  if (level.is_empty())
    return figures;
  const LevelSpectra spectra = level_spectra(level, finder);
  figures["galerkin_defect"] = survey.galerkin_defect(level.level->stiffness(), number);
  figures["stiffness_eigenvalues"] = to_record(spectra.stiffness);
  figures["condition_number"] = spectra.stiffness.high / spectra.stiffness.low;
  figures["mass_eigenvalues"] = to_record(spectra.mass);
  figures["inverse_inequality"] = to_record(spectra.inverse_inequality);
  figures["jackson"] = jackson_constant(levels, l, finder);
  return figures;
}

Record describe_splitting(const SplittingFigures &figures)
{
  return {{"l2_splitting", to_record(figures.l2_splitting)},
          {"h1_splitting", to_record(figures.h1_splitting)},
          {"approximation", figures.approximation}};
}

using StepAnnouncer = std::function<void(const std::string &)>;

Record measure_geometric_levels(const Case &study, const Discretization &discretization, EigenvalueFinder &finder,
                                const StepAnnouncer &begin_step)
{
  const LevelSurvey survey = survey_levels(discretization);
  const TheoryLevels levels = make_theory_levels(survey.levels, survey.laplacian);

  Record row{{"hierarchy", "geometric"}};
  row["levels"] =
      std::count_if(levels.begin(), levels.end(), [](const TheoryLevel &level) { return !level.is_empty(); });
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    begin_step("spectra of level " + std::to_string(levels[l].level->geometry().scale().number));
    row["by_level"].push_back(describe_level(levels, l, survey, finder));
  }
  const WeightGrowth growth = weight_growth(survey.weight_ratios);
  row.update({{"weight_ratios", survey.weight_ratios}, {"c_omega", growth.constant}, {"rho", growth.rho}});

  if (!levels.back().is_empty())
  {
    begin_step("Cauchy-Schwarz constants");
    row["cauchy_schwarz"] = cauchy_schwarz_constants(levels, finder);
    row["level_cauchy_schwarz"] = level_cauchy_schwarz_constants(levels, finder);
    begin_step("Bernstein constant");
    row["bernstein"] = bernstein_constant(levels, finder);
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
  return row;
}

/// The levels are listed as the literature counts them, from 1 for the finest. A matrix file has no mass matrix.
Record measure_aggregation_levels(const AggregationLevels &levels, const SparseMatrixPtr &mass,
                                  const bool is_singular, EigenvalueFinder &finder,
                                  const StepAnnouncer &begin_step)
{
  const std::vector<double> sigma = spectral_bounds(levels);
  const std::shared_ptr<const Operator> inverse =
      is_singular ? nullptr : accurate_inverse(levels.levels.back()->shared_stiffness());
  Record row{{"hierarchy", "aggregation"},
             {"levels", count_occupied(levels.as_levels())},
             {"operator_complexity", levels.operator_complexity()}};
  begin_step("norm equivalence");
  if (!is_singular)
    row["norm_equivalence"] = to_record(aggregation_norm_equivalence(levels, finder));
  const auto norms = mass ? aggregation_norms(levels, mass, finder) : std::map<std::size_t, NormFigures>();
  for (std::size_t k = sigma.size(); k-- > 0 && levels.levels[k]->space().n_unknowns() > 0;)
  {
    begin_step("aggregation level " + std::to_string(sigma.size() - k));
    const AggregationFigures figures = aggregation_figures(levels, k, sigma[k], inverse.get(), finder);
    Record level{{"level", sigma.size() - k},
                 {"unknowns", levels.levels[k]->space().n_unknowns()},
                 {"lambda_max", figures.lambda_max},
                 {"widest_stencil", figures.widest_stencil},
                 {"sigma", sigma[k]},
                 {"gram_eigenvalues", to_record(figures.gram)}};
    if (mass)
      level.update({{"mass_eigenvalues", to_record(norms.at(k).mass)},
                    {"local_mass_eigenvalues", to_record(norms.at(k).local_mass)}});
    if (figures.approximation)
      level["approximation"] = *figures.approximation;
    if (figures.partition_of_unity_defect)
      level["partition_of_unity_defect"] = *figures.partition_of_unity_defect;
    row["by_level"].push_back(level);
  }
  return row;
}

/// The study looks at the levels that the preconditioners would use. Blocks and matrix files mean aggregation.
struct WantedLevels
{
  explicit WantedLevels(const Case &study)
  {
    const bool only_aggregation =
        study.problem() == nullptr || study.parameters.of_method<AggregationOptions>().uses_blocks;
    for (const std::string &name : study.parameters.solver.preconditioners)
      if (const PreconditionerKind &kind = *choose_method(study, name, study.refinements().back()).method;
          !has_all(kind.needs, Needs::aggregation))
        geometric = !only_aggregation;
      else if (aggregation == nullptr)
        aggregation = &kind;
    if (only_aggregation && aggregation == nullptr)
      aggregation = &preconditioner_kind("sa-bpx");
  }

  bool geometric = false;
  const PreconditionerKind *aggregation = nullptr;
};
} // namespace

bool run_hierarchy_study(const Case &study, Terminal &terminal, ResultFolder &results)
{
  const WantedLevels wanted(study);
  const Backend backend = study.backend_for(preconditioner_kind("none"));
  bool all_converged = true;
  for (const unsigned refinements : study.refinements())
  {
    const StepAnnouncer begin_step = [&](const std::string &what)
    { terminal.begin_step(describe_step(study, refinements, what)); };
    begin_step("making the levels");
    std::unique_ptr<LinearSystem> system = study.make_system(refinements, backend);

    const auto measure = [&](const std::function<Record(EigenvalueFinder &)> &figures)
    {
      EigenvalueFinder finder(terminal.step_counter("Lanczos step"));
      Record row = describe_run(study, refinements, backend, system->space());
      row.update(figures(finder));
      row["converged"] = finder.all_converged();
      all_converged = all_converged && finder.all_converged();
      results.add_row(row);
      terminal.print(hierarchy_report(row, terminal.width()));
    };
    if (wanted.geometric || system->space().n_unknowns() == 0)
      measure(
          [&](EigenvalueFinder &finder)
          {
            return measure_geometric_levels(study, study.preconditioner_input(*system).discretization(), finder,
                                            begin_step);
          });
    if (wanted.aggregation == nullptr || system->space().n_unknowns() == 0)
      continue;
    // Aggregates depend on the numbering, so they are made on the system that a solve would have.
    if (const BackendKind &of_solve = study.backend_kind_for(*wanted.aggregation); of_solve.is_shortcut)
      system = of_solve.make(study, refinements);
    const PreconditionerInput input = study.preconditioner_input(*system);
    const AggregationLevels levels = aggregate_for(*wanted.aggregation, input);
    const SparseMatrixPtr mass =
        study.problem() != nullptr ? input.discretization().sparse_mass_matrix() : nullptr;
    measure([&](EigenvalueFinder &finder)
            { return measure_aggregation_levels(levels, mass, study.is_singular(), finder, begin_step); });
    if (study.problem() != nullptr && backend == Backend::assembled && study.parameters.output.solution)
      results.solutions().add_step(input.discretization(), nullptr, study.problem()->coefficients,
                                   aggregation_fields(levels, input.discretization()));
  }
  return all_converged;
}
} // namespace strata
