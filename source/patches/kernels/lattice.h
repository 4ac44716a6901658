#pragma once

#include <strata/patches/kernels.h>

// Everything in this folder lives in the namespace of its instruction set, and uses nothing from the standard
// library, so that no compiled function is shared between instruction sets.
namespace strata::kernels::STRATA_KERNEL_SET
{
constexpr int n_lanes = STRATA_LANES;

/// One number for each patch of a batch, with the arithmetic of a number.
using Lanes = double __attribute__((vector_size(n_lanes * sizeof(double))));

inline const Lanes *as_lanes(const double *values)
{
  return reinterpret_cast<const Lanes *>(values);
}

inline Lanes *as_lanes(double *values)
{
  return reinterpret_cast<Lanes *>(values);
}

inline double sum_of(const Lanes values)
{
  double sum = 0;
  for (int lane = 0; lane < n_lanes; ++lane)
    sum += values[lane];
  return sum;
}

constexpr int power(const int base, const int exponent)
{
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// Component d of offset s: -1, 0 or 1.
constexpr int offset_along(const int s, const int d)
{
  return s / power(3, d) % 3 - 1;
}

/// A row of values that stays in the first-level cache.
using Line = Lanes[most_cells + 1];

/// The nodes of a patch that differ in x alone.
struct Row
{
  int j, k;
  /// Of its first node.
  long start;
  int first_class;
};

template <int dim>
struct Lattice
{
  static constexpr int n_classes = power(3, dim);
  static constexpr int n_offsets = power(3, dim);
  static constexpr int centre = n_offsets / 2;

  int n;

  int n_rows() const { return power(n + 1, dim - 1); }

  long n_nodes() const { return power(n + 1, dim); }

  Lattice coarser() const { return {n / 2}; }

  long node(const int i, const int j, const int k) const { return i + (n + 1L) * (j + (n + 1L) * k); }

  /// How far in memory offset s leads.
  long distance(const int s) const
  {
    return node(offset_along(s, 0), dim > 1 ? offset_along(s, 1) : 0, dim > 2 ? offset_along(s, 2) : 0);
  }

  int class_along(const int i) const { return i == 0 ? 0 : i == n ? 2 : 1; }

  Row row(const int index) const
  {
    if (n < 1)
      __builtin_unreachable();
    const int j = index % (n + 1);
    const int k = index / (n + 1);
    return {j, k, node(0, j, k), 3 * class_along(j) + 9 * class_along(k)};
  }

  bool is_interior(const Row &row) const { return row.first_class + 1 == centre; }
};

/// Weights or a mask along one row.
struct RowWeights
{
  RowWeights(const int n, const Row &row, const Weights weights)
      : first(as_lanes(weights.values) + (weights.is_uniform ? row.first_class : row.start)),
        last(first + (weights.is_uniform ? 2 : n)),
        step(weights.is_uniform ? 0 : 1)
  {
  }

  /// Calls visit(i, weight) for the nodes between the ends.
  template <typename Visitor>
  void for_inner(const int n, const Visitor &visit) const
  {
    const Lanes *weight = first + 1;
    for (int i = 1; i < n; ++i, weight += step)
      visit(i, *weight);
  }

  template <typename Visitor>
  void for_all(const int n, const Visitor &visit) const
  {
    visit(0, *first);
    for_inner(n, visit);
    visit(n, *last);
  }

  const Lanes *first;
  const Lanes *last;
  long step;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
