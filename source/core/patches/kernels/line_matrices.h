#pragma once

#include "../line_element.h"
#include "tiling.h"

// The matrices of an element are tensor products of those of a line, and are applied one direction at a time. That
// is sum factorisation (Orszag, 1980; Kronbichler and Kormann, 2012).

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Turning a line round mirrors each of its matrices through the centre, and changes the sign of a derivative.
template <int size>
struct LineMatrix
{
  template <typename Entry>
  constexpr LineMatrix(const bool is_derivative, const Entry &entry) : is_derivative(is_derivative)
  {
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        entries[i][j] = entry(i, j);
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
      {
        const double mirrored = entries[i][size - 1 - j];
        of_sums[i][j] = (entries[i][j] + mirrored) / 2;
        of_differences[i][j] = (entries[i][j] - mirrored) / 2;
      }
  }

  constexpr LineMatrix transposed() const
  {
    return {is_derivative, [this](const int i, const int j) { return entries[j][i]; }};
  }

  /// With the sums and the differences of opposite values, half the multiplications do (Solomonoff, 1992).
  [[gnu::always_inline]] void apply(const Lanes (&in)[size], Lanes (&out)[size]) const
  {
    constexpr int half = size / 2;
    Lanes sums[half], differences[half];
#pragma GCC unroll 2
    for (int j = 0; j < half; ++j)
    {
      sums[j] = in[j] + in[size - 1 - j];
      differences[j] = in[j] - in[size - 1 - j];
    }
#pragma GCC unroll 3
    for (int i = 0; i < size - half; ++i)
    {
      Lanes even = of_sums[i][0] * sums[0];
      Lanes odd = of_differences[i][0] * differences[0];
      if constexpr (half > 1)
      {
        even += of_sums[i][1] * sums[1];
        odd += of_differences[i][1] * differences[1];
      }
      if constexpr (size % 2 == 1)
        even += of_sums[i][half] * in[half];
      if (i == half)
        out[i] = is_derivative ? odd : even;
      else
      {
        out[i] = even + odd;
        out[size - 1 - i] = is_derivative ? odd - even : even - odd;
      }
    }
  }

  bool is_derivative;
  double entries[size][size] = {};
  Number of_sums[size][size] = {}, of_differences[size][size] = {};
};

/// For the element with this many nodes, and as many Gauss points.
template <int size>
struct LineMatrices
{
  static constexpr const double *nodes = line_element::nodes[size - 1];
  static constexpr const double *points = line_element::gauss_rules[size].points;
  static constexpr const double *weights = line_element::gauss_rules[size].weights;

  /// From the values at the nodes to those at the points, and to the slopes there.
  static constexpr LineMatrix<size> values{false, [](const int q, const int i)
                                           { return line_element::lagrange(nodes, size, i, points[q]); }};
  static constexpr LineMatrix<size> slopes{true, [](const int q, const int i)
                                           { return line_element::lagrange_slope(nodes, size, i, points[q]); }};

  /// From the values at the points to the slopes there.
  static constexpr LineMatrix<size> derivative{
      true, [](const int q, const int i) { return line_element::lagrange_slope(points, size, i, points[q]); }};

  static constexpr LineMatrix<size> values_transposed = values.transposed();
  static constexpr LineMatrix<size> derivative_transposed = derivative.transposed();
};

/// The values along one direction of a cell's array.
template <int size>
struct Strand
{
  Strand() = default;

  [[gnu::always_inline]] Strand(const Lanes *first, const long stride)
  {
#pragma GCC unroll 5
    for (int i = 0; i < size; ++i)
      at[i] = first[i * stride];
  }

  [[gnu::always_inline]] Strand times(const LineMatrix<size> &matrix) const
  {
    Strand product;
    matrix.apply(at, product.at);
    return product;
  }

  template <bool adds = false>
  [[gnu::always_inline]] void put(Lanes *first, const long stride) const
  {
#pragma GCC unroll 5
    for (int i = 0; i < size; ++i)
      first[i * stride] = adds ? first[i * stride] + at[i] : at[i];
  }

  Lanes at[size];
};

/// out (+)= the matrix along one direction of a cell's array times in, which may be the same array.
template <int dim, int direction, bool adds = false, int size>
[[gnu::always_inline]] inline void apply_along(const LineMatrix<size> &matrix, const Lanes *in, Lanes *out)
{
  constexpr int stride = power(size, direction), n_values = power(size, dim);
  if constexpr (direction < dim)
#pragma GCC unroll 1
    for (int block = 0; block < n_values; block += size * stride)
#pragma GCC unroll 1
      for (int first = block; first < block + stride; ++first)
        Strand<size>(in + first, stride).times(matrix).template put<adds>(out + first, stride);
}

template <int dim, int size>
[[gnu::always_inline]] inline void apply_along_all(const LineMatrix<size> &matrix, Lanes *values)
{
  apply_along<dim, 0>(matrix, values, values);
  apply_along<dim, 1>(matrix, values, values);
  apply_along<dim, 2>(matrix, values, values);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
