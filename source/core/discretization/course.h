#pragma once

#include <strata/problem/expression.h>

namespace strata
{
/// How an expression goes along t or u: where it jumps, and the pieces on which Gauss's rule integrates it to
/// about nine digits. They come from its enclosures, so no pulse is too short to be found.
class Course
{
public:
  /// Along the axis of the region. Throws an InputError if it changes too often.
  Course(const Expression &expression, DataRegion region);

  /// Calls visit(point, weight) for a rule between two points of its range. The second may be the lower one.
  template <typename Visit>
  void for_each_point(const double from, const double to, const Visit &visit) const
  {
    const double last = std::max(from, to);
    double start = std::min(from, to);
    auto piece = std::upper_bound(pieces.begin(), pieces.end() - 1, start,
                                  [](const double at, const Piece &other) { return at < other.end; });
    for (; start < last; start = piece + 1 == pieces.end() ? last : (piece++)->end)
    {
      const double width = (piece + 1 == pieces.end() ? last : std::min(piece->end, last)) - start;
      for (const auto &[point, weight] : piece->rule_for(width))
        visit(start + width * point[0], (from < to ? width : -width) * weight);
    }
  }

  Interval range;
  /// In ascending order. Only those count that happen at once everywhere.
  std::vector<double> jumps;

private:
  struct Piece
  {
    const std::vector<std::pair<Point, double>> &rule_for(double width) const;

    double end;
    /// The ratio of a term of the series to the one before, for each unit of the width.
    double roughness;
    unsigned most_points;
  };

  class Survey;

  std::vector<Piece> pieces;
};

/// Means over u, whose range is not known beforehand. It surveys more of that whenever it must.
class MeanOverSolution
{
public:
  MeanOverSolution(Expression expression, const DataRegion &region)
      : expression(std::move(expression)), region(region)
  {
  }

  /// Of function(), while the state has one u after another. It follows the course of the expression.
  template <typename Function>
  double operator()(const double from, const double to, const Function &function)
  {
    ProblemState &state = *expression.parts().state;
    const CellSolution before{state.solution, state.spread};
    double sum = 0;
    const auto add = [&](const double u, const double weight)
    {
      state.set_solution(u);
      sum += weight * function();
    };
    const bool is_point = from == to || !std::isfinite(to - from);
    is_point ? add(from, 1) : course_over(std::min(from, to), std::max(from, to)).for_each_point(from, to, add);
    state.set_solution(before);
    return is_point ? sum : sum / (to - from);
  }

private:
  const Course &course_over(double lower, double upper);

  Expression expression;
  DataRegion region;
  std::optional<Course> course;
  double size_at_survey = 0;
};
} // namespace strata
