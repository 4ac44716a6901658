#include "discretization/course.h"

#include "base/ranges.h"
#include "discretization/cell_quadrature.h"

#include <strata/base/lazy.h>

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
    negligible = std::isfinite(size) ? 1e-12 * size : 0;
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
    if (!is_finite(bounds) ||
        (bounds.breaks & (Enclosure::axis_kink | Enclosure::axis_jump | 1U << Enclosure::axis)) != 0)
      return std::nullopt;
    if (boost::accumulate(terms, 0.0) <= negligible || terms[1] + terms[2] + terms[3] == 0)
      return Piece{to, 0, 1};
    const double ratio =
        std::max({terms[1] / terms[0], std::sqrt(terms[2] / terms[0]), std::cbrt(terms[3] / terms[0])});
    const auto most = static_cast<unsigned>(is_capped ? std::clamp((to - from) / coarse_width, 1.0, 6.0) : 6);
    return ratio <= 1 ? std::optional(Piece{to, ratio / (to - from), terms[3] == 0 ? 2 : most}) : std::nullopt;
  }

  void append(const Piece &piece)
  {
    std::vector<Piece> &pieces = course.pieces;
    const double start = pieces.size() > 1 ? pieces[pieces.size() - 2].end : course.range.lower;
    const std::optional<Piece> both =
        pieces.empty() ? std::nullopt : piece_for(enclose(start, piece.end), start, piece.end);
    (both ? pieces.back() : pieces.emplace_back()) = both.value_or(piece);
    if (pieces.size() > most_pieces || course.jumps.size() > most_pieces)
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
  double coarse_width, negligible;
  bool is_capped = false;
  std::size_t n_halvings = 0, most_halvings, n_parts = 0;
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

namespace
{
class SpanIntegral
{
public:
  SpanIntegral(const Expression &density, const DataRegion &region)
      : density(density),
        state(*density.parts().state),
        course([density, region] { return std::make_shared<Course>(density, region); })
  {
  }

  double value(const double *coordinates)
  {
    if (state.spans.empty())
      return density.parts().value(coordinates);
    renew();
    const double now = state.time;
    double sum = 0;
    std::pair<double, double> largest{0, 0};
    for (std::size_t k = 0; k < rule.size() && std::isfinite(sum); ++k)
    {
      state.time = rule[k].first;
      // One that uses u has a stand-in for a value that is not valid.
      const double own = density.uses_solution() ? density.at(coordinates) : density.parts().value(coordinates);
      sum += rule[k].second * own;
      largest = std::abs(own) > std::abs(largest.first) ? std::pair(own, state.time) : largest;
    }
    state.time = now;
    // For g(x) h(t), one place shows what a single time must weigh to do for all.
    if (rule.size() > 1 && is_product && std::abs(largest.first) > 1e-200 && std::isfinite(sum))
    {
      rule = {{largest.second, sum / largest.first}};
      telling_place.assign(coordinates, coordinates + density.parts().dimension);
    }
    return sum;
  }

  Enclosure enclose(const Point &lower, const Point &upper, const Point &reach)
  {
    if (state.spans.empty())
      return density.enclose(lower, upper, reach);
    renew();
    const double now = state.time;
    Enclosure sum = Enclosure::constant(0);
    for (const auto &[time, weight] : rule)
    {
      state.time = time;
      const Enclosure own = weight != 0 ? density.enclose(lower, upper, reach) : Enclosure::constant(0);
      sum.lower += weight * (weight > 0 ? own.lower : own.upper);
      sum.upper += weight * (weight > 0 ? own.upper : own.lower);
      for (std::size_t k = 0; k < sum.terms.size(); ++k)
        sum.terms[k] += std::abs(weight) * own.terms[k];
      sum.coordinates |= own.coordinates;
      sum.breaks |= own.breaks;
      sum.may_jump = sum.may_jump || own.may_jump;
    }
    state.time = now;
    return sum;
  }

private:
  void renew()
  {
    if (std::exchange(n_moves, state.n_moves) == state.n_moves)
      return;
    is_product = density.parts().is_product(DataRegion::of_time);
    rule.clear();
    for (const ProblemState::Span &span : state.spans)
      course->for_each_point(span.from, span.to,
                             [&](const double time, const double weight)
                             { rule.emplace_back(time, span.weight * weight); });
    if (!telling_place.empty() && !density.uses_solution())
      value(Coordinates(telling_place).data());
  }

  Expression density;
  ProblemState &state;
  Lazy<Course> course;
  /// The times and their weights, since that move of the state.
  std::vector<std::pair<double, double>> rule;
  unsigned long n_moves = 0;
  bool is_product = false;
  Coordinates telling_place;
};
} // namespace

Expression integrated_over_spans(const Expression &density, const DataRegion &region)
{
  if (!density.uses_time())
    return density;
  const auto integral = std::make_shared<SpanIntegral>(density, region);
  Expression::Function function = density.parts();
  function.value = [integral](const double *coordinates) { return integral->value(coordinates); };
  function.enclose = [integral](const Point &lower, const Point &upper, const Point &reach)
  { return integral->enclose(lower, upper, reach); };
  return {function, density.origin, density.text};
}
} // namespace strata
