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

/// A source or a flux as a time step takes it: the weighted sum of its integrals over the spans of its state.
Expression integrated_over_spans(const Expression &density, const DataRegion &region);
} // namespace strata
