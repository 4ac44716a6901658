// Two ranks: RefinementNarrowsTheBracket APeriodicTensorIsSymmetricAndDoesNotDependOnWhereTheBoxIsCut
// Two ranks: AStaircaseConductsOnlyAlongItself TheCycleIsRobustInTheContrastAndAgreesWithOtherMethods
// Two ranks: LayersOfUnevenWidthsHaveTheArithmeticAndTheHarmonicMean
// Three ranks: AnInclusionHasItsReferenceValues RandomFieldsMatchADenseElimination

#include "support/dense_energy.h"
#include "support/field_samples.h"
#include "support/grid_runs.h"

#include <strata/base/text.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const Assignments both{"Study=effective", "Problem/Scheme=both"};

/// Both schemes as the manual defines them, for a field in three dimensions with these widths.
std::array<double, 2> dense_coefficients(const TestField &field, const std::array<double, 3> &h,
                                         const unsigned along)
{
  const std::vector<std::size_t> &n = field.counts;
  const double volume = h[0] * h[1] * h[2];
  DenseEnergy fluxes, elements;
  for (std::size_t cell = 0; cell < field.size(); ++cell)
  {
    const std::array<std::size_t, 3> at{cell % n[0], cell / n[0] % n[1], cell / (n[0] * n[1])};
    const auto resistance = [&](const std::size_t c, const unsigned k)
    { return h[k] * h[k] / (2 * volume * field.values[c]); };
    for (std::size_t k = 0, stride = 1; k < 3; stride *= n[k++])
      if (at[k] + 1 < n[k])
        fluxes.add_link(2 + cell, 2 + cell + stride, 1 / (resistance(cell, k) + resistance(cell + stride, k)));
    for (const std::size_t side : {0, 1})
      if (at[along] == side * (n[along] - 1))
        fluxes.add_link(side, 2 + cell, 1 / resistance(cell, along));

    const auto node = [&](const unsigned v)
    {
      const std::array<std::size_t, 3> p{at[0] + (v & 1U), at[1] + (v >> 1U & 1U), at[2] + (v >> 2U)};
      return p[along] == 0 ? 0 : p[along] == n[along] ? 1 : 2 + p[0] + (n[0] + 1) * (p[1] + (n[1] + 1) * p[2]);
    };
    for (unsigned pair = 0; pair < 64 && field.values[cell] > 0; ++pair)
      for (unsigned k = 0; k < 3; ++k)
      {
        double entry = field.values[cell] * volume;
        for (unsigned j = 0, apart = pair / 8 ^ pair % 8; j < 3; ++j, apart /= 2)
          entry *= j == k ? (apart % 2 == 1 ? -1 : 1) / (h[k] * h[k]) : (apart % 2 == 1 ? 1 : 2) / 6.0;
        elements.add(node(pair / 8), node(pair % 8), entry);
      }
  }
  const double scale =
      std::pow(h[along] * static_cast<double>(n[along]), 2) / (volume * static_cast<double>(field.size()));
  return {scale * fluxes.minimum(), scale * elements.minimum()};
}

/// Balls of the value 1 at random places among zeros.
TestField balls(const std::size_t side, const unsigned n_balls, std::mt19937 &random)
{
  TestField field{{side, side, side}};
  field.values.assign(field.size(), 0);
  for (unsigned ball = 0; ball < n_balls; ++ball)
    for (std::size_t corner = random() % field.size(), k = 0; k < 125; ++k)
      if (const std::size_t x = k % 5, y = k / 5 % 5, z = k / 25;
          x * x + y * y + z * z + 12 <= 4 * (x + y + z) + 5)
        field.values[(corner + x + side * (y + side * z)) % field.size()] = 1;
  return field;
}
} // namespace

TEST(Effective, AnInclusionHasItsReferenceValues)
{
  const Scratch scratch;
  TestField field{{64, 64}};
  for (std::size_t cell = 0; cell < field.size(); ++cell)
    field.values.push_back((cell % 64 + 16) / 32 == 1 && (cell / 64 + 16) / 32 == 1 ? 10 : 1);
  const Result rows = rows_of(on_grid(scratch, field) + both);
  for (std::size_t k = 0; k < 2; ++k)
  {
    expect_close(rows[0]["effective_coefficient"][k][k], 1.54257895, 1e-8);
    expect_close(rows[1]["effective_coefficient"][k][k], 1.54495796, 1e-8);
    // Obnosov's exact value
    EXPECT_LT(rows[1]["effective_at_least"][k], std::sqrt(31.0 / 13));
    EXPECT_GT(rows[1]["effective_at_most"][k], std::sqrt(31.0 / 13));
  }
  expect_close(rows[0]["tortuosity"][0], 3.25 / 1.54257895, 1e-8);

  const Result on_box = rows_of({"Study=effective", "Mesh/Refinements=5", "Effective/Directions=y",
                                 "Problem/Coefficient=max(abs(x - 0.5), abs(y - 0.5)) < 0.25 ? 10 : 1"})[0];
  expect_close(on_box["effective_coefficient"][1][1], 1.54495796, 1e-8);
  EXPECT_FALSE(on_box["effective_coefficient"][1].contains(0));
}

TEST(Effective, RandomFieldsMatchADenseElimination)
{
  const Scratch scratch;
  std::mt19937 random(5);
  for (unsigned trial = 0; trial < 8; ++trial)
  {
    const TestField field =
        random_field({1 + random() % 5, 1 + random() % 4, 1 + random() % 7}, 0.1 * trial, random);
    const Result rows =
        rows_of(on_grid(scratch, field) + both +
                Assignments{"Mesh/Cell size=2, 1, 0.5", "Solver/Preconditioners=grid-cycle, jacobi"});
    for (unsigned k = 0; k < 3; ++k)
    {
      const std::array<double, 2> expected = dense_coefficients(field, {2, 1, 0.5}, k);
      for (std::size_t row = 0; row < 4; ++row)
      {
        EXPECT_NEAR(rows[row]["effective_coefficient"][k][k], expected[row / 2], 1e-9) << trial;
        EXPECT_EQ(rows[row]["tortuosity"].contains(k), std::abs(expected[row / 2]) >= 1e-9);
      }
    }
  }
}

TEST(Effective, RefinementNarrowsTheBracket)
{
  const Scratch scratch;
  std::mt19937 random(6);
  const Assignments grid = on_grid(scratch, random_field({5, 3, 3}, 0.2, random));
  for (const std::string boundary : {"fixed", "periodic"})
  {
    const Result rows =
        rows_of(grid + both + Assignments{"Mesh/Refinements=0, 2", "Effective/Boundary=" + boundary});
    for (std::size_t k = 0; k < 3; ++k)
      for (const auto &[lower, upper] : {std::pair{0, 2}, {2, 3}, {3, 1}})
        EXPECT_LT(rows[lower]["effective_coefficient"][k][k], rows[upper]["effective_coefficient"][k][k]);
  }
}

TEST(Effective, LayersOfUnevenWidthsHaveTheArithmeticAndTheHarmonicMean)
{
  const Scratch scratch;
  const std::string deck = "DIMENS\n2 1 3 /\nDXV\n1 3 /\nDZV\n1 2 5 /\nPERMX\n2*8 2*0.5 2*3 /\nPERMY\n2*1 2*0 2*1 "
                           "/\nPERMZ\n2*2 2*1e-6 2*5 /\n";
  const Assignments layers = both + Assignments{"Mesh/Geometry=grid", "Mesh/Refinements=0, 1",
                                                "Problem/Coefficient file=" + scratch.write("a.inc", deck)};
  for (const std::string boundary : {"fixed", "periodic"})
    for (const Result &row : rows_of(layers + Assignments{"Effective/Boundary=" + boundary}))
    {
      expect_close(row["effective_xx"], 24.0 / 8, 1e-9);
      expect_close(row["effective_yy"], 6.0 / 8, 1e-9);
      expect_close(row["effective_zz"], 8 / (0.5 + 2e6 + 1), 1e-9);
      EXPECT_EQ(row["volume_fraction"], 1);
    }
}

TEST(Effective, APeriodicTensorIsSymmetricAndDoesNotDependOnWhereTheBoxIsCut)
{
  const Scratch scratch;
  std::mt19937 random(7);
  const Assignments periodic =
      both + Assignments{"Effective/Boundary=periodic", "Solver/Preconditioners=auto, sa-v-cycle, mds"};
  for (const double void_share : {0.0, 0.6})
  {
    TestField field = random_field({12, 8, 10}, void_share, random);
    const Result rows = rows_of(on_grid(scratch, field) + periodic);
    std::rotate(field.values.begin(), field.values.begin() + 12 * 8 * 3, field.values.end());
    const Result moved = rows_of(on_grid(scratch, field) + periodic);
    for (std::size_t row = 0; row < 6; ++row)
      for (std::size_t entry = 0; entry < 9; ++entry)
        EXPECT_NEAR(rows[row / 3 * 3]["effective_coefficient"][entry / 3][entry % 3],
                    moved[row]["effective_coefficient"][entry % 3][entry / 3], 1e-7);
  }
}

TEST(Effective, AStaircaseConductsOnlyAlongItself)
{
  // It winds round once in x and once in y, through 8 unit conductors in series. No straight line of cells does.
  const Scratch scratch;
  const TestField stairs{{4, 4}, {1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 1}};
  const Result row = rows_of(on_grid(scratch, stairs) + Assignments{"Study=effective", "Problem/Scheme=two-point",
                                                                    "Effective/Boundary=periodic"})[0];
  for (const char *entry : {"effective_xx", "effective_xy", "effective_yx", "effective_yy"})
    expect_close(row[entry], 1.0 / 8, 1e-8);
  EXPECT_EQ(row["volume_fraction"], 0.5);
}

TEST(Effective, TheCycleIsRobustInTheContrastAndAgreesWithOtherMethods)
{
  const Scratch scratch;
  std::mt19937 random(8);
  // The first image has stiff islands, some of which touch the fixed sides. In the second they connect.
  for (const unsigned n_balls : {40, 200})
  {
    const Assignments image =
        on_grid(scratch, balls(25, n_balls, random)) + both + Assignments{"Effective/Directions=z"};
    const Result mild =
        rows_of(image + Assignments{"Problem/Labels=0: 1; 1: 1e2", "Solver/Preconditioners=grid-cycle"});
    const Result harsh = rows_of(
        image + Assignments{"Problem/Labels=0: 1; 1: 1e8", "Solver/Preconditioners=grid-cycle, sa-v-cycle"});
    for (std::size_t scheme = 0; scheme < 2; ++scheme)
    {
      EXPECT_LE(mild[scheme]["iterations"], 18);
      EXPECT_LE(harsh[2 * scheme]["iterations"], 1.6 * mild[scheme]["iterations"]);
      expect_close(harsh[2 * scheme]["effective_zz"], harsh[2 * scheme + 1]["effective_zz"], 1e-7);
    }
  }
}

TEST(Effective, FlatVoxelsTakeFewIterations)
{
  const Scratch scratch;
  std::mt19937 random(9);
  const Assignments image = on_grid(scratch, balls(40, 500, random)) + Assignments{"Study=effective"};
  for (const std::string size : {"10, 10, 1", "1, 10, 10", "1, 1, 10"})
    EXPECT_LE(rows_of(image + Assignments{"Mesh/Cell size=" + size})[0]["iterations"], 35) << size;
}

TEST(Effective, AFileIsItsOwnGridAndAMeshMustResolveIt)
{
  // Walls that meet at a corner stop two-point fluxes, and would not stop elements.
  const Scratch scratch;
  const std::string key = "Problem/Coefficient file=";
  EXPECT_EQ(rows_of({"Study=effective",
                     key + scratch.write("a.npy", npy_file({2, 2}, {1, 0, 0, 1}))})[0]["effective_xx"],
            0);

  const Assignments layers{"Study=effective", key + scratch.write("b.npy", npy_file({3, 1}, {1, 100, 1}))};
  for (const char *mesh : {"Mesh/Subdivisions=3, 1", "Mesh/Subdivisions=6", "Mesh/Cell size=0.1"})
    expect_close(rows_of(layers + Assignments{mesh})[0]["effective_xx"], 3 / 2.01, 1e-8);
  for (const char *mesh : {"Mesh/Geometry=box", "Mesh/Upper corner=3", "Mesh/Subdivisions=4"})
    expect_rejection(layers + Assignments{mesh}, {"Geometry = grid", "Problem/Coefficient samples"});
  const Assignments triangles = layers + Assignments{"Study=solve", "Mesh/Cells=simplices"};
  expect_rejection(triangles, {"more than one of its 3 x 1 cells"});
  for (const char *way_out : {"Problem/Coefficient samples=1", "Mesh/Subdivisions=3"})
    EXPECT_GT(rows_of(triangles + Assignments{way_out})[0]["energy"], 0);
}

TEST(Effective, AFileForEachDirectionGivesATensor)
{
  const Scratch scratch;
  const std::string files = scratch.write("x.npy", npy_file({2, 2}, {1, 3, 1, 3})) + "; " +
                            scratch.write("y.npy", npy_file({2, 2}, {4, 8, 0, 0}));
  for (const Result &row : rows_of(
           both + Assignments{"Mesh/Geometry=grid", "Problem/Coefficient file=" + files, "Problem/Coefficient=2"}))
  {
    expect_close(row["effective_xx"], 3, 1e-9);
    EXPECT_EQ(row["effective_yy"], 0);
    EXPECT_FALSE(row["tortuosity"].contains(1));
  }
}
} // namespace strata::test
