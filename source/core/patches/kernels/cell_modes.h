#pragma once

#include "rows.h"

// The matrix of an affine cube in the basis of its modes, the products of the 2 xi_k - 1 over a set of directions.
// The mass matrix is diagonal there, and the stiffness matrix couples only sets of the same size. So a product
// with it costs about as much as a stencil, and a patch with varying coefficients stores just those.

namespace strata::kernels::STRATA_KERNEL_SET
{
constexpr int n_bits(const int set)
{
  return (set & 1) + (set >> 1 & 1) + (set >> 2);
}

/// From the values at the vertices to the modes, without the factor 2^-d. Its transpose has the signs the other
/// way.
template <int size, bool is_transposed>
void hadamard(Lanes (&values)[size])
{
#pragma GCC unroll 3
  for (int bit = 1; bit < size; bit *= 2)
#pragma GCC unroll 8
    for (int v = 0; v < size; ++v)
      if ((v & bit) == 0)
      {
        const Lanes low = values[v];
        const Lanes high = values[v + bit];
        values[v] = is_transposed ? low - high : high + low;
        values[v + bit] = is_transposed ? low + high : high - low;
      }
}

/// Adds the products of one row of cells to y, and returns x'y over the row of nodes that is complete with that.
/// x and y have the 2^(d-1) rows of nodes around the cells. It calls alongside(i) for each node of a row.
template <int dim, bool has_reaction, typename Alongside>
Lanes apply_cell_row(const int n, const Stencils stencils, const long first_cell,
                     const Lanes *const (&x)[1 << (dim - 1)], Lanes *const (&y)[1 << (dim - 1)],
                     const Alongside alongside)
{
  constexpr int half = 1 << (dim - 1);
  constexpr int size = 2 * half;
  const Lanes *matrix = as_lanes(stencils.values);
  const auto value_of = [first_cell](const Field field, const int i)
  { return as_lanes(field.values) + (first_cell + i) * field.points_per_cell; };

  // Neighbours share a face, and so its transform.
  Lanes left[half];
  Lanes carried[half] = {};
  Lanes product{};
  const auto read_face = [&](const int i, Lanes(&face)[half])
  {
    for (int r = 0; r < half; ++r)
      face[r] = x[r][i];
    hadamard<half, false>(face);
  };
  const auto write_face = [&](const int i, Lanes(&face)[half])
  {
    alongside(i);
    hadamard<half, true>(face);
    product += x[0][i] * (y[0][i] += face[0]);
    for (int r = 1; r < half; ++r)
      y[r][i] += face[r];
  };

  read_face(0, left);
  for (int i = 0; i < n; ++i)
  {
    Lanes right[half];
    read_face(i + 1, right);
    Lanes modes[size];
    for (int r = 0; r < half; ++r)
    {
      modes[2 * r] = right[r] + left[r];
      modes[2 * r + 1] = right[r] - left[r];
      left[r] = right[r];
    }

    prefetch(value_of(stencils.diffusion, i));
    const Lanes omega = *value_of(stencils.diffusion, i);
    Lanes images[size] = {};
#pragma GCC unroll 8
    for (int s = 0; s < size; ++s)
    {
#pragma GCC unroll 8
      for (int t = 1; t < size; ++t)
        if (n_bits(s) == n_bits(t))
          images[s] += matrix[s * size + t] * modes[t];
      images[s] *= omega;
      if (has_reaction)
        images[s] += *value_of(stencils.reaction, i) * matrix[size * size + s] * modes[s];
    }

    Lanes face[half];
    for (int r = 0; r < half; ++r)
    {
      face[r] = carried[r] + (images[2 * r] - images[2 * r + 1]);
      carried[r] = images[2 * r] + images[2 * r + 1];
    }
    write_face(i, face);
  }
  write_face(n, carried);
  return product;
}

/// Form::by_cells, with or without a reaction.
template <typename Tiling, bool has_reaction>
class CellRows
{
public:
  static constexpr bool adds_to_y = true;

  explicit CellRows(const Product<Tiling> &task) : task(task) {}

  template <typename Ahead>
  Lanes multiply(const Row &row, const Ahead ahead)
  {
    constexpr int dim = Tiling::dim;
    if (row.j == task.tiling.n || row.k == task.tiling.n)
    {
      Lanes product{};
      for (int i = 0; i <= task.tiling.n; ++i)
      {
        ahead(i);
        product += task.x[row.start + i] * task.y[row.start + i];
      }
      return product;
    }
    const Lanes *from[1 << (dim - 1)];
    Lanes *to[1 << (dim - 1)];
    for (int r = 0; r < 1 << (dim - 1); ++r)
    {
      from[r] = task.x + task.tiling.node({0, row.j + r % 2, row.k + r / 2});
      to[r] = task.y + (from[r] - task.x);
    }
    const long first_cell = Tiling{task.tiling.n - 1}.node({0, row.j, row.k});
    return apply_cell_row<dim, has_reaction>(task.tiling.n, task.stencils, first_cell, from, to, ahead);
  }

private:
  Product<Tiling> task;
};
} // namespace strata::kernels::STRATA_KERNEL_SET
