#include <strata/problem/expression.h>

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>

namespace strata
{
Expression::Expression(const double value, Setting origin, std::string text)
    : origin(std::move(origin)), text(std::move(text)), function{{}, 0, false}, constant_value(value)
{
}

Expression::Expression(Function function, Setting origin, std::string text)
    : origin(std::move(origin)), text(std::move(text)), function(std::move(function))
{
}

double Expression::evaluate_at(const double *coordinates) const
{
  const double value = function.value(coordinates);
  if (!std::isfinite(value))
    reject_value(value, coordinates, "must be a finite number");
  return value;
}

double Expression::value_or_zero(const Point &point) const
{
  const double value = is_constant() ? constant_value : function.value(point.data());
  return std::isfinite(value) ? value : 0;
}

Enclosure Expression::enclose(const Point &lower, const Point &upper, const Point &reach) const
{
  if (function.enclose)
    return function.enclose(lower, upper, reach);
  const auto [least, most] = std::minmax({value_or_zero(lower), value_or_zero(upper)});
  return {least, most};
}

Point Expression::gradient(const Point &point, const double step) const
{
  Point derivatives{};
  for (unsigned d = 0; d < function.dimension; ++d)
  {
    Point behind = point;
    Point ahead = point;
    behind[d] -= step;
    ahead[d] += step;
    derivatives[d] = ((*this)(ahead) - (*this)(behind)) / (ahead[d] - behind[d]);
  }
  return derivatives;
}

void Expression::reject_value(const double value, const double *coordinates, const std::string &demand) const
{
  std::vector<std::string> place;
  for (unsigned d = 0; uses_position() && d < function.dimension; ++d)
    place.push_back(to_text(coordinates[d]));
  origin.reject("it is " + to_text(value) + (place.empty() ? "" : " at (" + join(place, ", ") + ")") +
                (uses_time() ? " at t = " + to_text(function.clock->time) : "") + ", but " + demand + ".");
}
} // namespace strata
