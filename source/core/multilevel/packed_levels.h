#pragma once

#include "algebra/halo.h"
#include "multilevel/row_order.h"
#include "multilevel/sliced_matrix.h"

#include <strata/multilevel/matrix_level.h>

// Sparse levels in the form in which a sweep or a cycle runs fastest, with nothing else kept.
//
// All levels share one long vector, in which each unknown has a *place*. So a transfer is the same for a level
// that stands on the one below and for one that stands on all local levels together, and scopes cost nothing.
//
// Each unknown also has a *scale* s, such as a_ii^(-1/2). The vectors hold s b and x / s. That makes the diagonal
// 1, so it need not be stored, and keeps every number within the range of single precision whatever the units are.

namespace strata
{
/// Where the unknowns of a space are on this rank, and their scales.
struct Placement
{
  Buffer<unsigned> places;
  Vector scales;
};

/// Keeps the ghosts of one matrix up to date. They have consecutive places.
struct GhostPlaces
{
  template <typename Number>
  void fill(Number *x) const
  {
    halo.fill(x, shared, x + first);
  }

  template <typename Number>
  void add_to_owners(Number *b) const
  {
    halo.add_to_owners(b + first, shared, b);
  }

  Halo halo;
  std::vector<int> shared;
  std::size_t first;
};

template <typename Number>
struct PackedLevel
{
  struct Coupling
  {
    unsigned row, column;
    Number value;
  };

  std::size_t place_of(const std::size_t slice) const { return first + slice * slice_height; }

  std::size_t first = 0, n_slices = 0, n_smoothed_slices = 0;
  /// The coarsest level has none.
  SlicedMatrix<Number> prolongation;
  std::optional<GhostPlaces> coarse_ghosts;

  /// A = I + L + U + G, where G has what concerns other ranks. Only a cycle has these.
  SlicedMatrix<Number> lower, upper;
  std::vector<Coupling> across_ranks;
  std::optional<GhostPlaces> ghosts;
};

/// What to make of one level.
struct LevelPlan
{
  const MatrixLevel *level;
  std::shared_ptr<const RowOrder> order;
  Vector scales;
  bool keeps_matrix;
};

template <typename Number>
struct PackedLevels
{
  /// Collective. The last argument sees the placement of each level.
  PackedLevels(const std::vector<LevelPlan> &plans,
               const std::function<void(std::size_t, const Placement &)> &see_placement);

  /// Clears b where restrictions add to it.
  void clear_coarse_residuals() { std::fill_n(b.begin(), n_cleared, 0); }

  /// b on the level below += P' residual
  void restrict(const std::size_t l, const Number *residual)
  {
    const PackedLevel<Number> &level = levels[l];
    for (std::size_t s = 0; s < level.n_slices; ++s)
      level.prolongation.add_transposed(s, Lanes<Number>::load(residual + level.place_of(s)), b.data());
    level.coarse_ghosts->add_to_owners(b.data());
  }

  /// x = P x + own(place) on a level.
  template <typename OwnPart>
  void prolongate(const std::size_t l, const OwnPart &own)
  {
    const PackedLevel<Number> &level = levels[l];
    Number *values = x.data();
    if (l > 0)
      level.coarse_ghosts->fill(values);
    for (std::size_t s = 0; s < level.n_slices; ++s)
      (own(level.place_of(s)) + level.prolongation.times(s, values)).store(values + level.place_of(s));
  }

  std::vector<PackedLevel<Number>> levels;
  /// Of the space that the preconditioner is applied in.
  Placement callers;
  /// The residuals and the corrections.
  Buffer<Number> b, x;

private:
  std::size_t n_cleared = 0;
};
} // namespace strata
