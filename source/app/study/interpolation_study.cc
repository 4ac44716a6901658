#include "app/study/interpolation_study.h"

#include "app/formulas/problem_scope.h"
#include "app/output/sweep_fields.h"
#include "app/study/lattice_checks.h"
#include "app/study/memory_check.h"
#include "app/theory/scott_zhang_constants.h"
#include "formats/text/text_width.h"
#include "lattice/scott_zhang.h"

#include <strata/base/text.h>

#include <algorithm>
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
  return count_positions(box, refinements, 0) * std::tgamma(box.dimension() + 1);
}

/// The points of the rule of degree 5 on all simplices.
double count_points(const LatticeBox &box, const unsigned refinements)
{
  const double d = box.dimension();
  return count_simplices(box, refinements) * (d + 2) * (d + 3) / 2;
}

Record describe(const Case &study, const unsigned refinements)
{
  // Every node has a value here, also those on the boundary.
  const LatticeBox &box = study.lattice()->box;
  const double n_nodes =
      count_positions(box, refinements, 1) -
      (box.is_l_shape ? std::ldexp(count_positions(box, refinements, 0), -static_cast<int>(box.dimension())) : 0);
  const bool is_countable = n_nodes < 1e15;
  Record row =
      describe_run(study, refinements, Backend::lattice, static_cast<std::uint64_t>(is_countable ? n_nodes : 0));
  if (!is_countable)
    row.erase("unknowns");
  row["function"] = study.parameters.analysis.function.value;
  return row;
}

Record measure_bubble(const Case &study)
{
  const BubbleRatios ratios = bubble_ratios(study.lattice()->box.dimension());
  Record row = describe(study, 0);
  row.update({{"standard", ratios.standard}, {"averaged", ratios.averaged}, {"lower_bound", ratios.lower_bound}});
  return row;
}

Record measure_worst(const Case &study, const unsigned refinements, Terminal &terminal)
{
  const unsigned finer_levels = study.parameters.analysis.finer_levels;
  EigenvalueFinder finder(terminal.step_counter("Lanczos step"));
  const ScottZhangConstants constants =
      scott_zhang_constants(study.lattice()->box.refined(refinements), finer_levels, study.communicator, finder);
  Record row = describe(study, refinements);
  row.update({{"finer_levels", finer_levels},
              {"standard", constants.standard},
              {"averaged", constants.averaged},
              {"converged", finder.all_converged()}});
  return row;
}

void check_worst(const Case &study, const double bytes_per_rank)
{
  const Parameters &parameters = study.parameters;
  const LatticeBox &box = study.lattice()->box;
  const unsigned finest = parameters.most_refinements(), finer_levels = parameters.analysis.finer_levels;
  const Setting &culprit = finer_levels > 1 ? study.settings["Analysis/Finer levels"]
                           : finest > 0     ? parameters.origin.refinements
                                            : parameters.origin.dimension;
  const double d = box.dimension();
  const double n_nodes = count_positions(box, finest + finer_levels, 1);
  // Each vertex of each simplex takes a moment of each fine node in it.
  double n_moments = count_simplices(box, finest) * (d + 1);
  for (unsigned k = 1; k <= box.dimension(); ++k)
    n_moments *= (std::ldexp(1, static_cast<int>(finer_levels)) + k) / k;
  if (n_moments > 5e8 || n_nodes > 5e6)
    culprit.reject(
        "in dimension " + std::to_string(box.dimension()) + " the worst function would be sought among " +
        to_text(n_nodes, 3) + " nodes with " + to_text(n_moments, 3) +
        " moments, and the limits are 5e+06 and 5e+08. Use a smaller mesh, or Analysis/Function = bubble.");
  check_memory("the finer mesh would have " + to_text(n_nodes, 3) + " nodes", (1000 + 60 * std::exp2(d)) * n_nodes,
               bytes_per_rank, study.communicator.size(), culprit);
}

Record measure_expression(const Case &study, const unsigned refinements)
{
  const Communicator &communicator = study.communicator;
  const LatticeBox box = study.lattice()->box.refined(refinements);
  const Formula expression(study.parameters.analysis.function,
                           scope_of(study.parameters.problem, *study.problem()));
  const ScalarFunction v = [&](const Coordinates &x) { return expression.at(x); };
  const unsigned degree = count_points(box, 0) < 1e6 ? 7 : 5;
  const ScottZhangValues values = scott_zhang(box, v, degree, communicator);

  // The errors take 2d + 1 values of v at each point.
  const bool samples = box.dimension() > 3 && count_points(box, 0) > 1e6;
  const LatticeRule sampled_points = [&](const PointVisitor &visit)
  {
    int n_seen = 0;
    sampling_rule(box, box.cubes(), std::size_t{1} << 19U)(
        [&](const GridIndex &cube, const Coordinates &reference, const double weight)
        {
          if (n_seen++ % communicator.size() == communicator.rank())
            visit(cube, reference, weight);
        });
  };
  const IndexBox nodes = box.nodes();
  const std::vector<ErrorNorms> errors = lattice_errors(
      box,
      {[&](const GridIndex &node) { return values.standard[nodes.offset(node)]; },
       [&](const GridIndex &node) { return values.averaged[nodes.offset(node)]; },
       [](const GridIndex & /*node*/) { return 0.0; }},
      v, samples ? sampled_points : rule_on_simplices(box, degree, communicator), false, communicator);

  Record row = describe(study, refinements);
  const double seminorm = errors.back().h1;
  for (std::size_t i = 0; i < operators.size(); ++i)
  {
    const std::string name = operators[i];
    row.update({{name, errors[i].l2 / (cell_figures(box).diameter * seminorm)},
                {name + "_l2_error", errors[i].l2},
                {name + "_h1_error", errors[i].h1}});
  }
  row.update({{"h1_seminorm", seminorm}, {"errors_are_sampled", samples}});
  return row;
}

void add_rates(Record &row, const Record &previous)
{
  const double halvings = row["refinements"].get<double>() - previous["refinements"].get<double>();
  for (const std::string name : operators)
    for (const char *norm : {"_l2", "_h1"})
    {
      const std::string error = name + norm + "_error";
      row[name + norm + "_rate"] = std::log2(previous[error].get<double>() / row[error].get<double>()) / halvings;
    }
}
} // namespace

void check_interpolation(const Case &study, const double bytes_per_rank)
{
  const Parameters &parameters = study.parameters;
  const LatticeBox &box = study.lattice()->box;
  if (is_bubble(parameters))
  {
    for (unsigned k = 0; k < box.dimension(); ++k)
      if (box.is_l_shape || box.n_cubes[k] != 2 || std::abs(box.width(k) / box.width(0) - 1) > 1e-12)
        parameters.analysis.function.reject("the bubble is defined on a cube with Mesh/Subdivisions = 2. Use that "
                                            "mesh, or give an expression.");
    return;
  }

  if (is_worst(parameters))
    return check_worst(study, bytes_per_rank);

  const Formula valid(parameters.analysis.function, scope_of(study.parameters.problem, *study.problem()));
  const unsigned finest = parameters.most_refinements();
  const Setting &culprit = finest > 0 ? parameters.origin.refinements : parameters.origin.dimension;
  const double n_nodes = count_positions(box, finest, 1);
  check_memory("the mesh would have " + to_text(n_nodes, 3) + " nodes", 32 * n_nodes, bytes_per_rank, culprit);
  if (count_points(box, finest) > 2e9 * study.communicator.size() || n_nodes > 2e9)
    culprit.reject("the averaged operator would integrate over " + to_text(count_simplices(box, finest), 3) +
                   " simplices in dimension " + std::to_string(box.dimension()) +
                   ", which takes too long. Use a smaller mesh, or Analysis/Function = bubble.");
}

std::string interpolation_note(const Parameters &parameters)
{
  return std::string("the interpolation study uses simplices") +
         (is_bubble(parameters) ? ", and for the bubble no refinement" : "");
}

Table make_interpolation_table(const Case &study)
{
  using Style = Column::Style;
  std::vector<Column> columns{{"dim", "dimension", Style::integer, 3},
                              {"ref", "refinements", Style::integer, 3},
                              {"diameter", "cell_diameter", Style::general, 8, 4, 3},
                              {"ratio", "shape_regularity", Style::general, 6, 4, 3}};
  // A swept value comes first, unless it has a column already. Most fit this width, and so share one heading.
  constexpr std::size_t usual_width = 20;
  for (std::size_t k = study.swept.size(); k-- > 0;)
    if (const Setting &swept = study.swept[k];
        swept.key != "Dimension" && swept.key != "Mesh/Refinements" && swept.key != "Analysis/Finer levels")
      columns.insert(columns.begin(), {swept.key.substr(swept.key.rfind('/') + 1), sweep_fields[k].value,
                                       Style::text, std::max(usual_width, width_of(swept.value))});
  if (is_worst(study.parameters))
    columns.push_back({"finer", "finer_levels", Style::integer, 2});
  for (const std::string name : operators)
  {
    columns.push_back({name, name, Style::general, 11, 6});
    if (!is_bubble(study.parameters) && !is_worst(study.parameters))
      columns.insert(columns.end(), {{"L2 error", name + "_l2_error", Style::scientific, 9, 3, 1},
                                     {"rate", name + "_l2_rate", Style::fixed, 5, 2, 1},
                                     {"H1 error", name + "_h1_error", Style::scientific, 9, 3, 2},
                                     {"rate", name + "_h1_rate", Style::fixed, 5, 2, 2}});
  }
  if (is_bubble(study.parameters))
    columns.push_back({"lower bound", "lower_bound", Style::general, 11, 6});
  return Table(columns);
}

bool run_interpolation_study(const Case &study, Terminal &terminal, ResultFolder &results)
{
  const Table table = make_interpolation_table(study).fitted(terminal.width());
  bool all_converged = true;
  Record previous;
  for (const unsigned refinements : is_bubble(study.parameters) ? std::vector<unsigned>{0} : study.refinements())
  {
    terminal.begin_step(describe_step(study, refinements, "interpolating"));
    Record row = is_bubble(study.parameters)  ? measure_bubble(study)
                 : is_worst(study.parameters) ? measure_worst(study, refinements, terminal)
                                              : measure_expression(study, refinements);
    all_converged = all_converged && row.value("converged", true);
    if (previous.contains("h1_seminorm"))
      add_rates(row, previous);
    results.add_row(row);
    terminal.print(table.row(row) + (row.value("converged", true) ? "" : "  NOT CONVERGED"));
    previous = row;
  }
  return all_converged;
}
} // namespace strata
