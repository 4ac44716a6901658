// The passes of the higher degrees in double precision, and the integrals that set them up.

#include "high_order_pass.h"
#include "sets.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
namespace
{
template <int dim, int degree>
class HighOrderPasses final : public CubePasses<HighOrderTiling<dim>, HighOrderKernels>
{
public:
  using CubePasses<HighOrderTiling<dim>, HighOrderKernels>::CubePasses;

  void diagonal(const int n, const Stencils stencils, double *entries) const override
  {
    Cell cell(n, stencils);
    Lanes inside[size] = {};
    for_each_cell(cell,
                  [&](const Position at)
                  {
                    if (at == Position{} || !are_alike(stencils))
                    {
                      cell.move_to(at);
                      stencils.high_order.maps == CellMaps::matrices ? read_diagonal(cell.matrix_entries(), inside)
                                                                     : find_diagonal(cell, inside);
                    }
                    add_to_nodes(cell, at, inside, entries);
                    for (int face = 0; face < 2 * dim; ++face)
                      if (const Lanes *factors = cell.robin_factors(at, face))
                      {
                        Lanes on_face[size] = {};
                        for (int point = 0; point < size / side; ++point)
                          on_face[Cell::start_of_normal(face, point) + face % 2 * degree * power(side, face / 2)] =
                              factors[point];
                        for (int d = 0; d < dim; ++d)
                          if (d != face / 2)
                            integrate_along(d, Line::values, &Line::values, on_face);
                        add_to_nodes(cell, at, on_face, entries);
                      }
                  });
  }

  /// With d = x less its first value, the sum is (Ad)_i - (A1)_i d_i on each cell.
  double add_differences(const int n, const Stencils stencils, const double *x, double *y) const override
  {
    Cell cell(n, stencils);
    Lanes energy{};
    for_each_cell(cell,
                  [&](const Position at)
                  {
                    const Lanes *values = as_lanes(x) + cell.first_node(at);
                    Lanes product[size], row_sums[size];
                    cell.for_each_node(
                        [&](const int i, const long node)
                        {
                          product[i] = values[node] - values[0];
                          row_sums[i] = Lanes{} + 1;
                        });
                    cell.move_to(at);
                    cell.apply(product);
                    cell.apply(row_sums);
                    cell.for_each_node(
                        [&](const int i, const long node)
                        {
                          product[i] -= row_sums[i] * (values[node] - values[0]);
                          energy += product[i] * (values[node] - values[0]);
                        });
                    add_to_nodes(cell, at, product, y);
                  });
    return sum_of(energy);
  }

  void coarsen(const int n, const Stencils stencils, double *linear_stencils) const override
  {
    using Linear = RegularTiling<dim, false>;
    constexpr int n_vertices = 1 << dim;
    const auto vertex = [](const int v) { return Position{v & 1, v >> 1 & 1, v >> 2}; };
    double hats[n_vertices][size];
    for (int pair = 0; pair < n_vertices * size; ++pair)
    {
      double &hat = hats[pair / size][pair % size] = 1;
      for (int d = 0, i = pair % size; d < dim; ++d, i /= side)
        hat *= (pair / size >> d & 1) == 1 ? Line::nodes[i % side] : 1 - Line::nodes[i % side];
    }
    Cell cell(n, stencils);
    for_each_cell(cell,
                  [&](const Position at)
                  {
                    cell.move_to(at);
                    Lanes products[n_vertices][size];
                    multiply_hats(cell, stencils, hats, products);
#pragma GCC unroll 1
                    for (int v = 0; v < n_vertices; ++v)
                    {
                      Lanes *row =
                          as_lanes(linear_stencils) + Linear{cell.n_cells}.node(at + vertex(v)) * Linear::n_stored;
#pragma GCC unroll 1
                      for (int w = v; w < n_vertices; ++w)
                      {
                        const Position way = vertex(w) - vertex(v);
                        Lanes entry{};
                        for (int i = 0; i < size; ++i)
                          entry += hats[w][i] * products[v][i];
                        row[way.i + 3 * way.j + 9 * way.k] += entry;
                      }
                    }
                  });
  }

  /// The density takes the place of c.
  void add_load(const int n, Stencils stencils, const Field density, double *load) const override
  {
    stencils.reaction = density;
    stencils.diffusion.points_per_cell = 0;
    Cell cell(n, stencils);
    Lanes integrals[size] = {};
    for_each_cell(cell,
                  [&](const Position at)
                  {
                    if (at == Position{} || !are_alike(stencils))
                    {
                      cell.move_to(at);
                      for (int q = 0; q < size; ++q)
                        integrals[q] = cell.terms[q].mass;
                      for (int d = 0; d < dim; ++d)
                        integrate_along(d, Line::values, nullptr, integrals);
                    }
                    add_to_nodes(cell, at, integrals, load);
                  });
  }

private:
  using Cell = HighOrderCell<dim, degree>;
  using Line = typename Cell::Line;
  static constexpr int side = Cell::side, size = Cell::size;

  static bool are_alike(const Stencils &stencils)
  {
    return (stencils.high_order.maps == CellMaps::affine || stencils.high_order.maps == CellMaps::bricks) &&
           stencils.diffusion.points_per_cell == 0 && stencils.reaction.points_per_cell == 0;
  }

  template <typename Visitor>
  static void for_each_cell(const Cell &cell, const Visitor &visit)
  {
    for (int c = 0, m = cell.n_cells; c < power(m, dim); ++c)
      visit(Position{c % m, c / m % m, c / m / m});
  }

  [[gnu::noinline]] static void add_to_nodes(const Cell &cell, const Position at, const Lanes (&values)[size],
                                             double *sums)
  {
    cell.for_each_node([&, first = as_lanes(sums) + cell.first_node(at)](const int i, const long node)
                       { first[node] += values[i]; });
  }

  /// Sums over the Gauss points of one direction, with a table's entries or the products of two tables' entries.
  [[gnu::noinline]] static void integrate_along(const int direction, const LineMatrix<side> &table,
                                                const LineMatrix<side> *second, Lanes (&values)[size])
  {
    double factors[side][side];
    for (int pair = 0; pair < side * side; ++pair)
      factors[pair / side][pair % side] = table.entries[pair / side][pair % side] *
                                          (second != nullptr ? second->entries[pair / side][pair % side] : 1);
    const int stride = power(side, direction);
#pragma GCC unroll 1
    for (int block = 0; block < size; block += side * stride)
#pragma GCC unroll 1
      for (int first = block; first < block + stride; ++first)
      {
        const Strand<side> at_points(values + first, stride);
        for (int i = 0; i < side; ++i)
        {
          Lanes sum{};
          for (int q = 0; q < side; ++q)
            sum += factors[q][i] * at_points.at[q];
          values[first + i * stride] = sum;
        }
      }
  }

  /// The matrix of the cell times the functions of degree 1.
  template <int n>
  static void multiply_hats(const Cell &cell, const Stencils &stencils, const double (&hats)[n][size],
                            Lanes (&products)[n][size])
  {
    if (stencils.high_order.maps != CellMaps::matrices)
    {
#pragma GCC unroll 1
      for (int v = 0; v < n; ++v)
      {
        for (int i = 0; i < size; ++i)
          products[v][i] = Lanes{} + hats[v][i];
        cell.apply(products[v]);
      }
      return;
    }
    // Each entry is fetched for all of them at once.
    const Lanes *entries = cell.matrix_entries();
#pragma GCC unroll 1
    for (int i = 0; i < size; ++i)
    {
      Lanes sums[n] = {}, diagonal{};
      const Lanes *entry = entries + i;
#pragma GCC unroll 1
      for (int j = 0; j < size; entry += j < i ? size - 1 - j : 1, ++j)
      {
        diagonal += j == i ? *entry : -*entry;
#pragma GCC unroll 8
        for (int v = 0; v < n && j != i; ++v)
          sums[v] += hats[v][j] * *entry;
      }
      for (int v = 0; v < n; ++v)
        products[v][i] = sums[v] + hats[v][i] * diagonal;
    }
  }

  static void read_diagonal(const Lanes *entry, Lanes (&diagonal)[size])
  {
    for (Lanes &value : diagonal)
      value = Lanes{};
    for (int i = 0; i < size; ++i)
    {
      diagonal[i] += *entry++;
      for (int j = i + 1; j < size; ++j, ++entry)
      {
        diagonal[i] -= *entry;
        diagonal[j] -= *entry;
      }
    }
  }

  /// Each term has the derivatives along a and along b of one basis function. The index dim stands for none.
  static void find_diagonal(const Cell &cell, Lanes (&diagonal)[size])
  {
    for (Lanes &entry : diagonal)
      entry = Lanes{};
#pragma GCC unroll 1
    for (int pair = 0; pair < (dim + 1) * (dim + 1); ++pair)
    {
      const int a = pair / (dim + 1), b = pair % (dim + 1);
      if (a > b || (b == dim && a < dim))
        continue;
      Lanes term[size];
      for (int q = 0; q < size; ++q)
        term[q] =
            a == dim ? cell.terms[q].mass : (a == b ? 1.0 : 2.0) * cell.terms[q].stiffness[tensor_entry(a, b)];
      for (int d = 0; d < dim; ++d)
        integrate_along(d, d == a ? Line::slopes : Line::values, d == b ? &Line::slopes : &Line::values, term);
      for (int i = 0; i < size; ++i)
        diagonal[i] += term[i];
    }
  }
};
} // namespace

const HighOrderKernels *high_order_kernels(const int dimension, const int degree, const Below below)
{
  static constexpr HighOrderPasses<2, 1> linear_squares(high_order_tiling<2, 1, 1>());
  static constexpr HighOrderPasses<3, 1> linear_cubes(high_order_tiling<3, 1, 1>());
  const HighOrderKernels *const linear[] = {nullptr, &linear_squares, &linear_cubes};
  return degree == 1 ? linear[dimension - 1]
                     : set_of_degree<HighOrderKernels, HighOrderPasses>(dimension, degree, below);
}
} // namespace strata::kernels::STRATA_KERNEL_SET
