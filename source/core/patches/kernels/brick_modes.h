#pragma once

#include "line_matrices.h"

// The *modes* of a line are the polynomials in which its mass and its stiffness matrix are both diagonal. In their
// products the whole matrix of a brick with constant coefficients is diagonal (Lynch, Rice and Thomas, 1964). So a
// product with it is one transform there and one back.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// Mode k has the parity of k, and mode 0 is the constant.
template <int size>
struct LineModes
{
  constexpr LineModes()
  {
    using Line = LineMatrices<size>;
    for (int k = 0; k < size; ++k)
    {
      // Of the orthonormal Legendre polynomials, the stiffness couples only the first and third, and the second
      // and fourth.
      const int low = k > 2 ? k - 2 : k, high = low + 2;
      double mix = 0;
      if (k > 0 && high < size)
      {
        const double gap = (coupling(high, high) - coupling(low, low)) / 2, across = coupling(low, high);
        mix = (gap + (k == low ? -1 : 1) * root(gap * gap + across * across)) / across;
      }
      double moments[size] = {};
      for (int q = 0; q < size; ++q)
        for (int i = 0; i < size; ++i)
          moments[i] += Line::weights[q] * Line::values.entries[q][i] *
                        (legendre(low, Line::points[q]) + mix * legendre(high, Line::points[q]));
      // Its transform takes one value with the factor 1, and the diagonal makes up for that.
      const double scale = k > 0 ? moments[0] : size % 2 == 1 ? 1 : 0.5;
      of_outer[k] = moments[0] / scale;
      of_inner[k] = moments[1] / scale;
      mass[k] = scale * scale / (1 + mix * mix);
      stiffness[k] = scale * scale / (1 + mix * mix) * (coupling(low, low) + mix * coupling(low, high));
    }
  }

  /// The even modes are made of differences, so a constant has no other mode at all, whatever the rounding.
  [[gnu::always_inline]] Strand<size> from_values(const Strand<size> &values) const
  {
    const Lanes(&u)[size] = values.at;
    Strand<size> modes;
    Lanes(&m)[size] = modes.at;
    const Lanes sum = u[0] + u[size - 1], difference = u[0] - u[size - 1];
    if constexpr (size == 3)
    {
      m[1] = difference;
      m[2] = sum - 2 * u[1];
      m[0] = u[1] + of_outer[0] * m[2];
    }
    if constexpr (size > 3)
    {
      m[1] = difference + of_inner[1] * (u[1] - u[size - 2]);
      m[3] = difference + of_inner[3] * (u[1] - u[size - 2]);
    }
    if constexpr (size == 4)
    {
      m[2] = sum - (u[1] + u[2]);
      m[0] = (u[1] + u[2]) + of_outer[0] * m[2];
    }
    if constexpr (size == 5)
    {
      const Lanes outer = sum - 2 * u[2], inner = (u[1] + u[3]) - 2 * u[2];
      m[0] = (u[2] + of_outer[0] * outer) + of_inner[0] * inner;
      m[2] = outer + of_inner[2] * inner;
      m[4] = outer + of_inner[4] * inner;
    }
    return modes;
  }

  /// The transpose of that.
  [[gnu::always_inline]] Strand<size> to_sums(const Strand<size> &modes) const
  {
    const Lanes(&m)[size] = modes.at;
    Strand<size> sums;
    Lanes(&y)[size] = sums.at;
    Lanes outer = m[2] + of_outer[0] * m[0], difference = m[1];
    if constexpr (size == 3)
      y[1] = m[0] - 2 * outer;
    if constexpr (size > 3)
    {
      Lanes inner = m[0] - outer;
      if constexpr (size == 5)
      {
        outer += m[4];
        inner = (of_inner[0] * m[0] + of_inner[2] * m[2]) + of_inner[4] * m[4];
        y[2] = m[0] - 2 * (outer + inner);
      }
      const Lanes odd = of_inner[1] * m[1] + of_inner[3] * m[3];
      y[1] = inner + odd;
      y[size - 2] = inner - odd;
      difference += m[3];
    }
    y[0] = outer + difference;
    y[size - 1] = outer - difference;
    return sums;
  }

  /// The diagonals of the two matrices.
  Number mass[size] = {}, stiffness[size] = {};

private:
  static constexpr double root(const double x)
  {
    double y = x;
    for (int step = 0; step < 40; ++step)
      y = (y + x / y) / 2;
    return y;
  }

  static constexpr double legendre(const int k, const double t)
  {
    double value = 1;
    double before = 0;
    for (int j = 0; j < k; ++j)
    {
      const double next = ((2 * j + 1) * (2 * t - 1) * value - j * before) / (j + 1);
      before = value;
      value = next;
    }
    return root(2 * k + 1) * value;
  }

  /// The integral of the product of their slopes, for j <= k of the same parity.
  static constexpr double coupling(const int j, const int k)
  {
    return 2 * root((2 * j + 1) * (2 * k + 1)) * j * (j + 1);
  }

  /// What the first and the second node give to each mode.
  Number of_outer[size] = {}, of_inner[size] = {};
};

template <int dim, int side>
class BrickMatrix
{
public:
  /// For a patch with n gaps a side.
  BrickMatrix(const int n, const Stencils &stencils) : width(n + 1)
  {
    const Lanes *shape = as_lanes(stencils.values);
    const Lanes omega = *as_lanes(stencils.diffusion.values), c = *as_lanes(stencils.reaction.values);
    Lanes in_line[side];
    for (int i = 0; i < side; ++i)
      in_line[i] = line.stiffness[i] * (omega * shape[1]) + line.mass[i] * (c * shape[0]);
    for (int row = 0; row < size / side; ++row)
    {
      const int j = row % side, k = row / side;
      const Number of_k = dim > 2 ? line.mass[k] : 1;
      const Lanes across =
          omega * ((line.stiffness[j] * of_k) * shape[2] + (line.mass[j] * line.stiffness[k]) * shape[3]);
      for (int i = 0; i < side; ++i)
        diagonal[i + side * row] = (line.mass[j] * of_k) * in_line[i] + line.mass[i] * across;
    }
  }

  /// y += Ax on the cell that starts there.
  [[gnu::always_inline]] void multiply(const Lanes *x, Lanes *y) const
  {
    using Values = Strand<side>;
    Lanes modes[size];
#pragma GCC unroll 3
    for (int k = 0; k < size; k += side * side, x += width * width)
    {
#pragma GCC unroll 5
      for (int j = 0; j < side; ++j)
        line.from_values(Values(x + width * j, 1)).put(modes + k + side * j, 1);
#pragma GCC unroll 5
      for (int i = 0; i < (dim - 2) * side; ++i)
        line.from_values(Values(modes + k + i, side)).put(modes + k + i, side);
    }
#pragma GCC unroll 9
    for (int first = 0; first < size / side; ++first)
    {
      Values last = line.from_values(Values(modes + first, size / side));
#pragma GCC unroll 5
      for (int i = 0; i < side; ++i)
        last.at[i] *= diagonal[first + i * (size / side)];
      line.to_sums(last).put(modes + first, size / side);
    }
#pragma GCC unroll 3
    for (int k = 0; k < size; k += side * side, y += width * width)
    {
#pragma GCC unroll 5
      for (int i = 0; i < (dim - 2) * side; ++i)
        line.to_sums(Values(modes + k + i, side)).put(modes + k + i, side);
#pragma GCC unroll 5
      for (int j = 0; j < side; ++j)
        line.to_sums(Values(modes + k + side * j, 1)).template put<true>(y + width * j, 1);
    }
  }

private:
  static constexpr int size = power(side, dim);
  static constexpr LineModes<side> line{};

  long width;
  Lanes diagonal[size];
};
} // namespace strata::kernels::STRATA_KERNEL_SET
