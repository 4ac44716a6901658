#pragma once

#include "cell_modes.h"
#include "jacobian.h"

// Q1 integrals over the cells of a cube patch, by Gauss's rule with two points a direction.

namespace strata::kernels::STRATA_KERNEL_SET
{
/// The basis of the unit cube at the Gauss points, which are numbered like its vertices.
template <int dim>
struct ReferenceBasis
{
  static constexpr int size = 1 << dim;

  static constexpr double gauss_coordinate(const int q, const int d) { return gauss_points[q >> d & 1]; }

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

/// The cells of a patch whose nodes are given.
template <int dim>
class NodeMap
{
public:
  static constexpr int size = 1 << dim;
  static constexpr bool is_general = true;

  NodeMap(const int n, const Shape shape) : shape(shape), tiling{n} {}

  Jacobian<dim> at(const Position cell, const int q) const
  {
    Lanes tangents[dim][dim] = {};
    for (int v = 1; v < size; ++v)
#pragma GCC unroll 9
      for (int term = 0; term < dim * dim; ++term)
        tangents[term / dim][term % dim] +=
            basis.gradients[q][v][term / dim] * (vertex(cell, v)[term % dim] - vertex(cell, 0)[term % dim]);
    return Jacobian<dim>(tangents);
  }

  Lanes turn(const Position cell, const int q) const
  {
    Lanes x{};
    for (int v = 0; v < size && shape.is_axisymmetric; ++v)
      x += basis.values[q][v] * vertex(cell, v)[0];
    return turn_at(shape, x);
  }

  Lanes weight(const Position cell, const int q) const
  {
    return absolute(at(cell, q).determinant) * turn(cell, q) * (1.0 / size);
  }

  long number(const Position cell) const
  {
    return RegularTiling<dim, false>{tiling.n - 1}.node(cell);
  }

  const Shape shape;

private:
  static constexpr ReferenceBasis<dim> basis{};

  const Lanes *vertex(const Position cell, const int v) const
  {
    return as_lanes(shape.nodes) + dim * tiling.node(cell + Position{v & 1, v >> 1 & 1, v >> 2});
  }

  RegularTiling<dim, false> tiling;
};

/// The multilinear map of a patch, as seen from one of its cells.
template <int dim>
class CellMap
{
public:
  static constexpr int size = 1 << dim;

  static constexpr bool is_general = false;

  CellMap(const int n, const Shape shape) : width(1.0 / n)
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

  Jacobian<dim> at(const Position cell, const int q) const
  {
    const int index[3] = {cell.i, cell.j, cell.k};
    Lanes tangents[dim][dim] = {};
#pragma GCC unroll 24
    for (int term = 0; term < dim * size; ++term)
    {
      const int d = term / size;
      const int v = term % size;
      double derivative = width;
      for (int e = 0; e < dim; ++e)
        if (e != d && (v >> e & 1) != 0)
          derivative *= (index[e] + ReferenceBasis<dim>::gauss_coordinate(q, e)) * width;
      for (int c = 0; c < dim && (v >> d & 1) != 0; ++c)
        tangents[d][c] += derivative * monomials[v][c];
    }
    return Jacobian<dim>(tangents);
  }

  /// Of a Gauss point.
  Lanes weight(const Position cell, const int q) const
  {
    return at(cell, q).determinant * (1.0 / size);
  }

private:
  double width;
  Lanes monomials[size][dim];
};

template <int dim>
class CubeIntegrals
{
public:
  using Tiling = RegularTiling<dim, false>;

  static void assemble(const Tiling tiling, const Shape shape, const Field diffusion, const Field reaction,
                       Lanes *stencils)
  {
    if (shape.nodes != nullptr)
      return assemble_with<NodeMap<dim>>(tiling, shape, diffusion, reaction, stencils);
    assemble_with<CellMap<dim>>(tiling, shape, diffusion, reaction, stencils);
  }

  template <typename Map>
  static void assemble_with(const Tiling tiling, const Shape shape, const Field diffusion, const Field reaction,
                            Lanes *stencils)
  {
    const Map map(tiling.n, shape);
    const bool has_mass = reaction.points_per_cell > 0 || sum_of(*as_lanes(reaction.values)) != 0;
    Forms forms(map, {}, has_mass, shape.lumps_mass);
    for_each_cell(
        tiling.n,
        [&](const Position cell)
        {
          if (!shape.is_affine)
            forms = Forms(map, cell, has_mass, shape.lumps_mass);
          const Lanes omega = value_at(diffusion, tiling.n, cell, 0);
          const Lanes c = value_at(reaction, tiling.n, cell, 0);
#pragma GCC unroll 64
          for (int pair = 0; pair < size * size; ++pair)
            if (const int v = pair / size, w = pair % size; v <= w)
              stencils[tiling.node(cell + vertex(v)) * Tiling::n_stored + offset_between(v, w) - Tiling::centre] +=
                  omega * forms.stiffness[v][w] + c * forms.mass[v][w];
        });
  }

  /// The classes are the nodes of a patch with two cells a side, made of cells like those of this patch.
  static void assemble_uniform(const Tiling tiling, const Shape shape, const Lanes diffusion, const Lanes reaction,
                               Lanes *table)
  {
    const Forms forms(CellMap<dim>(tiling.n, shape), {}, true, shape.lumps_mass);
    for_each_cell(2,
                  [&](const Position cell)
                  {
                    for (int v = 0; v < size; ++v)
                      for (int w = 0; w < size; ++w)
                      {
                        const int low = v < w ? v : w;
                        const int high = v + w - low;
                        table[Tiling{2}.node(cell + vertex(v)) * Tiling::n_offsets + offset_between(v, w)] +=
                            diffusion * forms.stiffness[low][high] + reaction * forms.mass[low][high];
                      }
                  });
  }

  /// The stiffness matrix by rows, and then the diagonal of the mass matrix.
  static void assemble_modes(const Tiling tiling, const Shape shape, Lanes *modes)
  {
    const Forms forms(CellMap<dim>(tiling.n, shape), {}, true, shape.lumps_mass);
    for (int s = 0; s < size; ++s)
      for (int t = 0; t < size; ++t)
        for (int pair = 0; pair < size * size; ++pair)
        {
          const int v = pair / size;
          const int w = pair % size;
          const double factor = ((n_bits(s & ~v) + n_bits(t & ~w)) % 2 == 0 ? 1.0 : -1.0) / (size * size);
          modes[s * size + t] += factor * forms.stiffness[v < w ? v : w][v < w ? w : v];
          if (s == t)
            modes[size * size + s] += factor * forms.mass[v < w ? v : w][v < w ? w : v];
        }
  }

  static void add_diagonal(const Tiling tiling, const Stencils by_cells, Lanes *entries)
  {
    const Lanes *modes = as_lanes(by_cells.values);
    Lanes stiffness[size] = {};
    Lanes mass{};
    for (int s = 0; s < size; ++s)
    {
      mass += modes[size * size + s];
      for (int pair = 0; pair < size * size; ++pair)
        if (const int t = pair / size, v = pair % size; n_bits(s) == n_bits(t) && t > 0)
          stiffness[v] += (n_bits((s ^ t) & ~v) % 2 == 0 ? 1.0 : -1.0) * modes[s * size + t];
    }
    for_each_cell(tiling.n,
                  [&](const Position cell)
                  {
                    const Lanes omega = value_at(by_cells.diffusion, tiling.n, cell, 0);
                    const Lanes c = by_cells.form == Form::by_cells_with_reaction
                                        ? value_at(by_cells.reaction, tiling.n, cell, 0)
                                        : Lanes{};
                    for (int v = 0; v < size; ++v)
                      entries[tiling.node(cell + vertex(v))] += omega * stiffness[v] + c * mass;
                  });
  }

  static void add_load(const Tiling tiling, const Shape shape, const Field density, Lanes *load)
  {
    if (shape.nodes != nullptr)
      return add_load_with<NodeMap<dim>>(tiling, shape, density, load);
    add_load_with<CellMap<dim>>(tiling, shape, density, load);
  }

  template <typename Map>
  static void add_load_with(const Tiling tiling, const Shape shape, const Field density, Lanes *load)
  {
    const Map map(tiling.n, shape);
    const Lanes affine_weight = map.weight({}, 0);
    for_each_cell(tiling.n,
                  [&](const Position cell)
                  {
                    Lanes integrals[size] = {};
                    for (int q = 0; q < size; ++q)
                    {
                      const Lanes value = value_at(density, tiling.n, cell, q) *
                                          (shape.is_affine ? affine_weight : map.weight(cell, q));
                      for (int v = 0; v < size; ++v)
                        integrals[v] += basis.values[q][v] * value;
                    }
                    for (int v = 0; v < size; ++v)
                      load[tiling.node(cell + vertex(v))] += integrals[v];
                  });
  }

  static void average(const Tiling tiling, const Shape shape, const Lanes *fine, Lanes *coarse)
  {
    const CellMap<dim> map(tiling.n, shape);
    for_each_cell(tiling.n / 2,
                  [&](const Position parent)
                  {
                    Lanes integral{};
                    Lanes volume{};
                    for (int c = 0; c < size; ++c)
                      for (int q = 0; q < (shape.is_affine ? 1 : size); ++q)
                      {
                        const Position child = parent * 2 + vertex(c);
                        const Lanes weight = shape.is_affine ? Lanes{} + 1 : map.weight(child, q);
                        integral += weight * fine[Tiling{tiling.n - 1}.node(child)];
                        volume += weight;
                      }
                    coarse[Tiling{tiling.n / 2 - 1}.node(parent)] = integral / volume;
                  });
  }

private:
  static constexpr int size = 1 << dim;
  static constexpr ReferenceBasis<dim> basis{};

  /// The upper triangles of (grad psi_v, grad psi_w) and (psi_v, psi_w).
  struct Forms
  {
    template <typename Map>
    Forms(const Map &map, const Position cell, const bool with_mass, const bool lumps_mass)
    {
      for (int q = 0; q < size; ++q)
      {
        const Jacobian<dim> jacobian = map.at(cell, q);
        Lanes determinant = jacobian.determinant;
        Lanes stiffness_weight = (1.0 / size) / determinant;
        Lanes gradients[size][dim] = {}; // times the determinant
#pragma GCC unroll 24
        for (int term = 0; term < size * dim; ++term)
          for (int c = 0; c < dim; ++c)
            gradients[term / dim][c] +=
                basis.gradients[q][term / dim][term % dim] * jacobian.cofactors[term % dim][c];
        Lanes general_fluxes[size][dim];
        if constexpr (Map::is_general)
        {
          find_fluxes(map.shape.anisotropy, map.number(cell), gradients, general_fluxes);
          stiffness_weight = absolute(stiffness_weight) * map.turn(cell, q);
          determinant = absolute(determinant) * map.turn(cell, q);
        }
        const auto &fluxes = Map::is_general ? general_fluxes : gradients;
#pragma GCC unroll 64
        for (int pair = 0; pair < size * size; ++pair)
          if (const int v = pair / size, w = pair % size; v <= w)
          {
            Lanes product = fluxes[v][0] * gradients[w][0];
            for (int c = 1; c < dim; ++c)
              product += fluxes[v][c] * gradients[w][c];
            stiffness[v][w] += stiffness_weight * product;
            if (with_mass && (v == w || !lumps_mass))
              mass[v][w] += determinant * (basis.values[q][v] * (lumps_mass ? 1 : basis.values[q][w]) / size);
          }
      }
    }

    Lanes stiffness[size][size] = {};
    Lanes mass[size][size] = {};
  };

  static constexpr Position vertex(const int v)
  {
    return {v & 1, v >> 1 & 1, v >> 2};
  }

  static constexpr int offset_between(const int v, const int w)
  {
    const Position o = vertex(w) - vertex(v);
    return Tiling::centre + o.i + 3 * o.j + 9 * o.k;
  }

  static Lanes value_at(const Field field, const int n, const Position cell, const int gauss_point)
  {
    const int points = field.points_per_cell;
    return as_lanes(
        field.values)[Tiling{points * n - 1}.node(cell * points + vertex(points == 2 ? gauss_point : 0))];
  }

  template <typename Visitor>
  static void for_each_cell(const int n, const Visitor &visit)
  {
    for (int k = 0; k < (dim > 2 ? n : 1); ++k)
      for (int j = 0; j < (dim > 1 ? n : 1); ++j)
        for (int i = 0; i < n; ++i)
          visit(Position{i, j, k});
  }
};
} // namespace strata::kernels::STRATA_KERNEL_SET
