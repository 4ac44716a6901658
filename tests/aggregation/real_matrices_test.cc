// Two ranks: HubsDoNotFillTheCoarseLevels TheScalesOfTheUnknownsHardlyMatter
// Two ranks: RowsThatSumToZeroButForRoundingAreSingular
// Three ranks: SmallLevelsGatherOnOneRank EachFloatingPieceHasTheMeanZero

#include "core/sparse_samples.h"
#include "support/runs.h"

#include <strata/aggregation/aggregation_levels.h>
#include <strata/base/text.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
const std::string every_kind = "Solver/Preconditioners=sa-mds, sa-v-cycle, auto, sa-bpx";

std::string as_lines(const std::vector<double> &values)
{
  std::string text;
  for (const double value : values)
    text += to_text(value, 17) + "\n";
  return text;
}

/// A unit flow through each row of an insulated square, for which u runs from -(side - 1) / 2 to as much above 0.
void add_through_flow(std::vector<double> &load, const int side, const double flow)
{
  for (int i = 0; i < side * side; ++i)
    load.push_back(i % side == 0 ? flow : i % side == side - 1 ? -flow : 0);
}
} // namespace

TEST(RealMatrices, HubsDoNotFillTheCoarseLevels)
{
  const Scratch scratch;
  constexpr int n = 2500;
  // Weakly tied to a grid, and as all that its neighbours have.
  for (const bool is_star : {false, true})
  {
    std::vector<MatrixEntry> entries = is_star ? std::vector<MatrixEntry>() : grid_entries(50, 0, false);
    for (int i = 0; i < n; ++i)
    {
      const int hub = n + i % 2;
      entries.insert(entries.end(), {{i, i, 1e-3}, {hub, hub, 1e-3}, {hub, i, -1e-3}});
    }
    entries.insert(entries.end(), {{n, n, 1}, {n + 1, n + 1, 1}});
    for (const Result &row :
         rows_of({"Matrix/File=" + scratch.write("a.mtx", matrix_file(n + 2, entries)), every_kind}))
    {
      // A hub passes the loads of its neighbours and its own on to the ground.
      expect_close(row["solution_max"], 1251 + 1000, 1e-6);
      EXPECT_LT(row["operator_complexity"], 2);
      EXPECT_LE(row["iterations"], row["preconditioner"] == "sa-bpx" ? 120 : 60);
    }
  }
}

TEST(RealMatrices, TheScalesOfTheUnknownsHardlyMatter)
{
  const Scratch scratch;
  constexpr int n = 4900;
  std::vector<MatrixEntry> entries =
      grid_entries(70, 0, true, [](const int x, const int y) { return 2 + std::sin(x * y); });
  const Result plain = rows_of({"Matrix/File=" + scratch.write("a.mtx", matrix_file(n, entries)), every_kind});
  std::mt19937 random(5);
  std::vector<double> scales(n);
  for (double &scale : scales)
    scale = std::pow(10, std::uniform_real_distribution<double>(-2, 2)(random));
  for (MatrixEntry &entry : entries)
    entry.value *= scales[entry.row] * scales[entry.column];
  const Assignments rescaled{"Matrix/File=" + scratch.write("b.mtx", matrix_file(n, entries)), every_kind,
                             "Matrix/Right-hand side=" + scratch.write("b.txt", as_lines(scales))};
  for (double &scale : scales)
    scale = 1 / scale;
  for (const std::string &modes : {std::string(), scratch.write("v.txt", as_lines(scales))})
  {
    const Result rows = rows_of(rescaled + Assignments{"Matrix/Near null space=" + modes});
    for (std::size_t i = 0; i < rows.size(); ++i)
    {
      expect_close(rows[i]["energy"], plain[i]["energy"], 1e-7);
      EXPECT_LE(rows[i]["iterations"], 1.7 * plain[i]["iterations"]);
    }
  }
}

TEST(RealMatrices, EachFloatingPieceHasTheMeanZero)
{
  const Scratch scratch;
  for (const bool has_held_piece : {false, true})
  {
    std::vector<MatrixEntry> entries;
    std::vector<double> load;
    double energy = 0;
    // The small ones shrink to a single unknown long before the last level.
    for (const int side : {2, 45, 3, 31, 2})
    {
      const auto piece =
          grid_entries(side, static_cast<int>(load.size()), false, [=](int /*x*/, int /*y*/) { return side; });
      entries.insert(entries.end(), piece.begin(), piece.end());
      add_through_flow(load, side, side);
      energy += side * side * (side - 1);
    }
    if (const auto last = static_cast<int>(load.size()); has_held_piece)
    {
      entries.push_back({last, last, 1});
      load.push_back(3);
      energy += 9;
    }
    for (const Result &row : rows_of(
             {"Matrix/File=" + scratch.write("a.mtx", matrix_file(static_cast<int>(load.size()), entries)),
              "Matrix/Right-hand side=" + scratch.write("b.txt", as_lines(load)), every_kind + ", ml, jacobi"}))
    {
      SCOPED_TRACE(row["preconditioner"].text());
      expect_close(row["solution_max"], 22, 1e-6);
      expect_close(row["energy"], energy, 1e-8);
    }
  }
}

TEST(RealMatrices, RowsThatSumToZeroButForRoundingAreSingular)
{
  const Scratch scratch;
  std::vector<double> load;
  add_through_flow(load, 40, 2.0 / 3);
  const std::string rhs = "Matrix/Right-hand side=" + scratch.write("b.txt", as_lines(load));
  const auto entries = grid_entries(40, 0, false, [](int /*x*/, int /*y*/) { return 2.0 / 3; });
  for (const int digits : {5, 6, 8, 11})
    for (const Result &row :
         rows_of({"Matrix/File=" + scratch.write("a.mtx", matrix_file(1600, entries, digits)), rhs, every_kind}))
      expect_close(row["solution_max"], 19.5, 1e-4);

  // A small reaction that is given in full is no rounding.
  std::vector<MatrixEntry> with_reaction = entries;
  for (int i = 0; i < 1600; ++i)
    with_reaction.push_back({i, i, 1e-6});
  expect_close(
      rows_of({"Matrix/File=" + scratch.write("a.mtx", matrix_file(1600, with_reaction))})[0]["solution_max"], 1e6,
      1e-6);
}

TEST(RealMatrices, SmallLevelsGatherOnOneRank)
{
  const SparseMatrixPtr matrix = matrix_of(22500, grid_entries(150, 0, true));
  const AggregationLevels levels = coarsen_graph(matrix, {0.48, 1});
  EXPECT_LE(levels.levels.front()->space().n_unknowns(), 1);
  for (const auto &level : levels.levels)
  {
    const Partition &space = level->space();
    const double n_ranks = space.communicator().sum(space.local_size() > 0 ? 1 : 0);
    EXPECT_LE(n_ranks, std::max<std::uint64_t>(space.n_unknowns() / 1000, 1));
  }
  EXPECT_GT(levels.levels[levels.levels.size() - 2]->space().local_size(), 0);
}
} // namespace strata::test
