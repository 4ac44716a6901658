// Two ranks: LevelWeights ProblemsWithoutASolution Files AFaultOnALaterMeshKeepsTheFinishedRows
// Three ranks: DataThatFailOnOneRankOnly

#include "support/runs.h"

#include <gmock/gmock.h>

namespace strata::test
{
TEST(BadInput, KeysAndNames)
{
  expect_rejection({"Mesh/Refinments=3"}, {"Mesh/Refinments", "Did you mean 'Mesh/Refinements'"});
  expect_rejection({"Tolerance=1e-6"}, {"Did you mean 'Time/Tolerance' or 'Solver/Tolerance'"});
  expect_rejection({"Solver/Preconditioners=mds, bpz"}, {"Solver/Preconditioners", "'bpz'", "Did you mean 'bpx'"});
  expect_rejection({"Problem/Dirichlet=inlet: 1"}, {"'inlet'", "left (0), right (1), bottom (2), top (3)"});
  expect_rejection({"Problem/Neumann=front: 1"}, {"Problem/Neumann", "'front'"});
  expect_rejection({"Problem/Dirichlet=0"}, {"part: value"});
  expect_rejection({"Problem/Materials=steel: 5"}, {"no material 'steel'"});
  expect_rejection({"Sweep/Parameter=Dimensions", "Sweep/Values=2"}, {"Did you mean 'Dimension'"});
  expect_rejection({"Sweep/Parameter=Dimension"}, {"Sweep/Values"});
  expect_rejection({"Dimension"}, {"Section/Key=value"});
  expect_rejection({}, {"--fast"}, {"--fast"});
}

TEST(BadInput, Values)
{
  for (const std::string assignment :
       {"Mesh/Refinements=-1", "Mesh/Refinements=5..3", "Mesh/Refinements=", "Mesh/Refinements=0..99999999999",
        "Mesh/Subdivisions=0", "Mesh/Subdivisions=1, 2, 3", "Mesh/Upper corner=0", "Solver/Tolerance=0",
        "Solver/Tolerance=small", "Solver/Coarsest level=5",
        "Solver/Preconditioners=", "Analysis/Spectrum=perhaps", "Problem/Degree=0",
        "Problem/Coefficient samples=0", "Problem/Constants=x = 1", "Dimension=0"})
    expect_rejection({assignment}, {assignment.substr(0, assignment.find('=')) + " = '" +
                                    assignment.substr(assignment.find('=') + 1) + "'"});
  expect_rejection({"Mesh/Geometry=l-shape", "Mesh/Subdivisions=3"}, {"even"});
}

TEST(BadInput, SizesThatCannotFit)
{
  expect_rejection({"Mesh/Refinements=2, 20"}, {"Mesh/Refinements", "GB"});
  expect_rejection({"Mesh/Refinements=900", "Dimension=3"}, {"Mesh/Refinements"});
  expect_rejection({"Mesh/Subdivisions=4000000000", "Dimension=3"}, {"Mesh/Subdivisions", "GB"});
}

TEST(BadInput, UnsupportedCombinationsNameOneThatWorks)
{
  expect_rejection({"Solver/Backend=patches", "Output/Matrices=true"}, {"Use assembled or auto"});
  expect_rejection({"Solver/Backend=patches", "Solver/Preconditioners=ml"}, {"Use assembled or auto"});
  expect_rejection({"Solver/Backend=patches", "Study=hierarchy"}, {"Use assembled or auto"});
}

TEST(BadInput, DataThatFailOnOneRankOnly)
{
  for (const std::string variant : {"Solver/Backend=patches", "Solver/Backend=assembled", "Mesh/Cells=simplices"})
    for (const std::vector<std::string> &arguments : {std::vector<std::string>{}, {"--validate"}})
    {
      const std::string in_corner = "=x > 0.9 && y > 0.9 ? ";
      expect_rejection({variant, "Problem/Coefficient" + in_corner + "0 : 1"},
                       {"Problem/Coefficient", "at (0.9", "positive"}, arguments);
      expect_rejection({variant, "Problem/Reaction" + in_corner + "-1 : 1"}, {"Problem/Reaction", "negative"},
                       arguments);
      for (const std::string key : {"Problem/Coefficient", "Problem/Right-hand side", "Problem/Exact solution"})
        expect_rejection({variant, key + in_corner + "sqrt(-x) : 1"}, {key, "nan"}, arguments);
      expect_rejection({variant, "Problem/Dirichlet=all: 1 / (2 - x - y)"}, {"Problem/Dirichlet", "inf at (1, 1)"},
                       arguments);
      expect_rejection({variant, "Problem/Neumann=top: log(0.9 - x)"}, {"Problem/Neumann", "nan"}, arguments);
    }
}

TEST(BadInput, LevelWeights)
{
  const Assignments second{"Solver/Preconditioners=mds, custom"};
  expect_rejection(second + Assignments{"Solver/Level weight=1/q"}, {"Solver/Level weight", "'q'"});
  expect_rejection(second + Assignments{"Solver/Level weight=0"}, {"positive"});
  expect_rejection(second + Assignments{"Solver/Level weight=0.9 - x"}, {"negative"});
  expect_rejection(second + Assignments{"Solver/Level weight=1/new"}, {"finite"});
}

TEST(BadInput, ProblemsWithoutASolution)
{
  expect_rejection({"Problem/Dirichlet="}, {"incompatible", "integral of f (1)"});
  expect_rejection({"Problem/Dirichlet=", "Problem/Right-hand side=cos(pi*x) + 0.001"}, {"incompatible"});
  expect_rejection({"Problem/Dirichlet=", "Problem/Reaction=x > 2"}, {"Problem/Reaction", "zero in every cell"});
  // These balance, though no quadrature finds that exactly.
  rows_of({"Problem/Dirichlet=", "Problem/Right-hand side=x < 0.3 ? 7 : -3"});
  rows_of({"Problem/Dirichlet=", "Problem/Right-hand side=exp(x) - exp(1) + 1", "Mesh/Refinements=0"});
}

TEST(BadInput, Files)
{
  const Scratch scratch;
  expect_rejection({}, {"missing.prm", "No such file"}, {scratch.path() / "missing.prm"});
  expect_rejection({"Mesh/File=missing.msh"}, {"Mesh/File = 'missing.msh'", "No such file"});
  expect_rejection({"Mesh/File=" + scratch.path().string()}, {"not a file"});
  expect_rejection({"Output/Directory=" + scratch.write("file", "") + "/below"},
                   {"Output/Directory", "not a folder"});
  expect_rejection({}, {"case.prm:3: Problem/Coefficient = '1 +'"},
                   {scratch.write("case.prm", "subsection Problem\n\n  set Coefficient = 1 +\nend\n")});

  const std::string field = "Problem/Coefficient file=" + scratch.write("field.txt", "1 2\n3 -4\n");
  expect_rejection({field}, {"Problem/Coefficient grid"});
  expect_rejection({field, "Mesh/Geometry=box", "Problem/Coefficient grid=4"}, {"2 numbers"});
  expect_rejection({field, "Problem/Coefficient grid=2, 2"}, {"field.txt", "line 2", "'-4'"});

  const std::string two_pieces = scratch.write(
      "two.inp", "4 3 0 0 0\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 3 0 0\n1 0 line 1 2\n2 0 line 3 4\n3 7 pt 1\n");
  expect_rejection({"Mesh/File=" + two_pieces, "Problem/Dirichlet=7: 0"}, {"2 pieces", "(2.5)"});
  expect_rejection({"Mesh/File=" + two_pieces, "Dimension=2"}, {"has dimension 1"});
}

TEST(BadInput, ALaterValueOfASweepIsCheckedFirst)
{
  expect_rejection({"Sweep/Parameter=Problem/Coefficient", "Sweep/Values=1; 2; -1"},
                   {"Problem/Coefficient = '-1'"});
}

TEST(BadInput, AFaultOnALaterMeshKeepsTheFinishedRows)
{
  const Outcome outcome = run({"Mesh/Refinements=1, 2, 5", "Problem/Coefficient=x - 0.02"});
  EXPECT_EQ(outcome.status, bad_input);
  EXPECT_EQ(outcome.runs.size(), 2);
}
} // namespace strata::test
