// Two ranks: BothReproduceFiniteElementFunctions QuadratureOnTheBubbleGivesTheClosedForm

#include "lattice/scott_zhang.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace strata::test
{
namespace
{
LatticeBox unit_box(const unsigned dimension, const int n, const bool is_l_shape = false)
{
  return {CellShape::simplex, Coordinates(dimension, 0), Coordinates(dimension, 1), LatticeIndex(dimension, n),
          is_l_shape};
}

bool is_in_domain(const LatticeBox &box, const LatticeIndex &node, const int margin)
{
  const LatticeIndex notch = box.notch().first;
  bool is_beside_notch = !box.is_l_shape;
  for (unsigned k = 0; k < node.size(); ++k)
  {
    if (node[k] < margin || node[k] > box.n_cubes[k] - margin)
      return false;
    is_beside_notch = is_beside_notch || node[k] <= notch[k] - margin;
  }
  return is_beside_notch;
}

/// The finite element function with these nodal values.
ScalarFunction function_of(const LatticeBox &box, const std::vector<double> &values)
{
  return [&](const Coordinates &x)
  {
    LatticeIndex cube(x.size());
    Coordinates reference(x.size());
    for (unsigned k = 0; k < x.size(); ++k)
    {
      cube[k] = std::min(static_cast<int>(x[k] / box.width(k)), box.n_cubes[k] - 1);
      reference[k] = x[k] / box.width(k) - cube[k];
    }
    return evaluate_in_cube(
               box, [&](const LatticeIndex &node) { return values[box.nodes().offset(node)]; }, cube, reference)
        .value;
  };
}
} // namespace

TEST(ScottZhang, BothReproduceFiniteElementFunctions)
{
  std::mt19937 random(1);
  for (unsigned dimension = 1; dimension <= 4; ++dimension)
    for (const bool is_l_shape : {false, true})
    {
      LatticeBox box = unit_box(dimension, dimension < 4 ? 4 : 2, is_l_shape);
      box.upper[0] = 3;
      std::vector<double> values;
      box.nodes().for_each([&](const LatticeIndex &node)
                           { values.push_back(is_in_domain(box, node, 0) ? std::sin(random()) : 0); });
      const ScottZhangValues found = scott_zhang(box, function_of(box, values), 2, Communicator());
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        EXPECT_NEAR(found.standard[i], values[i], 1e-12);
        EXPECT_NEAR(found.averaged[i], values[i], 1e-12);
      }
    }
}

TEST(ScottZhang, BothKeepZeroBoundaryValues)
{
  for (unsigned dimension = 1; dimension <= 4; ++dimension)
    for (const bool is_l_shape : {false, true})
    {
      const LatticeBox box = unit_box(dimension, 4, is_l_shape);
      const auto v = [&](const Coordinates &x)
      {
        double product = is_l_shape ? 0.5 - *std::min_element(x.begin(), x.end()) : 1;
        for (const double coordinate : x)
          product *= 4 * coordinate * (1 - coordinate);
        return product;
      };
      const ScottZhangValues found = scott_zhang(box, v, 3, Communicator());
      box.nodes().for_each(
          [&](const LatticeIndex &node)
          {
            for (const double value :
                 {found.standard[box.nodes().offset(node)], found.averaged[box.nodes().offset(node)]})
              EXPECT_EQ(std::abs(value) > 1e-14, is_in_domain(box, node, 1));
          });
    }
}

TEST(ScottZhang, TheAverageAtABoundaryNodeCountsEachCellOnce)
{
  // At (1, 0), one triangle has both boundary edges. Along them x^2 and 3 y^2 have the dual integrals 5/6 and
  // -1/2.
  const LatticeBox box{CellShape::simplex, {0, 0}, {1, 1}, {1, 1}};
  const auto v = [](const Coordinates &x) { return x[1] == 0 ? x[0] * x[0] : 3 * x[1] * x[1]; };
  EXPECT_NEAR(scott_zhang(box, v, 3, Communicator()).averaged[1], (5.0 / 6 - 0.5) / 2, 1e-14);
}

TEST(ScottZhang, QuadratureOnTheBubbleGivesTheClosedForm)
{
  for (unsigned d = 1; d <= 4; ++d)
  {
    // The first simplex at the centre is 1/2 > x1 > x2 > ... > xd > 0.
    const auto bubble = [](const Coordinates &x)
    {
      double product = 1;
      for (std::size_t j = 0; j <= x.size(); ++j)
        product *= std::max(2 * ((j == 0 ? 0.5 : x[j - 1]) - (j < x.size() ? x[j] : 0)), 0.0);
      return product;
    };
    const LatticeBox box = unit_box(d, 2);
    const ScottZhangValues values = scott_zhang(box, bubble, d + 2, Communicator());
    const std::vector<ErrorNorms> errors =
        lattice_errors(box,
                       {[&](const LatticeIndex &node) { return values.standard[box.nodes().offset(node)]; },
                        [&](const LatticeIndex &node) { return values.averaged[box.nodes().offset(node)]; },
                        [](const LatticeIndex & /*node*/) { return 0.0; }},
                       bubble, rule_on_simplices(box, 2 * d + 2, Communicator()), false, Communicator());
    const double scale = std::sqrt(d) / 2 * errors[2].h1;
    EXPECT_NEAR(errors[0].l2 / scale, bubble_ratios(d).standard, 1e-7);
    EXPECT_NEAR(errors[1].l2 / scale, bubble_ratios(d).averaged, 1e-7);
  }
}

// The values were computed with SciPy, by code that shares nothing with strata.
TEST(ScottZhang, TheBubbleInAnyDimension)
{
  const Result rows =
      rows_of({"Study=interpolation", "Sweep/Parameter=Dimension", "Sweep/Values=2; 3; 4; 6; 8; 12; 16; 100"});
  const std::vector<std::array<double, 3>> expected{
      {0.104938, 0.0916937, 0.0559017},  {0.0654378, 0.0447254, 0.0377964}, {0.0572589, 0.026189, 0.0369336},
      {0.0970518, 0.0120912, 0.0681454}, {0.312041, 0.00693375, 0.220595},  {9.26934, 0.00314298, 6.55441},
      {690.887, 0.00178571, 488.531}};
  for (std::size_t i = 0; i < expected.size(); ++i)
  {
    expect_close(rows[i]["standard"], expected[i][0], 1e-5);
    expect_close(rows[i]["averaged"], expected[i][1], 1e-5);
    expect_close(rows[i]["lower_bound"], expected[i][2], 1e-5);
  }
  EXPECT_GT(rows[7]["standard"], rows[7]["lower_bound"]);
}

TEST(ScottZhang, BothConvergeAtRateTwo)
{
  for (const auto &[dimension, refinements, function] : {std::array{"1", "4, 5", "exp(x)"},
                                                         {"2", "4, 5", "exp(x) * cos(y)"},
                                                         {"3", "3, 4", "sin(3*z)"},
                                                         {"4", "1, 2", "sin(3*x1)"}})
  {
    const Result rows =
        rows_of({"Study=interpolation", std::string("Dimension=") + dimension,
                 std::string("Mesh/Refinements=") + refinements, std::string("Analysis/Function=") + function});
    expect_close(rows[1]["standard_l2_rate"], 2, 0.06);
    expect_close(rows[1]["averaged_l2_rate"], 2, 0.06);
  }
}

TEST(ScottZhang, WhatCannotRunIsRefused)
{
  expect_rejection({"Study=interpolation", "Mesh/Subdivisions=3"}, {"Subdivisions = 2", "expression"});
  expect_rejection({"Study=interpolation", "Analysis/Function=bubbel"}, {"Analysis/Function", "'bubbel'"});
  expect_rejection({"Study=interpolation", "Analysis/Function=x1", "Dimension=12", "Mesh/Refinements=0"},
                   {"bubble"});
  expect_rejection({"Study=interpolation", "Mesh/File=any.msh"}, {"Study = solve"});
}
} // namespace strata::test
