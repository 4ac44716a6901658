// The coded links against the stored ones, and CG on the black nodes against CG on all.

#include "network/network_cycle.h"

#include <strata/algebra/iteration.h>

#include <gtest/gtest.h>

#include <random>

namespace strata::test
{
namespace
{
/// A square of cells with three phases and some void, in red-black order. It is periodic in y.
struct PhaseImage
{
  PhaseImage(const int side, const double void_share, std::mt19937 &random) : positions({side, side, 1})
  {
    std::vector<double> omega(std::size_t{1} * side * side);
    for (double &value : omega)
      value = std::bernoulli_distribution(void_share)(random) ? 0 : std::array{1.0, 1.0, 0.3, 70.0}[random() % 4];
    std::vector<unsigned> numbers(omega.size()), cells;
    for (const int colour : {0, 1})
    {
      n_red = cells.size();
      for (int cell = 0; cell < side * side; ++cell)
        if (omega[cell] > 0 && (cell % side + cell / side) % 2 == colour)
        {
          numbers[cell] = cells.size();
          cells.push_back(cell);
          positions.of_node.push_back(positions.position({cell % side, cell / side, 0}));
        }
    }
    const auto nodes = std::make_shared<Partition>(Communicator::alone(), cells.size());
    const auto halo = std::make_shared<Halo>(*nodes, std::vector<GlobalIndex>());
    stored =
        std::make_shared<Network>(nodes, halo, std::vector(in_whole_slices(cells.size()) / slice_height, 4U), 70);
    CodedLinks::Builder builder(cells.size(), n_red, 4, 70);
    for (unsigned node = 0; node < cells.size(); ++node)
    {
      const int cell = static_cast<int>(cells[node]), x = cell % side, n = side * side;
      const std::array others{x > 0 ? cell - 1 : -1, x + 1 < side ? cell + 1 : -1, (cell + n - side) % n,
                              (cell + side) % n};
      std::array<unsigned, 4> columns{node, node, node, node};
      std::array<double, 4> links{};
      for (std::size_t k = 0; k < others.size(); ++k)
        if (others[k] >= 0 && omega[others[k]] > 0)
          std::tie(columns[k], links[k]) =
              std::pair(numbers[others[k]], 2 / (1 / omega[cell] + 1 / omega[others[k]]));
      const double ground = x == 0 ? 2 * omega[cell] : 1e-4;
      stored->set_node(node, ground, columns.data(), links.data(), 4);
      builder.set_node(node, ground, columns.data(), links.data(), 4);
    }
    stored->finish();
    coded = std::make_shared<Network>(nodes, halo, builder.finish().value(), 70);
  }

  template <typename Number>
  std::unique_ptr<Preconditioner> cycle_on(const std::shared_ptr<Network> &network) const
  {
    return std::make_unique<NetworkCycle<Number, NetworkLevel>>(
        network->space(), network->unit(), network, positions, CycleSettings({}, 200, network->size()));
  }

  BlockPositions positions;
  std::size_t n_red = 0;
  std::shared_ptr<Network> stored, coded;
};

Vector random_values(const std::size_t n, std::mt19937 &random)
{
  Vector x(n);
  std::generate(x.begin(), x.end(), [&] { return std::normal_distribution()(random); });
  return x;
}

double relative_distance(Vector x, const Vector &y)
{
  add_scaled(x, -1, y);
  return std::sqrt(local_dot(x, x) / local_dot(y, y));
}
} // namespace

TEST(NetworkForms, CodedLinksAreTheStoredOnes)
{
  std::mt19937 random(5);
  for (const auto &[side, void_share] : {std::pair{2, 0.0}, {14, 0.5}, {50, 0.0}, {62, 0.3}, {120, 0.97}})
  {
    const PhaseImage image(side, void_share, random);
    const Vector x = random_values(image.stored->size(), random);
    Vector y = x, expected = x;
    EXPECT_LT(relative_distance(image.coded->diagonal(), image.stored->diagonal()), 1e-14);
    image.coded->apply(x, y);
    image.stored->apply(x, expected);
    EXPECT_LT(relative_distance(y, expected), 1e-14);
    image.cycle_on<double>(image.coded)->apply(x, y);
    image.cycle_on<double>(image.stored)->apply(x, expected);
    EXPECT_LT(relative_distance(y, expected), 1e-9);
  }
}

TEST(NetworkForms, TooManyConductancesAreNotCoded)
{
  constexpr unsigned n = 130000;
  CodedLinks::Builder builder(n, n, 0, 1);
  for (unsigned node = 0; node < n; ++node)
    builder.set_node(node, 1 + node, nullptr, nullptr, 0);
  EXPECT_FALSE(builder.finish());
}

TEST(NetworkForms, TheBlackNodesAloneTakeNoMoreIterations)
{
  std::mt19937 random(6);
  for (const double void_share : {0.0, 0.1, 0.25})
  {
    const PhaseImage image(46, void_share, random);
    const Vector b = random_values(image.stored->size(), random);
    const IterationResult on_all =
        conjugate_gradients(*image.stored, *image.cycle_on<float>(image.stored), b, {1e-9});
    for (const std::shared_ptr<Network> &network : {image.stored, image.coded})
    {
      network->n_red = image.n_red;
      const IterationResult reduced = conjugate_gradients(*network, *image.cycle_on<float>(network), b, {1e-9});
      EXPECT_TRUE(reduced.converged);
      EXPECT_LE(reduced.iterations(), on_all.iterations() + 1);
      EXPECT_LT(relative_distance(reduced.solution, on_all.solution), 1e-7);
    }
  }
}
} // namespace strata::test
