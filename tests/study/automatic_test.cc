#include "support/runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
Record automatic_row(const Assignments &problem)
{
  Record row = rows_of(problem + Assignments{"Solver/Preconditioners=auto", "Output/Solution=false"}).back();
  EXPECT_EQ(row["preconditioner"], "auto");
  return row;
}
} // namespace

TEST(Automatic, ItTakesTheMethodThatSuits)
{
  const std::vector<std::pair<Assignments, std::string>> cases{
      {{}, "mds"},
      {{"Dimension=3", "Mesh/Cells=simplices", "Mesh/Refinements=3"}, "mds"},
      {{"Dimension=4", "Mesh/Refinements=2"}, "mds"},
      {{"Mesh/Subdivisions=70", "Mesh/Refinements=0"}, "sa-v-cycle"},
      {{"Mesh/Subdivisions=30", "Mesh/Refinements=1"}, "sa-v-cycle"},
      {{"Mesh/Subdivisions=70", "Mesh/Refinements=0", "Solver/Backend=patches"}, "mds"},
      {{"Mesh/Upper corner=1000, 1", "Mesh/Refinements=6", "Problem/Dirichlet=left: 0"}, "sa-v-cycle"},
      {{"Dimension=3", "Mesh/Upper corner=1, 100, 100", "Mesh/Refinements=4", "Problem/Dirichlet=top: 0"},
       "sa-v-cycle"},
      {{"Problem/Degree=3"}, "v-cycle"},
      {{"Mesh/Geometry=l-shape", "Mesh/Refinements=1", "Adaptivity/Cycles=3"}, "v-cycle"}};
  for (const auto &[problem, method] : cases)
  {
    SCOPED_TRACE(testing::PrintToString(problem));
    Record row = automatic_row(problem);
    EXPECT_EQ(row["chosen"], method);
    EXPECT_LE(row["iterations"], method == "mds" ? 40 : 28);
    EXPECT_FALSE(row.contains("abandoned_iterations"));
    const Record named = rows_of(problem + Assignments{method == "mds" ? "Solver/Preconditioners=mds"
                                                                       : "Solver/Preconditioners=sa-mds",
                                                       "Output/Solution=false"})
                             .back();
    expect_close(row["energy"], named["energy"], 1e-6);
  }
}

TEST(Automatic, ItGivesUpOnAMethodThatIsSlow)
{
  const Assignments rough{"Problem/Coefficient=exp(8*sin(40*x)*sin(31*y))", "Mesh/Refinements=6"};
  Record row = automatic_row(rough);
  EXPECT_EQ(row["chosen"], "sa-v-cycle");
  EXPECT_EQ(row["backend"], "assembled");
  EXPECT_LE(row["abandoned_iterations"], 60);
  EXPECT_LE(row["iterations"], 35);
  const Record slow = rows_of(rough)[0];
  EXPECT_GT(slow["iterations"], 150);
  expect_close(row["energy"], slow["energy"], 1e-7);
}

TEST(Automatic, AMatrixFileTakesItUnlessAMethodIsNamed)
{
  const Scratch scratch;
  const std::string matrix =
      "Matrix/File=" + scratch.write("a.mtx", "%%MatrixMarket matrix array real general\n1 1\n4\n");
  Record row = rows_of({matrix})[0];
  EXPECT_EQ(row["preconditioner"], "auto");
  expect_close(row["energy"], 0.25, 1e-14);
  expect_rejection({matrix, "Solver/Preconditioners=mds"}, {"needs a mesh"});
}
} // namespace strata::test
