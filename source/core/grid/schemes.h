#pragma once

#include "grid/grid_window.h"
#include "mesh/simplex.h"

// The formulas of the two schemes, on the data of a window. doc/grids.md explains them.

namespace strata
{
/// The two-point conductance of a cell's lower (0) or upper (1) face in direction k. The two half cells are in
/// series, and the formula has the same digits from both sides.
inline double face_conductance(const GridWindow &window, const Site &cell, const GridWindow::Place place,
                               const unsigned k, const unsigned side)
{
  const double own = window.diffusion[k][place];
  const double other = window.diffusion[k][place + window.steps[k][side]];
  const double sum =
      window.width(k, cell[k]) * other + window.width(k, cell[k] + 2 * static_cast<int>(side) - 1) * own;
  return 2 * window.area(cell, k) * (own * other) / std::max(sum, std::numeric_limits<double>::min());
}

/// What the matrix of an element is made of: omega_k V / h_k^2 for each direction, and then c V.
using ElementWeights = std::array<double, 4>;

inline ElementWeights element_weights(const GridWindow &window, const Site &cell, const GridWindow::Place place)
{
  ElementWeights weights{0, 0, 0, window.conducts(place) ? window.reaction_at(place) * window.volume(cell) : 0};
  for (unsigned k = 0; k < 3; ++k)
    weights[k] = window.diffusion[k][place] * window.area(cell, k) * window.inverse_width(k, cell[k]);
  return weights;
}

/// The sums and differences of the values at the vertices, along one direction after another. Entry s of the
/// result belongs to the *mode* that is linear in the directions of the bits of s, and constant in the others. The
/// transform is its own transpose. Since the modes are orthogonal in every term of a(u, u), the matrix of an
/// element is H diag(lambda) H. A constant gives exact zeros.
template <typename Values>
[[gnu::always_inline]] inline void transform_to_modes(Values &values, const unsigned dimension)
{
#pragma GCC unroll 3
  for (unsigned k = 0; k < dimension; ++k)
#pragma GCC unroll 8
    for (unsigned v = 0; v < 1U << dimension; ++v)
      if (const unsigned bit = 1U << k; (v & bit) == 0)
      {
        const auto difference = values[v] - values[v | bit];
        values[v] = values[v] + values[v | bit];
        values[v | bit] = difference;
      }
}

using ModeValues = std::array<double, most_cell_vertices>;

/// The matrix of an element times its values.
[[gnu::always_inline]] inline void multiply_in_modes(ModeValues &values, const ModeValues &eigenvalues,
                                                     const unsigned dimension)
{
  transform_to_modes(values, dimension);
  for (std::size_t mode = 0; mode < values.size(); ++mode)
    values[mode] *= eigenvalues[mode];
  transform_to_modes(values, dimension);
}

/// The mass matrix of a face of area 1, times the values at the vertices of its element.
inline ModeValues face_products(const unsigned dimension, const unsigned side, ModeValues values,
                                const bool is_lumped)
{
  const double own = is_lumped ? 3 : 2, other = 3 - own;
  for (unsigned k = 0; k < dimension; ++k)
    for (unsigned v = 0, bit = 1U << k; v < 1U << dimension; ++v)
    {
      if ((v & bit) != 0)
        continue;
      const double low = values[v], high = values[v | bit];
      values[v] = k != side / 2 ? (own * low + other * high) / 6 : side % 2 == 0 ? low : 0;
      values[v | bit] = k != side / 2 ? (other * low + own * high) / 6 : side % 2 == 1 ? high : 0;
    }
  return values;
}

/// lambda, for each weight on its own.
class ModeTable
{
public:
  ModeTable(const unsigned dimension, const bool lumps_mass)
  {
    // On [-1, 1] the mean of x^2 is 1/3, and the two values differ by twice the slope.
    for (unsigned mode = 0; mode < 1U << dimension; ++mode)
    {
      const double of_mass = std::pow(3.0, -static_cast<double>(count(mode))) / (1U << 2 * dimension);
      for (unsigned k = 0; k < dimension; ++k)
        of_weight[k][mode] = contains(mode, k) ? 12 * of_mass : 0;
      of_weight[3][mode] = lumps_mass ? 1.0 / (1U << 2 * dimension) : of_mass;
    }
  }

  ModeValues eigenvalues(const ElementWeights &weights) const
  {
    ModeValues sums{};
    for (std::size_t m = 0; m < weights.size(); ++m)
      for (std::size_t mode = 0; mode < sums.size(); ++mode)
        sums[mode] += weights[m] * of_weight[m][mode];
    return sums;
  }

private:
  std::array<ModeValues, 4> of_weight{};
};
} // namespace strata
