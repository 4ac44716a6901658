// Two ranks: *
// Three ranks: *

#include "support/runs.h"

#include <strata/base/communicator.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
/// What an iteration adds, outside the coarse problem.
double per_iteration(const Assignments &problem, const std::string &field)
{
  const Result rows = run(Assignments{"Solver/Preconditioners=mds"} + problem +
                          Assignments{"Sweep/Parameter=Solver/Maximum iterations", "Sweep/Values=2; 5"})
                          .runs;
  const auto count = [&](const Result &row) { return row[field] - row["coarse_" + field]; };
  return (count(rows[1]) - count(rows[0])) / 3;
}
} // namespace

TEST(Traffic, TheSweepHasOneExchangeAndTwoReductionsHoweverManyLevelsThereAre)
{
  const int n = Communicator().size();
  for (const std::string cells : {"Mesh/Cells=cubes", "Mesh/Cells=simplices"})
    for (const std::string refinements : {"Mesh/Refinements=5", "Mesh/Refinements=7"})
    {
      // With so few ranks, each is a neighbour of all the others.
      EXPECT_EQ(per_iteration({cells, refinements}, "messages"), n * (n - 1));
      EXPECT_EQ(per_iteration({cells, refinements, "Solver/Precision=double"}, "reductions"), n > 1 ? 2 : 0);
      // Single precision looks at the size of x now and then.
      EXPECT_LT(per_iteration({cells, refinements}, "reductions"), 2.5);
      EXPECT_EQ(per_iteration({cells, refinements}, "other_collectives"), 0);
    }
  EXPECT_GE(per_iteration({"Mesh/Refinements=7", "Solver/Preconditioners=v-cycle", "Solver/Tolerance=1e-14"},
                          "messages"),
            10 * n * (n - 1));
}
} // namespace strata::test
