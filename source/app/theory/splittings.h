#pragma once

#include "app/theory/level_tools.h"

// How well the levels split a function v of the finest space. |v|_1 is the H1 seminorm, without omega.
namespace strata
{
/// The range of |v|_1^2 / sum_l h_l^-2 |(Q_l - Q_(l-1)) v|_0^2, with Q_l the L2 projection onto level l.
Range norm_equivalence(const TheoryLevels &levels, EigenvalueFinder &finder);

enum class Projection
{
  nodal_interpolation,
  l2,
  /// Orthogonal in the H1 seminorm.
  ritz
};

struct SplittingFigures
{
  /// The range of sum_l h_l^-2 |(Pi_l - Pi_(l-1)) v|_0^2 / |v|_1^2.
  Range l2_splitting;
  /// The range of sum_l |(Pi_l - Pi_(l-1)) v|_1^2 / |v|_1^2.
  Range h1_splitting;
  /// By level, the largest |v - Pi_l v|_0 / (h_l |v|_1).
  std::vector<double> approximation;
};

SplittingFigures measure_splitting(const TheoryLevels &levels, Projection projection, EigenvalueFinder &finder);
} // namespace strata
