// Two ranks: *
// Three ranks: *

#include "algebra/renumbering.h"
#include "base/ranges.h"
#include "graph/graph_parts.h"
#include "graph/matrix_graph.h"

#include <strata/algebra/builders.h>

#include <gtest/gtest.h>

#include <random>

namespace strata::test
{
namespace
{
/// A square of nodes in a random order. The function gives the conductance from a node to the next in x or y.
struct ShuffledGrid
{
  ShuffledGrid(const int side, const std::function<double(int x, int y, bool is_along_x)> &conductance,
               const Communicator &communicator)
      : nodes(consecutive<int>(std::size_t{1} * side * side))
  {
    std::shuffle(nodes.begin(), nodes.end(), std::mt19937(1));
    const std::vector<int> rows = inverse_of(nodes);
    const auto partition = even_partition(communicator, GlobalIndex{side} * side);
    MatrixBuilder builder(partition, partition);
    for (int node = 0; communicator.is_root() && node < side * side; ++node)
      for (const int step : {1, side})
        if ((step == 1 ? node % side : node / side) + 1 < side)
        {
          const double c = conductance(node % side, node / side, step == 1);
          builder.insert_cell_matrix(2, std::array<GlobalIndex, 2>{rows[node], rows[node + step]}.data(),
                                     std::array{c, -c, -c, c}.data());
        }
    matrix = builder.finish();
  }

  /// Of each row.
  std::vector<int> nodes;
  SparseMatrixPtr matrix;
};
} // namespace

TEST(Graph, AShuffledGridIsMadeLocalAgainAndCutShort)
{
  constexpr int side = 240;
  const Communicator world;
  const ShuffledGrid grid(
      side, [](const int x, const int y, bool /*is_along_x*/) { return 1 + x + 3 * y; }, world);
  const auto [matrix, numbers] = share_out_rows(grid.matrix, 1);
  EXPECT_FALSE(is_scattered(matrix->local_rows()));
  EXPECT_LE(numbers.size(), 1.01 * side * side / world.size());
  EXPECT_LE(world.sum(static_cast<double>(matrix->border_rows().size())), 4 * side * (world.size() - 1));

  Vector x(grid.matrix->space().local_size()), product = x, moved(numbers.size());
  std::iota(x.begin(), x.end(), grid.matrix->space().first());
  grid.matrix->apply(x, product);
  matrix->apply(Vector(numbers.begin(), numbers.end()), moved);
  EXPECT_EQ(moved, grid.matrix->space().fetch(product, {numbers.begin(), numbers.end()}));
}

TEST(Graph, PiecesAndDistancesAreThoseOfTheGrid)
{
  // Walls of 1e-3 and of 0 part it into strips that are 10 wide.
  constexpr int side = 40;
  const auto conductance = [](const int x, int /*y*/, const bool is_along_x) {
    return !is_along_x || x % 10 != 9 ? 1 : x == 19 ? 0 : 1e-3;
  };
  const Communicator world;
  const ShuffledGrid grid(side, conductance, world);
  const int *nodes = grid.nodes.data() + grid.matrix->space().first();
  const std::size_t n = grid.matrix->space().local_size();
  for (const auto &[least, width] : {std::pair{any_entry, 20}, {0.5, 10}})
  {
    const RowPieces pieces(*grid.matrix, least);
    EXPECT_EQ(world.sum(static_cast<double>(boost::count(pieces.is_leading, true))), side / width);
    const Vector sizes = pieces.sums([](std::size_t /*i*/) { return 1; });
    const Vector ends = pieces.maxima([&](const std::size_t i) { return nodes[i] % side; });
    std::vector<Reach> corner(n);
    for (std::size_t i = 0; i < n; ++i)
      corner[i].distance = nodes[i] == 0 ? 0 : Reach::never;
    const std::vector<Reach> reached = search_from(*grid.matrix, corner, least, width == 10);
    for (std::size_t i = 0; i < n; ++i)
    {
      const int x = nodes[i] % side, y = nodes[i] / side;
      EXPECT_EQ(sizes[pieces.of_row[i]], width * side);
      EXPECT_EQ(ends[pieces.of_row[i]], x - x % width + width - 1);
      EXPECT_EQ(reached[i].distance, x < width ? x + y : Reach::never);
    }
  }
  // Both halves are searched from their first nodes, for 19 + 39 steps.
  EXPECT_DOUBLE_EQ(estimate_lowest_eigenvalue(*grid.matrix, Vector(n, 0), {nodes, nodes + n}),
                   std::ldexp(10.0 / 58 / 58, -10));
}
} // namespace strata::test
