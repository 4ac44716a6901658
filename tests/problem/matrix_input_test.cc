// Three ranks: *

#include "support/runs.h"

#include <cmath>
#include <fmt/format.h>
#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const std::string general = "%%MatrixMarket matrix coordinate real general\n";
const std::string symmetric = "%%MatrixMarket matrix coordinate integer symmetric\n";
const std::string array = "%%MatrixMarket matrix array real general\n";
const Assignments algebraic{"Solver/Preconditioners=sa-mds, none, jacobi, sa-bpx, sa-bpx-l2, sa-v-cycle, ml"};
} // namespace

TEST(MatrixInput, EveryFormGivesTheSameSystem)
{
  // The matrix has the rows (2, -1) and (-1, 3), and the right-hand side is that of the solution (3, 1).
  const Scratch scratch;
  for (const std::string &matrix :
       {general + "% repeats add up\n\n2 2 5\n1 1 1.5\n1 2 -1\n2 1 -1e0\n2 2 3\n1 1 .5",
        symmetric + "2 2 3\n1 1 2\n2 1 -1\n2 2 3\n", array + "2 2\n2\n-1\n-1\n3\n",
        std::string("%%matrixmarket MATRIX array real Symmetric\r\n2 2\r\n2\r\n-1\r\n3\r\n")})
    for (const std::string &rhs :
         {array + "2 1\n5\n0\n", general + "2 1 1\n1 1 5\n", std::string("# b\n5\n0.0"), std::string("5, 0\r\n")})
      for (const Result &row :
           rows_of(algebraic + Assignments{"Matrix/File=" + scratch.write("a.mtx", matrix),
                                           "Matrix/Right-hand side=" + scratch.write("b.mtx", rhs)}))
      {
        expect_close(row["solution_max"], 3, 1e-8);
        expect_close(row["energy"], 15, 1e-8);
        EXPECT_FALSE(row.contains("refinements"));
      }
}

TEST(MatrixInput, FaultsAreNamed)
{
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> faults{
      {"2 2 2\n1 1 1\n2 2 1\n", "no Matrix Market file"},
      {"%%MatrixMarket matrix coordinate complex general\n", "real or integer"},
      {general + "2 2 3\n1 1 1\n2 2 1\n", "truncated: it ends after 2 of its 3"},
      {general + "2 2 2\n1 1 1\n2 2", "truncated"},
      {general + "2 2 1\n1 1 1\n2 2 1\n", "more than the 1 entries"},
      {general + "2000000000 2000000000 1\n1 1 1\n", "too short"},
      {general + "2 2 2\n1 1 1\n3 2 1\n", "line 4: 3 cannot be a row number"},
      {general + "2 2 2\n1 1 1\n2 2 nan\n", "line 4"},
      {general + "2 3 2\n1 1 1\n2 2 1\n", "not square"},
      {general + "3 3 6\n1 1 2\n2 2 2\n3 3 2\n1 2 -1\n2 1 -1\n3 2 -1\n", "not symmetric: entry (3, 2)"},
      {symmetric + "2 2 1\n1 1 1\n", "not positive definite: its diagonal entry (2, 2) is 0"},
      {symmetric + "2 2 3\n1 1 1\n2 2 1\n2 1 2\n", "not positive definite"},
      {symmetric + "3 3 5\n1 1 5\n2 2 5\n3 3 5\n2 1 4\n3 2 4\n", "not positive definite"},
      {symmetric + "2 2 3\n1 1 1\n2 2 1\n2 1 -1\n", "rows sum to zero"}};
  for (const auto &[text, message] : faults)
    expect_rejection(algebraic + Assignments{"Matrix/File=" + scratch.write("a.mtx", text)},
                     {"Matrix/File", message});

  const std::string matrix = "Matrix/File=" + scratch.write("a.mtx", symmetric + "2 2 2\n1 1 1\n2 2 1\n");
  expect_rejection({matrix, "Solver/Preconditioners=ml, bpx"}, {"bpx is geometric and needs a mesh", "sa-mds"});
  expect_rejection(
      algebraic + Assignments{matrix, "Matrix/Right-hand side=" + scratch.write("b.mtx", array + "3 1\n1 1 1")},
      {"Matrix/Right-hand side", "2 entries"});
}

TEST(MatrixInput, SeveralRightHandSidesShareASetUp)
{
  const Scratch scratch;
  const std::string matrix = "Matrix/File=" + scratch.write("a.mtx", symmetric + "2 2 3\n1 1 2\n2 1 -1\n2 2 3\n");
  for (const std::string &rhs :
       {array + "2 3\n5 0\n0 0\n0 10\n", std::string("5 0 0\n0 0 10\n"), std::string("\"5\";0;0\n\n0; 0; 10;\n"),
        std::string("day,night,\"x, y\"\n5,0,0\n0,0,10\n"), std::string("Tag;Nacht;1\n5,0;0;0\n0;0,0;1,0E1\n"),
        std::string("5,0\t0\t0\n0\t0\t10,00\n"), std::string("\"5,0\",0,0\n0,0,\"10,0\"\n"),
        std::string(",0,1,2\n0,5.0,0.0,0.0\n1,0.0,0.0,10.0\n"), std::string("5 0 0 # day\n0 0 10\n")})
  {
    const Result row = rows_of({matrix, "Matrix/Right-hand side=" + scratch.write("b", rhs)})[0];
    ASSERT_EQ(row["by_right_hand_side"].size(), 3);
    expect_close(row["by_right_hand_side"][0]["energy"], 15, 1e-12);
    EXPECT_EQ(row["by_right_hand_side"][1]["iterations"], 0);
    expect_close(row["energy"], 15 + 40, 1e-12);
    expect_close(row["solution_max"], 4, 1e-12);
  }
  const std::vector<std::pair<std::string, std::string>> faults{{"1 2\n3\n", "line 2"},
                                                                {"1,5\n2,5\n", "decimal points"},
                                                                {"1 2\n3 4\n5 6\n", "Transpose"},
                                                                {"1\nnan\n", "finite"},
                                                                {"1.000,5;2\n1;2\n", "finite"},
                                                                {"1.5\n2.5x\n", "line 2"},
                                                                {"load\n1\n2\n3\n", "below the header"},
                                                                {"1.5,,2\n1.5,,2\n", "an empty cell"},
                                                                {"# nothing\n", "no numbers"},
                                                                {general + "2 2000000000 0\n", "the limit"}};
  for (const auto &[text, message] : faults)
    for (const std::string key : {"Matrix/Right-hand side", "Matrix/Near null space"})
      expect_rejection({matrix, key + "=" + scratch.write("b", text)}, {key, message});
  expect_rejection({matrix, "Matrix/Near null space=" + scratch.write("b", "1 0\n1 0\n")}, {"column 2"});
  expect_rejection({matrix, "Matrix/Block size=3"}, {"Matrix/Block size", "no multiple"});
  expect_rejection({"Matrix/Block size=2"}, {"no Matrix/File"});
}

TEST(MatrixInput, AHeaderTellsDecimalCommasFromColumns)
{
  const Scratch scratch;
  const Assignments matrix{"Matrix/File=" + scratch.write("a.mtx", symmetric + "3 3 3\n1 1 1\n2 2 1\n3 3 1\n")};
  const auto with = [&](const std::string &loads)
  { return matrix + Assignments{"Matrix/Right-hand side=" + scratch.write("b", loads)}; };
  expect_close(rows_of(with("load\n1,5\n3,5\n2\n"))[0]["solution_max"], 3.5, 1e-12);
  expect_close(rows_of(with("a,b\n1,5\n3,5\n2,0\n"))[0]["solution_max"], 5, 1e-12);
  expect_rejection(with("node,load\n1,0.5\n2,0.5\n3,0.5\n"), {"'node'", "numbers of the rows"});
}

TEST(MatrixInput, AnExactShiftIsNotTakenForRounding)
{
  // A chain with free ends, plus s I. The load cos(pi (i + 1/2) / n) is an eigenvector, and sums to zero.
  constexpr int n = 400;
  const auto to_digits = [](const bool all, const double value)
  { return all ? fmt::format("{:.16e}", value) : fmt::format("{}", value); };
  const Scratch scratch;
  for (const auto &[conductance, has_all_digits] : {std::pair{1.0, true}, {1.0, false}, {1.23456, true}})
  {
    const double shift = conductance == 1 ? 1e-4 : 1e-5;
    std::string matrix = general + fmt::format("{0} {0} {1}\n", n, 3 * n - 2), loads;
    for (int i = 1; i <= n; ++i)
    {
      for (int j = std::max(i - 1, 1); j <= std::min(i + 1, n); ++j)
        matrix += fmt::format("{} {} ", i, j) +
                  to_digits(has_all_digits,
                            std::round(
                                1e5 * (j != i ? -conductance : (i % (n - 1) == 1 ? 1 : 2) * conductance + shift)) /
                                1e5) +
                  "\n";
      loads += fmt::format("{}\n", std::cos(M_PI * (i - 0.5) / n));
    }
    expect_close(rows_of({"Matrix/File=" + scratch.write("a.mtx", matrix),
                          "Matrix/Right-hand side=" + scratch.write("b", loads)})[0]["solution_max"],
                 std::cos(M_PI / 2 / n) / (conductance * (2 - 2 * std::cos(M_PI / n)) + shift), 1e-6);
  }
}

TEST(MatrixInput, ARoundedSingularMatrixHasTheResidualOfItsFile)
{
  const Scratch scratch;
  const Result row = rows_of(
      {"Matrix/File=" + scratch.write("a.mtx", general + "3 3 7\n1 1 0.333333\n1 2 -0.333333\n2 1 -0.333333\n2 2 "
                                                         "1\n2 3 -0.666666\n3 2 -0.666666\n3 3 0.666666\n"),
       "Matrix/Right-hand side=" + scratch.write("b", "-1\n0\n1\n")})[0];
  // The solution is (-2.5, 0.5, 2), and the middle row has 1e-6 too much.
  expect_close(row["solution_max"], 2, 1e-5);
  expect_close(row["residual"], 0.5e-6 / std::sqrt(2), 1e-3);
  EXPECT_EQ(row["at_rounding_floor"], true);
}

TEST(MatrixInput, HeldRowsNeedNotHaveTheirColumnsCleared)
{
  // u is linear between 7 and 1. One held row is scaled, and one keeps its zeros.
  const Scratch scratch;
  for (const Result &row : rows_of(
           algebraic +
           Assignments{
               "Matrix/File=" +
                   scratch.write(
                       "a.mtx",
                       general + "4 4 9\n1 1 1e6\n2 1 -1\n2 2 2\n2 3 -1\n3 2 -1\n3 3 2\n3 4 -1\n4 3 0\n4 4 1\n"),
               "Matrix/Right-hand side=" + scratch.write("b", "7e6\n0\n0\n1\n")}))
  {
    expect_close(row["solution_max"], 7, 1e-8);
    expect_close(row["energy"] - 49e6, 5 * 7 + 3 * 1 + 1, 1e-4);
  }
}

TEST(MatrixInput, ASingularMatrixGivesTheSolutionWithMeanZero)
{
  const Scratch scratch;
  for (const Result &row :
       rows_of(algebraic +
               Assignments{"Matrix/File=" +
                               scratch.write("a.mtx", symmetric + "3 3 5\n1 1 1\n2 2 2\n3 3 1\n2 1 -1\n3 2 -1\n"),
                           "Matrix/Right-hand side=" + scratch.write("b.mtx", array + "3 1\n-2 0 2\n")}))
    expect_close(row["solution_max"], 2, 1e-7);
}
} // namespace strata::test
