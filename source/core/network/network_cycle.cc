#include "network/network_cycle.h"

namespace strata
{
// At a high contrast CG hardly sees the soft cells. So the eigenvalues of islands, for which a constant is exact,
// must not lie above all others. And in large blocks the pores wind, and constants fit them badly. So the direct
// solver takes over as soon as it is cheap.
CycleSettings::CycleSettings(CoarseSolver solver, const double contrast, const std::uint64_t n_nodes)
    : solver(std::move(solver)),
      factor(contrast > 1e6 ? 1.5 : 1.7),
      most_solved(std::clamp<std::uint64_t>(n_nodes / 400, 500, 10000))
{
}

template <typename Number>
CoarseCorrection<Number>::CoarseCorrection(const Network &fine, BlockPositions positions,
                                           const CycleSettings &settings)
{
  CoarseNetwork coarse = coarsen_in_blocks(fine, positions);
  aggregates = std::move(coarse.aggregates);
  const auto n_fine = static_cast<double>(fine.space().n_unknowns());
  const auto n_coarse = static_cast<double>(coarse.network->space().n_unknowns());
  level = std::make_unique<NetworkLevel<Number>>(coarse.network, std::move(positions), settings);
  // Twice the visits to a level that is not much smaller would cost more than all finer ones.
  n_visits = !level->is_solved() && n_fine >= 1.9 * n_coarse ? 2 : 1;
  factor = level->is_solved() || n_visits == 2 ? settings.factor : 1;
}

template <typename Number>
CoarseCorrection<Number>::~CoarseCorrection() = default;

template <typename Number>
void CoarseCorrection<Number>::correct(Number *x)
{
  for (unsigned visit = 0; visit < n_visits; ++visit)
    level->run(visit == 0);
  using Slice = Lanes<Number>;
  const Slice scale = Slice::all(factor);
  for (std::size_t i = 0; i < aggregates.size(); i += slice_height)
    (Slice::load(x + i) + scale * Slice::gather(level->x.data(), &aggregates[i])).store(x + i);
}

template <typename Number>
unsigned CoarseCorrection<Number>::n_levels() const
{
  return level->n_levels();
}

template <typename Number>
NetworkLevel<Number>::NetworkLevel(std::shared_ptr<const Network> given, BlockPositions positions,
                                   const CycleSettings &settings)
    : network(std::move(given)), values(network->conductances<Number>())
{
  const std::uint64_t n_nodes = network->space().n_unknowns();
  if (n_nodes > settings.most_solved && !positions.is_one_block())
  {
    below.emplace(*network, std::move(positions), settings);
    inverse_diagonal.assign(network->first_ghost(), 0);
    for (std::size_t i = 0; i < network->size(); ++i)
    {
      Number sum = values.to_ground[i];
      network->for_each_link(values, i, [&](unsigned /*j*/, const Number w) { sum += w; });
      inverse_diagonal[i] = sum > 0 ? 1 / sum : 0;
    }
  }
  else if (n_nodes > 0)
    inverse = invert_network(*network, settings.solver);
  b.assign(network->n_places() + 1, 0);
  x.assign(b.size(), 0);
}

template <typename Number>
void NetworkLevel<Number>::solve()
{
  Vector solution(network->size());
  if (inverse)
    inverse->apply(Vector(b.data(), b.data() + network->size()), solution);
  std::copy(solution.begin(), solution.end(), x.begin());
}

template <typename Number>
void NetworkLevel<Number>::fill_ghosts()
{
  network->halo().fill(x.data(), network->halo().shared(), x.data() + network->first_ghost());
}

template <typename Number>
template <int direction>
inline Lanes<Number> NetworkLevel<Number>::residual(const std::size_t slice) const
{
  return Slice::load(&b[slice * slice_height]) - network->outflow<direction>(values, slice, x.data());
}

template <typename Number>
inline void NetworkLevel<Number>::relax(const std::size_t slice, const Slice &r)
{
  const std::size_t i = slice * slice_height;
  (Slice::load(&x[i]) + Slice::load(&inverse_diagonal[i]) * r).store(&x[i]);
}

// The smoother is Gauss-Seidel from slice to slice, and Jacobi inside a slice and between ranks. That converges
// for any network. The red nodes come first and have few links among themselves, so half of each pass on the way
// down has nothing to do.
template <typename Number>
void NetworkLevel<Number>::run(const bool is_from_zero)
{
  if (is_solved())
    return solve();

  const std::size_t n_slices = network->n_slices();
  if (is_from_zero)
    std::fill_n(x.begin(), x.size(), 0);
  else
    fill_ghosts();
  for (std::size_t s = 0; s < n_slices; ++s)
    relax(s, is_from_zero && !network->looks_back(s) ? Slice::load(&b[s * slice_height]) : residual<1>(s));

  fill_ghosts();
  below->clear();
  for (std::size_t s = 0; s < n_slices; ++s)
    if (network->looks_ahead(s))
      below->add_residual(s, residual<1>(s));
  below->correct(x.data());

  fill_ghosts();
  for (std::size_t s = n_slices; s-- > 0;)
    relax(s, residual<-1>(s));
}

template class CoarseCorrection<float>;
template class CoarseCorrection<double>;
template class NetworkLevel<float>;
template class NetworkLevel<double>;
} // namespace strata
