#include "app/output/sweep_fields.h"
#include "app/study/solve_row.h"
#include "app/study/solve_study.h"
#include "formats/text/text_width.h"

#include <algorithm>

namespace strata
{
std::vector<Column> sweep_columns(const Cases &cases)
{
  std::vector<Column> columns;
  for (std::size_t k = 0; k < cases.front()->swept.size(); ++k)
  {
    const std::string &key = cases.front()->swept[k].key;
    columns.push_back({key.substr(key.rfind('/') + 1), sweep_fields[k].value, Column::Style::text, 0});
    for (const auto &study : cases)
      columns.back().width = std::max(columns.back().width, width_of(study->swept[k].value));
  }
  return columns;
}

Table make_solve_table(const Cases &cases)
{
  using Style = Column::Style;
  std::size_t name_width = 0;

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

    has_cycles = has_cycles || parameters.adaptivity.cycles > 0;
    has_lattice = has_lattice || study->lattice() != nullptr;
    has_spectrum = has_spectrum || parameters.needs_spectrum();
    has_outliers = has_outliers || parameters.analysis.outliers > 0;
    has_richardson = has_richardson || parameters.solver.method == IterativeMethod::richardson;
    has_errors = has_errors || (study->problem() != nullptr && study->problem()->exact_solution);
  }

  std::vector<Column> columns = sweep_columns(cases);
  const auto add_if = [&](const bool is_wanted, const std::vector<Column> &group)
  {
    if (is_wanted)
      columns.insert(columns.end(), group.begin(), group.end());
  };
  // The last number says how soon a column makes way on a narrow terminal.
  add_if(true, {{"ref", "refinements", Style::integer, 3}});
  add_if(has_cycles, {{"cycle", "cycle", Style::integer, 3}});
  add_if(true, {{"unknowns", "unknowns", Style::integer, 9, 0, 1},
                {"method", "preconditioner", Style::text, name_width},
                {"backend", "backend", Style::text, 9, 0, 13},
                {"levels", "levels", Style::integer, 2, 0, 12},
                {"iter", "iterations", Style::integer, 5},
                {"residual", "residual", Style::scientific, 7, 1, 11},
                {"energy", "energy", Style::general, 13, 8, 9},
                {"discr/s", "discretization_seconds", Style::fixed, 7, 3, 10},
                {"setup/s", "setup_seconds", Style::fixed, 7, 3, 8},
                {"solve/s", "solve_seconds", Style::fixed, 7, 3, 7}});
  add_if(has_spectrum, {{"lambda_min", "lambda_min", Style::general, 11, 5, 6},
                        {"lambda_max", "lambda_max", Style::general, 10, 5, 6},
                        {"kappa", "condition_number", Style::general, 10, 5, 2}});
  add_if(has_outliers, {{"effective", "effective_condition_number", Style::general, 10, 5, 4}});
  add_if(has_richardson, {{"contraction", "contraction", Style::fixed, 7, 5, 3}});
  add_if(has_richardson && has_spectrum, {{"bound", "contraction_bound", Style::fixed, 7, 5, 4}});
  add_if(has_errors, {{"L2 error", "l2_error", Style::scientific, 9, 3, 3},
                      {"rate", "l2_rate", Style::fixed, 5, 2, 3},
                      {"H1 error", "h1_error", Style::scientific, 9, 3, 5},
                      {"rate", "h1_rate", Style::fixed, 5, 2, 5}});
  add_if(has_lattice, {{"volume", "cell_volume", Style::scientific, 8, 2, 14},
                       {"diameter", "cell_diameter", Style::general, 8, 4, 14},
                       {"inradius", "cell_inradius", Style::general, 9, 4, 14},
                       {"ratio", "shape_regularity", Style::general, 6, 4, 14}});
  return Table(columns);
}
} // namespace strata
