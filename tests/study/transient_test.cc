// The study `transient` with equal steps, against solutions in closed form.

// Two ranks: AModeDecays ItEndsInTheStationaryState AStepThatFailsEndsTheRow
// Three ranks: HeatIsConserved

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace strata::test
{
namespace
{
const std::vector<Assignments> all_forms{
    {"Solver/Backend=patches"},     {"Mesh/Cells=simplices", "Solver/Preconditioners=v-cycle"},
    {"Solver/Preconditioners=gmg"}, {"Solver/Preconditioners=sa-v-cycle"},
    {"Problem/Degree=2"},           {"Solver/Backend=grid"},
    {"Problem/Scheme=two-point"}};

Assignments transient(const Assignments &more)
{
  return Assignments{"Study=transient", "Time/Scheme=bdf2", "Mesh/Refinements=2", "Output/Solution=false"} + more;
}
} // namespace

TEST(Transient, RatesInTime)
{
  // u = (1 + x) cos(t) is linear in x, so all of its error comes from the steps.
  const Assignments problem =
      transient({"Problem/Exact solution=(1 + x) * cos(t)", "Time/Initial value=1 + x", "Problem/Capacity=3",
                 "Problem/Right-hand side=-3 * (1 + x) * sin(t)", "Problem/Dirichlet=left: cos(t)",
                 "Problem/Robin=right: 2, 2.5 * cos(t)", "Sweep/Parameter=Time/Steps", "Sweep/Values=50; 100",
                 "Solver/Tolerance=1e-11"});
  for (const Assignments &form : all_forms)
  {
    SCOPED_TRACE(form.back());
    EXPECT_NEAR(rows_of(problem + form).back()["l2_rate"], 2, 0.1);
  }
  EXPECT_NEAR(rows_of(problem + Assignments{"Time/Scheme=euler"}).back()["l2_rate"], 1, 0.05);
  const Assignments changing{"Problem/Coefficient=1 + t", "Problem/Robin=right: 1 + t, 3 * cos(t)"};
  for (const char *form : {"Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Backend=grid"})
    EXPECT_NEAR(rows_of(problem + changing + Assignments{form}).back()["l2_rate"], 2, 0.1);
}

TEST(Transient, AModeDecays)
{
  const Result row = rows_of(
      transient({"Mesh/Refinements=5", "Problem/Right-hand side=0", "Time/Initial value=sin(pi * x) * sin(pi * y)",
                 "Time/End=0.1", "Time/Steps=80", "Output/Probes=0.5, 0.5"}))[0];
  ASSERT_EQ(row["history"].size(), 80);
  for (const Result &step : row["history"])
  {
    const double amplitude = std::exp(-2 * M_PI * M_PI * step["time"]);
    expect_close(step["probes"][0], amplitude, 2e-3);
    expect_close(step["boundary_flows"]["left"], 2 * amplitude, 2e-2);
  }
  EXPECT_EQ(row["time"], 0.1);
  EXPECT_EQ(row["probes"], row["history"].back()["probes"]);
  expect_close(row["energy"], M_PI * M_PI / 2 * std::exp(-0.4 * M_PI * M_PI), 3e-3);
  // The start is extrapolated.
  EXPECT_LT(row["history"].back()["iterations"], 0.4 * rows_of({"Mesh/Refinements=5"})[0]["iterations"]);
}

TEST(Transient, HeatIsConserved)
{
  // The initial value does not fit the boundary, and the source is switched off.
  const Assignments problem =
      transient({"Problem/Capacity=2", "Problem/Right-hand side=t < 0.55 ? 5 : 0", "Time/Initial value=1",
                 "Problem/Dirichlet=left: 3 + t", "Problem/Robin=top: 2, 0", "Problem/Neumann=right: t",
                 "Time/Steps=10", "Solver/Tolerance=1e-10"});
  for (const Assignments &form : all_forms)
    for (const bool is_euler : {true, false})
    {
      SCOPED_TRACE(form.back());
      std::vector<double> means{1};
      const Result row =
          rows_of(problem + form + Assignments{is_euler ? "Time/Scheme=euler" : "Time/Scheme=bdf2"})[0];
      for (const Result &step : row["history"])
      {
        const std::size_t n = means.size();
        means.push_back(step["solution_mean"]);
        // The mean of the source over a step.
        const auto source_in = [](const std::size_t k) { return k < 6 ? 5 : k == 6 ? 2.5 : 0; };
        double rest = is_euler ? source_in(n) : 1.5 * source_in(n) - 0.5 * source_in(n - 1);
        for (const Result &flow : step["boundary_flows"])
          rest -= flow;
        if (is_euler || n > 1)
        {
          EXPECT_NEAR(
              rest,
              20 * (is_euler ? means[n] - means[n - 1] : 1.5 * means[n] - 2 * means[n - 1] + 0.5 * means[n - 2]),
              1e-6);
        }
        EXPECT_NEAR(step["heat_stored"], 2 * (means[n] - 1), 1e-8);
        EXPECT_NEAR(step["heat_supplied"], step["heat_stored"], 1e-8);
        EXPECT_EQ(step["inner_steps"], n);
      }
    }
}

TEST(Transient, EveryPulseArrivesWhole)
{
  // Each gives an insulated body the heat 1 between the ends of two steps.
  const std::vector<Assignments> pulses{
      {"Problem/Right-hand side=t > 0.3333 && t < 0.3343 ? 1000 : 0"},
      {"Problem/Right-hand side=exp(-((t - 0.61) / 2e-4)^2) / 2e-4 / sqrt(pi)"},
      {"Problem/Right-hand side=mod(t + 0.013, 0.1) < 0.001 ? 200 * x : 0"},
      {"Problem/Right-hand side=abs(t - 0.4 - 0.1 * x) < 0.01 ? 50 : 0", "Dimension=1"},
      {"Problem/Neumann=left: max(1 - abs(t - 0.9) / 5e-4, 0) * 2000"}};
  for (const Assignments &pulse : pulses)
    for (const char *scheme : {"Time/Scheme=auto", "Time/Scheme=bdf2", "Time/Scheme=euler"})
    {
      SCOPED_TRACE(pulse[0] + ", " + scheme);
      const Result row = rows_of(transient(pulse + Assignments{"Problem/Dirichlet=", "Time/Steps=4", scheme}))[0];
      // The edges of the one that moves are sampled.
      EXPECT_NEAR(row["solution_mean"], 1, &pulse == &pulses[3] ? 5e-3 : 1e-6);
      EXPECT_NEAR(row["heat_supplied"], row["solution_mean"], 1e-7);
    }
}

TEST(Transient, TheEnergyDoesNotCancelBesideALargeConstant)
{
  for (const Assignments &form : all_forms)
    for (const char *scheme : {"Time/Scheme=auto", "Time/Scheme=bdf2"})
      expect_close(rows_of(transient(form + Assignments{"Problem/Dirichlet=left: 101326; right: 101325", scheme,
                                                        "Time/Initial value=101326 - x", "Time/End=1e-4",
                                                        "Time/Steps=3"}))[0]["energy"],
                   1, 1e-5);
}

TEST(Transient, ASmallRiseBesideALargeConstant)
{
  // Each step changes u by less than the tolerance.
  for (const char *walls : {"Problem/Dirichlet=", "Problem/Dirichlet=left: 300"})
  {
    const Assignments problem =
        transient({"Mesh/Refinements=4", "Problem/Right-hand side=1e-4 * x * cos(3 * t)", "Time/Steps=200"});
    const double rise = rows_of(problem + Assignments{walls == std::string("Problem/Dirichlet=")
                                                          ? walls
                                                          : "Problem/Dirichlet=left: 0"})[0]["solution_mean"];
    EXPECT_NEAR(rows_of(problem + Assignments{walls, "Time/Initial value=300"})[0]["solution_mean"], 300 + rise,
                1e-3 * std::abs(rise));
  }
}

TEST(Transient, ItEndsInTheStationaryState)
{
  const Assignments problem{"Problem/Coordinates=axisymmetric", "Problem/Robin=all: 3, 20",
                            "Problem/Coefficient=2, 1, 0.3", "Mesh/Refinements=3"};
  const Result still = rows_of(problem)[0];
  const Result row =
      rows_of(transient(problem + Assignments{"Time/End=50", "Time/Steps=30", "Problem/Capacity=1 + y"}))[0];
  expect_close(row["solution_max"], still["solution_max"], 1e-7);
  expect_close(row["energy"], still["energy"], 1e-7);
}

TEST(Transient, ASolutionMayDecayToNothing)
{
  for (const char *scheme : {"Time/Scheme=euler", "Time/Scheme=bdf2", "Time/Scheme=auto"})
    EXPECT_EQ(rows_of(transient({scheme, "Problem/Right-hand side=0", "Time/Initial value=1", "Time/End=1e5",
                                 "Time/Steps=200"}))[0]["solution_max"],
              0);
}

TEST(Transient, AConstantMayBeCalledT)
{
  expect_close(rows_of(transient({"Problem/Constants=t = 4", "Problem/Right-hand side=t",
                                  "Problem/Dirichlet=", "Time/Steps=3"}))[0]["solution_mean"],
               4, 1e-7);
}

TEST(Transient, AStepThatFailsEndsTheRow)
{
  const Outcome outcome =
      run(transient({"Mesh/Refinements=4", "Solver/Preconditioners=mds", "Problem/Right-hand side=t > 0.35",
                     "Time/Steps=10", "Solver/Maximum iterations=2"}));
  EXPECT_EQ(outcome.status, failure);
  ASSERT_EQ(outcome.runs.size(), 1);
  EXPECT_EQ(outcome.runs[0]["history"].size(), 3);
  EXPECT_EQ(outcome.runs[0]["cause"].text().rfind("in step 4,", 0), 0);
}

TEST(Transient, BadInput)
{
  expect_rejection(transient({"Problem/Capacity=0"}), {"Problem/Capacity", "positive"});
  expect_rejection(transient({"Problem/Capacity=x - 0.5"}), {"Problem/Capacity", "positive"});
  expect_rejection(transient({"Problem/Capacity=1 + t"}), {"Problem/Capacity", "time"});
  expect_rejection(transient({"Time/Steps=0"}), {"Time/Steps"});
  expect_rejection(transient({"Time/End=0"}), {"Time/End"});
  expect_rejection(transient({"Time/Tolerance=1"}), {"Time/Tolerance", "0.1"});
  expect_rejection(transient({"Problem/Right-hand side=sin(1e9 * t) > 0"}), {"Right-hand side", "too often"});
  expect_rejection(transient({"Time/Initial value=1 / (x - 0.5)"}), {"Time/Initial value", "finite"});
  expect_rejection(transient({"Adaptivity/Cycles=1"}), {"Study = solve"});
  expect_rejection(transient({"Dimension=4"}), {"transient study", "Dimension = 2 or 3"});
  expect_rejection({"Problem/Right-hand side=t"}, {"'t'", "not defined"});
}
} // namespace strata::test
