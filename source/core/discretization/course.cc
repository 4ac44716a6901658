#include "discretization/course.h"

#include "base/ranges.h"
#include "discretization/cell_quadrature.h"

namespace strata
{
/// It halves the range until each part is smooth, or is a sliver round a break.
class Course::Survey
{
public:
  Survey(const Expression &expression, const DataRegion &region, Course &course)
      : expression(expression), region(region), course(course), coarse_width(course.range.width() / 1000)
  {
    const Enclosure all = enclose(course.range.lower, course.range.upper);
    const double size = std::max(-all.lower, all.upper);
    negligible = std::isfinite(size) && region.axis == DataRegion::of_time ? 1e-12 * size : 0;
    // Where the place and the axis are entangled, as in a source that moves, the bounds may be far too wide. Each
    // point of the rule then costs an assembly too.
    constexpr std::size_t affordable = 300;
    const bool is_dear = expression.uses_position() && !expression.parts().is_product(region.axis);
    most_halvings = is_dear ? affordable : most_pieces;
    add(course.range.lower, course.range.upper);
    if (n_halvings <= most_halvings)
      return;
    if (!is_dear)
      refuse();
    course.pieces.clear();
    course.jumps.clear();
    is_capped = true;
    n_halvings = 0;
    most_halvings = most_pieces;
    add(course.range.lower, course.range.upper);
  }

private:
  static constexpr std::size_t most_pieces = 2'000'000;

  [[noreturn]] void refuse() const
  {
    expression.origin.reject(std::string("it changes too often in ") +
                             (region.axis == DataRegion::of_time ? "time" : "u") +
                             ". The limit is two million jumps, kinks and turns.");
  }

  Enclosure enclose(const double from, const double to)
  {
    region.along() = {from, to};
    return expression.enclose_in(region);
  }

  static bool is_finite(const Enclosure &bounds) { return std::isfinite(boost::accumulate(bounds.terms, 0.0)); }

  /// Nothing unless the expression is smooth there.
  std::optional<Piece> piece_for(const Enclosure &bounds, const double from, const double to) const
  {
    const auto &terms = bounds.terms;
    if (!is_finite(bounds) || bounds.breaks_along_axis())
      return std::nullopt;
    if (boost::accumulate(terms, 0.0) <= std::max({negligible, 1e-12 * bounds.lower, -1e-12 * bounds.upper}) ||
        terms[1] + terms[2] + terms[3] == 0)
      return Piece{to, 0, 1};
    const double ratio =
        std::max({terms[1] / terms[0], std::sqrt(terms[2] / terms[0]), std::cbrt(terms[3] / terms[0])});
    const auto most = static_cast<unsigned>(is_capped ? std::clamp((to - from) / coarse_width, 1.0, 6.0) : 6);
    return ratio <= 1 ? std::optional(Piece{to, ratio / (to - from), terms[3] == 0 ? 2 : most}) : std::nullopt;
  }

  /// From a sample of narrow windows, of which each that is not smooth has a break or a turn.
  double least_number_of_pieces()
  {
    constexpr unsigned n_samples = 2000;
    const double n_windows = 4.0 * most_pieces, width = course.range.width() / n_windows;
    unsigned n_rough = 0;
    for (unsigned n = 0; n < n_samples; ++n)
    {
      const double from = course.range.lower + std::fmod(n * 0.6180339887, 1.0) * (course.range.width() - width);
      const Enclosure bounds = enclose(from, from + width);
      n_rough +=
          bounds.breaks_along_axis() || (is_finite(bounds) && !piece_for(bounds, from, from + width)) ? 1 : 0;
    }
    return n_windows * n_rough / n_samples;
  }

  void append(const Piece &piece)
  {
    std::vector<Piece> &pieces = course.pieces;
    const double start = pieces.size() > 1 ? pieces[pieces.size() - 2].end : course.range.lower;
    const std::optional<Piece> both =
        pieces.empty() ? std::nullopt : piece_for(enclose(start, piece.end), start, piece.end);
    (both ? pieces.back() : pieces.emplace_back()) = both.value_or(piece);
    if (pieces.size() > most_pieces || course.jumps.size() > most_pieces ||
        (++n_appended == most_pieces / 200 && least_number_of_pieces() > 1.2 * most_pieces))
      refuse();
  }

  void add(const double from, const double to)
  {
    const Enclosure bounds = enclose(from, to);
    if (const std::optional<Piece> piece = piece_for(bounds, from, to))
      return append(*piece);

    const double middle = (from + to) / 2;
    const bool jumps = (bounds.breaks & Enclosure::axis_jump) != 0,
               bends = (bounds.breaks & Enclosure::axis_kink) != 0;
    const double sliver = std::max((jumps ? 1e-15 : 1e-9) * std::abs(middle), 1e-18 * coarse_width);
    if (to - from <= sliver)
    {
      if (jumps)
        course.jumps.push_back(middle);
      (course.pieces.empty() ? course.pieces.emplace_back(Piece{to, 0, 1}) : course.pieces.back()).end = to;
      return;
    }
    // A break that moves is everywhere, and so is a singularity that is not one of the axis.
    if (!jumps && !bends && to - from <= coarse_width &&
        (is_capped || (bounds.breaks & 1U << Enclosure::axis) != 0 ||
         (!is_finite(enclose(from, middle)) && !is_finite(enclose(middle, to)))))
      return append({to, 0, 1});
    n_halvings += !jumps && !bends ? 1 : 0;
    for (const auto &[start, end] : {std::pair{from, middle}, {middle, to}})
      if (n_halvings <= most_halvings && ++n_parts < 200 * most_pieces)
        add(start, end);
      else if (n_halvings <= most_halvings)
        refuse();
  }

  const Expression &expression;
  DataRegion region;
  Course &course;
  double coarse_width;
  /// Beside the peak of a source. A coefficient counts wherever u is.
  double negligible;
  bool is_capped = false;
  std::size_t n_halvings = 0, most_halvings, n_parts = 0, n_appended = 0;
};

Course::Course(const Expression &expression, DataRegion region) : range(region.along())
{
  const Survey survey(expression, region, *this);
}

const std::vector<std::pair<Point, double>> &Course::Piece::rule_for(const double width) const
{
  static const auto rules =
      mapped<std::vector<std::pair<Point, double>>>(consecutive<unsigned>(6, 1),
                                                    [](const unsigned n) {
                                                      return reference_rule({1, CellShape::cube}, n);
                                                    });
  // With n points the error is about (ratio / 2)^(2n).
  const double ratio = roughness * width;
  return rules[std::min(ratio > 0.1 ? 6U : ratio > 0.01 ? 3U : ratio > 1e-5 ? 2U : 1U, most_points) - 1];
}

const Course &MeanOverSolution::course_over(const double lower, const double upper)
{
  // After an iterate that has gone far astray, the range is too wide to be surveyed well.
  const double size = expression.parts().state->size_of_solution;
  Interval range = course && 30 * size > size_at_survey ? course->range : Interval();
  if (range.lower <= lower && upper <= range.upper)
    return *course;
  range.add(lower);
  range.add(upper);
  const double margin = std::max(range.width(), size_at_survey = size);
  region.axis = DataRegion::of_solution;
  region.solution = {range.lower - margin, range.upper + margin};
  return course.emplace(expression, region);
}
} // namespace strata
