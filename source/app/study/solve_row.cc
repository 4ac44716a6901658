#include "app/study/solve_row.h"
#include "app/output/sweep_fields.h"
#include "app/study/inputs.h"

#include <strata/base/text.h>

#include <numeric>

namespace strata
{
std::optional<ErrorNorms> error_rates(const MeshErrors &mesh, const unsigned dimension,
                                      std::vector<MeshErrors> &earlier)
{
  const auto before = std::find_if(earlier.rbegin(), earlier.rend(),
                                   [&](const MeshErrors &other)
                                   {
                                     return mesh.cycle == 0 ? other.cycle == 0
                                                            : other.refinements == mesh.refinements &&
                                                                  2 * other.unknowns <= mesh.unknowns;
                                   });
  std::optional<ErrorNorms> rates;
  if (before != earlier.rend())
  {
    const double halvings = mesh.cycle == 0 ? static_cast<double>(mesh.refinements) - before->refinements
                                            : -std::log2(before->unknowns / mesh.unknowns) / dimension;
    if (halvings != 0 && std::isfinite(halvings))
      rates = {std::log2(before->errors.l2 / mesh.errors.l2) / halvings,
               std::log2(before->errors.h1 / mesh.errors.h1) / halvings};
  }
  earlier.push_back(mesh);
  return rates;
}

void add_sweep_rates(const Case &study, const std::vector<Record> &earlier, Record &row)
{
  const auto is_size = [](const Setting &swept)
  { return swept.key == "Time/Steps" || swept.key == "Mesh/File" || swept.key == "Mesh/Subdivisions"; };
  const auto sized = std::find_if(study.swept.begin(), study.swept.end(), is_size);
  if (sized == study.swept.end())
    return;
  const std::string &key = sized->key;
  const char *size = key == "Time/Steps" ? "steps" : "cells";
  const char *other_value = sweep_fields[sized == study.swept.begin() ? 1 : 0].value;
  const auto is_fit = [&](const Record &one)
  { return one.contains(size) && one.contains("l2_error") && one["converged"] == true; };
  if (!is_fit(row) || (row.contains("l2_rate") && key != "Time/Steps"))
    return;
  const auto before =
      std::find_if(earlier.rbegin(), earlier.rend(),
                   [&](const Record &other)
                   {
                     return is_fit(other) && other["preconditioner"] == row["preconditioner"] &&
                            other["refinements"] == row["refinements"] && other["dimension"] == row["dimension"] &&
                            other.value(other_value, "") == row.value(other_value, "") && other[size] != row[size];
                   });
  if (before == earlier.rend())
    return;
  const double halvings = std::log2(row[size].get<double>() / (*before)[size].get<double>()) /
                          (key == "Time/Steps" ? 1 : row["dimension"].get<double>());
  for (const std::string norm : {"l2", "h1"})
    row[norm + "_rate"] =
        std::log2(before->value(norm + "_error", 0.0) / row.value(norm + "_error", 0.0)) / halvings;
}

std::optional<std::string> doubt_on_flows(const SolutionFigures &figures, const Problem &problem)
{
  // The balance gives the flow of the stiffest Dirichlet part, however little its residuals tell.
  double rounding = 0, of_stiffest = 0, total = 0;
  for (Label label = 0; label < figures.flow_roundings.size(); ++label)
  {
    rounding += figures.flow_roundings[label];
    total += std::abs(figures.flows[label]);
    if (problem.boundary.dirichlet_entry(label) != not_dirichlet)
      of_stiffest = std::max(of_stiffest, figures.flow_roundings[label]);
  }
  const bool is_at_rest = figures.maximum - figures.minimum <= 1e-7 * std::max(-figures.minimum, figures.maximum);
  if (rounding -= of_stiffest; is_at_rest || !(rounding > 1e-6 * total))
    return std::nullopt;
  return "the flows are uncertain by about " + to_text(rounding, 1) +
         ", since alpha or omega is so large at the boundary that the last digit of u decides them. Use "
         "Problem/Dirichlet in the place of a huge alpha, or count u from a value near it";
}

Record figure_fields(const SolutionFigures &figures, const Problem &problem)
{
  Record fields{{"solution_min", figures.minimum}, {"solution_mean", figures.mean}};
  Record::object_t flows;
  for (const auto &[id, labels] : problem.boundary_parts.members())
    if (!figures.flows.empty())
      flows.emplace_back(problem.boundary_parts.key_for(id),
                         std::accumulate(labels.begin(), labels.end(), 0.0,
                                         [&](const double sum, const Label label)
                                         { return sum + figures.flows[label]; }));
  if (!flows.empty())
    fields["boundary_flows"] = std::move(flows);
  if (!figures.probes.empty())
    fields["probes"] = figures.probes;
  return fields;
}

namespace
{
/// By name. A part that has no cells or faces, such as a void material, is left out.
void add_part_values(const std::string &field, const std::vector<PartValues> &of_labels, const Parts &parts,
                     const unsigned dimension, Record &row)
{
  const auto coordinates = [&](const Point &point)
  { return std::vector(point.begin(), point.begin() + dimension); };
  Record::object_t named;
  for (const auto &[id, labels] : parts.members())
  {
    PartValues values;
    for (std::size_t k = 0; k < labels.size() && !of_labels.empty(); ++k)
      values.add(of_labels[labels[k]]);
    if (values.minimum > values.maximum)
      continue;
    Record entry{{"min", values.minimum}, {"max", values.maximum}};
    if (values.size > 0)
      entry["mean"] = values.integral / values.size;
    entry.update({{"min_at", coordinates(values.minimum_at)},
                  {"max_at", coordinates(values.maximum_at)},
                  {"size", values.size}});
    named.emplace_back(parts.key_for(id), std::move(entry));
  }
  if (!named.empty())
    row[field] = std::move(named);
}
} // namespace

void SolveRow::add_step(SolveResult of_step, const unsigned iterations, const double end)
{
  result = std::move(of_step);
  ++steps;
  total_iterations += iterations;
  time = end;
}

void SolveRow::add_load(SolveResult of_load, const SolutionSummary &load_summary)
{
  const bool is_first = loads.empty();
  loads.push_back({of_load.iterations(), of_load.residual, load_summary});
  summary = is_first ? load_summary
                     : SolutionSummary{summary.energy + load_summary.energy,
                                       std::max(summary.maximum, load_summary.maximum)};
  const double residual = is_first ? of_load.residual : std::max(result.residual, of_load.residual);
  const bool at_floor = result.at_rounding_floor || of_load.at_rounding_floor;
  if (is_first ||
      std::pair(!of_load.converged, of_load.iterations()) > std::pair(!result.converged, result.iterations()))
    result = std::move(of_load);
  result.residual = residual;
  result.at_rounding_floor = at_floor;
}

Record SolveRow::to_record(const Case &study) const
{
  Record row{{"preconditioner", method}};
  if (!chosen.empty())
    row["chosen"] = chosen;
  row.update(describe_run(study, refinements, backend, unknowns));
  if (study.problem() != nullptr)
    row.update({{"cycle", cycle}, {"degree", study.parameters.degree}});
  if (study.problem() != nullptr && study.lattice() == nullptr && study.grid() == nullptr && cycle == 0)
    row["cells"] = study.input<MeshInput>().mesh().n_cells() << (study.problem()->dimension * refinements);
  // The cells of an adaptive mesh differ.
  for (const char *field : {"cell_volume", "cell_diameter", "cell_inradius"})
    if (cycle > 0)
      row.erase(field);

  row.update({{"levels", levels},
              {"coarse_solver", coarse_solver},
              {"iterations", result.iterations()},
              {"check_iterations", result.check_iterations},
              {"converged", result.converged},
              {"at_rounding_floor", result.at_rounding_floor},
              {"residual", result.residual},
              {"discretization_seconds", discretization_seconds},
              {"setup_seconds", setup_seconds},
              {"solve_seconds", solve_seconds}});
  row.update(other_seconds);
  if (result.has_nested_start)
    row["start"] = "nested";
  if (result.at_discretization_error)
    row["at_discretization_error"] = true;
  if (result.single_iterations > 0)
    row["single_precision_iterations"] = result.single_iterations;
  if (abandoned_iterations > 0)
    row["abandoned_iterations"] = abandoned_iterations;
  if (!result.converged)
    row["cause"] = result.cause;
  if (study.parameters.solver.method == IterativeMethod::richardson && study.parameters.solver.step)
    row["step"] = *study.parameters.solver.step;
  if (study.is_singular())
    row["removed_imbalance"] = result.removed_imbalance;
  if (operator_complexity)
    row["operator_complexity"] = *operator_complexity;
  if (level_nodes)
    row["level_nodes"] = *level_nodes;
  record_traffic(traffic_before, traffic_after, study.communicator, row);
  record_spectrum(spectrum, study.parameters, row);
  if (study.parameters.solver.method == IterativeMethod::richardson && result.iterations() > 0)
    row["contraction"] = observed_contraction(result.residual_history);

  row.update({{"energy", summary.energy}, {"solution_max", summary.maximum}});
  if (figures)
    row.update(figure_fields(*figures, *study.problem()));
  if (total_source)
    row["total_source"] = *total_source;
  if (const Problem *problem = study.problem())
  {
    add_part_values("boundary_values", parts.boundary, problem->boundary_parts, problem->dimension, row);
    add_part_values("material_values", parts.materials, problem->materials, problem->dimension, row);
  }
  for (const Point &point : study.probes())
    row["probe_points"].push_back(std::vector(point.begin(), point.begin() + study.problem()->dimension));
  if (steps > 0)
    row.update({{"time", time}, {"steps", steps}, {"total_iterations", total_iterations}});
  if (!solution_file.empty())
    row["solution_file"] = solution_file;
  for (std::size_t k = 0; loads.size() > 1 && k < loads.size(); ++k)
    row["by_right_hand_side"].push_back({{"iterations", loads[k].iterations},
                                         {"residual", loads[k].residual},
                                         {"energy", loads[k].summary.energy},
                                         {"solution_max", loads[k].summary.maximum}});
  if (errors)
    row.update({{"l2_error", errors->l2}, {"h1_error", errors->h1}});
  if (rates)
    row.update({{"l2_rate", rates->l2}, {"h1_rate", rates->h1}});
  row["residual_history"] = result.residual_history;
  return row;
}

std::string SolveRow::remarks() const
{
  std::string text = chosen.empty() ? "" : "  by " + chosen;
  if (loads.size() > 1)
    text += "  for " + counted(loads.size(), "right-hand side");
  if (steps > 0)
    text += "  for " + counted(steps, "step") + " with " + counted(total_iterations, "iteration") + " in all";
  if (!result.converged)
    text += "  NOT CONVERGED: " + result.cause;
  if (result.check_iterations > 0)
    text += "  and " + counted(result.check_iterations, "iteration") + " to check it";
  if (result.at_discretization_error)
    text += "  to the discretization error";
  if (result.at_rounding_floor)
    text += "  at the rounding floor";
  if (unknowns == 0)
    text += "  no unknowns: every node is a Dirichlet node, so refine the mesh";
  return text + (has_spectrum_failed() ? "  SPECTRUM NOT CONVERGED" : "");
}
} // namespace strata
