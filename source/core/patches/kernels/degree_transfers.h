#pragma once

#include "../line_element.h"
#include "tiling.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// The interpolation P at the nodes of a higher degree, and its transpose, a row at a time. The level below has
/// degree 1, and cuts each cell into so many parts a direction.
template <int dim, int degree, int parts>
class DegreeTransfers
{
public:
  static void interpolate(const int n, const Row &row, const Lanes *coarse, Lanes *__restrict line)
  {
    const RowsAround around(n, row);
    const auto mean = [&](const int i)
    {
      Lanes sum = around.weights[0] * coarse[around.starts[0] + i];
#pragma GCC unroll 3
      for (int r = 1; r < n_around; ++r)
        sum += around.weights[r] * coarse[around.starts[r] + i];
      return sum;
    };
    Lanes values[parts + 1] = {mean(0)};
    for (int cell = 0; cell < n / degree; ++cell, line += degree)
    {
#pragma GCC unroll 2
      for (int i = 1; i <= parts; ++i)
        values[i] = mean(parts * cell + i);
#pragma GCC unroll 4
      for (int m = 0; m < degree; ++m)
        line[m] = share(m) == 0 ? values[lower(m)]
                                : values[lower(m)] + share(m) * (values[lower(m) + 1] - values[lower(m)]);
      values[0] = values[parts];
    }
    *line = values[0];
  }

  /// Adds what the row gives. The rows must come in order, since the first ones overwrite.
  static void restrict(const int n, const Row &row, const Lanes *line, Lanes *coarse)
  {
    const int last = n / degree * parts;
    Line sums;
    Lanes values[parts + 1] = {};
    for (int i = 0; i < last; i += parts, line += degree)
    {
#pragma GCC unroll 4
      for (int m = 0; m < degree; ++m)
      {
        values[lower(m)] += (1 - share(m)) * line[m];
        if (share(m) != 0)
          values[lower(m) + 1] += share(m) * line[m];
      }
#pragma GCC unroll 2
      for (int part = 0; part < parts; ++part)
        sums[i + part] = values[part];
      values[0] = values[parts];
      values[1] = Lanes{};
      values[parts] = Lanes{};
    }
    sums[last] = values[0] + *line;

    const RowsAround around(n, row);
    const auto is_first = [](const int j) { return j == 0 || upper(j) > upper(j - 1); };
    for (int r = 0; r < n_around; ++r)
    {
      Lanes *target = coarse + around.starts[r];
      const Number weight = around.weights[r];
      if (r == 0 && is_first(row.j) && is_first(row.k))
        for (int i = 0; i <= last; ++i)
          store(target + i, weight * sums[i], false);
      else if (weight != 0)
        for (int i = 0; i <= last; ++i)
          target[i] += weight * sums[i];
    }
  }

private:
  static constexpr int n_around = 1 << (dim - 1);

  static constexpr double place(const unsigned i)
  {
    return parts * line_element::nodes[degree][i % degree];
  }

  /// The coarse nodes on either side of a node, which may be the same, and the weight of the upper one.
  static constexpr int lower(const unsigned i)
  {
    return i / degree * parts + static_cast<int>(place(i));
  }

  static constexpr int upper(const unsigned i)
  {
    return lower(i) + (share(i) > 0 ? 1 : 0);
  }

  static constexpr Number share(const unsigned i)
  {
    return place(i) - static_cast<int>(place(i));
  }

  /// The coarse rows that a row lies amid. The last in memory comes first, and any that repeats has no weight.
  struct RowsAround
  {
    RowsAround(const int n, const Row &row)
    {
      const auto of_upper = [](const int i) { return share(i) > 0 ? share(i) : 1; };
      const RegularTiling<dim, false> coarse{n / degree * parts};
#pragma GCC unroll 4
      for (int r = 0; r < n_around; ++r)
      {
        starts[r] =
            coarse.node({0, r % 2 == 0 ? upper(row.j) : lower(row.j), r < 2 ? upper(row.k) : lower(row.k)});
        weights[r] =
            (r % 2 == 0 ? of_upper(row.j) : 1 - of_upper(row.j)) * (r < 2 ? of_upper(row.k) : 1 - of_upper(row.k));
      }
    }

    long starts[n_around];
    Number weights[n_around];
  };
};
} // namespace strata::kernels::STRATA_KERNEL_SET
