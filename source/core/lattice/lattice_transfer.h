#pragma once

#include "lattice/lattice_numbering.h"

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// The embedding of a lattice's finite element space in that of its refinement. With F and C the maps from a fine
/// position i to the coarse ones floor(i / 2) and ceil(i / 2), it is the Kronecker product of the (F + C) / 2 for
/// Q1. For P1 it is (F x ... x F + C x ... x C) / 2: a new node has two parents.
class LatticeTransfer
{
public:
  LatticeTransfer(LatticeNumberingPtr coarse, LatticeNumberingPtr fine);

  void prolongate(const Vector &coarse_x, Vector &fine_x) const;
  void restrict(const Vector &fine_x, Vector &coarse_x) const;
  SparseMatrixPtr to_sparse() const;

private:
  /// An entry of one direction's factor, with its positions as offsets in the two slabs.
  struct Link
  {
    std::size_t fine, coarse;
    double weight;
  };

  using Product = std::vector<std::vector<Link>>;

  Product make_product(bool with_floor, bool with_ceiling) const;

  template <typename Visitor>
  void for_each_link(const Visitor &visit) const;

  LatticeNumberingPtr coarse, fine;
  IndexBox fine_slab, coarse_slab;
  std::vector<Product> products;
};
} // namespace strata
