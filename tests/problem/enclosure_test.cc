

#include <gtest/gtest.h>

#include <random>

#include "app/formulas/formula.h"

namespace strata::test
{
namespace
{
/// Of any function and operator, nested so deep.
std::string random_formula(std::mt19937 &random, const unsigned depth)
{
  const auto one_of = [&](const std::vector<std::string> &choices) { return choices[random() % choices.size()]; };
  if (depth == 0)
    return one_of({"x", "y", "x^2", "y^3", "(2*x - 0.7)", "(-y)", "0.4", "3", "(x*y)", "(+x)"});
  const std::string a = random_formula(random, depth - 1), b = random_formula(random, random() % depth),
                    c = random_formula(random, 0);
  switch (random() % 6)
  {
  case 0:
  case 1:
    return one_of({"sin",  "cos",  "tan",   "cot",   "sec",   "csc", "asin", "acos", "atan", "sinh",
                   "cosh", "tanh", "asinh", "acosh", "atanh", "exp", "log",  "ln",   "log2", "log10",
                   "sqrt", "abs",  "sign",  "floor", "ceil",  "int", "rint", "erf",  "erfc"}) +
           "(" + a + ")";
  case 2:
    return "(" + a + one_of({"+", "-", "*", "/"}) + b + ")";
  case 3:
    return "(" + a + one_of({"<", ">", "<=", ">=", "==", "!=", "&&", "||"}) + b + ")";
  case 4:
    return one_of({"min", "max", "sum", "avg", "mod", "atan2"}) + "(" + a + ", " + b + ")";
  default:
    return one_of({"(" + a + " < " + c + " ? " + b + " : " + c + ")", "if(" + a + " > 0, " + c + ", " + b + ")",
                   "(" + a + ")^" + one_of({"2", "3", "-1", "-2", "0.5", "1.5"}), "pow(1 + x^2, " + b + ")"});
  }
}

/// Where a part of a formula has no value, a comparison would hide that.
bool is_partial(const std::string &formula)
{
  const std::vector<std::string> functions{"asin(", "acos", "atanh", "log", "ln",  "sqrt",
                                           ".5",    "/",    "^-",    "cot", "csc", "mod"};
  return std::any_of(functions.begin(), functions.end(),
                     [&](const std::string &name) { return formula.find(name) != std::string::npos; });
}
} // namespace

TEST(Enclosure, HoldsTheValuesAndTheFourthDerivative)
{
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(0, 1);
  unsigned n_smooth = 0;
  for (unsigned trial = 0; trial < 6000; ++trial)
  {
    const std::string formula = random_formula(random, 1 + trial % 3);
    if (trial % 3 > 0 && is_partial(formula))
      continue;
    const Formula f({}, "0*x + " + formula, {2});
    const double width = std::pow(10, -2 * uniform(random));
    const Point lower{4 * uniform(random) - 2, 4 * uniform(random) - 2, 0},
        upper{lower[0] + width, lower[1] + width, 0};
    const Enclosure bounds = f.enclose(lower, upper, {width / 4, width / 4, 0});
    // On a line through the box, the fourth difference is 24 times a term of the fourth order.
    const double height = uniform(random), slope = uniform(random) * (1 - height);
    double difference = 0, size = 0;
    bool has_values = true;
    for (int k = 0; k <= 4; ++k)
    {
      const double value =
          f.value_or_zero({lower[0] + k * width / 4, lower[1] + (height + slope * k / 4) * width, 0});
      has_values = has_values && value != 0;
      const double rounding = 1e-9 * (1 + std::abs(value));
      EXPECT_TRUE(value == 0 || (value >= bounds.lower - rounding && value <= bounds.upper + rounding))
          << formula << " is " << value << ", not " << bounds.lower << " to " << bounds.upper;
      difference += std::array{1, -4, 6, -4, 1}[k] * value;
      size = std::max(size, std::abs(value));
    }
    if (!has_values || bounds.breaks != 0)
      continue;
    ++n_smooth;
    EXPECT_LE(std::abs(difference), 24.001 * bounds.terms[3] + 1e-11 * (1 + size))
        << formula << " at " << lower[0] << ", " << lower[1];
  }
  EXPECT_GT(n_smooth, 1500);
}

TEST(Enclosure, ASwitchThatTheBoxDoesNotReachIsNoBreak)
{
  const Formula f({}, "abs(x - 0.5) < 0.1 && y > 0.2 ? 3 : 0", {2});
  EXPECT_TRUE(f.enclose({0.45, 0.3, 0}, {0.55, 1, 0}, {}).is_constant());
  EXPECT_TRUE(f.enclose({0, 0, 0}, {0.3, 1, 0}, {}).is_constant());
  EXPECT_EQ(f.enclose({0, 0.3, 0}, {1, 1, 0}, {}).breaks, 1);
  EXPECT_EQ(f.enclose({0, 0, 0}, {1, 1, 0}, {}).breaks, 3);
}
} // namespace strata::test
