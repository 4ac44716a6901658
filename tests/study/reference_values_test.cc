// The values here were computed with SciPy from the formulas of doc/methods.md, by code that shares nothing with
// strata. They are for the unit box with two subdivisions and u = 0 on the boundary.

// Two ranks: Scaling AnOutlier StrengthenedCauchySchwarz
// Two ranks: DifferencesOfProjectionsHaveTheSpectrumOfTheNormEquivalence RichardsonWithAChosenStep
// Two ranks: CustomWeightsKnowTheFinestLevel

#include "support/runs.h"

#include <cmath>
#include <gtest/gtest.h>
#include <map>

namespace strata::test
{
namespace
{
constexpr double tolerance = 1e-3;

const std::string strip = "Problem/Coefficient=x > 0.3125 && x < 0.375 ? 1e3 : 1";
const std::string island = "Problem/Coefficient=x > 0.25 && x < 0.5 && y > 0.25 && y < 0.5 ? 1e6 : 1";

/// The rows of every backend.
std::vector<Result> spectra(const std::string &cells, const Assignments &more)
{
  std::vector<Result> by_backend;
  for (const std::string backend : {"assembled", "patches", "lattice"})
  {
    by_backend.push_back(rows_of(Assignments{"Mesh/Cells=" + cells, "Solver/Backend=" + backend,
                                             "Analysis/Spectrum=true", "Solver/Coarse solver=none"} +
                                 more));
    EXPECT_EQ(by_backend.back()[0]["backend"], backend);
  }
  return by_backend;
}

void expect_condition_numbers(const std::string &cells, const Assignments &more,
                              const std::vector<double> &expected)
{
  SCOPED_TRACE(cells + testing::PrintToString(more));
  for (const Result &rows : spectra(cells, more))
  {
    ASSERT_EQ(rows.size(), expected.size());
    for (std::size_t i = 0; i < expected.size(); ++i)
      expect_close(rows[i]["condition_number"], expected[i], tolerance);
  }
}
} // namespace

TEST(ReferenceValues, Laplacian)
{
  struct Row
  {
    std::string cells;
    int dimension, refinements;
    double none, hb, bpx, bpx_l2;
  };

  const std::vector<Row> table{{"cubes", 1, 5, 1659.38, 1, 4.38907, 6.06062},
                               {"simplices", 2, 3, 103.087, 19.5258, 7.05631, 10.9149},
                               {"simplices", 2, 4, 414.345, 31.8458, 8.27354, 13.1025},
                               {"simplices", 2, 5, 1659.38, 47.143, 9.22097, 14.8211},
                               {"simplices", 2, 6, 6639.51, 65.3815, 9.98393, 16.1437},
                               {"cubes", 2, 3, 51.7144, 11.1454, 3.59055, 8.92324},
                               {"cubes", 2, 4, 207.34, 16.8947, 4.07023, 9.90304},
                               {"cubes", 2, 5, 829.857, 23.9134, 4.45462, 10.6487},
                               {"simplices", 3, 2, 25.2741, 42.8602, 8.11276, 16.2048},
                               {"simplices", 3, 3, 103.087, 129.465, 11.8861, 25.067},
                               {"cubes", 3, 2, 8.67008, 23.4763, 4.1502, 9.71506},
                               {"cubes", 3, 3, 34.5902, 63.1612, 5.30383, 13.1673}};
  for (const Row &row : table)
  {
    // On these meshes the diagonals are constant on each level, so bpx-jacobi and mds are multiples of bpx.
    expect_condition_numbers(row.cells,
                             {"Dimension=" + std::to_string(row.dimension),
                              "Mesh/Refinements=" + std::to_string(row.refinements),
                              "Solver/Preconditioners=none, hb, bpx, bpx-jacobi, mds, bpx-l2"},
                             {row.none, row.hb, row.bpx, row.bpx, row.bpx, row.bpx_l2});
  }
}

TEST(ReferenceValues, Scaling)
{
  const std::vector<std::pair<double, double>> ends{{0.0192611, 7.98074}, {0.378325, 12.048},  {1.83979, 15.2216},
                                                    {3.67958, 30.4432},   {0.459948, 3.80539}, {2.93858, 38.5028},
                                                    {1.83979, 15.2216}};
  const Result rows =
      spectra("simplices", {"Solver/Preconditioners=none, hb, bpx, bpx-jacobi, mds, bpx-l2, bpx-weighted"})
          .front();
  for (std::size_t i = 0; i < ends.size(); ++i)
  {
    EXPECT_EQ(rows[i]["unknowns"], 961);
    expect_close(rows[i]["lambda_min"], ends[i].first, tolerance);
    expect_close(rows[i]["lambda_max"], ends[i].second, tolerance);
  }
}

TEST(ReferenceValues, JumpingCoefficients)
{
  const Assignments methods{"Solver/Preconditioners=bpx, bpx-weighted, bpx-weighted-l2, mds"};
  const auto direct_on = [&](const std::string &level) {
    return methods + Assignments{"Solver/Coarse solver=direct", "Solver/Coarsest level=" + level};
  };
  expect_condition_numbers("simplices", methods + Assignments{strip}, {4405.01, 20.8764, 49.2829, 20.9826});
  expect_condition_numbers("simplices", direct_on("2") + Assignments{strip}, {9200.38, 15.453, 40.7241, 12.9342});
  expect_condition_numbers("simplices", methods + Assignments{island}, {6.74558e6, 758343, 1.17137e6, 667249});
  expect_condition_numbers("simplices", direct_on("1") + Assignments{island},
                           {9.69346e6, 21.7213, 61.5028, 11.596});
  expect_condition_numbers("cubes", methods + Assignments{strip}, {2248.23, 15.3835, 34.6433, 16.2608});
  expect_condition_numbers("cubes", direct_on("2") + Assignments{strip}, {4483.29, 8.40469, 32.9154, 8.51727});
  expect_condition_numbers("cubes", methods + Assignments{island}, {3.14994e6, 538504, 796025, 581171});
  expect_condition_numbers("cubes", direct_on("1") + Assignments{island}, {4.72907e6, 8.18416, 36.082, 5.24463});
}

TEST(ReferenceValues, AnOutlier)
{
  const Result row = spectra("simplices", {island, "Mesh/Refinements=3", "Analysis/Outliers=1"}).front()[0];
  ASSERT_EQ(row["smallest_eigenvalues"].size(), 2);
  expect_close(row["smallest_eigenvalues"][0], 8.09591e-6, tolerance);
  expect_close(row["smallest_eigenvalues"][1], 0.405079, tolerance);
  expect_close(row["lambda_max"], 4.79766, tolerance);
  expect_close(row["effective_condition_number"], 11.8438, tolerance);
}

TEST(ReferenceValues, StrengthenedCauchySchwarz)
{
  const std::vector<std::vector<double>> gamma{{1, 0.57735, 0.447967, 0.324411, 0.230678},
                                               {0.57735, 1, 0.660977, 0.533146, 0.3889},
                                               {0.447967, 0.660977, 1, 0.690667, 0.562857},
                                               {0.324411, 0.533146, 0.690667, 1, 0.702304},
                                               {0.230678, 0.3889, 0.562857, 0.702304, 1}};
  const Result row = rows_of({"Study=hierarchy", "Mesh/Cells=simplices", "Analysis/Projections=false"})[0];
  for (std::size_t l = 0; l < gamma.size(); ++l)
    for (std::size_t k = 0; k < gamma.size(); ++k)
      expect_close(row["cauchy_schwarz"][l][k], gamma[l][k], tolerance);
  expect_close(row["norm_equivalence"][0], 2.31083, tolerance);
  expect_close(row["norm_equivalence"][1], 31.2092, tolerance);
}

TEST(ReferenceValues, TheInequalitiesOfTheProofs)
{
  struct Reference
  {
    std::string coefficient;
    double bernstein;
    std::vector<double> jackson;
  };

  const std::vector<Reference> references{
      {"Problem/Coefficient=1", 38.5028, {0.125, 0.331573, 0.478288, 0.578055, 0.634474}},
      {strip, 60.1290, {0.118509, 0.969565, 1.092729, 1.425164, 0.605286}},
      {island, 62.1586, {0.166666, 152940, 82465.7, 138352, 224250}}};
  const std::map<std::size_t, std::vector<double>> between_levels{
      {0, {2.828427, 1.898427, 1.43305, 1.028484, 0.731496}}, {2, {0, 0, 4.880731, 2.623691, 1.923688}}};
  for (const Reference &reference : references)
    for (const std::string backend : {"assembled", "lattice"})
    {
      SCOPED_TRACE(reference.coefficient + " on " + backend);
      const Result row = rows_of({"Study=hierarchy", "Mesh/Cells=simplices", "Analysis/Projections=false",
                                  "Solver/Backend=" + backend, reference.coefficient})[0];
      expect_close(row["bernstein"], reference.bernstein, tolerance);
      for (std::size_t l = 0; l < reference.jackson.size(); ++l)
        expect_close(row["by_level"][l]["jackson"], reference.jackson[l], tolerance);
      for (const auto &[l, constants] : between_levels)
        for (std::size_t k = l; k < constants.size() && &reference == &references.front(); ++k)
          expect_close(row["level_cauchy_schwarz"][l][k], constants[k], tolerance);
    }
}

TEST(ReferenceValues, DifferencesOfProjectionsHaveTheSpectrumOfTheNormEquivalence)
{
  for (const Result &rows : spectra("simplices", {"Solver/Preconditioners=bpx-differences"}))
  {
    expect_close(rows[0]["lambda_min"], 2.31083, tolerance);
    expect_close(rows[0]["lambda_max"], 31.2092, tolerance);
  }
}

TEST(ReferenceValues, CustomWeightsKnowTheFinestLevel)
{
  const Assignments damped{"Mesh/Refinements=2, 3", "Solver/Level weight=(l == L ? 1 : 0.5) / a"};
  for (const Result &rows : spectra("cubes", damped + Assignments{"Solver/Preconditioners=custom, mds-damped"}))
    for (const std::size_t first : {0, 2})
      expect_close(rows[first]["lambda_max"], rows[first + 1]["lambda_max"], 1e-6);

  // A constant of that name keeps its meaning.
  const Result rows =
      rows_of({"Mesh/Refinements=3", "Problem/Constants=L = 7", "Solver/Level weight=L / a",
               "Solver/Preconditioners=custom, mds", "Solver/Coarse solver=none", "Analysis/Spectrum=true"});
  expect_close(rows[0]["lambda_max"], 7 * rows[1]["lambda_max"], 1e-6);
}

TEST(ReferenceValues, RichardsonWithAChosenStep)
{
  // Jacobi's method for the five-point stencil has the eigenvalues 1 -+ cos(pi h).
  const Assignments jacobi{"Mesh/Cells=simplices", "Mesh/Refinements=2", "Solver/Preconditioners=jacobi",
                           "Solver/Method=richardson"};
  const double lowest = 1 - std::cos(M_PI / 8);
  Result row = rows_of(jacobi + Assignments{"Solver/Step=0.5"})[0];
  EXPECT_EQ(row["step"], 0.5);
  EXPECT_FALSE(row.contains("lambda_max"));
  expect_close(row["contraction"], 1 - 0.5 * lowest, 1e-5);
  row = rows_of(jacobi + Assignments{"Solver/Step=0.5", "Analysis/Spectrum=true"})[0];
  expect_close(row["contraction_bound"], 1 - 0.5 * lowest, 1e-5);
  expect_close(rows_of(jacobi)[0]["step"], 1, tolerance);

  const Outcome too_long = run(jacobi + Assignments{"Solver/Step=1.5"});
  EXPECT_EQ(too_long.runs[0]["converged"], false);
  EXPECT_NE(too_long.runs[0]["cause"].text().find("Solver/Step"), std::string::npos);
  expect_rejection(jacobi + Assignments{"Solver/Step=0"}, {"Solver/Step"});
}

TEST(ReferenceValues, CustomWeightsReproduceTheNamedMethods)
{
  for (const auto &[weight, name] : {std::pair{"1/a", "mds"}, {"h^(2-d)", "bpx"}, {"new*h^(2-d)", "hb"}})
    for (const std::string cells : {"cubes", "simplices"})
      for (const Result &rows :
           spectra(cells, {"Dimension=3", "Mesh/Refinements=2", "Problem/Coefficient=1 + 5*x*y",
                           std::string("Solver/Level weight=") + weight,
                           std::string("Solver/Preconditioners=custom, ") + name}))
        for (const char *field : {"lambda_min", "lambda_max"})
          expect_close(rows[0][field], rows[1][field], 1e-6);
}
} // namespace strata::test
