#pragma once

#include "app/theory/level_tools.h"

#include <strata/aggregation/aggregation_levels.h>

#include <map>
#include <optional>

namespace strata
{
/// What the theory of smoothed-aggregation BPX assumes about one level.
struct AggregationFigures
{
  /// Of A_l.
  double lambda_max;
  /// The most entries in a row of A_l, not counting those that are rounding errors.
  unsigned widest_stencil;
  /// The spectrum of D_l^-1 I_l' W I_l: how well the diagonal stands in for the Gram matrix.
  Range gram;
  /// The least C with |u - Q u|_W^2 <= (C / sigma_l) a(u, u), where Q projects onto the next coarser level, or is
  /// zero. A singular matrix has none.
  std::optional<double> approximation;
  /// The largest |(I_l 1)_i - 1| over the nodes that no boundary or reaction reaches, if there are any.
  std::optional<double> partition_of_unity_defect;
};

/// For the level at this position, which has unknowns. The inverse of the finest matrix is null if there is none.
AggregationFigures aggregation_figures(const AggregationLevels &levels, std::size_t k, double sigma,
                                       const Operator *finest_inverse, EigenvalueFinder &finder);

/// How the L2 norm of a function of one level compares with the Euclidean norm of its coefficients.
struct NormFigures
{
  /// The spectrum of M_l = I_l' M I_l, divided by the volume that there is for each of its unknowns.
  Range mass;
  /// That of diag(M_l)^-1 M_l, in which aggregates of different sizes do not show.
  Range local_mass;
};

/// For each level that has unknowns, by its position, given the mass matrix of the finest.
std::map<std::size_t, NormFigures> aggregation_norms(const AggregationLevels &levels, SparseMatrixPtr mass,
                                                     EigenvalueFinder &finder);

/// The range of a(v, v) / sum_l sigma_l |(Q_l - Q_(l+1)) v|_W^2, for a regular matrix.
Range aggregation_norm_equivalence(const AggregationLevels &levels, EigenvalueFinder &finder);
} // namespace strata
