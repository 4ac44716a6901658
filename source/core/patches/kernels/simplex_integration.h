#pragma once

#include "jacobian.h"

// P1 integrals over the cells of a simplex patch. A cell starts at a node and takes the d steps e_m - e_(m-1) in
// some order, which is its kind. All cells have the same volume, unless the nodes are given.

namespace strata::kernels::STRATA_KERNEL_SET
{
template <int dim>
struct SimplexKinds
{
  static constexpr int size = dim == 3 ? 6 : dim;

  constexpr SimplexKinds()
  {
    // The orders in lexicographic order.
    for (int code = 0, kind = 0; code < power(dim, dim); ++code)
    {
      int steps[dim] = {};
      int seen = 0;
      for (int m = 0; m < dim; ++m)
        seen |= 1 << (steps[m] = code / power(dim, dim - 1 - m) % dim);
      for (int m = 0; seen + 1 == 1 << dim && m < dim; ++m)
      {
        const int step = order[kind][m] = steps[m];
        vertices[kind][m + 1] = vertices[kind][m] + Position{step == 0   ? 1
                                                             : step == 1 ? -1
                                                                         : 0,
                                                             step == 1   ? 1
                                                             : step == 2 ? -1
                                                                         : 0,
                                                             step == 2 ? 1 : 0};
      }
      kind += seen + 1 == 1 << dim ? 1 : 0;
    }
  }

  int order[size][dim] = {};
  Position vertices[size][dim + 1] = {};
};

template <int dim>
class SimplexIntegrals
{
public:
  using Tiling = RegularTiling<dim, true>;

  static void assemble(const Tiling tiling, const Shape shape, const Field diffusion, const Field reaction,
                       Lanes *stencils)
  {
    const Forms forms(tiling.n, shape);
    if (shape.nodes != nullptr)
      return for_each_cell(tiling,
                           [&](const Cell &cell) {
                             GivenCell(shape, cell)
                                 .add_matrix(forms, value_on(cell, diffusion), value_on(cell, reaction), stencils);
                           });
    for_each_cell(tiling,
                  [&](const Cell &cell)
                  {
                    const Lanes omega = value_on(cell, diffusion);
                    const Lanes c = value_on(cell, reaction) * forms.volume * (1.0 / ((dim + 1) * (dim + 2)));
                    // The vertices come in the order of memory.
                    for (int v = 0; v <= dim; ++v)
                      for (int w = v; w <= dim; ++w)
                        stencils[cell.nodes[v] * Tiling::n_stored + forms.entry[cell.kind][v][w]] +=
                            omega * forms.stiffness[cell.kind][v][w] + c * mass_entry(shape, v, w);
                  });
  }

  /// The classes are read off a patch with four cells a side, made of cells like those of this one.
  static void assemble_uniform(const Tiling tiling, const Shape shape, const Lanes diffusion, const Lanes reaction,
                               Lanes *table)
  {
    const Forms forms(tiling.n, shape);
    const Lanes c = reaction * forms.volume * (1.0 / ((dim + 1) * (dim + 2)));
    const Tiling small{4};
    long sample_of_class[16] = {};
    for_each_cell(small,
                  [&](const Cell &cell)
                  {
                    for (int v = 0; v <= dim; ++v)
                    {
                      const Position at = cell.start + kinds.vertices[cell.kind][v];
                      const int node_class = (at.i + at.j + at.k < 4 ? 1 : 0) | (at.i > 0 ? 2 : 0) |
                                             (at.j > 0 ? 4 : 0) | (at.k > 0 ? 8 : 0);
                      long &sample = sample_of_class[node_class];
                      sample = sample == 0 ? cell.nodes[v] + 1 : sample;
                      for (int w = 0; sample == cell.nodes[v] + 1 && w <= dim; ++w)
                        table[node_class * Tiling::n_offsets + Tiling::centre + forms.entry[cell.kind][v][w]] +=
                            diffusion * forms.stiffness[cell.kind][v][w] + c * mass_entry(shape, v, w);
                    }
                  });
  }

  static void add_load(const Tiling tiling, const Shape shape, const Field density, Lanes *load)
  {
    if (shape.nodes != nullptr)
      return for_each_cell(tiling, [&](const Cell &cell)
                           { GivenCell(shape, cell).add_load(value_on(cell, density), load); });
    const Lanes share = Forms(tiling.n, shape).volume * (1.0 / (dim + 1));
    for_each_cell(tiling,
                  [&](const Cell &cell)
                  {
                    const Lanes amount = share * value_on(cell, density);
                    for (const long node : cell.nodes)
                      load[node] += amount;
                  });
  }

  static void average(const Tiling tiling, const Shape /*shape*/, const Lanes *fine, Lanes *coarse)
  {
    const Tiling coarser = tiling.coarser();
    for (long slot = 0; slot < coarser.n_nodes() * kinds.size; ++slot)
      coarse[slot] = Lanes{};
    for_each_cell(tiling,
                  [&](const Cell &cell)
                  {
                    // The parent steps first where the cell lies in its upper half, and otherwise in the same
                    // order.
                    const int sums[3] = {cell.start.i + cell.start.j + cell.start.k, cell.start.j + cell.start.k,
                                         cell.start.k};
                    int order[dim] = {};
                    for (int next = 0, half = 1; half >= 0; --half)
                      for (const int step : kinds.order[cell.kind])
                        if (sums[step] % 2 == half)
                          order[next++] = step;
                    const int kind =
                        dim == 3 ? 2 * order[0] + (order[dim - 2] > order[dim - 1] ? 1 : 0) : order[0];
                    const Position parent{sums[0] / 2 - sums[1] / 2, sums[1] / 2 - sums[2] / 2, sums[2] / 2};
                    coarse[coarser.node(parent) * kinds.size + kind] +=
                        value_on(cell, {reinterpret_cast<const double *>(fine), 1}) * (1.0 / (1 << dim));
                  });
  }

private:
  static constexpr SimplexKinds<dim> kinds{};

  /// In units of those off the diagonal of the full matrix.
  static double mass_entry(const Shape &shape, const int v, const int w)
  {
    return shape.lumps_mass ? (v == w ? dim + 2 : 0) : v == w ? 2 : 1;
  }

  struct Cell
  {
    Position start;
    int kind;
    long nodes[dim + 1];
  };

  struct Forms
  {
    Forms(const int n, const Shape shape)
    {
      Lanes tangents[dim][dim];
      for (int m = 0; m < dim; ++m)
        for (int c = 0; c < dim; ++c)
          tangents[m][c] =
              (as_lanes(shape.corners)[(m + 1) * dim + c] - as_lanes(shape.corners)[m * dim + c]) * (1.0 / n);
      const Jacobian<dim> map(tangents);
      volume = absolute(map.determinant) * (1.0 / kinds.size);

      for (int kind = 0; kind < kinds.size; ++kind)
      {
        Lanes gradients[dim + 1][dim] = {};
        for (int m = 0; m < dim; ++m)
          for (int c = 0; c < dim; ++c)
          {
            const Lanes slope = map.cofactors[kinds.order[kind][m]][c] / map.determinant;
            gradients[m][c] -= slope;
            gradients[m + 1][c] += slope;
          }
        for (int v = 0; v <= dim; ++v)
          for (int w = 0; w <= dim; ++w)
          {
            entry[kind][v][w] =
                Tiling::offsets.find(kinds.vertices[kind][w] - kinds.vertices[kind][v]) - Tiling::centre;
            for (int c = 0; c < dim; ++c)
              stiffness[kind][v][w] += volume * (gradients[v][c] * gradients[w][c]);
          }
      }
    }

    Lanes volume;
    Lanes stiffness[kinds.size][dim + 1][dim + 1] = {};
    /// The offset from one vertex to another, counted from the centre.
    int entry[kinds.size][dim + 1][dim + 1];
  };

  /// A cell of a patch whose nodes are given. The weight is linear, so its integrals have a closed form too.
  class GivenCell
  {
  public:
    GivenCell(const Shape &shape, const Cell &cell)
        : shape(shape),
          cell(cell),
          map(jacobian_of(shape, cell)),
          volume(absolute(map.determinant) * (1.0 / kinds.size))
    {
      for (int v = 0; v <= dim; ++v)
        all_turns += turns[v] = turn_at(shape, as_lanes(shape.nodes)[cell.nodes[v] * dim]);
    }

    void add_matrix(const Forms &forms, const Lanes omega, const Lanes c, Lanes *stencils) const
    {
      Lanes gradients[dim + 1][dim] = {}; // times the determinant
      for (int m = 0; m < dim; ++m)
        for (int e = 0; e < dim; ++e)
        {
          gradients[m][e] -= map.cofactors[m][e];
          gradients[m + 1][e] += map.cofactors[m][e];
        }
      Lanes fluxes[dim + 1][dim];
      find_fluxes(shape.anisotropy, cell.nodes[0] * kinds.size + cell.kind, gradients, fluxes);
      const Lanes of_stiffness = omega * all_turns / (absolute(map.determinant) * (1.0 * kinds.size * (dim + 1)));
      const Lanes of_mass = c * volume * (1.0 / ((dim + 1) * (dim + 2) * (dim + 3)));
      for (int v = 0; v <= dim; ++v)
        for (int w = v; w <= dim; ++w)
        {
          Lanes product{};
          for (int e = 0; e < dim; ++e)
            product += fluxes[v][e] * gradients[w][e];
          stencils[cell.nodes[v] * Tiling::n_stored + forms.entry[cell.kind][v][w]] +=
              of_stiffness * product + of_mass * (shape.lumps_mass
                                                      ? (v == w ? dim + 3.0 : 0) * (turns[v] + all_turns)
                                                      : (v == w ? 2.0 : 1.0) * (turns[v] + turns[w] + all_turns));
        }
    }

    void add_load(const Lanes density, Lanes *load) const
    {
      for (int v = 0; v <= dim; ++v)
        load[cell.nodes[v]] += density * volume * (turns[v] + all_turns) * (1.0 / ((dim + 1) * (dim + 2)));
    }

  private:
    static Jacobian<dim> jacobian_of(const Shape &shape, const Cell &cell)
    {
      Lanes steps[dim][dim];
      for (int m = 0; m < dim; ++m)
        for (int c = 0; c < dim; ++c)
          steps[m][c] =
              as_lanes(shape.nodes)[cell.nodes[m + 1] * dim + c] - as_lanes(shape.nodes)[cell.nodes[m] * dim + c];
      return Jacobian<dim>(steps);
    }

    const Shape &shape;
    const Cell &cell;
    Jacobian<dim> map;
    Lanes volume;
    Lanes turns[dim + 1];
    Lanes all_turns{};
  };

  static Lanes value_on(const Cell &cell, const Field field)
  {
    return as_lanes(field.values)[field.points_per_cell == 0 ? 0 : cell.nodes[0] * kinds.size + cell.kind];
  }

  template <typename Visitor>
  static void for_each_cell(const Tiling tiling, const Visitor &visit)
  {
    tiling.for_each_row(
        [&](const Row &row)
        {
          for (int kind = 0; kind < kinds.size; ++kind)
          {
            int first = 0;
            bool has_rows = row.last > 0;
            long starts[dim + 1] = {};
            for (int v = 0; v <= dim && has_rows; ++v)
            {
              const Position vertex = Position{0, row.j, row.k} + kinds.vertices[kind][v];
              first = vertex.i < 0 ? 1 : first;
              has_rows = vertex.j >= 0;
              starts[v] = tiling.node(vertex);
            }
            for (int i = first; has_rows && i < row.last; ++i)
            {
              Cell cell{{i, row.j, row.k}, kind, {}};
              for (int v = 0; v <= dim; ++v)
                cell.nodes[v] = starts[v] + i;
              visit(cell);
            }
          }
        });
  }
};
} // namespace strata::kernels::STRATA_KERNEL_SET
