#pragma once

#include "multilevel/fused_steps.h"
#include "network/block_aggregates.h"
#include "network/network.h"

#include <strata/algebra/coarse_solver.h>

// A W-cycle on aggregates that are not smoothed, with a coarse correction that is scaled up (Braess, 1995).
//
// A function that is constant on blocks of two cells a side has twice the energy of the smooth one that it stands
// for. So the correction is half as large as it should be, and a factor of nearly 2 mends that. Two visits to a
// level square its error, which is then positive and below 1 whatever the coefficients are. That keeps B positive
// definite.

namespace strata
{
struct CycleSettings
{
  /// For a network of so many nodes, whose stiff parts conduct so much better than the soft ones.
  CycleSettings(CoarseSolver solver, double contrast, std::uint64_t n_nodes);

  CoarseSolver solver;
  /// On each coarse correction. It must be below 2.
  double factor;
  /// A level with at most so many nodes is the last.
  std::uint64_t most_solved;
};

template <typename Number>
class NetworkLevel;

/// All that lies below one network. It counts conductances in that network's unit.
template <typename Number>
class CoarseCorrection
{
public:
  /// It does not keep the network. Collective.
  CoarseCorrection(const Network &fine, BlockPositions positions, const CycleSettings &settings);
  ~CoarseCorrection();

  /// Before the first add_residual().
  void clear() { level->b.assign(level->x.size(), 0); }

  void add_residual(const std::size_t slice, const Lanes<Number> &residual)
  {
    residual.add_to(level->b.data(), &aggregates[slice * slice_height]);
  }

  /// Collective.
  [[gnu::noinline]] void solve();

  /// After that.
  Lanes<Number> correction(const std::size_t slice) const
  {
    return Lanes<Number>::all(factor) * Lanes<Number>::gather(level->x.data(), &aggregates[slice * slice_height]);
  }

  /// Solves, and adds to the slices of x. Collective.
  void correct(Number *x);

  unsigned n_levels() const;

private:
  Buffer<unsigned> aggregates;
  std::unique_ptr<NetworkLevel<Number>> level;
  unsigned n_visits = 1;
  Number factor = 1;
};

/// One network with its smoother, and the correction from below. The last one is solved.
template <typename Number>
class NetworkLevel
{
public:
  /// Collective.
  NetworkLevel(std::shared_ptr<const Network> network, BlockPositions positions, const CycleSettings &settings);

  /// Improves x as a solution of Ax = b, or makes it from zero. Collective.
  void run(bool is_from_zero);

  bool is_solved() const { return !below; }

  unsigned n_levels() const { return below ? 1 + below->n_levels() : network->space().n_unknowns() > 0 ? 1 : 0; }

  /// For a finest level with red and black nodes, and its own matrix. Null for any other.
  std::unique_ptr<CgSteps> reduced_steps(const Matrix &matrix);

  /// For each place, and one more where x is zero. Whoever gives b makes room for it.
  Buffer<Number> b, x;

private:
  using Slice = Lanes<Number>;

  void solve();
  void fill_ghosts();

  template <typename Links>
  void run_on(const Links &links, bool is_from_zero);

  std::shared_ptr<const Network> network;
  /// Coded links give it faster than memory does.
  Buffer<Number> inverse_diagonal;
  std::optional<CoarseCorrection<Number>> below;
  std::unique_ptr<Operator> inverse;
};

/// Makes a Preconditioner of a finest level, which has b, x, run(), reduced_steps() and n_levels() like a
/// NetworkLevel.
template <typename Number, template <typename> class Finest>
class NetworkCycle final : public Preconditioner
{
public:
  /// The unit is that of the conductances. The other arguments are those of the level.
  template <typename... Arguments>
  NetworkCycle(const Space &space, const double unit, Arguments &&...arguments)
      : space(space), unit(unit), finest(std::forward<Arguments>(arguments)...)
  {
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    check_length(residual, space.local_size());
    check_length(result, space.local_size());
    apply_inside(*this, space.communicator(), residual, result);
  }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override
  {
    if (std::unique_ptr<CgSteps> steps = finest.reduced_steps(matrix))
      return steps;
    return &matrix.space() == &space ? std::make_unique<FusedSteps<NetworkCycle>>(*this, matrix) : nullptr;
  }

  unsigned n_levels() const override { return finest.n_levels(); }

  // As fused_steps.h describes.
  using Scalar = Number;

  auto entrance() const
  {
    finest.b.resize(finest.x.size(), 0);
    return [b = finest.b.data()](const std::size_t i, const Number value) { b[i] = value; };
  }

  void run() const { finest.run(true); }

  auto exit() const
  {
    return [x = finest.x.data()](const std::size_t i) { return x[i]; };
  }

  double result_scale() const { return 1 / unit; }

private:
  const Space &space;
  double unit;
  mutable Finest<Number> finest;
};

/// Solves with a small network, whose conductances count in its unit. A piece that does not reach the ground is
/// tied to it at one node, which picks one of the solutions there. Collective.
std::unique_ptr<Operator> invert_network(const Network &network, CoarseSolver solver);
} // namespace strata
