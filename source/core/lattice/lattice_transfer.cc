#include "lattice/lattice_transfer.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
template <typename Product, typename Link, typename Visitor>
void multiply_out(const Product &product, const std::size_t k, const Link &outer, const Visitor &visit)
{
  for (const Link &link : product[k])
    if (const Link inner{outer.fine + link.fine, outer.coarse + link.coarse, outer.weight * link.weight}; k == 0)
      visit(inner);
    else
      multiply_out(product, k - 1, inner, visit);
}
} // namespace

LatticeTransfer::LatticeTransfer(LatticeNumberingPtr coarse_numbering, LatticeNumberingPtr fine_numbering)
    : coarse(std::move(coarse_numbering)),
      fine(std::move(fine_numbering)),
      fine_slab(fine->own_planes()),
      coarse_slab(coarse->planes(fine_slab.first.back() / 2, fine_slab.end.back() / 2 + 1))
{
  if (fine->box().has_simplices())
    products = {make_product(true, false), make_product(false, true)};
  else
    products = {make_product(true, true)};
}

LatticeTransfer::Product LatticeTransfer::make_product(const bool with_floor, const bool with_ceiling) const
{
  Product product(fine->box().dimension());
  for (std::size_t k = 0; k < product.size(); ++k)
    for (int i = fine_slab.first[k]; i < fine_slab.end[k]; ++i)
    {
      const int first = with_floor ? i / 2 : (i + 1) / 2;
      const int last = with_ceiling ? (i + 1) / 2 : i / 2;
      for (int j = std::max(first, coarse_slab.first[k]); j <= last && j < coarse_slab.end[k]; ++j)
        product[k].push_back({(i - fine_slab.first[k]) * fine_slab.stride(k),
                              (j - coarse_slab.first[k]) * coarse_slab.stride(k), first == last ? 1 : 0.5});
    }
  return product;
}

template <typename Visitor>
void LatticeTransfer::for_each_link(const Visitor &visit) const
{
  for (const Product &product : products)
    multiply_out(product, product.size() - 1, Link{0, 0, 1.0 / static_cast<double>(products.size())}, visit);
}

void LatticeTransfer::prolongate(const Vector &coarse_x, Vector &fine_x) const
{
  const Vector source = coarse->gather(coarse_x, coarse_slab);
  Vector target(fine_slab.size());
  for_each_link([&](const Link &link) { target[link.fine] += link.weight * source[link.coarse]; });
  fine_x = fine->own_part(target, fine_slab);
}

void LatticeTransfer::restrict(const Vector &fine_x, Vector &coarse_x) const
{
  const Vector source = fine->gather(fine_x, fine_slab);
  Vector target(coarse_slab.size());
  for_each_link([&](const Link &link) { target[link.coarse] += link.weight * source[link.fine]; });
  coarse_x = coarse->scatter(target, coarse_slab);
}

SparseMatrixPtr LatticeTransfer::to_sparse() const
{
  const auto indices = [](const LatticeNumbering &numbering, const IndexBox &slab)
  {
    std::vector<GlobalIndex> numbers;
    slab.for_each([&](const LatticeIndex &node) { numbers.push_back(numbering.index(node)); });
    return numbers;
  };
  const std::vector<GlobalIndex> rows = indices(*fine, fine_slab);
  const std::vector<GlobalIndex> columns = indices(*coarse, coarse_slab);
  MatrixBuilder builder(fine->partition(), coarse->partition());
  for_each_link(
      [&](const Link &link)
      {
        if (rows[link.fine] >= 0 && columns[link.coarse] >= 0)
          builder.insert({rows[link.fine], columns[link.coarse], link.weight});
      });
  return builder.finish();
}
} // namespace strata
