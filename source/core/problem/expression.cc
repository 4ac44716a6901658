#include <strata/problem/expression.h>

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>

namespace strata
{
std::string TableMiss::text(const std::string &where) const
{
  return "needs " + *name + "(" + to_text(argument) + ")" + where + ", but that table goes from " +
         to_text(rows.lower) + " to " + to_text(rows.upper) + ". Add rows to it.";
}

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
  return std::isfinite(value) ? value : evaluate_invalid(value, coordinates);
}

double Expression::evaluate_invalid(const double value, const double *coordinates) const
{
  if (!function.miss || function.miss->name == nullptr)
    return std::copysign(stand_in_for(value, coordinates, "must be a finite number"),
                         std::isnan(value) ? 1 : value);
  const TableMiss &miss = *function.miss;
  object(coordinates, [&](const std::string &where) { return "it " + miss.text(where); });
  return std::isfinite(miss.value) ? miss.value : 1;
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

Enclosure Expression::enclose_in(const DataRegion &region) const
{
  return function.enclose_in ? function.enclose_in(region)
         : is_constant()     ? Enclosure::constant(constant_value)
                             : Enclosure{-HUGE_VAL, HUGE_VAL};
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

std::string Expression::circumstances(const double *coordinates) const
{
  std::vector<std::string> place;
  for (unsigned d = 0; varies() && d < function.dimension; ++d)
    place.push_back(to_text(coordinates[d]));
  return (place.empty() ? "" : " at (" + join(place, ", ") + ")") +
         (uses_time() ? " at t = " + to_text(function.state->time) : "") +
         (uses_solution() ? ", where u = " + to_text(function.state->solution) : "");
}

void Expression::reject_value(const double value, const double *coordinates, const std::string &demand) const
{
  origin.reject("it is " + to_text(value) + circumstances(coordinates) + ", but " + demand + ".");
}

void Expression::object(const double *coordinates,
                        const std::function<std::string(const std::string &)> &reason) const
{
  if (!uses_solution())
    origin.reject(reason(circumstances(coordinates)));
  if (!function.state->fault)
    function.state->fault = origin.error(reason(circumstances(coordinates)));
}

double Expression::stand_in_for(const double value, const double *coordinates, const char *demand) const
{
  object(coordinates,
         [&](const std::string &where) { return "it is " + to_text(value) + where + ", but " + demand + "."; });
  return std::abs(value) > 0 ? std::clamp(std::abs(value), 1e-100, 1e100) : 1;
}
} // namespace strata
