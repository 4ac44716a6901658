#pragma once

#include "discretization/course.h"

#include <strata/problem/problem.h>

namespace strata
{
/// What the data of a problem do in time, as far as the choice of the steps must know it. It does not communicate,
/// and gives the same answers on all ranks.
class TimeData
{
public:
  explicit TimeData(const Problem &problem);

  /// The first jump after one time, if it comes before the other or with it.
  std::optional<double> next_jump(double after, double until) const;

  /// Whether the data stay near their chords between two times, so that a step sees what they do. The tolerance is
  /// a share of their ranges, or of that of u.
  bool are_resolved(double from, double to, double tolerance, const Interval &range_of_solution) const;

  /// The largest share of its range by which a datum changes between two times.
  double largest_change(double from, double to, const Interval &range_of_solution) const;

  /// The Dirichlet values that are known to come.
  Interval known_range;
  /// Times that differ by less are the same.
  double rounding;

private:
  struct Datum
  {
    const Expression *expression;
    Course course;
    /// It is integrated, or it is a value of u. If neither, it is a coefficient.
    bool is_density, is_value;
    double scale = 0;
  };

  /// How far it is at most from its chord, or from its first value, as a share of its range.
  double distance_from_line(const Datum &datum, double from, double to, bool is_chord,
                            const Interval &range_of_solution) const;
  double value_of(const Datum &datum, const Point &place, double time) const;

  std::size_t n_places(const Datum &datum) const { return datum.expression->uses_position() ? places.size() : 1; }

  const Problem &problem;
  std::vector<Point> places;
  std::vector<Datum> data;
  std::vector<double> jumps;
};

/// Throws an InputError for a table of the time alone that starts too late or ends too early.
void check_tables_cover_the_time(const Problem &problem);
} // namespace strata
