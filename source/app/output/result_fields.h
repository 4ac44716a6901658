#pragma once

#include "app/output/row.h"

#include <functional>

namespace strata
{
/// One quantity of a row, for results.json and for all tables and plots.
struct ResultField
{
  /// Null if the row lacks it, or if it is not finite.
  Record operator()(const Row &row) const;

  /// The same as it stands in a finished table, and the heading there.
  std::string text(const Row &row) const;
  std::string title() const;

  std::string key;
  std::function<Record(const Row &)> value;
  /// If it is empty, the words of the key.
  std::string heading = {};
  int digits = 5;
};

using ResultFields = std::vector<ResultField>;

namespace of_row
{
extern const ResultField method, chosen, backend, dimension, refinements, cycle, scheme, unknowns, cell_volume,
    cell_diameter, cell_inradius, shape_regularity;
extern const ResultField levels, coarse_solver, iterations, converged, residual, cause, discretization_seconds,
    setup_seconds, solve_seconds;
extern const ResultField lambda_min, lambda_max, condition_number, smallest_eigenvalues,
    effective_condition_number, step, contraction, contraction_bound;
extern const ResultField energy, maximum, steps, total_iterations, l2_error, h1_error, l2_rate, h1_rate, estimate,
    volume_fraction;

/// These are for the copies that tensor_lines() makes.
extern const ResultField gradient, tortuosity, at_least, at_most;
ResultField flux(unsigned direction);

/// An entry of the effective coefficient, and the tortuosity in a direction.
ResultField effective(unsigned i, unsigned j);
ResultField tortuosity_in(unsigned direction);

/// The first or second swept key, and its value.
ResultField swept_key(std::size_t k);
ResultField swept_value(std::size_t k, const std::string &heading = {});

/// One of Row::figures. A path such as "norm_equivalence/0" leads into them.
ResultField figure(const std::string &path);
} // namespace of_row

/// Those of the fields that the row has.
Record to_record(const Row &row, const ResultFields &fields);

/// All of it, as it stands in results.json.
Record to_record(const Row &row);

/// A line of history.csv.
Record history_line(const Row &row, const TimeStep &step);
} // namespace strata
