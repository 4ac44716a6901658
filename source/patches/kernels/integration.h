#pragma once

#include "lattice.h"

// Q1 integrals over the cells of a patch, by Gauss's rule with two points a direction.
namespace strata::kernels::STRATA_KERNEL_SET
{
struct CellIndex
{
  int at[3];

  /// Its position on a grid with this many entries a direction, after scaling by a factor and adding a corner.
  long on_grid(const long size, const int factor = 1, const int corner = 0) const
  {
    return (factor * at[0] + (corner & 1)) +
           size * ((factor * at[1] + (corner >> 1 & 1)) + size * (factor * at[2] + (corner >> 2)));
  }
};

template <int dim, typename Visitor>
void for_each_cell(const int n, const Visitor &visit)
{
  for (int k = 0; k < (dim > 2 ? n : 1); ++k)
    for (int j = 0; j < (dim > 1 ? n : 1); ++j)
      for (int i = 0; i < n; ++i)
        visit(CellIndex{{i, j, k}});
}

inline Lanes field_value(const Field field, const int n, const CellIndex &cell, const int gauss_point)
{
  const int points = field.points_per_cell;
  return as_lanes(
      field.values)[cell.on_grid(static_cast<long>(points) * n, points, points == 2 ? gauss_point : 0)];
}

/// The basis of the unit cube at the Gauss points, which are numbered like its vertices.
template <int dim>
struct ReferenceBasis
{
  static constexpr int size = 1 << dim;

  static constexpr double gauss_coordinate(const int q, const int d)
  {
    return (q >> d & 1) == 0 ? 0.21132486540518711775 : 0.78867513459481288225;
  }

  constexpr ReferenceBasis()
  {
    for (int q = 0; q < size; ++q)
      for (int v = 0; v < size; ++v)
      {
        double factors[3] = {1, 1, 1};
        for (int d = 0; d < dim; ++d)
          factors[d] = (v >> d & 1) == 0 ? 1 - gauss_coordinate(q, d) : gauss_coordinate(q, d);
        values[q][v] = factors[0] * factors[1] * factors[2];
        for (int d = 0; d < dim; ++d)
          gradients[q][v][d] = ((v >> d & 1) == 0 ? -1 : 1) * factors[(d + 1) % 3] * factors[(d + 2) % 3];
      }
  }

  double values[size][size] = {};
  double gradients[size][size][dim] = {};
};

template <int dim>
class CellIntegrator
{
public:
  static constexpr int size = 1 << dim;

  /// The upper triangles of (grad psi_v, grad psi_w) and (psi_v, psi_w).
  struct Forms
  {
    Lanes stiffness[size][size];
    Lanes mass[size][size];
  };

  CellIntegrator(const int n, const Shape shape) : n(n)
  {
    // Differences turn the corners into the coefficients of the monomials 1, x, y, xy, ...
    for (int v = 0; v < size; ++v)
      for (int c = 0; c < dim; ++c)
        monomials[v][c] = as_lanes(shape.corners)[v * dim + c];
    for (int d = 0; d < dim; ++d)
      for (int v = 0; v < size; ++v)
        for (int c = 0; c < dim && (v >> d & 1) != 0; ++c)
          monomials[v][c] -= monomials[v ^ 1 << d][c];
  }

  /// The weight of a Gauss point, with the Jacobian determinant.
  Lanes weight(const CellIndex &cell, const int q) const { return map_at(cell, q).determinant * (1.0 / size); }

  Forms forms(const CellIndex &cell) const
  {
    Forms sums{};
    for (int q = 0; q < size; ++q)
    {
      const Map map = map_at(cell, q);
      const Lanes mass_weight = map.determinant * (1.0 / size);
      const Lanes stiffness_weight = (1.0 / size) / map.determinant;
      Lanes gradients[size][dim] = {}; // times the determinant
      for (int v = 0; v < size; ++v)
        for (int d = 0; d < dim; ++d)
          for (int c = 0; c < dim; ++c)
            gradients[v][c] += basis.gradients[q][v][d] * map.cofactors[d][c];
      for (int v = 0; v < size; ++v)
        for (int w = v; w < size; ++w)
        {
          Lanes product = gradients[v][0] * gradients[w][0];
          for (int c = 1; c < dim; ++c)
            product += gradients[v][c] * gradients[w][c];
          sums.stiffness[v][w] += stiffness_weight * product;
          sums.mass[v][w] += mass_weight * (basis.values[q][v] * basis.values[q][w]);
        }
    }
    return sums;
  }

  static constexpr ReferenceBasis<dim> basis{};

private:
  struct Map
  {
    /// The inverse Jacobian times its determinant.
    Lanes cofactors[dim][dim];
    Lanes determinant;
  };

  Map map_at(const CellIndex &cell, const int q) const
  {
    const double width = 1.0 / n;
    double position[dim];
    for (int d = 0; d < dim; ++d)
      position[d] = (cell.at[d] + basis.gauss_coordinate(q, d)) * width;

    Lanes tangents[dim][dim] = {};
#pragma GCC unroll 3
    for (int d = 0; d < dim; ++d)
#pragma GCC unroll 8
      for (int v = 0; v < size; ++v)
      {
        double derivative = width;
        for (int e = 0; e < dim; ++e)
          derivative *= e != d && (v >> e & 1) != 0 ? position[e] : 1;
        for (int c = 0; c < dim && (v >> d & 1) != 0; ++c)
          tangents[d][c] += derivative * monomials[v][c];
      }

    Map map{};
    for (int d = 0; d < dim; ++d)
      for (int c = 0; c < dim; ++c)
        map.cofactors[d][c] = cofactor(tangents, d, c);
    for (int c = 0; c < dim; ++c)
      map.determinant += tangents[0][c] * map.cofactors[0][c];
    return map;
  }

  static Lanes cofactor([[maybe_unused]] const Lanes (&t)[dim][dim], [[maybe_unused]] const int d,
                        [[maybe_unused]] const int c)
  {
    if constexpr (dim == 3)
      return t[(d + 1) % 3][(c + 1) % 3] * t[(d + 2) % 3][(c + 2) % 3] -
             t[(d + 1) % 3][(c + 2) % 3] * t[(d + 2) % 3][(c + 1) % 3];
    else if constexpr (dim == 2)
      return d == c ? t[1 - d][1 - c] : -t[1 - d][1 - c];
    else
      return Lanes{} + 1;
  }

  int n;
  Lanes monomials[size][dim];
};

/// The offset from vertex v of a cell to vertex w.
template <int dim>
constexpr int offset_between(const int v, const int w)
{
  int s = 0;
  for (int d = 0; d < dim; ++d)
    s += power(3, d) * ((w >> d & 1) - (v >> d & 1) + 1);
  return s;
}

/// The classes are the nodes of a patch with two cells a side, made of cells like those of this patch.
template <int dim>
void assemble_uniform(const int n, const Shape shape, const Lanes diffusion, const Lanes reaction, Lanes *table)
{
  constexpr int size = 1 << dim;
  const auto forms = CellIntegrator<dim>(n, shape).forms({});
  for_each_cell<dim>(2,
                     [&](const CellIndex &cell)
                     {
                       for (int v = 0; v < size; ++v)
                         for (int w = 0; w < size; ++w)
                         {
                           const int low = v < w ? v : w;
                           const int high = v + w - low;
                           table[cell.on_grid(3, 1, v) * Lattice<dim>::n_offsets + offset_between<dim>(v, w)] +=
                               diffusion * forms.stiffness[low][high] + reaction * forms.mass[low][high];
                         }
                     });
}

template <int dim>
void assemble_stored(const int n, const Shape shape, const Field diffusion, const Field reaction, Lanes *stencils)
{
  constexpr int size = 1 << dim;
  const long n_nodes = Lattice<dim>{n}.n_nodes();
  const CellIntegrator<dim> integrator(n, shape);
  auto forms = integrator.forms({});
  for_each_cell<dim>(
      n,
      [&](const CellIndex &cell)
      {
        if (!shape.is_affine)
          forms = integrator.forms(cell);
        const Lanes omega = field_value(diffusion, n, cell, 0);
        const Lanes c = field_value(reaction, n, cell, 0);
#pragma GCC unroll 8
        for (int v = 0; v < size; ++v)
#pragma GCC unroll 8
          for (int w = v; w < size; ++w)
            stencils[(offset_between<dim>(v, w) - Lattice<dim>::centre) * n_nodes + cell.on_grid(n + 1, 1, v)] +=
                omega * forms.stiffness[v][w] + c * forms.mass[v][w];
      });
}

template <int dim>
void integrate_load(const int n, const Shape shape, const Field density, Lanes *load)
{
  constexpr int size = 1 << dim;
  const CellIntegrator<dim> integrator(n, shape);
  const Lanes affine_weight = integrator.weight({}, 0);
  for_each_cell<dim>(n,
                     [&](const CellIndex &cell)
                     {
                       Lanes integrals[size] = {};
                       for (int q = 0; q < size; ++q)
                       {
                         const Lanes value = field_value(density, n, cell, q) *
                                             (shape.is_affine ? affine_weight : integrator.weight(cell, q));
                         for (int v = 0; v < size; ++v)
                           integrals[v] += integrator.basis.values[q][v] * value;
                       }
                       for (int v = 0; v < size; ++v)
                         load[cell.on_grid(n + 1, 1, v)] += integrals[v];
                     });
}

template <int dim>
void average_cells(const int n, const Shape shape, const Lanes *fine, Lanes *coarse)
{
  constexpr int size = 1 << dim;
  const CellIntegrator<dim> integrator(n, shape);
  for_each_cell<dim>(n / 2,
                     [&](const CellIndex &parent)
                     {
                       Lanes integral{};
                       Lanes volume{};
                       for (int c = 0; c < size; ++c)
                       {
                         const CellIndex child{{2 * parent.at[0] + (c & 1), 2 * parent.at[1] + (c >> 1 & 1),
                                                2 * parent.at[2] + (c >> 2)}};
                         for (int q = 0; q < (shape.is_affine ? 1 : size); ++q)
                         {
                           const Lanes weight = shape.is_affine ? Lanes{} + 1 : integrator.weight(child, q);
                           integral += weight * fine[child.on_grid(n)];
                           volume += weight;
                         }
                       }
                       coarse[parent.on_grid(n / 2)] = integral / volume;
                     });
}
} // namespace strata::kernels::STRATA_KERNEL_SET
