#include <strata/study/solve_study.h>

#include <algorithm>

namespace strata
{
Table make_solve_table(const Cases &cases)
{
  using Style = Column::Style;
  std::size_t name_width = 0;
  std::size_t sweep_width = 0;
  bool has_spectrum = false;
  bool has_outliers = false;
  bool has_richardson = false;
  bool has_errors = false;
  bool has_lattice = false;
  bool has_cycles = false;
  for (const auto &study : cases)
  {
    const Parameters &parameters = study->parameters;
    for (const std::string &name : parameters.solver.preconditioners)
      name_width = std::max(name_width, name.size());
    sweep_width = std::max(sweep_width, study->sweep_value.value_or("").size());
    has_cycles = has_cycles || parameters.adaptivity.cycles > 0;
    has_lattice = has_lattice || study->lattice() != nullptr;
    has_spectrum = has_spectrum || parameters.analysis.spectrum;
    has_outliers = has_outliers || parameters.analysis.outliers > 0;
    has_richardson = has_richardson || parameters.solver.method == IterativeMethod::richardson;
    has_errors = has_errors || (study->problem() != nullptr && study->problem()->exact_solution);
  }

  std::vector<Column> columns;
  const auto add_if = [&](const bool is_wanted, const std::vector<Column> &group)
  {
    if (is_wanted)
      columns.insert(columns.end(), group.begin(), group.end());
  };
  const std::string &swept = cases.front()->settings["Sweep/Parameter"].value;
  add_if(!swept.empty(), {{swept.substr(swept.rfind('/') + 1), "sweep_value", Style::text, sweep_width}});
  add_if(true, {{"ref", "refinements", Style::integer, 3}});
  add_if(has_cycles, {{"cycle", "cycle", Style::integer, 3}});
  add_if(true, {{"unknowns", "unknowns", Style::integer, 9},
                {"method", "preconditioner", Style::text, name_width},
                {"backend", "backend", Style::text, 9},
                {"levels", "levels", Style::integer, 2},
                {"iter", "iterations", Style::integer, 5},
                {"residual", "residual", Style::scientific, 7, 1},
                {"energy", "energy", Style::general, 13, 8},
                {"discr/s", "discretization_seconds", Style::fixed, 7, 3},
                {"setup/s", "setup_seconds", Style::fixed, 7, 3},
                {"solve/s", "solve_seconds", Style::fixed, 7, 3}});
  add_if(has_spectrum || has_outliers || has_richardson, {{"lambda_min", "lambda_min", Style::general, 11, 5},
                                                          {"lambda_max", "lambda_max", Style::general, 10, 5},
                                                          {"kappa", "condition_number", Style::general, 10, 5}});
  add_if(has_outliers, {{"effective", "effective_condition_number", Style::general, 10, 5}});
  add_if(has_richardson, {{"contraction", "contraction", Style::fixed, 7, 5},
                          {"(k-1)/(k+1)", "contraction_bound", Style::fixed, 7, 5}});
  add_if(has_errors, {{"L2 error", "l2_error", Style::scientific, 9, 3},
                      {"rate", "l2_rate", Style::fixed, 5, 2},
                      {"H1 error", "h1_error", Style::scientific, 9, 3},
                      {"rate", "h1_rate", Style::fixed, 5, 2}});
  add_if(has_lattice, {{"volume", "cell_volume", Style::scientific, 8, 2},
                       {"diameter", "cell_diameter", Style::general, 8, 4},
                       {"inradius", "cell_inradius", Style::general, 9, 4},
                       {"ratio", "shape_regularity", Style::general, 6, 4}});
  return Table(columns);
}
} // namespace strata
