#include "network/network_cycle.h"

#include "network/reduced_steps.h"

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
void CoarseCorrection<Number>::solve()
{
  for (unsigned visit = 0; visit < n_visits; ++visit)
    level->run(visit == 0);
}

template <typename Number>
void CoarseCorrection<Number>::correct(Number *x)
{
  solve();
  for (std::size_t i = 0; i < aggregates.size(); i += slice_height)
    (Lanes<Number>::load(x + i) + correction(i / slice_height)).store(x + i);
}

template <typename Number>
unsigned CoarseCorrection<Number>::n_levels() const
{
  return level->n_levels();
}

template <typename Number>
NetworkLevel<Number>::NetworkLevel(std::shared_ptr<const Network> given, BlockPositions positions,
                                   const CycleSettings &settings)
    : network(std::move(given))
{
  const std::uint64_t n_nodes = network->space().n_unknowns();
  if (n_nodes > settings.most_solved && !positions.is_one_block())
    below.emplace(*network, std::move(positions), settings);
  else if (n_nodes > 0)
    inverse = invert_network(*network, settings.solver);
  // The steps of CG need the memory of a large level for a moment, before they first write to it.
  x.resize(network->n_places() + 1);
  if (!below || !network->is_coded())
    std::fill(x.begin(), x.end(), 0);
  inverse_diagonal.resize(below && !network->is_coded() ? network->first_ghost() : 0);
  network->with_links<Number>(
      [&](const auto &links)
      {
        for (std::size_t i = 0; i < inverse_diagonal.size(); i += slice_height)
          diagonal_in(links, i / slice_height, x.data()).inverse().store(&inverse_diagonal[i]);
      });
}

template <typename Number>
std::unique_ptr<CgSteps> NetworkLevel<Number>::reduced_steps(const Matrix &matrix)
{
  return &matrix == network.get() && network->n_red && below
             ? std::make_unique<ReducedSteps<Number>>(*network, *below, x)
             : nullptr;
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

// The smoother is Gauss-Seidel from slice to slice, and Jacobi inside a slice and between ranks. That converges
// for any network. The red nodes come first and have few links among themselves, so half of each pass on the way
// down has nothing to do.
template <typename Number>
template <typename Links>
void NetworkLevel<Number>::run_on(const Links &links, const bool is_from_zero)
{
  const auto rhs = [&](const std::size_t s) { return Slice::load(&b[s * slice_height]); };
  const auto relax = [&](const std::size_t s, const Slice &r)
  {
    const std::size_t i = s * slice_height;
    const Slice weights = std::is_same_v<Links, CodedLinks> ? diagonal_in(links, s, x.data()).inverse()
                                                            : Slice::load(&inverse_diagonal[i]);
    (Slice::load(&x[i]) + weights * r).store(&x[i]);
  };
  const std::size_t n_slices = network->n_slices();
  if (is_from_zero)
    std::fill_n(x.begin(), x.size(), 0);
  else
    fill_ghosts();
  for (std::size_t s = 0; s < n_slices; ++s)
    relax(s, is_from_zero && !network->looks_back(s) ? rhs(s) : rhs(s) - outflow(links, s, x.data()));

  fill_ghosts();
  below->clear();
  for (std::size_t s = 0; s < n_slices; ++s)
    if (network->looks_ahead(s))
      below->add_residual(s, rhs(s) - outflow(links, s, x.data()));
  below->correct(x.data());

  fill_ghosts();
  for (std::size_t s = n_slices; s-- > 0;)
    relax(s, rhs(s) - outflow<-1>(links, s, x.data()));
}

template <typename Number>
void NetworkLevel<Number>::run(const bool is_from_zero)
{
  if (is_solved())
    return solve();
  network->with_links<Number>([&](const auto &links) { run_on(links, is_from_zero); });
}

template class CoarseCorrection<float>;
template class CoarseCorrection<double>;
template class NetworkLevel<float>;
template class NetworkLevel<double>;
} // namespace strata
