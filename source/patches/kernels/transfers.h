#pragma once

#include "lattice.h"

// Multilinear interpolation P from the lattice with half as many cells, and its transpose.
namespace strata::kernels::STRATA_KERNEL_SET
{
/// line = one row of P coarse
template <int dim>
void interpolate_row(const Lattice<dim> fine, const Row &row, const Lanes *coarse, Lanes *__restrict line)
{
  // The row lies amid four coarse rows, some of which may be the same.
  const Lattice<dim> lattice = fine.coarser();
  const Lanes *a = coarse + lattice.node(0, row.j / 2, row.k / 2);
  const Lanes *b = coarse + lattice.node(0, (row.j + 1) / 2, row.k / 2);
  const Lanes *c = coarse + lattice.node(0, row.j / 2, (row.k + 1) / 2);
  const Lanes *d = coarse + lattice.node(0, (row.j + 1) / 2, (row.k + 1) / 2);
  const auto mean = [&](const int i)
  { return dim == 3 ? 0.25 * ((a[i] + b[i]) + (c[i] + d[i])) : 0.5 * (a[i] + b[i]); };

  Lanes left = line[0] = mean(0);
  for (int i = 1; i <= lattice.n; ++i)
  {
    const Lanes right = mean(i);
    line[2L * i - 1] = 0.5 * (left + right);
    line[2L * i] = left = right;
  }
}

/// Adds what one row gives to P' fine. The rows must come in order, since the first one to reach a coarse row
/// overwrites it.
template <int dim>
void restrict_row(const Lattice<dim> fine, const Row &row, const Lanes *values, Lanes *coarse)
{
  const Lattice<dim> lattice = fine.coarser();
  const double share = (row.j % 2 == 0 ? 1 : 0.5) * (row.k % 2 == 0 ? 1 : 0.5);
  Line line;
  line[0] = share * (values[0] + 0.5 * values[1]);
  for (int i = 1; i < lattice.n; ++i)
    line[i] = share * (values[2L * i] + 0.5 * (values[2L * i - 1] + values[2L * i + 1]));
  line[lattice.n] = share * (values[fine.n] + 0.5 * values[fine.n - 1]);

  for (int k = row.k / 2; k <= (row.k + 1) / 2; ++k)
    for (int j = row.j / 2; j <= (row.j + 1) / 2; ++j)
    {
      Lanes *target = coarse + lattice.node(0, j, k);
      const bool is_first = (row.j == 0 || row.j < 2 * j) && (row.k == 0 || row.k < 2 * k);
      for (int i = 0; i <= lattice.n; ++i)
        target[i] = is_first ? line[i] : target[i] + line[i];
    }
}

/// The Galerkin product on stored stencils: entry (I, J) is the sum of w(a) w(b) A(2I + a, 2J + b) over the
/// offsets a and b, where w halves with each component that is not zero.
template <int dim>
class StencilCoarsener
{
public:
  explicit StencilCoarsener(const Lattice<dim> fine) : fine(fine)
  {
    for (int a = 0; a < n_offsets; ++a)
      for (int s = 0; s < n_offsets; ++s)
        for (int coarse_s = centre; coarse_s < n_offsets; ++coarse_s)
        {
          double weight = 1;
          for (int d = 0; d < dim; ++d)
            weight *= hat(offset_along(a, d)) *
                      hat(offset_along(a, d) + offset_along(s, d) - 2 * offset_along(coarse_s, d));
          const long shift = s < centre ? fine.distance(s) : 0;
          if (weight != 0)
            terms[a][n_terms[a]++] = {(s < centre ? centre - s : s - centre) * fine.n_nodes() + shift, shift,
                                      coarse_s - centre, weight};
        }
  }

  void coarsen(const Lanes *stencils, Lanes *coarse_stencils) const
  {
    const Lattice<dim> coarse = fine.coarser();
    for (int r = 0; r < coarse.n_rows(); ++r)
    {
      const Row row = coarse.row(r);
      for (int i = 0; i <= coarse.n; ++i)
      {
        Lanes sums[centre + 1] = {};
        add_around({2 * i, 2 * row.j, 2 * row.k}, stencils, sums);
        for (int s = 0; s <= centre; ++s)
          coarse_stencils[s * coarse.n_nodes() + row.start + i] = sums[s];
      }
    }
  }

private:
  static constexpr int n_offsets = Lattice<dim>::n_offsets;
  static constexpr int centre = Lattice<dim>::centre;

  struct Term
  {
    /// Where the entry is stored, from the node's first entry. It belongs to the node this far away.
    long place;
    long shift;
    int coarse_offset;
    double weight;
  };

  static double hat(const int offset) { return offset == 0 ? 1 : offset == 1 || offset == -1 ? 0.5 : 0; }

  void add_around(const int (&at)[3], const Lanes *stencils, Lanes *sums) const
  {
    for (int a = 0; a < n_offsets; ++a)
    {
      bool is_inside = true;
      for (int d = 0; d < dim; ++d)
        is_inside = is_inside && at[d] + offset_along(a, d) >= 0 && at[d] + offset_along(a, d) <= fine.n;
      const long node = fine.node(at[0], at[1], at[2]) + fine.distance(a);
      for (const Term *term = terms[a]; is_inside && term != terms[a] + n_terms[a]; ++term)
        if (node + term->shift >= 0)
          sums[term->coarse_offset] += term->weight * stencils[node + term->place];
    }
  }

  Lattice<dim> fine;
  /// Along one direction, at most five pairs (s, J) go with one a.
  Term terms[n_offsets][power(5, dim)];
  int n_terms[n_offsets] = {};
};
} // namespace strata::kernels::STRATA_KERNEL_SET
