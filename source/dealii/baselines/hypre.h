#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
enum class HypreCoarsening
{
  /// HMIS with extended interpolation of at most four entries a row (De Sterck, Falgout, Nolting and Yang, 2008).
  hmis,
  /// With classical interpolation: what deal.II's PreconditionBoomerAMG leaves it at.
  falgout
};

enum class HypreSmoother
{
  /// Forward on the way down, and backward on the way up.
  gauss_seidel,
  symmetric_gauss_seidel,
  l1_jacobi
};

struct HypreSettings
{
  HypreCoarsening coarsening = HypreCoarsening::hmis;
  HypreSmoother smoother = HypreSmoother::gauss_seidel;
  double strong_threshold = 0.25;
  unsigned aggressive_levels = 0;
  /// So many consecutive unknowns are one node.
  unsigned block_size = 1;
  /// For such nodes: the vectors of low energy that interpolation is to keep (Baker, Kolev and Yang, 2010).
  std::vector<Vector> near_null_space = {};
};

/// Whether deal.II was built with PETSc, and that with hypre.
bool has_hypre();

/// One V-cycle of BoomerAMG (Henson and Yang, 2002) through PETSc, on a copy of the matrix.
std::unique_ptr<Preconditioner> make_hypre(const SparseMatrixPtr &matrix, bool is_singular,
                                           const HypreSettings &settings);
} // namespace strata
