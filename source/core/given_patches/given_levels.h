#pragma once

#include "patches/patch_matrix.h"

#include <strata/multilevel/hierarchy.h>

namespace strata
{
/// A matrix on given patches, with what the choice of a method needs to know of it. Its maker has that at hand.
struct GivenMatrix
{
  /// It finds the rest from the diagonal and the sums of the rows. Collective.
  GivenMatrix(std::shared_ptr<const PatchMatrix> matrix, const Vector &diagonal, const Vector &row_sums);

  std::shared_ptr<const PatchMatrix> matrix;
  /// The constants are its kernel.
  bool is_singular;
  /// About its smallest eigenvalue besides, times its size.
  double least_energy;
};

/// Where the levels inside the patches end, and a sparse matrix is left to the coarse solver.
enum class SparseFrom
{
  patch_mesh,
  /// For a problem that geometric levels do not suit.
  finest_linear_level
};

/// They have no geometry. Collective.
std::unique_ptr<Hierarchy> make_given_levels(const GivenMatrix &given, Precision precision,
                                             SparseFrom sparse_from);
} // namespace strata
