// Time/Scheme = auto: its error against closed forms, the range of its results, and the balance of its heat.

// Two ranks: RandomProblemsKeepTheirRangeAndTheirHeat ResultsThatTheCellsLetOvershootAreLimitedWithTheirHeat
// Three ranks: RandomProblemsKeepTheirRangeAndTheirHeat

#include "support/parsers.h"
#include "support/runs.h"

#include <strata/base/text.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace strata::test
{
namespace
{
constexpr int rod_cells = 64;
const std::vector<double> rod_probes{1.0 / 64, 4.0 / 64, 0.25, 0.5, 0.75};

/// The rod [0, 1], without an error in space if u is the same everywhere.
Assignments rod(const Assignments &more)
{
  std::string probes = "Output/Probes=";
  for (const double x : rod_probes)
    probes += fmt::format("{};", x);
  probes.pop_back();
  return Assignments{"Study=transient",           "Dimension=1", "Mesh/Refinements=5",
                     "Problem/Right-hand side=0", probes,        "Problem/Dirichlet=",
                     "Output/Solution=false"} +
         more;
}

/// With a lumped capacity, sin(k pi x) at the nodes decays at this rate.
double rate_of_mode(const int k)
{
  return std::pow(2 * rod_cells * std::sin(k * M_PI / (2 * rod_cells)), 2);
}

/// The nodal values if the left end follows g(t) and the right one is 0. The second argument gives the integral of
/// exp(-rate (t - s)) dg(s) for a rate.
double driven_rod(const double x, const double g, const std::function<double(double)> &lag)
{
  double u = (1 - x) * g;
  for (int k = 1; k < rod_cells; ++k)
    u -= std::sin(k * M_PI * x) / (rod_cells * std::tan(k * M_PI / (2 * rod_cells))) * lag(rate_of_mode(k));
  return u;
}

double rod_heated_at_once(const double x, const double t)
{
  return t <= 0 ? 0 : driven_rod(x, 1, [t](const double rate) { return std::exp(-rate * t); });
}

double rod_with_a_swinging_end(const double x, const double t)
{
  constexpr double w = 40;
  const auto lag = [t](const double rate)
  { return w * (rate * (std::cos(w * t) - std::exp(-rate * t)) + w * std::sin(w * t)) / (rate * rate + w * w); };
  return driven_rod(x, std::sin(w * t), lag);
}

struct KnownCourse
{
  Assignments problem;
  /// Of u over all places and times.
  double range;
  std::function<double(double, double)> solution;
};

std::vector<KnownCourse> known_courses()
{
  return {{{"Problem/Dirichlet=all: 0", "Time/Initial value=sin(pi * x)", "Time/End=0.3"},
           1,
           [](const double x, const double t) { return std::sin(M_PI * x) * std::exp(-rate_of_mode(1) * t); }},
          {{"Problem/Dirichlet=left: 1; right: 0", "Time/End=0.1"}, 1, rod_heated_at_once},
          {{"Problem/Dirichlet=left: t > 0.011 && t < 0.0493; right: 0", "Time/End=0.1"},
           1,
           [](const double x, const double t)
           { return rod_heated_at_once(x, t - 0.011) - rod_heated_at_once(x, t - 0.0493); }},
          {{"Problem/Dirichlet=left: sin(40 * t); right: 0"}, 2, rod_with_a_swinging_end},
          {{"Problem/Reaction=1", "Problem/Right-hand side=cos(t) + sin(t)", "Time/End=30"},
           2,
           [](double /*x*/, const double t) { return std::sin(t); }},
          {{"Problem/Reaction=2 * t", "Time/Initial value=1", "Time/End=2"},
           1 - std::exp(-4),
           [](double /*x*/, const double t) { return std::exp(-t * t); }},
          {{"Problem/Right-hand side=-u^4", "Time/Initial value=2", "Time/End=5"},
           1.6,
           [](double /*x*/, const double t) { return 1 / std::cbrt(0.125 + 3 * t); }},
          {{"Problem/Right-hand side=u * (1 - u)", "Time/Initial value=0.05", "Time/End=8"},
           0.94,
           [](double /*x*/, const double t) { return 1 / (1 + 19 * std::exp(-t)); }}};
}

/// Two materials side by side, between a wall that is held, cooled or insulated and one with a film.
struct RandomHeatProblem
{
  explicit RandomHeatProblem(std::mt19937 &random)
  {
    const auto between = [&](const double low, const double high)
    { return std::uniform_real_distribution<double>(low, high)(random); };
    const auto power = [&](const double low, const double high) { return std::pow(10, between(low, high)); };
    const double size = power(-3, 1), base = random() % 2 == 0 ? 0 : 293;
    const std::array<double, 2> conductivities{power(-1.5, 2.6), power(-1.5, 2.6)};
    capacities = {power(3, 6.6), power(3, 6.6)};
    initial = {base + between(0, 800), base + between(0, 800)};
    const double end = size * size * capacities[0] / conductivities[0] * power(-6, 3);
    const double from = between(0, 0.9) * end;
    const std::string during = fmt::format("(t > {} && t < {})", from, from + end * power(-3, -1));
    settings = {fmt::format("Mesh/Scale={}", size),
                fmt::format("Problem/Materials=1: {}; 2: {}", conductivities[0], conductivities[1]),
                fmt::format("Problem/Capacity=1: {}; 2: {}", capacities[0], capacities[1]),
                fmt::format("Time/Initial value=1: {}; 2: {}", initial[0], initial[1]),
                fmt::format("Time/End={}", end),
                fmt::format("Time/Steps={}", 1 + random() % 12),
                "Problem/Dirichlet=",
                "Problem/Right-hand side=0"};
    values = {initial[0], initial[1]};
    const auto new_value = [&] { return values.emplace_back(base + between(0, 900)); };
    const auto changing_value = [&]
    {
      const double in_pulse = new_value();
      return fmt::format("{} ? {} : {}", during, in_pulse, new_value());
    };
    if (random() % 3 > 0)
      settings.push_back("Problem/Dirichlet=5: " + changing_value());
    if (const double alpha = conductivities[1] / size * power(-2, 4); random() % 3 > 0)
      settings.push_back(fmt::format("Problem/Robin=6: {}, {}", alpha, changing_value()));
    if (const double strength = capacities[1] / end * power(2, 5); random() % 3 == 0)
    {
      source_sign = random() % 2 == 0 ? 1 : -1;
      settings.push_back(fmt::format("Problem/Right-hand side=2: {} * {}", source_sign * strength, during));
    }
  }

  void expect_range_and_heat(const Result &row) const
  {
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    double low = *lowest, high = *highest, stored = 0, content = 0;
    for (const Result &step : row["history"])
    {
      low = std::min<double>(low, step["solution_min"]);
      high = std::max<double>(high, step["solution_max"]);
    }
    EXPECT_TRUE(source_sign < 0 || low >= *lowest - 1e-3 * (high - low)) << low << " is below " << *lowest;
    EXPECT_TRUE(source_sign > 0 || high <= *highest + 1e-3 * (high - low)) << high << " is above " << *highest;
    for (const std::size_t k : {0, 1})
    {
      const Result material = row["material_values"][std::to_string(k + 1)];
      stored += capacities[k] * material["size"] * (material["mean"] - initial[k]);
      content += capacities[k] * material["size"] * (high - low);
    }
    EXPECT_NEAR(row["heat_stored"], stored, 1e-6 * content);
    for (const Result &step : row["history"])
      EXPECT_NEAR(step["heat_supplied"], step["heat_stored"],
                  1e-6 * std::abs(step["heat_stored"]) + 1e-10 * content);
  }

  Assignments settings;
  std::array<double, 2> capacities{}, initial{};
  /// All that bound u.
  std::vector<double> values;
  int source_sign = 0;
};
} // namespace

TEST(AutomaticSteps, TheErrorIsBelowTwiceTheTolerance)
{
  for (const auto &[problem, range, solution] : known_courses())
    for (const double tolerance : {1e-2, 1e-3, 1e-4})
      for (const char *steps : {"Time/Steps=1", "Time/Steps=10"})
      {
        const Result row =
            rows_of(rod(problem + Assignments{steps, fmt::format("Time/Tolerance={}", tolerance)}))[0];
        double error = 0;
        for (const Result &step : row["history"])
          for (std::size_t k = 0; k < rod_probes.size(); ++k)
            error = std::max(error, std::abs(step["probes"][k] - solution(rod_probes[k], step["time"])));
        EXPECT_LT(error, 2 * tolerance * range) << join(problem, ", ") << ", " << steps << ", " << tolerance;
      }
}

TEST(AutomaticSteps, FewerAreNeededThanEqualOnes)
{
  const Assignments problem = rod({"Problem/Dirichlet=left: 1; right: 0", "Time/End=0.1", "Time/Steps=10"});
  const auto error_of = [](const Result &step)
  { return std::abs(step["probes"][1] - rod_heated_at_once(rod_probes[1], step["time"])); };
  const Result row = rows_of(problem)[0];
  const Result equal = rows_of(problem + Assignments{"Time/Scheme=bdf2", "Time/Steps=60"})[0];
  EXPECT_LT(row["inner_steps"], 60);
  EXPECT_LT(error_of(row["history"][0]), error_of(equal["history"][5]));
}

TEST(AutomaticSteps, TheirNumberGrowsLikeTheCubeRootOfTheAccuracy)
{
  const Result rows = rows_of(rod({"Problem/Right-hand side=u * (1 - u)", "Time/Initial value=0.05", "Time/End=8",
                                   "Time/Steps=1", "Sweep/Parameter=Time/Tolerance", "Sweep/Values=1e-4; 1e-7"}));
  EXPECT_LT(rows[1]["inner_steps"], 15 * rows[0]["inner_steps"]);
}

TEST(AutomaticSteps, AResultAtAJumpHasTheValueBeforeIt)
{
  const Result history = rows_of(rod({"Problem/Dirichlet=left: t >= 0.5", "Time/Steps=2"}))[0]["history"];
  EXPECT_EQ(history[0]["solution_max"], 0);
  EXPECT_EQ(history[1]["solution_max"], 1);
}

TEST(AutomaticSteps, RandomProblemsKeepTheirRangeAndTheirHeat)
{
  const Scratch scratch;
  const std::string mesh = "Mesh/File=" + scratch.write("two.inp", ucd);
  const std::vector<Assignments> forms{{"Mesh/Refinements=3"},
                                       {"Mesh/Refinements=2", "Solver/Preconditioners=gmg"},
                                       {"Mesh/Refinements=2", "Solver/Preconditioners=sa-v-cycle"},
                                       {"Mesh/Refinements=4", "Solver/Preconditioners=mds"}};
  std::mt19937 random(31);
  for (std::size_t n = 0; n < 32; ++n)
  {
    const RandomHeatProblem problem(random);
    const Assignments all = problem.settings + forms[n % forms.size()];
    SCOPED_TRACE(join(all, "\n"));
    problem.expect_range_and_heat(rows_of(all + Assignments{"Study=transient", mesh, "Output/Solution=false"})[0]);
  }
}

TEST(AutomaticSteps, ResultsThatTheCellsLetOvershootAreLimitedWithTheirHeat)
{
  // The turned tensor makes the cells obtuse.
  for (const char *form : {"Problem/Coefficient=1, 1, 0.9", "Problem/Degree=2", "Problem/Degree=4"})
  {
    const Result row = rows_of({"Study=transient", "Mesh/Refinements=2", "Problem/Dirichlet=left: 0", form,
                                "Time/Initial value=x + y < 0.9", "Time/End=2e-3", "Time/Steps=4"})[0];
    for (const Result &step : row["history"])
    {
      EXPECT_GE(step["solution_min"], -1e-3) << form;
      EXPECT_LE(step["solution_max"], 1 + 1e-3) << form;
      EXPECT_NEAR(step["solution_mean"] - row["initial_state"]["solution_mean"], step["heat_supplied"], 1e-8)
          << form;
    }
    EXPECT_EQ(row["material_values"]["0"]["max"], row["solution_max"]);
  }
}

TEST(AutomaticSteps, QuenchesKeepTheirRangeOnAllKindsOfCells)
{
  const std::vector<Assignments> forms{{"Dimension=1"},
                                       {"Dimension=3"},
                                       {"Mesh/Cells=simplices"},
                                       {"Mesh/Cells=simplices", "Dimension=3"},
                                       {"Solver/Backend=grid"},
                                       {"Problem/Scheme=two-point"},
                                       {"Problem/Coordinates=axisymmetric"},
                                       {"Problem/Coefficient=54 - u / 30", "Problem/Capacity=3.4e6 + 2e3 * u"}};
  for (const Assignments &form : forms)
    for (const char *wall : {"Problem/Dirichlet=right: 20", "Problem/Robin=all: 1e5, 20"})
      for (const char *end : {"Time/End=1e-3", "Time/End=5", "Time/End=1e4"})
      {
        const Result row = rows_of(Assignments{"Study=transient", "Mesh/Refinements=2", "Mesh/Upper corner=0.1",
                                               "Problem/Coefficient=50", "Problem/Capacity=3.6e6", wall, end,
                                               "Time/Initial value=800", "Time/Steps=3", "Output/Solution=false"} +
                                   form)[0];
        for (const Result &step : row["history"])
        {
          EXPECT_GT(step["solution_min"], 20 - 0.78) << form.back() << ", " << wall << ", " << end;
          EXPECT_LT(step["solution_max"], 800 + 0.78) << form.back() << ", " << wall << ", " << end;
        }
      }
}
} // namespace strata::test
