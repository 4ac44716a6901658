// Three ranks: *

#include "support/runs.h"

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
      {general + "3 3 4\n1 1 2\n2 2 2\n3 3 2\n3 2 -1\n", "not symmetric: entry (3, 2)"},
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
       {array + "2 3\n5 0\n0 0\n0 10\n", std::string("5 0 0\n0 0 10\n"), std::string("\"5\";0;0\n\n0; 0; 10;\n")})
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
