#include "lattice/tensor_matrix.h"

#include "base/ranges.h"

#include <strata/algebra/builders.h>

#include <cmath>

namespace strata
{
namespace
{
bool is_identity(const Tridiagonal &factor, const IndexBox &slab, const unsigned k)
{
  return std::all_of(factor.begin() + slab.first[k], factor.begin() + slab.end[k],
                     [](const std::array<double, 3> &row) {
                       return row == std::array<double, 3>{0, 1, 0};
                     });
}

/// y = Tx along direction k, or y += Tx. What lies outside the slab counts as zero.
template <bool adds>
void multiply_along(const Tridiagonal &factor, const IndexBox &slab, const unsigned k, const Vector &x, Vector &y)
{
  const std::size_t stride = slab.stride(k);
  const std::size_t n = slab.extent(k);
  for (std::size_t start = 0; start < x.size();)
    for (std::size_t i = 0; i < n; ++i, start += stride)
    {
      const std::array<double, 3> &row = factor[slab.first[k] + i];
      const double *here = x.data() + start;
      const double *below = i > 0 ? here - stride : here;
      const double *above = i + 1 < n ? here + stride : here;
      const double of_below = i > 0 ? row[0] : 0;
      const double of_here = row[1];
      const double of_above = i + 1 < n ? row[2] : 0;
      double *__restrict target = y.data() + start;
      for (std::size_t j = 0; j < stride; ++j)
        target[j] = (adds ? target[j] : 0) + of_below * below[j] + of_here * here[j] + of_above * above[j];
    }
}

/// Finds the entries of one row, by trying the three neighbours in one direction after another.
class RowExpander
{
public:
  explicit RowExpander(const LatticeNumbering &numbering) : numbering(numbering) {}

  void append_row(const std::vector<TensorTerm> &terms, const LatticeIndex &row_node, CompressedRows &rows)
  {
    node = row_node;
    entries.clear();
    for (const TensorTerm &term : terms)
      expand(term, node.size(), term.k.empty() ? 0 : 1, term.factor);
    boost::sort(entries);
    for (auto entry = entries.begin(); entry != entries.end();)
    {
      const GlobalIndex column = entry->first;
      double value = 0;
      for (; entry != entries.end() && entry->first == column; ++entry)
        value += entry->second;
      rows.append(column, value);
    }
    rows.end_row();
  }

private:
  /// u is the product of the M so far, and v the value of the term so far.
  void expand(const TensorTerm &term, const std::size_t n_left, const double u, const double v)
  {
    if (u == 0 && v == 0)
      return;
    if (n_left == 0)
    {
      if (const GlobalIndex column = numbering.index(node); column >= 0 && v != 0)
        entries.emplace_back(column, v);
      return;
    }
    const std::size_t k = n_left - 1;
    const int i = node[k];
    for (int j = std::max(i - 1, numbering.nodes().first[k]); j < std::min(i + 2, numbering.nodes().end[k]); ++j)
    {
      node[k] = j;
      const double m = term.m[k][i][j - i + 1];
      expand(term, k, m * u, m * v + (u == 0 ? 0 : term.k[k][i][j - i + 1] * u));
    }
    node[k] = i;
  }

  const LatticeNumbering &numbering;
  LatticeIndex node;
  std::vector<std::pair<GlobalIndex, double>> entries;
};
} // namespace

void TensorMatrix::apply(const Vector &x, Vector &result) const
{
  check_length(x, space().local_size());
  const IndexBox slab = numbering->own_planes_and_neighbours();
  const Vector values = numbering->gather(x, slab);
  const unsigned d = numbering->box().dimension();
  sum.assign(values.size(), 0);
  for (const TensorTerm &term : terms)
  {
    // One direction after another, v = M v + K u and u = M u.
    v.assign(values.size(), 0);
    add_scaled(v, term.factor, values);
    const Vector *current_u = &values;
    for (unsigned k = 0; k < d && !values.empty(); ++k)
    {
      const bool scales = !is_identity(term.m[k], slab, k);
      const auto times_m = [&](const Vector &source, Vector &target)
      {
        work.resize(values.size());
        multiply_along<false>(term.m[k], slab, k, source, work);
        target.swap(work);
      };
      if (scales)
        times_m(v, v);
      if (term.k.empty())
        continue;
      multiply_along<true>(term.k[k], slab, k, *current_u, v);
      if (scales && k + 1 < d)
      {
        times_m(*current_u, u);
        current_u = &u;
      }
    }
    add_scaled(sum, 1, v);
  }
  result = numbering->own_part(sum, slab);
}

TensorMatrix TensorMatrix::changed(const std::function<void(std::array<double, 3> &)> &change) const
{
  TensorMatrix copy(numbering, terms);
  for (TensorTerm &term : copy.terms)
    for (std::vector<Tridiagonal> *factors : {&term.m, &term.k})
      for (Tridiagonal &factor : *factors)
        std::for_each(factor.begin(), factor.end(), change);
  return copy;
}

void TensorMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  TensorMatrix positive = changed(
      [](std::array<double, 3> &row) {
        row = {std::abs(row[0]), std::abs(row[1]), std::abs(row[2])};
      });
  for (TensorTerm &term : positive.terms)
    term.factor = std::abs(term.factor);
  positive.apply(x, result);
}

Vector TensorMatrix::diagonal() const
{
  Vector entries;
  changed([](std::array<double, 3> &row) { row[0] = row[2] = 0; }).apply(space().constant(1), entries);
  return entries;
}

SparseMatrixPtr TensorMatrix::to_sparse() const
{
  CompressedRows rows(numbering->partition(), numbering->partition());
  RowExpander expander(*numbering);
  numbering->for_each_unknown([&](const LatticeIndex &node) { expander.append_row(terms, node, rows); });
  return rows.finish();
}
} // namespace strata
