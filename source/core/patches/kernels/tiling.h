#pragma once

#include "patches/kernels.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

// Everything in this folder lives in the namespace of its instruction set and precision, and uses nothing from the
// standard library, so that no compiled function is shared between instruction sets.

namespace strata::kernels::STRATA_KERNEL_SET
{
using Number = STRATA_NUMBER;
using Weights = WeightsOf<Number>;
using Field = FieldOf<Number>;
using Stencils = StencilsOf<Number>;
using DirectionUpdate = DirectionUpdateOf<Number>;
using SmoothingPass = SmoothingPassOf<Number>;

constexpr bool is_single = sizeof(Number) < sizeof(double);
constexpr int n_lanes = STRATA_REGISTER_BYTES / sizeof(Number);

/// One number for each patch of a batch, with the arithmetic of a number.
using Lanes = Number __attribute__((vector_size(STRATA_REGISTER_BYTES)));

inline const Lanes *as_lanes(const Number *values)
{
  return reinterpret_cast<const Lanes *>(values);
}

inline Lanes *as_lanes(Number *values)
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

inline Lanes absolute(const Lanes values)
{
  return values < 0 ? -values : values;
}

/// What the entries beside the diagonal multiply: the sum of the values at some neighbours, in single precision
/// less the node's own for each of them.
template <int n_neighbours = 1>
Lanes seen_from(const Lanes own, const Lanes sum)
{
  return is_single ? sum - Number{n_neighbours} * own : sum;
}

/// Of the unit interval.
constexpr Number gauss_points[2] = {0.21132486540518711775, 0.78867513459481288225};

/// Asks for the value a little further on. A loop that also runs a stencil is too long for the processor to look
/// far enough ahead by itself.
inline void prefetch(const Lanes *value)
{
  constexpr long distance = 3072 / sizeof(Lanes);
  __builtin_prefetch(value + distance, 0, 3);
}

inline void store_past_cache(Lanes *target, const Lanes value)
{
#if STRATA_REGISTER_BYTES == 64 && defined(__AVX512F__)
  _mm512_stream_pd(reinterpret_cast<double *>(target), reinterpret_cast<__m512d>(value));
#elif STRATA_REGISTER_BYTES == 32 && defined(__AVX__)
  _mm256_stream_pd(reinterpret_cast<double *>(target), reinterpret_cast<__m256d>(value));
#else
  *target = value;
#endif
}

/// Streaming is for values that would leave the cache before they are read. It saves fetching the old ones.
inline void store(Lanes *target, const Lanes value, const bool streams)
{
  if (streams)
    return store_past_cache(target, value);
  prefetch(target);
  *target = value;
}

/// Puts those stores before all later ones.
inline void finish_stores()
{
#ifdef __SSE2__
  _mm_sfence();
#endif
}

constexpr int power(const int base, const int exponent)
{
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// A row of values that stays in the first-level cache.
using Line = Lanes[most_cells + 1];

/// The place of a node, or the way from one node to another.
struct Position
{
  int i, j, k;

  constexpr Position operator+(const Position &other) const { return {i + other.i, j + other.j, k + other.k}; }

  constexpr Position operator*(const int factor) const { return {factor * i, factor * j, factor * k}; }

  constexpr Position operator-(const Position &other) const { return *this + other * -1; }

  constexpr bool operator==(const Position &other) const { return i == other.i && j == other.j && k == other.k; }
};

/// The offsets from a node to those that share a cell with it, in the order of memory.
template <int dim, bool is_simplex>
struct Offsets
{
  static constexpr int size = is_simplex ? (2 << dim) - 1 : power(3, dim);

  /// Freudenthal's edges go up, or down, in some of the coordinates i + j + k, j + k and k.
  static constexpr bool is_edge(const Position o)
  {
    const int sums[3] = {o.i + o.j + o.k, o.j + o.k, o.k};
    int lowest = 0;
    int highest = 0;
    for (const int sum : sums)
    {
      lowest = sum < lowest ? sum : lowest;
      highest = sum > highest ? sum : highest;
    }
    return highest - lowest <= 1;
  }

  constexpr Offsets()
  {
    for (int code = 0, s = 0; code < power(3, dim); ++code)
      if (const Position o{code % 3 - 1, dim > 1 ? code / 3 % 3 - 1 : 0, dim > 2 ? code / 9 - 1 : 0};
          !is_simplex || is_edge(o))
        all[s++] = o;
  }

  /// -1 if it is none.
  constexpr int find(const Position o) const
  {
    for (int s = 0; s < size; ++s)
      if (all[s] == o)
        return s;
    return -1;
  }

  Position all[size] = {};
};

/// The nodes of a patch that differ in i alone.
struct Row
{
  int j, k;
  /// Of its first node.
  long start;
  /// The i of its last node, which on a simplex may be the first.
  int last;
  int first_class, inner_class, last_class;
};

template <int dimension, bool simplex>
struct RegularTiling
{
  static constexpr int dim = dimension;
  static constexpr bool is_simplex = simplex;
  static constexpr Offsets<dim, is_simplex> offsets{};
  static constexpr int n_offsets = offsets.size;
  static constexpr int centre = n_offsets / 2;
  /// The entries that a node stores.
  static constexpr int n_stored = centre + 1;

  static constexpr int interior_class = is_simplex ? (2 << dim) - 1 : centre;

  int n;

  long n_nodes() const { return is_simplex ? simplex_size(dim, n) : power(n + 1, dim); }

  RegularTiling coarser() const { return {n / 2}; }

  bool has(const Position at) const
  {
    return at.i >= 0 && at.j >= 0 && at.k >= 0 &&
           (is_simplex ? at.i + at.j + at.k <= n : at.i <= n && at.j <= n && at.k <= n);
  }

  long node(const Position at) const
  {
    if constexpr (!is_simplex)
      return at.i + (n + 1L) * (at.j + (n + 1L) * at.k);
    const long planes_below = dim > 2 ? simplex_size(3, n) - simplex_size(3, n - at.k) : 0;
    return planes_below + simplex_size(2, n - at.k) - simplex_size(2, n - at.k - at.j) + at.i;
  }

  Row row(const int j, const int k, const long start) const
  {
    if (n < 1)
      __builtin_unreachable();
    if constexpr (is_simplex)
    {
      const int others = (j > 0 ? 4 : 0) | (k > 0 ? 8 : 0);
      return {j, k, start, n - j - k, others | (j + k < n ? 1 : 0), others | 3, others | 2};
    }
    const int first = 3 * (j == 0 ? 0 : j == n ? 2 : 1) + 9 * (k == 0 ? 0 : k == n ? 2 : 1);
    return {j, k, start, n, first, first + 1, first + 2};
  }

  Row first_row() const { return row(0, 0, 0); }

  /// After the last one, it starts at n_nodes().
  Row next(const Row &before) const
  {
    const bool is_plane_done = dim > 2 && before.j == (is_simplex ? n - before.k : n);
    return row(is_plane_done ? 0 : before.j + 1, before.k + (is_plane_done ? 1 : 0),
               before.start + before.last + 1);
  }

  /// The same among the rows with j in [first_j, end_j). Only a cube in 3D is cut like that.
  Row next(const Row &before, const int first_j, const int end_j) const
  {
    if (dim < 3 || before.j + 1 < end_j)
      return next(before);
    return row(first_j, before.k + 1, node({0, first_j, before.k + 1}));
  }

  template <typename Visitor>
  void for_each_row(const Visitor &visit) const
  {
    const long end = n_nodes();
    for (Row current = first_row(); current.start < end; current = next(current))
      visit(static_cast<const Row &>(current));
  }

  /// Whether the nodes between its ends are inside the patch.
  static bool is_interior(const Row &row) { return row.inner_class == interior_class; }

  static long simplex_size(const int d, const long m)
  {
    return d == 1 ? m + 1 : d == 2 ? (m + 1) * (m + 2) / 2 : (m + 1) * (m + 2) * (m + 3) / 6;
  }
};

/// The i of a node that is known to lie between the ends of its row.
struct InnerNode
{
  int i;

  operator int() const { return i; }
};

template <typename Index>
constexpr bool is_inner_node = false;

template <>
inline constexpr bool is_inner_node<const InnerNode> = true;

/// Weights or a mask along one row.
struct RowWeights
{
  RowWeights(const Row &row, const Weights weights)
      : first(as_lanes(weights.values) + (weights.is_uniform ? row.first_class : row.start)),
        inner(weights.is_uniform ? as_lanes(weights.values) + row.inner_class : first + 1),
        last(weights.is_uniform ? as_lanes(weights.values) + row.last_class : first + row.last),
        step(weights.is_uniform ? 0 : 1),
        end(row.last)
  {
  }

  Lanes at(const int i) const { return *(i == 0 ? first : i == end ? last : inner + (i - 1) * step); }

  Lanes at(const InnerNode node) const { return inner[(node.i - 1L) * step]; }

  /// Calls visit(i, weight) for the nodes between the ends.
  template <typename Visitor>
  void for_inner(const Visitor &visit) const
  {
    const Lanes *weight = inner;
    for (int i = 1, last_node = end, stride = step; i < last_node; ++i, weight += stride)
      visit(i, *weight);
  }

  template <typename Visitor>
  void for_ends(const Visitor &visit) const
  {
    visit(0, *first);
    if (end > 0)
      visit(end, *last);
  }

  template <typename Visitor>
  void for_all(const Visitor &visit) const
  {
    visit(0, *first);
    for_inner(visit);
    if (end > 0)
      visit(end, *last);
  }

  const Lanes *first, *inner, *last;
  int step, end;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
