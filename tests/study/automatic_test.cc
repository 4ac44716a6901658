// Two ranks: ItTakesTheMethodThatSuits ItGivesUpOnAMethodThatIsSlow

#include "support/runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
Result automatic_row(const Assignments &problem)
{
  Result row = rows_of(problem + Assignments{"Solver/Preconditioners=auto", "Output/Solution=false"}).back();
  EXPECT_EQ(row["preconditioner"], "auto");
  return row;
}
} // namespace

TEST(Automatic, ItTakesTheMethodThatSuits)
{
  const std::vector<std::pair<Assignments, std::string>> cases{
      {{}, "mds-cycle"},
      {{"Dimension=3", "Mesh/Cells=simplices", "Mesh/Refinements=3"}, "mds-cycle"},
      {{"Dimension=4", "Mesh/Refinements=2"}, "mds"},
      {{"Mesh/Subdivisions=70", "Mesh/Refinements=0"}, "sa-v-cycle"},
      {{"Mesh/Subdivisions=30", "Mesh/Refinements=1"}, "sa-v-cycle"},
      {{"Mesh/Subdivisions=70", "Mesh/Refinements=0", "Solver/Backend=patches"}, "mds-cycle"},
      {{"Mesh/Upper corner=1000, 1", "Mesh/Refinements=6", "Problem/Dirichlet=left: 0"}, "sa-v-cycle"},
      {{"Dimension=3", "Mesh/Upper corner=1, 100, 100", "Mesh/Refinements=4", "Problem/Dirichlet=top: 0"},
       "sa-v-cycle"},
      {{"Problem/Degree=3"}, "mds-cycle"},
      {{"Problem/Degree=5", "Mesh/Refinements=3"}, "v-cycle"},
      {{"Problem/Degree=2", "Mesh/Cells=simplices"}, "v-cycle"},
      {{"Mesh/Geometry=l-shape", "Mesh/Refinements=1", "Adaptivity/Cycles=3"}, "v-cycle"}};
  for (const auto &[problem, method] : cases)
  {
    SCOPED_TRACE(testing::PrintToString(problem));
    const Result row = automatic_row(problem);
    EXPECT_EQ(row["chosen"], method);
    EXPECT_LE(row["iterations"], method == "mds" ? 40 : 28);
    EXPECT_FALSE(row.contains("abandoned_iterations"));
    const Result named =
        rows_of(problem + Assignments{method.rfind("mds", 0) == 0 ? "Solver/Preconditioners=mds"
                                                                  : "Solver/Preconditioners=sa-mds",
                                      "Output/Solution=false"})
            .back();
    expect_close(row["energy"], named["energy"], 1e-6);
  }
}

TEST(Automatic, ThePatchesLeaveTheDegreesThatTheyLackToTheAssembledBackend)
{
  EXPECT_EQ(automatic_row({"Problem/Degree=4", "Mesh/Refinements=0"})["backend"], "patches");
  for (const Assignments &problem : {Assignments{"Problem/Degree=5"},
                                     {"Problem/Degree=2", "Mesh/Cells=simplices"},
                                     {"Problem/Degree=2", "Dimension=1"}})
  {
    EXPECT_EQ(automatic_row(problem + Assignments{"Mesh/Refinements=2"})["backend"], "assembled");
    expect_rejection(problem + Assignments{"Solver/Backend=patches"},
                     {"it has no degrees above", "Use assembled or auto"});
  }
}

TEST(Automatic, ItGivesUpOnAMethodThatIsSlow)
{
  const Assignments rough{"Problem/Coefficient=exp(11*sin(40*x)*sin(31*y))", "Mesh/Refinements=6"};
  const Result row = automatic_row(rough);
  EXPECT_EQ(row["chosen"], "sa-v-cycle");
  EXPECT_EQ(row["backend"], "assembled");
  EXPECT_LE(row["abandoned_iterations"], 60);
  EXPECT_LE(row["iterations"], 35);
  const Result slow = rows_of(rough + Assignments{"Solver/Preconditioners=mds"})[0];
  EXPECT_GT(slow["iterations"], 150);
  expect_close(row["energy"], slow["energy"], 1e-7);
}

TEST(Automatic, ItStartsNestedForBoundaryDataUnlessTheStartIsSet)
{
  EXPECT_FALSE(automatic_row({}).contains("start"));
  for (const Assignments &data :
       {Assignments{"Problem/Dirichlet=all: x^2"}, {"Problem/Robin=left: 1, 5", "Problem/Dirichlet=all: 0"}})
  {
    const Result row = automatic_row(data), from_zero = automatic_row(data + Assignments{"Solver/Start=zero"});
    EXPECT_EQ(row["start"], "nested");
    EXPECT_FALSE(from_zero.contains("start"));
    EXPECT_LT(row["iterations"], from_zero["iterations"]);
  }
}

TEST(Automatic, AMatrixFileTakesItUnlessAMethodIsNamed)
{
  const Scratch scratch;
  const std::string matrix =
      "Matrix/File=" + scratch.write("a.mtx", "%%MatrixMarket matrix array real general\n1 1\n4\n");
  const Result row = rows_of({matrix})[0];
  EXPECT_EQ(row["preconditioner"], "auto");
  expect_close(row["energy"], 0.25, 1e-14);
  expect_rejection({matrix, "Solver/Preconditioners=mds"}, {"needs a mesh"});
}
} // namespace strata::test
