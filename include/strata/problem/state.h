#pragma once

#include <strata/base/errors.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace strata
{
class Expression;

/// It is empty at first.
struct Interval
{
  void add(const double value)
  {
    lower = std::min(lower, value);
    upper = std::max(upper, value);
  }

  bool is_empty() const { return lower > upper; }

  double width() const { return is_empty() ? 0 : upper - lower; }

  double lower = HUGE_VAL, upper = -HUGE_VAL;
};

/// u at a point, or on a cell. omega is then its mean over mean +- spread, which is exact for a flow along a line
/// (Kirchhoff's transform), and continuous in u even if omega jumps.
struct CellSolution
{
  CellSolution(const double mean = 0, const double spread = 0) : mean(mean), spread(spread) {}

  /// From the values at its vertices.
  static CellSolution of(const double *values, const unsigned n)
  {
    Interval range;
    double sum = 0;
    for (unsigned v = 0; v < n; ++v)
    {
      range.add(values[v]);
      sum += values[v];
    }
    return {sum / n, std::min(sum / n - range.lower, range.upper - sum / n)};
  }

  double mean, spread;
};

/// All that the data of a problem depend on, besides the place. Its expressions share it.
struct ProblemState
{
  /// Sources and fluxes count with this weight times their integral over a time.
  struct Span
  {
    double from, to, weight;
  };

  /// Without spans, they too are taken at that time.
  void move_to(const double new_time, std::vector<Span> new_spans = {})
  {
    time = new_time;
    spans = std::move(new_spans);
    ++n_moves;
  }

  /// For the data that are evaluated next.
  void set_solution(const CellSolution &u)
  {
    solution = std::min(std::max(u.mean, bounds.lower), bounds.upper);
    spread = u.spread;
  }

  /// The derivative of a function of the state by u, from within the bounds.
  template <typename Function>
  double slope_of(const Function &function)
  {
    const double u = solution, step = 1e-6 * size_of_solution;
    const double low = solution = std::max(u - step, bounds.lower), below = function();
    const double high = solution = std::min(u + step, bounds.upper), above = function();
    solution = u;
    return low < high ? (above - below) / (high - low) : 0;
  }

  double time = 0;
  std::vector<Span> spans = {};
  unsigned long n_moves = 0;
  /// The matrix has the reaction c + step_weight C + shift. The last stands in for the slope of a source in u.
  double step_weight = 0, shift = 0;
  /// Unless it is null, the Dirichlet nodes have these initial values.
  const Expression *at_start = nullptr;

  double solution = 0, spread = 0, size_of_solution = 1;
  /// The exact solution stays within these. What goes beyond is an error of the discretization, and the data do
  /// not have to be valid there.
  Interval bounds = {-HUGE_VAL, HUGE_VAL};
  /// A film then gives the derivative of its outflow by u in the place of alpha.
  bool wants_tangent = false;
  /// An iterate may stray to where the data are not valid. They then give a stand-in, and the first leaves its
  /// message here, which counts only if the iteration ends there.
  std::optional<InputError> fault = {};
};
} // namespace strata
