#include "grid/grid_discretization.h"

#include "grid/element_matrix.h"
#include "grid/grid_assembly.h"
#include "network/network_cycle.h"

namespace strata
{
namespace
{
/// The finest level for elements. It smooths by Jacobi's method with their own matrix, and takes all coarser
/// levels from the lumped one.
template <typename Number>
class ElementLevel
{
public:
  ElementLevel(const std::shared_ptr<const ElementMatrix> &matrix, const Network &lumped, BlockPositions positions,
               const CycleSettings &settings)
      : b(lumped.first_ghost(), 0),
        x(b),
        matrix(matrix),
        residual(b),
        weights(b),
        below(lumped, std::move(positions), settings)
  {
    // The eigenvalues of a cube, but for its constant, lie between 1/3 and 1 of that diagonal.
    constexpr double damping = 1.4;
    const Vector diagonal = matrix->bounding_diagonal();
    std::transform(diagonal.begin(), diagonal.end(), weights.begin(),
                   [](const double entry) { return static_cast<Number>(damping / entry); });
  }

  void run(bool /*is_from_zero*/)
  {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = weights[i] * b[i];
    find_residual();
    below.clear();
    for (std::size_t s = 0; s * slice_height < x.size(); ++s)
      below.add_residual(s, Lanes<Number>::load(&residual[s * slice_height]));
    below.correct(x.data());
    find_residual();
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] += weights[i] * residual[i];
  }

  unsigned n_levels() const { return 1 + below.n_levels(); }

  std::unique_ptr<CgSteps> reduced_steps(const Matrix & /*matrix*/) { return nullptr; }

  Buffer<Number> b, x;

private:
  void find_residual()
  {
    std::copy(b.begin(), b.end(), residual.begin());
    matrix->add_product<Number>(x.data(), -1, residual.data());
  }

  std::shared_ptr<const ElementMatrix> matrix;
  Buffer<Number> residual, weights;
  CoarseCorrection<Number> below;
};
} // namespace

template <typename Number>
std::unique_ptr<Preconditioner> GridDiscretization::make_cycle_in(const CycleSettings &settings) const
{
  BlockPositions positions(equations().layout().n_points);
  positions.of_node.resize(space().local_size());
  equations().numbering->for_each_unknown([&](const int column, const Site &site, std::uint32_t /*piece*/)
                                          { positions.of_node[column] = positions.position(site); });

  if (network)
    return std::make_unique<NetworkCycle<Number, NetworkLevel>>(space(), network->unit(), network,
                                                                std::move(positions), settings);
  return std::make_unique<NetworkCycle<Number, ElementLevel>>(
      space(), elements->unit, elements, *assemble_network(equations()), std::move(positions), settings);
}

std::unique_ptr<Preconditioner> GridDiscretization::make_cycle(const CoarseSolver &solver,
                                                               const PrecisionPolicy &policy) const
{
  // A cell is soft only if it is so in all directions.
  const Medium &medium = *equations().medium;
  const auto [least, of_best_direction] =
      std::minmax_element(medium.least_diffusion.begin(), medium.least_diffusion.begin() + medium.n_components());
  const double contrast = medium.most_diffusion / *of_best_direction;

  // Rounding the value on a stiff island leaves a residual of eps times the contrast. A field that varies
  // gradually has no such islands, and bears more.
  const RoundingRisk risk{{}, contrast, medium.has_many_values() ? 1e9 : 1e6};
  const bool are_links_in_range = medium.most_diffusion * std::pow(medium.grid.width_ratio(), 2) <= 1e18 * *least;
  const CycleSettings settings(solver, contrast, space().n_unknowns());
  return are_links_in_range && policy.allows_single(risk) ? make_cycle_in<float>(settings)
                                                          : make_cycle_in<double>(settings);
}
} // namespace strata
