// Data that depend on u, against closed forms.

// Two ranks: KirchhoffsTransform ACapacityConservesTheEnthalpy BadDataAreNamedWithTheirPlace
// Three ranks: AllBackendsAgree

#include "support/runs.h"

#include <gmock/gmock.h>

#include <cmath>

namespace strata::test
{
namespace
{
/// These have the same equations.
const std::vector<Assignments> bilinear_forms{
    {"Solver/Backend=patches"},     {"Solver/Preconditioners=v-cycle"},
    {"Solver/Preconditioners=gmg"}, {"Solver/Preconditioners=sa-v-cycle"},
    {"Solver/Preconditioners=ml"},  {"Solver/Backend=grid"}};

std::vector<Assignments> every_form()
{
  std::vector<Assignments> forms = bilinear_forms;
  forms.insert(forms.end(), {{"Mesh/Cells=simplices"},
                             {"Problem/Scheme=two-point"},
                             {"Problem/Degree=2"},
                             {"Problem/Degree=2", "Mesh/Cells=simplices"}});
  return forms;
}

Result row_with(const Assignments &problem, const Assignments &more = {})
{
  return rows_of(Assignments{"Mesh/Refinements=3", "Output/Solution=false"} + problem + more)[0];
}

const Assignments all_data_use_u{"Problem/Coefficient=(1 + u^2) * (1 + x)", "Problem/Right-hand side=3 * y - u^3",
                                 "Problem/Dirichlet=left: 1 - y", "Problem/Robin=top: 1 + u^2, 0.5",
                                 "Output/Probes=0.75, 0.5"};
const Assignments in_time{"Study=transient", "Problem/Capacity=2 + sin(u)", "Time/Initial value=1 - y",
                          "Time/End=0.2"};
} // namespace

TEST(Nonlinear, KirchhoffsTransform)
{
  // The integral of omega over u is linear in x.
  const Assignments problem{"Problem/Dirichlet=left: 10; right: 0", "Output/Probes=0.5, 0.5"};
  for (const Assignments &form : every_form())
  {
    SCOPED_TRACE(form.back());
    const Result row = row_with(problem + form, {"Problem/Coefficient=1 + u"});
    expect_close(row["probes"][0], std::sqrt(61) - 1, 5e-3);
    expect_close(row["boundary_flows"]["right"], 60, 5e-3);
    EXPECT_NEAR(row["boundary_flows"]["left"] + row["boundary_flows"]["right"], 0, 1e-5);
    EXPECT_THAT(static_cast<double>(row["nonlinear_iterations"]), testing::AllOf(testing::Gt(1), testing::Lt(25)));
  }
  // Along a line the nodal values are exact, however steep omega is.
  expect_close(row_with(problem, {"Problem/Coefficient=exp(u)"})["probes"][0], std::log((std::exp(10) + 1) / 2),
               1e-6);
  expect_close(row_with(problem, {"Problem/Coefficient=u < 4 ? 1 : 10"})["boundary_flows"]["right"], 64, 1e-6);
}

TEST(Nonlinear, Radiation)
{
  const std::string film = "0.98 * 5.67e-8 * (u^2 + 300^2) * (u + 300), 300";
  // NAFEMS T2: 556 (1000 - u) = 0.98 sigma (u^4 - 300^4).
  for (const Assignments &form : every_form())
    expect_close(
        row_with(form, {"Mesh/Upper corner=0.1", "Problem/Coefficient=55.6", "Problem/Dirichlet=left: 1000",
                        "Problem/Robin=right: " + film})["boundary_flows"]["right"],
        55.6 * (1000 - 927.0076), 2e-5);
  // In space nothing holds the body at the start, where it does not radiate.
  const Result row = row_with({"Problem/Neumann=left: 1361", "Problem/Robin=right: 5.67e-8 * u^3, 0"});
  expect_close(row["solution_min"], std::pow(1361 / 5.67e-8, 0.25), 1e-7);
}

TEST(Nonlinear, BratusProblemHasASolutionOnlyBelowItsLimit)
{
  // u = 2 log(cosh(s) / cosh(s (1 - 2 x))) for lambda = 8 (s / cosh(s))^2, which is at most 3.514.
  const Assignments problem{"Dimension=1", "Mesh/Refinements=7", "Problem/Dirichlet=all: 0"};
  expect_close(row_with(problem, {"Problem/Right-hand side=8 / cosh(1)^2 * exp(u)"})["solution_max"],
               2 * std::log(std::cosh(1)), 2e-4);
  const Outcome outcome = run(problem + Assignments{"Problem/Right-hand side=4 * exp(u)"});
  EXPECT_EQ(outcome.status, failure);
  EXPECT_EQ(outcome.runs[0]["converged"], false);
  EXPECT_THAT(outcome.runs[0]["cause"].text(), testing::HasSubstr("no solution"));
}

TEST(Nonlinear, ASolutionThatBlowsUpEndsTheRow)
{
  // u = 1 / (1 - t)
  const Outcome outcome = run({"Study=transient", "Mesh/Refinements=1", "Problem/Dirichlet=", "Time/End=1.5",
                               "Problem/Right-hand side=u^2", "Time/Initial value=1", "Time/Steps=2"});
  EXPECT_EQ(outcome.status, failure);
  ASSERT_EQ(outcome.runs[0]["history"].size(), 1);
  EXPECT_NEAR(outcome.runs[0]["history"][0]["solution_mean"], 4, 6e-3);
  EXPECT_THAT(outcome.runs[0]["cause"].text(), testing::StartsWith("in step 2, after t = "));
}

TEST(Nonlinear, AllBackendsAgree)
{
  for (const Assignments &study : {Assignments{}, in_time + Assignments{"Time/Steps=4", "Time/Scheme=bdf2"}})
  {
    const Result first = row_with(all_data_use_u + study);
    for (const Assignments &form : bilinear_forms)
    {
      SCOPED_TRACE(form.back());
      const Result row = row_with(all_data_use_u + study, form);
      // A grid takes its films at the centres of the faces.
      const double tolerance = form.back() == "Solver/Backend=grid" ? 5e-4 : 1e-7;
      for (const char *field : {"energy", "solution_mean", "total_source"})
        EXPECT_NEAR(row[field], first[field], tolerance);
      EXPECT_NEAR(row["boundary_flows"]["top"], first["boundary_flows"]["top"], tolerance);
    }
  }
}

TEST(Nonlinear, RatesInSpace)
{
  const Assignments problem{"Problem/Exact solution=exp(x) * (1 + y)",
                            "Problem/Dirichlet=all: exp(x) * (1 + y)",
                            "Problem/Coefficient=1 + u",
                            "Mesh/Refinements=3, 4",
                            "Problem/Right-hand side=-u - 2 * u^2 - exp(2 * x)",
                            "Solver/Tolerance=1e-11"};
  for (const char *form : {"Mesh/Cells=cubes", "Mesh/Cells=simplices", "Problem/Scheme=two-point"})
    EXPECT_NEAR(rows_of(problem + Assignments{form}).back()["l2_rate"], 2, 0.15) << form;
  EXPECT_NEAR(rows_of(problem + Assignments{"Problem/Degree=2"}).back()["l2_rate"], 3, 0.15);
}

TEST(Nonlinear, TheSchemesKeepTheirOrder)
{
  for (const auto &[scheme, order] : {std::pair{"Time/Scheme=bdf2", 2}, {"Time/Scheme=euler", 1}})
  {
    const Result rows = rows_of(all_data_use_u + in_time +
                                Assignments{scheme, "Mesh/Refinements=1", "Solver/Tolerance=1e-11",
                                            "Sweep/Parameter=Time/Steps", "Sweep/Values=80; 160; 320"});
    const auto gain = [&](const std::size_t k) { return rows[k + 1]["solution_mean"] - rows[k]["solution_mean"]; };
    EXPECT_NEAR(std::log2(gain(0) / gain(1)), order, 0.1) << scheme;
  }
}

TEST(Nonlinear, ACapacityConservesTheEnthalpy)
{
  // A single step crosses all of a latent heat of 5. The enthalpy is then u + u^2 / 2 + 5, which is 9 at u = 2.
  const Assignments problem{"Study=transient",    "Problem/Capacity=1 + u + (abs(u - 1) < 0.001 ? 2500 : 0)",
                            "Problem/Dirichlet=", "Problem/Right-hand side=9",
                            "Time/Steps=1",       "Mesh/Refinements=1"};
  for (const Assignments &form : every_form())
    for (const char *scheme : {"Time/Scheme=auto", "Time/Scheme=bdf2", "Time/Scheme=euler"})
    {
      SCOPED_TRACE(form.back() + ", " + scheme);
      const Result row = row_with(problem + form, {scheme});
      EXPECT_NEAR(row["solution_mean"], 2, 1e-6);
      EXPECT_NEAR(row["heat_stored"], 9, 1e-6);
    }
}

TEST(Nonlinear, AFrontMeltsAsNeumannFound)
{
  // With a latent heat of 1 the front is at 2 s sqrt(t), where s exp(s^2) erf(s) = 1 / sqrt(pi).
  const double s = 0.620063;
  const Result row = row_with({"Study=transient", "Dimension=1", "Mesh/Refinements=6", "Problem/Dirichlet=left: 1",
                               "Problem/Capacity=u < 0 ? 1001 : 1", "Time/Initial value=-0.001", "Time/End=0.25",
                               "Time/Steps=1", "Output/Probes=0.25"});
  EXPECT_NEAR(row["probes"][0], 1 - std::erf(0.25) / std::erf(s), 5e-3);
  expect_close(row["heat_supplied"], 1 / (std::erf(s) * std::sqrt(M_PI)), 5e-3);
}

TEST(Nonlinear, AConstantMayBeCalledU)
{
  const Result row = row_with({"Problem/Constants=u = 4", "Problem/Coefficient=u", "Problem/Dirichlet=all: x"});
  expect_close(row["energy"], 4, 1e-8);
  EXPECT_FALSE(row.contains("nonlinear_iterations"));
}

TEST(Nonlinear, DataNeedToBeValidOnlyWhereTheSolutionIs)
{
  const Result row = row_with({"Problem/Coefficient=sqrt(u - 299)", "Problem/Dirichlet=left: 303; right: 300"});
  expect_close(row["boundary_flows"]["right"], 14.0 / 3, 1e-6);
}

TEST(Nonlinear, BadDataAreNamedWithTheirPlace)
{
  for (const char *form : {"Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Backend=grid"})
    expect_rejection(
        {form, "Mesh/Refinements=3", "Problem/Coefficient=1 - u", "Problem/Dirichlet=left: 2; right: 0"},
        {"Problem/Coefficient", "positive", "at (", "u = "});
  expect_rejection(in_time + Assignments{"Mesh/Refinements=2", "Problem/Capacity=u - 0.5"},
                   {"Problem/Capacity", "positive", "u = "});
  expect_rejection({"Problem/Dirichlet=all: u"}, {"Problem/Dirichlet", "'u'"});
  expect_rejection({"Problem/Coefficient=1 + u^2", "Problem/Neumann=left: 1; right: -1"}, {"up to a constant"});
  expect_rejection({"Problem/Coefficient=1 + u", "Study=hierarchy"}, {"depend on u"});
}
} // namespace strata::test
