#include "app/formulas/enclosed_formula.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace strata
{
namespace
{
using Terms = std::array<double, 4>;

/// Zero times an infinite bound is zero.
double times(const double a, const double b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

double largest(const Enclosure &u)
{
  return std::max(-u.lower, u.upper);
}

double smallest(const Enclosure &u)
{
  return std::max({u.lower, -u.upper, 0.0});
}

bool is_false(const Enclosure &u)
{
  return u.lower == 0 && u.upper == 0;
}

/// A function of a and b, or of a alone, that lies between two values.
Enclosure derived(const double one, const double other, const Terms &terms, const Enclosure &a,
                  const Enclosure &b = Enclosure::constant(0))
{
  if (one == other && std::isfinite(one))
    return Enclosure::constant(one);
  const bool is_known = one < other || other < one;
  return {is_known ? std::min(one, other) : -HUGE_VAL,
          is_known ? std::max(one, other) : HUGE_VAL,
          terms,
          a.coordinates | b.coordinates,
          a.breaks | b.breaks,
          a.may_jump || b.may_jump};
}

/// The same if it has a kink or a jump where the switch has some value.
Enclosure broken(Enclosure u, const Enclosure &at_switch, const bool jumps)
{
  if (u.is_constant())
    return u;
  u.coordinates |= at_switch.coordinates;
  const bool is_on_axis = at_switch.coordinates == 1U << Enclosure::axis;
  u.breaks |= !is_on_axis ? at_switch.coordinates | (at_switch.breaks & Enclosure::axis_jump)
              : jumps     ? Enclosure::axis_jump
                          : Enclosure::axis_kink;
  u.may_jump = u.may_jump || jumps;
  return u;
}

/// g(u), where g takes these extremes, and |g^(k)| / k! is at most g_k. That is Faa di Bruno's formula.
Enclosure composed(const Enclosure &u, const double one, const double other, const Terms &g)
{
  const auto [a1, a2, a3, a4] = u.terms;
  const double square = a1 * a1;
  return derived(one, other,
                 {times(g[0], a1), times(g[0], a2) + times(g[1], square),
                  times(g[0], a3) + 2 * times(g[1], times(a1, a2)) + times(g[2], square * a1),
                  times(g[0], a4) + times(g[1], 2 * times(a1, a3) + a2 * a2) + 3 * times(g[2], times(square, a2)) +
                      times(g[3], square * square)},
                 u);
}

Terms geometric(const double first, const double ratio)
{
  return {first, times(first, ratio), times(first, ratio * ratio), times(first, ratio * ratio * ratio)};
}

Enclosure plus(const Enclosure &a, const Enclosure &b)
{
  Terms terms{};
  std::transform(a.terms.begin(), a.terms.end(), b.terms.begin(), terms.begin(), std::plus<>());
  return derived(a.lower + b.lower, a.upper + b.upper, terms, a, b);
}

Enclosure negated(const Enclosure &u)
{
  return derived(-u.upper, -u.lower, u.terms, u);
}

Enclosure minus(const Enclosure &a, const Enclosure &b)
{
  return plus(a, negated(b));
}

Enclosure product(const Enclosure &a, const Enclosure &b)
{
  Terms terms{};
  for (unsigned k = 0; k < terms.size(); ++k)
  {
    terms[k] = times(a.terms[k], largest(b)) + times(largest(a), b.terms[k]);
    for (unsigned i = 0; i < k; ++i)
      terms[k] += times(a.terms[i], b.terms[k - 1 - i]);
  }
  const auto [lower, upper] = std::minmax(
      {times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower), times(a.upper, b.upper)});
  return derived(lower, upper, terms, a, b);
}

Enclosure scaled(const double factor, const Enclosure &u)
{
  return product(Enclosure::constant(factor), u);
}

Enclosure power(Enclosure u, const double p)
{
  if (p == 2) // It is by far the most common, and pow() is slow.
    return composed(u, smallest(u) * smallest(u), largest(u) * largest(u), {2 * largest(u), 1, 0, 0});
  if (p != std::floor(p))
    u.lower = std::max(u.lower, 0.0);
  Terms g{};
  double binomial = 1;
  for (unsigned k = 1; k <= g.size() && (binomial *= (p - k + 1) / k) != 0; ++k)
    g[k - 1] = std::abs(binomial) * std::pow(p >= k ? largest(u) : smallest(u), p - k);
  const bool is_odd = std::abs(std::fmod(p, 2)) == 1;
  if (is_odd && p < 0 && smallest(u) == 0)
    return composed(u, u.lower < 0 ? -HUGE_VAL : 0, u.upper > 0 ? HUGE_VAL : 0, g);
  return composed(u, std::pow(is_odd ? u.lower : smallest(u), p), std::pow(is_odd ? u.upper : largest(u), p), g);
}

Enclosure quotient(const Enclosure &a, const Enclosure &b)
{
  return product(a, power(b, -1));
}

Enclosure exponential(const Enclosure &u)
{
  const double top = std::exp(u.upper);
  return composed(u, std::exp(u.lower), top, {top, top / 2, top / 6, top / 24});
}

Enclosure logarithm(const Enclosure &u)
{
  const double least = std::max(u.lower, 0.0);
  return composed(u, std::log(least), std::log(u.upper), geometric(1 / least, 1 / least));
}

/// sin(u + phase)
Enclosure sine(const Enclosure &u, const double phase = 0)
{
  const auto passes = [&](const double angle)
  {
    return std::ceil((u.lower + phase - angle) / (2 * M_PI)) <= std::floor((u.upper + phase - angle) / (2 * M_PI));
  };
  const double first = std::sin(u.lower + phase), last = std::sin(u.upper + phase);
  return composed(u, passes(-M_PI_2) ? -1 : std::min(first, last), passes(M_PI_2) ? 1 : std::max(first, last),
                  {1, 1.0 / 2, 1.0 / 6, 1.0 / 24});
}

Enclosure cosine(const Enclosure &u)
{
  return sine(u, M_PI_2);
}

/// One whose terms fall at least like these powers.
Enclosure monotone(const Enclosure &u, double (*function)(double), const double slope, const double ratio)
{
  return composed(u, function(u.lower), function(u.upper), geometric(slope, ratio));
}

Enclosure arctangent(const Enclosure &u)
{
  const double to_pole = std::hypot(1, smallest(u));
  return monotone(u, std::atan, 1 / (to_pole * to_pole), 1 / to_pole);
}

/// For a function whose slope is at most 1 / (1 - |u|).
Enclosure inside_unit_interval(Enclosure u, double (*function)(double))
{
  u.lower = std::max(u.lower, -1.0);
  u.upper = std::min(u.upper, 1.0);
  return monotone(u, function, 1 / (1 - largest(u)), 1 / (1 - largest(u)));
}

Enclosure error_function(const Enclosure &u, double (*function)(double))
{
  return monotone(u, function, 2 * std::exp(-smallest(u) * smallest(u) / 2), 1);
}

Enclosure stepped(const Enclosure &u, double (*function)(double))
{
  return broken(derived(function(u.lower), function(u.upper), {}, u), u, true);
}

/// Of a function that is a in some places and b in others. Along an axis, each place has the series of its own.
Terms terms_of_either(const Enclosure &a, const Enclosure &b)
{
  Terms terms{};
  for (std::size_t k = 0; k < terms.size() && ((a.coordinates | b.coordinates) & 1U << Enclosure::axis) != 0; ++k)
    terms[k] = std::max(a.terms[k], b.terms[k]);
  return terms;
}

Enclosure chosen(const Enclosure &condition, const Enclosure &a, const Enclosure &b)
{
  if (smallest(condition) > 0 || is_false(condition))
    return is_false(condition) ? b : a;
  const Enclosure either =
      derived(std::min(a.lower, b.lower), std::max(a.upper, b.upper), terms_of_either(a, b), a, b);
  return broken(either, condition, true);
}

Enclosure truth(const Enclosure &u)
{
  return chosen(u, Enclosure::constant(1), Enclosure::constant(0));
}

Enclosure opposite(const Enclosure &u)
{
  return chosen(u, Enclosure::constant(0), Enclosure::constant(1));
}

Enclosure less(const Enclosure &a, const Enclosure &b)
{
  const Enclosure either = derived(a.upper < b.lower ? 1 : 0, a.lower < b.upper ? 1 : 0, {}, a, b);
  return broken(either, either, true);
}

Enclosure larger(const Enclosure &a, const Enclosure &b)
{
  if (a.lower >= b.upper || b.lower >= a.upper)
    return a.lower >= b.upper ? a : b;
  const Enclosure either =
      derived(std::max(a.lower, b.lower), std::max(a.upper, b.upper), terms_of_either(a, b), a, b);
  return broken(either, either, false);
}

Enclosure smaller(const Enclosure &a, const Enclosure &b)
{
  return negated(larger(negated(a), negated(b)));
}

Enclosure angle(const Enclosure &y, const Enclosure &x)
{
  if (x.lower > 0)
    return arctangent(quotient(y, x));
  if (smallest(y) > 0)
    return minus(Enclosure::constant(std::copysign(M_PI_2, y.lower)), arctangent(quotient(x, y)));
  const Enclosure any = derived(y.lower >= 0 ? 0 : -M_PI, y.upper < 0 ? 0 : M_PI, {}, y, x);
  return broken(any, any, true);
}

Enclosure raised(const Enclosure &base, const Enclosure &exponent)
{
  return exponent.is_constant() ? power(base, exponent.lower) : exponential(product(exponent, logarithm(base)));
}

Enclosure remainder_of(const Enclosure &a, const Enclosure &b)
{
  const Enclosure periods = stepped(quotient(a, b), std::floor);
  if (periods.is_constant())
    return minus(a, product(b, periods));
  return broken(derived(std::min(b.lower, 0.0), std::max(b.upper, 0.0), {}, a, b), periods, true);
}

Enclosure unknown_function(const Enclosure *u, const int n)
{
  const Enclosure all = std::accumulate(u, u + n, Enclosure::constant(0), plus);
  return broken(derived(-HUGE_VAL, HUGE_VAL, {}, all), all, true);
}

#define STRATA_RULE(name, formula)                                                                                \
  {                                                                                                               \
    name, []([[maybe_unused]] const Enclosure *u, [[maybe_unused]] const int n) { return formula; }               \
  }

const std::map<std::string, EnclosedFunction> enclosed_functions{
    STRATA_RULE("+", plus(u[0], u[1])),
    STRATA_RULE("-", minus(u[0], u[1])),
    STRATA_RULE("*", product(u[0], u[1])),
    STRATA_RULE("/", quotient(u[0], u[1])),
    STRATA_RULE("^", raised(u[0], u[1])),
    STRATA_RULE("pow", raised(u[0], u[1])),
    STRATA_RULE("neg", negated(u[0])),
    STRATA_RULE("<", less(u[0], u[1])),
    STRATA_RULE(">", less(u[1], u[0])),
    STRATA_RULE("<=", opposite(less(u[1], u[0]))),
    STRATA_RULE(">=", opposite(less(u[0], u[1]))),
    STRATA_RULE("==", opposite(minus(u[0], u[1]))),
    STRATA_RULE("!=", truth(minus(u[0], u[1]))),
    STRATA_RULE("&&", product(truth(u[0]), truth(u[1]))),
    STRATA_RULE("||", opposite(product(opposite(u[0]), opposite(u[1])))),
    STRATA_RULE("if", chosen(u[0], u[1], u[2])),
    STRATA_RULE("sum", std::accumulate(u + 1, u + n, u[0], plus)),
    STRATA_RULE("avg", scaled(1.0 / n, std::accumulate(u + 1, u + n, u[0], plus))),
    STRATA_RULE("min", std::accumulate(u + 1, u + n, u[0], smaller)),
    STRATA_RULE("max", std::accumulate(u + 1, u + n, u[0], larger)),
    STRATA_RULE("abs", larger(larger(u[0], negated(u[0])), Enclosure::constant(0))),
    STRATA_RULE("sign", minus(less(Enclosure::constant(0), u[0]), less(u[0], Enclosure::constant(0)))),
    STRATA_RULE("floor", stepped(u[0], std::floor)),
    STRATA_RULE("ceil", stepped(u[0], std::ceil)),
    STRATA_RULE("int", stepped(u[0], std::round)),
    STRATA_RULE("rint", stepped(plus(u[0], Enclosure::constant(0.5)), std::floor)),
    STRATA_RULE("mod", remainder_of(u[0], u[1])),
    STRATA_RULE("sqrt", power(u[0], 0.5)),
    STRATA_RULE("exp", exponential(u[0])),
    STRATA_RULE("log", logarithm(u[0])),
    STRATA_RULE("ln", logarithm(u[0])),
    STRATA_RULE("log2", scaled(M_LOG2E, logarithm(u[0]))),
    STRATA_RULE("log10", scaled(M_LOG10E, logarithm(u[0]))),
    STRATA_RULE("sin", sine(u[0])),
    STRATA_RULE("cos", cosine(u[0])),
    STRATA_RULE("tan", quotient(sine(u[0]), cosine(u[0]))),
    STRATA_RULE("cot", quotient(cosine(u[0]), sine(u[0]))),
    STRATA_RULE("sec", power(cosine(u[0]), -1)),
    STRATA_RULE("csc", power(sine(u[0]), -1)),
    STRATA_RULE("asin", inside_unit_interval(u[0], std::asin)),
    STRATA_RULE("acos", inside_unit_interval(u[0], std::acos)),
    STRATA_RULE("atanh", inside_unit_interval(u[0], std::atanh)),
    STRATA_RULE("atan", arctangent(u[0])),
    STRATA_RULE("atan2", angle(u[0], u[1])),
    STRATA_RULE("sinh", scaled(0.5, minus(exponential(u[0]), exponential(negated(u[0]))))),
    STRATA_RULE("cosh", scaled(0.5, plus(exponential(u[0]), exponential(negated(u[0]))))),
    STRATA_RULE("tanh", monotone(u[0], std::tanh, 4 * std::exp(-2 * smallest(u[0])), 1)),
    STRATA_RULE("asinh",
                monotone(u[0], std::asinh, 1 / std::hypot(1, smallest(u[0])), 1 / std::hypot(1, smallest(u[0])))),
    STRATA_RULE("acosh", logarithm(plus(u[0], power(minus(power(u[0], 2), Enclosure::constant(1)), 0.5)))),
    STRATA_RULE("erf", error_function(u[0], std::erf)),
    STRATA_RULE("erfc", error_function(u[0], std::erfc))};
#undef STRATA_RULE
} // namespace

Enclosure enclosed_table(const DataTable &table, const Enclosure &argument)
{
  const std::vector<double> &x = table.x, &y = table.y;
  // The rows within the range. One at its lower end does not count, since a jump there is over.
  const std::size_t first = std::upper_bound(x.begin(), x.end(), argument.lower) - x.begin();
  const std::size_t end = std::upper_bound(x.begin(), x.end(), argument.upper) - x.begin();
  Interval values;
  values.add(table(argument.lower));
  values.add(table(argument.upper));
  bool jumps = false;
  for (std::size_t row = first; row < end; ++row)
  {
    values.add(y[row]);
    jumps = jumps || (row > first && x[row] == x[row - 1] && y[row] != y[row - 1]);
  }
  const double slope = first > 0 && first < x.size() ? (y[first] - y[first - 1]) / (x[first] - x[first - 1]) : 0;
  const Enclosure own = composed(argument, values.lower, values.upper, {std::abs(slope), 0, 0, 0});
  return first < end ? broken(own, argument, jumps) : own;
}

EnclosedFunction enclosed_function(const std::string &name)
{
  const auto known = enclosed_functions.find(name);
  return known != enclosed_functions.end() ? known->second : unknown_function;
}
} // namespace strata
