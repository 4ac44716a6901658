// Two ranks: *
// Three ranks: ACartesianGridAsCornerPointsHasTheCartesianResults RandomFaultsMatchADenseElimination

#include "support/dense_energy.h"
#include "support/field_samples.h"
#include "support/grid_runs.h"

#include <strata/base/point.h>
#include <strata/base/text.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
using CornerIndices = std::array<std::size_t, 3>;
using Placement = std::function<Point(const CornerIndices &)>;

CornerIndices indices_in(const std::vector<std::size_t> &n, const std::size_t cell)
{
  return {cell % n[0], cell / n[0] % n[1], cell / (n[0] * n[1])};
}

std::string deck_array(const std::string &name, const std::vector<double> &values)
{
  std::string text = name + "\n";
  for (const double value : values)
    text += to_text(value, 17) + "\n";
  return text + "/\n";
}

/// The placement must keep the pillars straight. Each column may drop along them.
Assignments on_corner_points(const Scratch &scratch, const TestField &field, const Placement &place,
                             const std::vector<double> &drops = {})
{
  const std::vector<std::size_t> &n = field.counts;
  std::vector<double> pillars, depths;
  for (std::size_t end = 0; end < 2 * (n[0] + 1) * (n[1] + 1); ++end)
    for (const double coordinate : place({end / 2 % (n[0] + 1), end / 2 / (n[0] + 1), end % 2 * n[2]}))
      pillars.push_back(coordinate);
  for (std::size_t corner = 0; corner < 8 * field.size(); ++corner)
  {
    const auto [i, j, k] = indices_in({2 * n[0], 2 * n[1]}, corner);
    depths.push_back(place({(i + 1) / 2, (j + 1) / 2, (k + 1) / 2})[2] +
                     (drops.empty() ? 0 : drops[i / 2 + j / 2 * n[0]]));
  }
  const std::string deck = deck_array("SPECGRID", {n.begin(), n.end()}) + deck_array("COORD", pillars) +
                           deck_array("ZCORN", depths) + deck_array("PERMX", field.values);
  return {"Output/Solution=false", "Problem/Coefficient file=" + scratch.write("a.grdecl", deck)};
}

Point in_boxes(const CornerIndices &at)
{
  return {2.0 * at[0], 1.0 * at[1], 0.5 * at[2]};
}

void expect_same_tensor(const Result &row, const Result &expected)
{
  for (std::size_t entry = 0; entry < 9; ++entry)
    EXPECT_NEAR(row["effective_coefficient"][entry / 3][entry % 3],
                expected["effective_coefficient"][entry / 3][entry % 3], 1e-7)
        << entry;
}

/// For unit cubes in upright columns that have dropped.
double dense_faulted_coefficient(const TestField &field, const std::vector<double> &drops, const unsigned along)
{
  const std::vector<std::size_t> &n = field.counts;
  const auto depth = [&](const std::size_t cell) { return indices_in(n, cell)[2] + drops[cell % drops.size()]; };
  DenseEnergy energy;
  for (std::size_t a = 0; a < field.size(); ++a)
  {
    const CornerIndices at = indices_in(n, a);
    for (const std::size_t side : {0, 1})
      if (at[along] == side * (n[along] - 1))
        energy.add_link(side, 2 + a, 2 * field.values[a]);
    for (std::size_t b = 0; b < field.size(); ++b)
    {
      const CornerIndices to = indices_in(n, b);
      const bool is_beside = (to[0] == at[0] + 1 && to[1] == at[1]) || (to[0] == at[0] && to[1] == at[1] + 1);
      const double area = b == a + drops.size() ? 1 : is_beside ? 1 - std::abs(depth(a) - depth(b)) : 0;
      if (area > 0)
        energy.add_link(2 + a, 2 + b, 2 * area / (1 / field.values[a] + 1 / field.values[b]));
    }
  }
  return energy.minimum() * n[along] * n[along] / field.size();
}
} // namespace

TEST(CornerPoints, ACartesianGridAsCornerPointsHasTheCartesianResults)
{
  const Scratch scratch;
  std::mt19937 random(21);
  for (const double void_share : {0.0, 0.4})
  {
    const TestField field = random_field({9, 7, 8}, void_share, random);
    const Assignments boxes = on_grid(scratch, field) + Assignments{"Mesh/Cell size=2, 1, 0.5"};
    const Assignments corners = on_corner_points(scratch, field, in_boxes);
    for (const Assignments &variant : {Assignments{"Solver/Preconditioners=auto, sa-v-cycle, hypre"},
                                       {"Effective/Boundary=periodic"},
                                       {"Problem/Periodic=y", "Problem/Coefficient=1 + x*z"},
                                       {"Problem/Crop=2..7, 0..3, 3..7"}})
    {
      SCOPED_TRACE(variant.front());
      const Assignments study = variant + Assignments{"Study=effective"};
      const Result expected = rows_of(boxes + study)[0];
      for (const Result &row : rows_of(corners + study))
      {
        expect_same_tensor(row, expected);
        expect_close(row["volume_fraction"], expected["volume_fraction"], 1e-12);
      }
    }
  }
}

TEST(CornerPoints, SourcesFilmsAndTimeStepsAreThoseOfTheCartesianGrid)
{
  const Scratch scratch;
  std::mt19937 random(22);
  const TestField field = random_field({6, 5, 4}, 0, random);
  const Assignments boxes = on_grid(scratch, field) + Assignments{"Mesh/Cell size=2, 1, 0.5"};
  const Assignments corners = on_corner_points(scratch, field, in_boxes);
  for (const Assignments &problem :
       {Assignments{"Problem/Dirichlet=left: y; front: 2", "Problem/Neumann=right: z", "Problem/Reaction=0.1"},
        {"Problem/Robin=top: 3, 20; left: 0.5, z", "Problem/Right-hand side=x"},
        {"Problem/Neumann=left: 1; right: -1"},
        {"Study=transient", "Problem/Dirichlet=left: t", "Time/Steps=4", "Time/Initial value=y"}})
  {
    SCOPED_TRACE(problem.front());
    const Assignments probed = problem + Assignments{"Output/Probes=3, 2.5, 1.25"};
    const Result expected = rows_of(boxes + probed)[0], row = rows_of(corners + probed)[0];
    for (const char *figure : {"energy", "solution_max", "solution_min", "solution_mean"})
      EXPECT_NEAR(row[figure], expected[figure], 1e-6 * (1 + std::abs(expected[figure]))) << figure;
    expect_close(row["probes"][0], expected["probes"][0], 1e-6);
  }
}

TEST(CornerPoints, TheTensorDoesNotDependOnHowTheBlockLiesInSpace)
{
  const Scratch scratch;
  std::mt19937 random(23);
  const TestField field = random_field({5, 6, 4}, 0.1, random);
  const Assignments study{"Study=effective"};
  const Result expected = rows_of(on_corner_points(scratch, field, in_boxes) + study)[0];
  const std::vector<std::function<Point(const Point &)>> motions{
      [](const Point &p) {
        return Point{0.6 * p[0] - 0.8 * p[1] + 5e5, 0.8 * p[0] + 0.6 * p[1] + 7e6, p[2] + 2e3};
      },
      [](const Point &p) {
        return Point{0.96 * p[0] - 0.28 * p[2], p[1], 0.28 * p[0] + 0.96 * p[2]};
      },
      [](const Point &p) {
        return Point{p[0], -p[1], p[2]};
      },
      [](const Point &p) {
        return Point{p[0], p[1], -p[2]};
      }};
  for (const auto &move : motions)
    expect_same_tensor(
        rows_of(on_corner_points(scratch, field, [&](const CornerIndices &at) { return move(in_boxes(at)); }) +
                study)[0],
        expected);
}

TEST(CornerPoints, AShearedBlockOfOneRockHasThatRocksPermeability)
{
  const Scratch scratch;
  const auto shear = [](const CornerIndices &at) {
    return Point{2.0 * at[0] + 0.4 * at[1] + 0.2 * at[2], 1.0 * at[1], 0.5 * at[2] + 0.3 * at[0]};
  };
  const Result row = rows_of(on_corner_points(scratch, {{4, 3, 5}, std::vector(60, 7.0)}, shear) +
                             Assignments{"Study=effective"})[0];
  for (std::size_t k = 0; k < 3; ++k)
    expect_close(row["effective_coefficient"][k][k], 7, 1e-8);
}

TEST(CornerPoints, RandomFaultsMatchADenseElimination)
{
  const Scratch scratch;
  std::mt19937 random(24);
  for (unsigned trial = 0; trial < 6; ++trial)
  {
    const TestField field =
        random_field({2 + random() % 4, 1 + random() % 4, 1 + random() % 5}, 0.05 * trial, random);
    std::vector<double> drops(field.counts[0] * field.counts[1]);
    for (double &drop : drops)
      drop = static_cast<double>(random() % 8) / 4;
    const auto cubes = [](const CornerIndices &at) { return Point{1.0 * at[0], 1.0 * at[1], 1.0 * at[2]}; };
    const Result row = rows_of(on_corner_points(scratch, field, cubes, drops) + Assignments{"Study=effective"})[0];
    for (unsigned k = 0; k < 3; ++k)
      EXPECT_NEAR(row["effective_coefficient"][k][k], dense_faulted_coefficient(field, drops, k), 1e-8) << trial;
  }
}

TEST(CornerPoints, WhatNeedsBoxesIsRefused)
{
  const Scratch scratch;
  const Assignments deck{"Study=effective", "Problem/Coefficient file=" + scratch.write("a.grdecl", faulted_deck)};
  for (const char *assignment : {"Problem/Scheme=elements", "Problem/Scheme=both", "Mesh/Refinements=1",
                                 "Solver/Preconditioners=mds", "Mesh/Cell size=2", "Problem/Labels=1: 2"})
    expect_rejection(deck + Assignments{assignment}, {split(assignment, '=')[0], "it has ZCORN"});
  expect_rejection(
      deck + Assignments{"Effective/Boundary=periodic",
                         "Problem/Coefficient file=" +
                             scratch.write("b.grdecl", faulted_deck + "ZCORN\n8*0 8*1 8*1 2 2 2 3 2 2 2 3 /\n")},
      {"do not fit together"});
  expect_rejection(deck + Assignments{"Mesh/Geometry=box"}, {"ZCORN", "Mesh/Geometry = grid"});
  expect_close(rows_of(deck + Assignments{"Problem/Scheme=elements", "Ignore=deck keywords"})[0]["effective_xx"],
               1, 1e-9);
}
} // namespace strata::test
