#pragma once

#include "brick_modes.h"
#include "jacobian.h"

namespace strata::kernels::STRATA_KERNEL_SET
{
/// One cell of a higher degree at a time. Its matrix is never formed, and the shape of the cell is worked out from
/// the patch's map whenever it is needed.
///
/// The gradient is taken of u less its first value. So a constant has no energy at all, whatever the rounding.
template <int dim, int degree>
class HighOrderCell
{
public:
  static constexpr int side = degree + 1;
  static constexpr int size = power(side, dim);
  static constexpr int n_planes = dim > 2 ? side : 1;
  using Line = LineMatrices<side>;

  /// At a Gauss point, with its weight: the factors on u v, and on the products of the derivatives along the
  /// reference cell.
  struct PointTerms
  {
    Lanes mass;
    Lanes stiffness[6];
  };

  HighOrderCell(const int n, const Stencils &stencils) : n(n), n_cells(n / degree), stencils(stencils) {}

  long first_node(const Position at) const { return RegularTiling<dim, false>{n}.node(at * degree); }

  /// Calls visit(index in the cell's array, node of the patch less the cell's first).
  template <typename Visitor>
  [[gnu::always_inline]] void for_each_node(const Visitor &visit) const
  {
#pragma GCC unroll 1
    for (int k = 0; k < n_planes; ++k)
#pragma GCC unroll 1
      for (int j = 0; j < side; ++j)
#pragma GCC unroll 5
        for (int i = 0; i < side; ++i)
          visit(i + side * (j + side * k), i + (n + 1L) * (j + (n + 1L) * k));
  }

  /// The factors of the Robin term on one of its sides, or null.
  const Lanes *robin_factors(const Position at, const int face) const
  {
    const int index[3] = {at.i, at.j, at.k};
    const int normal = face / 2;
    if (stencils.high_order.robin[face] == nullptr || index[normal] != (face % 2 == 0 ? 0 : n_cells - 1))
      return nullptr;
    const long number = index[normal == 0 ? 1 : 0] + n_cells * index[normal == 2 ? 1 : 2];
    return as_lanes(stencils.high_order.robin[face]) + number * (size / side);
  }

  bool has_robin_term(const Position at) const
  {
    bool has_any = false;
    for (int face = 0; face < 2 * dim; ++face)
      has_any = has_any || robin_factors(at, face) != nullptr;
    return has_any;
  }

  /// In the cell's array, where the line starts that crosses a face at one of its points.
  static constexpr int start_of_normal(const int face, const int point)
  {
    const int stride = power(side, face / 2);
    return point % stride + point / stride * stride * side;
  }

  /// Only for CellMaps::matrices.
  const Lanes *matrix_entries() const
  {
    return as_lanes(stencils.values) + RegularTiling<dim, false>{n_cells - 1}.node(cell) * (size * (size + 1) / 2);
  }

  /// Finds the terms.
  [[gnu::noinline]] void move_to(const Position at)
  {
    cell = at;
    const long first = RegularTiling<dim, false>{n_cells - 1}.node(at) * size;
    if (stencils.high_order.maps == CellMaps::multilinear)
      return follow_map<2>(first);
    if (stencils.high_order.maps == CellMaps::quadratic)
      return follow_map<3>(first);
    if (stencils.high_order.maps == CellMaps::matrices)
      return;
    const Lanes *shape = as_lanes(stencils.values), *samples = as_lanes(stencils.high_order.anisotropy.values);
#pragma GCC unroll 1
    for (int q = 0; q < size; ++q)
    {
      terms[q].mass = weights.of_points[q] * value_at(stencils.reaction, first + q) * shape[0];
      const Lanes omega = weights.of_points[q] * value_at(stencils.diffusion, first + q);
      for (int e = 0; e < n_entries; ++e)
        terms[q].stiffness[e] =
            omega * (samples != nullptr ? shape[1 + e] * samples[6 * (first + q) + e] : shape[1 + e]);
    }
  }

  /// Replaces the values at its nodes by their product with its matrix.
  [[gnu::noinline]] void apply(Lanes (&u)[size]) const
  {
    if (stencils.high_order.maps == CellMaps::matrices)
      return apply_matrix(u);
    const Lanes level = u[0];
    for (Lanes &value : u)
      value -= level;
    apply_along_all<dim>(Line::values, u);
    Lanes gradient[3][size];
    apply_along<dim, 0>(Line::derivative, u, gradient[0]);
    apply_along<dim, 1>(Line::derivative, u, gradient[1]);
    apply_along<dim, 2>(Line::derivative, u, gradient[2]);
    Lanes through_faces[size];
    const bool has_faces = has_robin_term(cell);
    if (has_faces)
      integrate_faces(u, level, through_faces);
#pragma GCC unroll 1
    for (int q = 0; q < size; ++q)
    {
      Lanes flux[dim] = {};
#pragma GCC unroll 9
      for (int pair = 0; pair < dim * dim; ++pair)
        flux[pair / dim] += terms[q].stiffness[tensor_entry(pair / dim, pair % dim)] * gradient[pair % dim][q];
      for (int d = 0; d < dim; ++d)
        gradient[d][q] = flux[d];
      u[q] = terms[q].mass * (u[q] + level) + (has_faces ? through_faces[q] : Lanes{});
    }
    apply_along<dim, 0, true>(Line::derivative_transposed, gradient[0], u);
    apply_along<dim, 1, true>(Line::derivative_transposed, gradient[1], u);
    apply_along<dim, 2, true>(Line::derivative_transposed, gradient[2], u);
    apply_along_all<dim>(Line::values_transposed, u);
  }

  /// y += Ax on one row of cells.
  static void multiply_row(const int n, const Stencils &stencils, const int j, const int k, const Lanes *x,
                           Lanes *y)
  {
    HighOrderCell element(n, stencils);
    const bool has_bricks = stencils.high_order.maps == CellMaps::bricks;
    const bool has_plain_middle = has_bricks && !element.has_robin_term({1, j, k});
    const auto is_plain_brick = [&](const Position at)
    {
      return at.i == 0 || at.i + 1 == element.n_cells ? has_bricks && !element.has_robin_term(at)
                                                      : has_plain_middle;
    };
    const bool are_constant = stencils.diffusion.points_per_cell + stencils.reaction.points_per_cell == 0;
    if constexpr (degree > 1)
      if (has_bricks && are_constant)
      {
        const BrickMatrix<dim, side> brick(n, stencils);
        for (Position at{0, j, k}; at.i < element.n_cells; ++at.i)
          if (is_plain_brick(at))
            brick.multiply(x + element.first_node(at), y + element.first_node(at));
      }
    for (Position at{0, j, k}; at.i < element.n_cells; ++at.i)
    {
      const long first = element.first_node(at);
      if (is_plain_brick(at))
      {
        if (!are_constant || degree == 1)
          element.multiply_varying_brick(at, x + first, y + first);
        continue;
      }
      Lanes u[size];
      element.for_each_node([&](const int i, const long node) { u[i] = x[first + node]; });
      element.move_to(at);
      element.apply(u);
      element.for_each_node([&](const int i, const long node) { y[first + node] += u[i]; });
    }
  }

  PointTerms terms[size];
  const int n, n_cells;

private:
  static constexpr int n_entries = dim == 3 ? 6 : 4;

  struct WeightTables
  {
    constexpr WeightTables()
    {
      for (int q = 0; q < size; ++q)
        of_points[q] = Line::weights[q % side] * Line::weights[q / side % side] *
                       (dim > 2 ? Line::weights[q / side / side] : 1);
      for (int i = 0; i < side; ++i)
        for (int end = 0; end < 2; ++end)
          at_ends[end][i] = line_element::lagrange(Line::points, side, i, end);
    }

    Number of_points[size] = {};
    /// On a line: what each Gauss point gives to the value at either end.
    Number at_ends[2][side] = {};
  };

  static constexpr WeightTables weights{};

  static const Lanes &value_at(const Field field, const long point)
  {
    return as_lanes(field.values)[point * field.points_per_cell];
  }

  /// An entry serves both its nodes at once, with the difference of their values.
  void apply_matrix(Lanes (&u)[size]) const
  {
    const Lanes *entry = matrix_entries();
    Lanes sums[size] = {};
#pragma GCC unroll 1
    for (int i = 0; i < size; ++i)
    {
      const Lanes own = u[i];
      Lanes sum = sums[i] + *entry++ * own;
      for (int j = i + 1; j < size; ++j, ++entry)
      {
        prefetch(entry);
        const Lanes flux = *entry * (u[j] - own);
        sum += flux;
        sums[j] -= flux;
      }
      u[i] = sum;
    }
  }

  /// A polynomial with this many coefficients, and its slope.
  template <int order>
  [[gnu::always_inline]] static Lanes polynomial(const Lanes *c, const int stride, const Number t)
  {
    return order == 2 ? c[0] + t * c[stride] : c[0] + t * (c[stride] + t * c[2 * stride]);
  }

  template <int order>
  [[gnu::always_inline]] static Lanes slope(const Lanes *c, const int stride, const Number t)
  {
    return order == 2 ? c[stride] : c[stride] + (2 * t) * c[2 * stride];
  }

  /// Fixing z and then y leaves polynomials in x, for the map and for its derivatives along those two.
  template <int order>
  void follow_map(const long first)
  {
    constexpr int in_line = order * dim, in_plane = order * in_line;
    const Lanes *map = as_lanes(stencils.values);
    const auto place = [](const int index, const int q) { return static_cast<Number>(index + Line::points[q]); };
#pragma GCC unroll 1
    for (int k = 0, q = 0; k < n_planes; ++k)
    {
      Lanes plane[2][in_plane];
      for (int c = 0; c < in_plane; ++c)
      {
        plane[0][c] = dim > 2 ? polynomial<order>(map + c, in_plane, place(cell.k, k)) : map[c];
        plane[1][c] = dim > 2 ? slope<order>(map + c, in_plane, place(cell.k, k)) : Lanes{};
      }
#pragma GCC unroll 1
      for (int j = 0; j < side; ++j)
      {
        Lanes line[3][in_line];
        for (int c = 0; c < in_line; ++c)
        {
          line[0][c] = polynomial<order>(plane[0] + c, in_line, place(cell.j, j));
          line[1][c] = slope<order>(plane[0] + c, in_line, place(cell.j, j));
          line[2][c] = polynomial<order>(plane[1] + c, in_line, place(cell.j, j));
        }
#pragma GCC unroll 1
        for (int i = 0; i < side; ++i, ++q)
        {
          Lanes tangents[dim][dim];
#pragma GCC unroll 9
          for (int pair = 0; pair < dim * dim; ++pair)
            tangents[pair / dim][pair % dim] =
                pair < dim ? slope<order>(line[0] + pair, dim, place(cell.i, i))
                           : polynomial<order>(line[pair / dim] + pair % dim, dim, place(cell.i, i));
          set_terms(Jacobian<dim>(tangents), q, first + q);
        }
      }
    }
  }

  [[gnu::always_inline]] void set_terms(const Jacobian<dim> &jacobian, const int q, const long point)
  {
    const Lanes volume = absolute(jacobian.determinant);
    const Lanes omega = weights.of_points[q] * value_at(stencils.diffusion, point) / volume;
    terms[q].mass = weights.of_points[q] * value_at(stencils.reaction, point) * volume;
    const auto set = [&](const Lanes(&fluxes)[dim][dim])
    {
#pragma GCC unroll 9
      for (int pair = 0; pair < dim * dim; ++pair)
        if (const int a = pair / dim, b = pair % dim; a <= b)
        {
          Lanes product = fluxes[a][0] * jacobian.cofactors[b][0];
          for (int c = 1; c < dim; ++c)
            product += fluxes[a][c] * jacobian.cofactors[b][c];
          terms[q].stiffness[tensor_entry(a, b)] = omega * product;
        }
    };
    if (stencils.high_order.anisotropy.values == nullptr)
      return set(jacobian.cofactors);
    Lanes fluxes[dim][dim];
    find_fluxes(stencils.high_order.anisotropy, point, jacobian.cofactors, fluxes);
    set(fluxes);
  }

  /// The Robin terms, from the values at the Gauss points less the level, against the polynomials of those points.
  void integrate_faces(const Lanes (&u)[size], const Lanes level, Lanes (&sums)[size]) const
  {
    for (Lanes &sum : sums)
      sum = Lanes{};
    for (int face = 0; face < 2 * dim; ++face)
    {
      const Lanes *factors = robin_factors(cell, face);
      for (int point = 0; factors != nullptr && point < size / side; ++point)
      {
        const int first = start_of_normal(face, point), stride = power(side, face / 2);
        Lanes value{};
        for (int i = 0; i < side; ++i)
          value += weights.at_ends[face % 2][i] * u[first + i * stride];
        for (int i = 0; i < side; ++i)
          sums[first + i * stride] += weights.at_ends[face % 2][i] * (factors[point] * (value + level));
      }
    }
  }

  /// y += Ax on a brick whose coefficients vary. The directions do not mix, so each line of points is done in
  /// registers.
  [[gnu::noinline]] void multiply_varying_brick(const Position at, const Lanes *x, Lanes *y) const
  {
    using Values = Strand<side>;
    const long first = RegularTiling<dim, false>{n_cells - 1}.node(at) * size, width = n + 1;
    const Lanes *shape = as_lanes(stencils.values);
    const Lanes level = x[0];
    Lanes u[size], omega[size], sums[size];
#pragma GCC unroll 1
    for (int row = 0; row < size / side; ++row)
    {
      Values own(x + width * (row % side + width * (row / side)), 1);
#pragma GCC unroll 5
      for (Lanes &value : own.at)
        value -= level;
      own.times(Line::values).put(u + side * row, 1);
    }
    apply_along<dim, 1>(Line::values, u, u);
    apply_along<dim, 2>(Line::values, u, u);
#pragma GCC unroll 3
    for (int q = 0; q < size; ++q)
    {
      prefetch(&value_at(stencils.diffusion, first + q));
      omega[q] = weights.of_points[q] * value_at(stencils.diffusion, first + q);
      sums[q] = (weights.of_points[q] * shape[0]) * value_at(stencils.reaction, first + q) * (u[q] + level);
    }
#pragma GCC unroll 3
    for (int d = 0; d < dim; ++d)
#pragma GCC unroll 1
      for (int point = 0, stride = power(side, d); point < size / side; ++point)
      {
        const int start = start_of_normal(2 * d, point);
        Values flux = Values(u + start, stride).times(Line::derivative);
#pragma GCC unroll 5
        for (int i = 0; i < side; ++i)
          flux.at[i] *= shape[1 + d] * omega[start + i * stride];
        flux.times(Line::derivative_transposed).template put<true>(sums + start, stride);
      }
    apply_along<dim, 2>(Line::values_transposed, sums, sums);
    apply_along<dim, 1>(Line::values_transposed, sums, sums);
#pragma GCC unroll 1
    for (int row = 0; row < size / side; ++row)
      Values(sums + side * row, 1)
          .times(Line::values_transposed)
          .template put<true>(y + width * (row % side + width * (row / side)), 1);
  }

  const Stencils stencils;
  Position cell = {};
};
} // namespace strata::kernels::STRATA_KERNEL_SET
