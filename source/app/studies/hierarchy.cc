// The study `hierarchy`. On each mesh it measures what the theory of multilevel methods assumes and proves.

#include "aggregation/sa_bpx.h"
#include "app/methods/method_table.h"
#include "app/output/theory_tables.h"
#include "app/plan/job.h"
#include "app/solving/solution_output.h"
#include "app/theory/aggregation_figures.h"
#include "app/theory/level_survey.h"
#include "app/theory/splittings.h"
#include "base/ranges.h"
#include "dealii/baselines/module.h"

#include <strata/base/text.h>
#include <strata/discretization/direct_discretization.h>

namespace strata
{
namespace
{
Record to_pair(const Range &range)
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
  figures["stiffness_eigenvalues"] = to_pair(spectra.stiffness);
  figures["condition_number"] = spectra.stiffness.high / spectra.stiffness.low;
  figures["mass_eigenvalues"] = to_pair(spectra.mass);
  figures["inverse_inequality"] = to_pair(spectra.inverse_inequality);
  figures["jackson"] = jackson_constant(levels, l, finder);
  return figures;
}

Record describe_splitting(const SplittingFigures &figures)
{
  return {{"l2_splitting", to_pair(figures.l2_splitting)},
          {"h1_splitting", to_pair(figures.h1_splitting)},
          {"approximation", figures.approximation}};
}

using StepAnnouncer = std::function<void(const std::string &)>;

Record measure_geometric_levels(const Job &job, const LevelSurvey &survey, EigenvalueFinder &finder,
                                const StepAnnouncer &begin_step)
{
  const TheoryLevels levels = make_theory_levels(survey.levels, survey.laplacian);

  Record row{{"hierarchy", "geometric"}};
  row["levels"] = boost::count_if(levels, [](const TheoryLevel &level) { return !level.is_empty(); });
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
    row["norm_equivalence"] = to_pair(norm_equivalence(levels, finder));
  }
  for (const auto &[name, projection] : {std::pair{"interpolation", Projection::nodal_interpolation},
                                         {"l2", Projection::l2},
                                         {"ritz", Projection::ritz}})
    if (job.parameters.analysis.projections && !levels.back().is_empty())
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
    row["norm_equivalence"] = to_pair(aggregation_norm_equivalence(levels, finder));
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
                 {"gram_eigenvalues", to_pair(figures.gram)}};
    if (mass)
      level.update({{"mass_eigenvalues", to_pair(norms.at(k).mass)},
                    {"local_mass_eigenvalues", to_pair(norms.at(k).local_mass)}});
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
  explicit WantedLevels(const Job &job)
  {
    const bool only_aggregation =
        job.problem() == nullptr || job.parameters.of_method<AggregationOptions>().uses_blocks;
    for (const std::string &name : job.parameters.solver.preconditioners)
      if (const PreconditionerKind &kind = *job.choice(name, job.refinements().back()).first.method;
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

/// The rows of one mesh.
struct LevelMeasurements
{
  void begin_step(const std::string &what) const
  {
    outlets.terminal.begin_step(job.describe_step(refinements, what));
  }

  void report(const Space &space,
              const std::function<Record(EigenvalueFinder &, const StepAnnouncer &)> &measure) const
  {
    EigenvalueFinder finder(outlets.terminal.step_counter("Lanczos step"));
    Row row = job.make_row(refinements, job.backends.front()->family);
    row.unknowns = space.n_unknowns();
    row.figures = measure(finder, [this](const std::string &what) { begin_step(what); });
    row.figures["converged"] = finder.all_converged();
    outlets.results.add_row(row);
    for (const auto &[title, cells] : theory_tables(row))
      outlets.terminal.print("\n" + title + "\n" + aligned(cells, outlets.terminal.width()));
    if (!row.has_converged())
      outlets.terminal.print("SOME EIGENVALUES HAVE NOT CONVERGED");
  }

  void of_geometric_levels() const
  {
    const auto measure = [&](const auto &discretization)
    {
      report(discretization.space(), [&](EigenvalueFinder &finder, const StepAnnouncer &announce)
             { return measure_geometric_levels(job, survey_levels(discretization), finder, announce); });
    };
    begin_step("making the levels");
    if (const LatticeInput *input = job.input.lattice())
      measure(LatticeDiscretization(input->lattice, refinements, job.parameters.solver.coarsest_level,
                                    job.communicator));
    else
      measure(*strata_deal_ii()->discretize(job.input.as_mesh().refined(refinements), 1, false));
  }

  /// Returns whether there are any unknowns to aggregate.
  bool of_aggregation_levels(const PreconditionerKind &method) const
  {
    // Aggregates depend on the numbering, so they are made on the system that a solve would have.
    begin_step("making the levels");
    const MadeSystem system = job.input.mesh() != nullptr && job.parameters.solver.backend == Backend::automatic
                                  ? MadeSystem(make_direct_discretization(job.input.mesh()->refined(refinements)))
                                  : job.backends.front()->make(job.input, refinements);
    const LinearSystem &equations = *system.equations;
    if (equations.space().n_unknowns() == 0)
      return false;
    const AggregationLevels levels = aggregate_for(method, job.preconditioner_input(equations));
    const SparseMatrixPtr mass = system.on_mesh != nullptr ? system.on_mesh->sparse_mass_matrix() : nullptr;
    report(equations.space(),
           [&](EigenvalueFinder &finder, const StepAnnouncer &announce) {
             return measure_aggregation_levels(levels, mass, equations.facts.has_constants_in_kernel, finder,
                                               announce);
           });
    if (job.input.mesh() != nullptr && job.parameters.output.solution)
      outlets.results.solutions().add_step(*system.on_mesh, nullptr, *job.problem(),
                                           aggregation_fields(levels, *system.on_mesh));
    return true;
  }

  const Job &job;
  const Outlets &outlets;
  unsigned refinements;
};

struct HierarchyStudy final : Study
{
  HierarchyStudy()
      : Study(StudyKind::hierarchy, "solves nothing, and measures the constants of the theory on the levels",
              StudyDepth::levels, Features::hierarchy_study)
  {
  }

  void check(const Input &input) const override
  {
    if (input->problem() != nullptr && !input->problem()->boundary.has_dirichlet_part())
      input.request.parameters.problem.dirichlet.reject(
          "the hierarchy study needs a Dirichlet part, without which the H1 seminorm is no norm. Use 'all: 0', or "
          "Study = solve.");
  }

  void plan_output(const Job &job, OutputPlan &plan) const override
  {
    plan.n_solution_steps +=
        job.problem() != nullptr && job.parameters.output.solution ? job.refinements().size() : 0;
  }

  void run(const Job &job, const Outlets &outlets) const override
  {
    const WantedLevels wanted(job);
    for (const unsigned refinements : job.refinements())
    {
      const LevelMeasurements measure{job, outlets, refinements};
      if (wanted.geometric)
        measure.of_geometric_levels();
      if (wanted.aggregation != nullptr && !measure.of_aggregation_levels(*wanted.aggregation) &&
          !wanted.geometric)
        measure.of_geometric_levels();
    }
  }
};
} // namespace

Studies hierarchy_studies()
{
  return {std::make_shared<HierarchyStudy>()};
}
} // namespace strata
