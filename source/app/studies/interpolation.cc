// The study `interpolation`. On each mesh it measures the standard and the averaged Scott-Zhang operators.

#include "app/formulas/formula.h"
#include "app/input/request.h"
#include "app/plan/job.h"
#include "app/theory/scott_zhang_constants.h"
#include "lattice/scott_zhang.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
constexpr std::array<const char *, 2> operators{"standard", "averaged"};

bool is_bubble(const Parameters &parameters)
{
  return to_lower(parameters.analysis.function.value) == "bubble";
}

bool is_worst(const Parameters &parameters)
{
  return to_lower(parameters.analysis.function.value) == "worst";
}

double count_simplices(const LatticeBox &box, const unsigned refinements)
{
  return box.count_positions(refinements, 0) * std::tgamma(box.dimension() + 1);
}

/// The points of the rule of degree 5 on all simplices.
double count_points(const LatticeBox &box, const unsigned refinements)
{
  const double d = box.dimension();
  return count_simplices(box, refinements) * (d + 2) * (d + 3) / 2;
}

Row describe(const Job &job, const unsigned refinements)
{
  // Every node has a value here, also those on the boundary.
  const LatticeBox &box = *job.input->box;
  const double n_nodes =
      box.count_positions(refinements, 1) -
      (box.is_l_shape ? std::ldexp(box.count_positions(refinements, 0), -static_cast<int>(box.dimension())) : 0);
  Row row = job.make_row(refinements, Backend::lattice);
  row.is_countless = n_nodes >= 1e15;
  row.unknowns = static_cast<std::uint64_t>(row.is_countless ? 0 : n_nodes);
  row.figures["function"] = job.parameters.analysis.function.value;
  return row;
}

Row measure_bubble(const Job &job)
{
  const BubbleRatios ratios = bubble_ratios(job.input->box->dimension());
  Row row = describe(job, 0);
  row.figures.update(
      {{"standard", ratios.standard}, {"averaged", ratios.averaged}, {"lower_bound", ratios.lower_bound}});
  return row;
}

Row measure_worst(const Job &job, const unsigned refinements, Terminal &terminal)
{
  const unsigned finer_levels = job.parameters.analysis.finer_levels;
  EigenvalueFinder finder(terminal.step_counter("Lanczos step"));
  const ScottZhangConstants constants =
      scott_zhang_constants(job.input->box->refined(refinements), finer_levels, job.communicator, finder);
  Row row = describe(job, refinements);
  row.figures.update({{"finer_levels", finer_levels},
                      {"standard", constants.standard},
                      {"averaged", constants.averaged},
                      {"converged", finder.all_converged()}});
  return row;
}

void check_worst(const Request &request, const LatticeBox &box)
{
  const Parameters &parameters = request.parameters;
  const unsigned finest = parameters.most_refinements(), finer_levels = parameters.analysis.finer_levels;
  const Setting &culprit = finer_levels > 1 ? request.settings["Analysis/Finer levels"]
                           : finest > 0     ? parameters.origin.refinements
                                            : parameters.origin.dimension;
  const double d = box.dimension();
  const double n_nodes = box.count_positions(finest + finer_levels, 1);
  // Each vertex of each simplex takes a moment of each fine node in it.
  double n_moments = count_simplices(box, finest) * (d + 1);
  for (unsigned k = 1; k <= box.dimension(); ++k)
    n_moments *= (std::ldexp(1, static_cast<int>(finer_levels)) + k) / k;
  if (n_moments > 5e8 || n_nodes > 5e6)
    culprit.reject(
        "in dimension " + std::to_string(box.dimension()) + " the worst function would be sought among " +
        to_text(n_nodes, 3) + " nodes with " + to_text(n_moments, 3) +
        " moments, and the limits are 5e+06 and 5e+08. Use a smaller mesh, or Analysis/Function = bubble.");
  request.check_fits("the finer mesh would have " + to_text(n_nodes, 3) + " nodes",
                     (1000 + 60 * std::exp2(d)) * n_nodes, culprit);
}

Row measure_expression(const Job &job, const unsigned refinements)
{
  const Communicator &communicator = job.communicator;
  const LatticeBox box = job.input->box->refined(refinements);
  const Formula expression(job.parameters.analysis.function, scope_of(job.parameters.problem, *job.problem()));
  const ScalarFunction v = [&](const Coordinates &x) { return expression.at(x); };
  const unsigned degree = count_points(box, 0) < 1e6 ? 7 : 5;
  const ScottZhangValues values = scott_zhang(box, v, degree, communicator);

  // The errors take 2d + 1 values of v at each point.
  const bool samples = box.dimension() > 3 && count_points(box, 0) > 1e6;
  const LatticeRule sampled_points = [&](const PointVisitor &visit)
  {
    int n_seen = 0;
    sampling_rule(box, box.cubes(), std::size_t{1} << 19U)(
        [&](const LatticeIndex &cube, const Coordinates &reference, const double weight)
        {
          if (n_seen++ % communicator.size() == communicator.rank())
            visit(cube, reference, weight);
        });
  };
  const IndexBox nodes = box.nodes();
  const std::vector<ErrorNorms> errors = lattice_errors(
      box,
      {[&](const LatticeIndex &node) { return values.standard[nodes.offset(node)]; },
       [&](const LatticeIndex &node) { return values.averaged[nodes.offset(node)]; },
       [](const LatticeIndex & /*node*/) { return 0.0; }},
      v, samples ? sampled_points : rule_on_simplices(box, degree, communicator), false, communicator);

  Row row = describe(job, refinements);
  const double seminorm = errors.back().h1;
  for (std::size_t i = 0; i < operators.size(); ++i)
  {
    const std::string name = operators[i];
    row.figures.update({{name, errors[i].l2 / (cell_figures(box).diameter * seminorm)},
                        {name + "_l2_error", errors[i].l2},
                        {name + "_h1_error", errors[i].h1}});
  }
  row.figures.update({{"h1_seminorm", seminorm}, {"errors_are_sampled", samples}});
  return row;
}

void add_rates(Row &row, const Row &previous)
{
  const double halvings = static_cast<double>(row.refinements) - previous.refinements;
  for (const std::string name : operators)
    for (const char *norm : {"_l2", "_h1"})
    {
      const std::string error = name + norm + "_error";
      row.figures[name + norm + "_rate"] =
          std::log2(previous.figures[error].get<double>() / row.figures[error].get<double>()) / halvings;
    }
}

struct InterpolationStudy final : Study
{
  InterpolationStudy()
      : Study(StudyKind::interpolation, "measures the standard and the averaged Scott-Zhang operators",
              StudyDepth::geometry, Features::interpolation_study)
  {
    input_kind = InputKind::lattice;
  }

  void check(const Input &input) const override
  {
    const Request &request = input.request;
    const Parameters &parameters = request.parameters;
    const LatticeBox &box = *input->box;
    if (is_bubble(parameters))
    {
      for (unsigned k = 0; k < box.dimension(); ++k)
        if (box.is_l_shape || box.n_cubes[k] != 2 || std::abs(box.width(k) / box.width(0) - 1) > 1e-12)
          parameters.analysis.function.reject(
              "the bubble is defined on a cube with Mesh/Subdivisions = 2. Use that "
              "mesh, or give an expression.");
      return;
    }

    if (is_worst(parameters))
      return check_worst(request, box);

    const Formula valid(parameters.analysis.function, scope_of(parameters.problem, *input->problem()));
    const unsigned finest = parameters.most_refinements();
    const Setting &culprit = finest > 0 ? parameters.origin.refinements : parameters.origin.dimension;
    const double n_nodes = box.count_positions(finest, 1);
    check_memory("the mesh would have " + to_text(n_nodes, 3) + " nodes", 32 * n_nodes, request.bytes_per_rank,
                 culprit);
    if (count_points(box, finest) > 2e9 * request.communicator.size() || n_nodes > 2e9)
      culprit.reject("the averaged operator would integrate over " + to_text(count_simplices(box, finest), 3) +
                     " simplices in dimension " + std::to_string(box.dimension()) +
                     ", which takes too long. Use a smaller mesh, or Analysis/Function = bubble.");
  }

  std::vector<std::string> notes(const Input &input) const override
  {
    return {std::string("the interpolation study uses simplices") +
            (is_bubble(input.request.parameters) ? ", and for the bubble no refinement" : "")};
  }

  std::vector<Column> columns(const std::vector<const Job *> &jobs) const override
  {
    using namespace of_row;
    using Style = Column::Style;
    bool has_bubble = false, has_worst = false, has_errors = false;
    for (const Job *job : jobs)
      (is_bubble(job->parameters) ? has_bubble : is_worst(job->parameters) ? has_worst : has_errors) = true;
    std::vector<Column> all{{"dim", dimension, Style::integer, 3, 0, 0, "Dimension"},
                            {"ref", refinements, Style::integer, 3, 0, 0, "Mesh/Refinements"},
                            {"diameter", cell_diameter, Style::general, 8, 4, 3},
                            {"ratio", shape_regularity, Style::general, 6, 4, 3}};
    if (has_worst)
      all.push_back({"finer", figure("finer_levels"), Style::integer, 2, 0, 0, "Analysis/Finer levels"});
    for (const std::string of : operators)
    {
      all.push_back({of, figure(of), Style::general, 11, 6});
      if (has_errors)
        all.insert(all.end(), {{"L2 error", figure(of + "_l2_error"), Style::scientific, 9, 3, 1},
                               {"rate", figure(of + "_l2_rate"), Style::fixed, 5, 2, 1},
                               {"H1 error", figure(of + "_h1_error"), Style::scientific, 9, 3, 2},
                               {"rate", figure(of + "_h1_rate"), Style::fixed, 5, 2, 2}});
    }
    if (has_bubble)
      all.push_back({"lower bound", figure("lower_bound"), Style::general, 11, 6});
    return all;
  }

  void run(const Job &job, const Outlets &outlets) const override
  {
    Row previous;
    for (const unsigned refinements : is_bubble(job.parameters) ? std::vector<unsigned>{0} : job.refinements())
    {
      outlets.terminal.begin_step(job.describe_step(refinements, "interpolating"));
      Row row = is_bubble(job.parameters)  ? measure_bubble(job)
                : is_worst(job.parameters) ? measure_worst(job, refinements, outlets.terminal)
                                           : measure_expression(job, refinements);
      if (previous.figures.contains("h1_seminorm"))
        add_rates(row, previous);
      outlets.results.add_row(row);
      outlets.terminal.print(outlets.table.row(row) + (row.has_converged() ? "" : "  NOT CONVERGED"));
      previous = row;
    }
  }
};
} // namespace

Studies interpolation_studies()
{
  return {std::make_shared<InterpolationStudy>()};
}
} // namespace strata
