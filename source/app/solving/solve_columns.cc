#include "app/solving/evaluation.h"

#include <algorithm>

namespace strata
{
std::size_t method_width(const std::vector<const Job *> &jobs)
{
  std::size_t width = 0;
  for (const Job *job : jobs)
    for (const std::string &name : job->parameters.solver.preconditioners)
      width = std::max(width, name.size());
  return width;
}

std::vector<Column> solve_columns(const std::vector<const Job *> &jobs)
{
  using Style = Column::Style;
  bool has_cycles = false, has_lattice = false, has_spectrum = false, has_outliers = false, has_richardson = false,
       has_errors = false;
  for (const Job *job : jobs)
  {
    const Parameters &parameters = job->parameters;
    has_cycles = has_cycles || parameters.adaptivity.cycles > 0;
    has_lattice = has_lattice || job->input.lattice() != nullptr;
    has_spectrum = has_spectrum || parameters.needs_spectrum();
    has_outliers = has_outliers || parameters.analysis.outliers > 0;
    has_richardson = has_richardson || parameters.solver.method == IterativeMethod::richardson;
    has_errors = has_errors || (job->problem() != nullptr && job->problem()->exact_solution);
  }

  std::vector<Column> columns;
  const auto add_if = [&](const bool is_wanted, const std::vector<Column> &group)
  {
    if (is_wanted)
      columns.insert(columns.end(), group.begin(), group.end());
  };
  // The last number says how soon a column makes way on a narrow terminal.
  add_if(true, {{"ref", of_row::refinements, Style::integer, 3}});
  add_if(has_cycles, {{"cycle", of_row::cycle, Style::integer, 3}});
  add_if(true, {{"unknowns", of_row::unknowns, Style::integer, 9, 0, 1},
                {"method", of_row::method, Style::text, method_width(jobs)},
                {"backend", of_row::backend, Style::text, 9, 0, 13},
                {"levels", of_row::levels, Style::integer, 2, 0, 12},
                {"iter", of_row::iterations, Style::integer, 5},
                {"residual", of_row::residual, Style::scientific, 7, 1, 11},
                {"energy", of_row::energy, Style::general, 13, 8, 9},
                {"discr/s", of_row::discretization_seconds, Style::fixed, 7, 3, 10},
                {"setup/s", of_row::setup_seconds, Style::fixed, 7, 3, 8},
                {"solve/s", of_row::solve_seconds, Style::fixed, 7, 3, 7}});
  add_if(has_cycles, {{"estimate", of_row::estimate, Style::scientific, 9, 3, 2}});
  add_if(has_spectrum, {{"lambda_min", of_row::lambda_min, Style::general, 11, 5, 6},
                        {"lambda_max", of_row::lambda_max, Style::general, 10, 5, 6},
                        {"kappa", of_row::condition_number, Style::general, 10, 5, 2}});
  add_if(has_outliers, {{"effective", of_row::effective_condition_number, Style::general, 10, 5, 4}});
  add_if(has_richardson, {{"contraction", of_row::contraction, Style::fixed, 7, 5, 3}});
  add_if(has_richardson && has_spectrum, {{"bound", of_row::contraction_bound, Style::fixed, 7, 5, 4}});
  add_if(has_errors, {{"L2 error", of_row::l2_error, Style::scientific, 9, 3, 3},
                      {"rate", of_row::l2_rate, Style::fixed, 5, 2, 3},
                      {"H1 error", of_row::h1_error, Style::scientific, 9, 3, 5},
                      {"rate", of_row::h1_rate, Style::fixed, 5, 2, 5}});
  add_if(has_lattice, {{"volume", of_row::cell_volume, Style::scientific, 8, 2, 14},
                       {"diameter", of_row::cell_diameter, Style::general, 8, 4, 14},
                       {"inradius", of_row::cell_inradius, Style::general, 9, 4, 14},
                       {"ratio", of_row::shape_regularity, Style::general, 6, 4, 14}});
  return columns;
}
} // namespace strata
