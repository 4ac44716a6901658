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

/// gamma[l][k] = max a(v, w) / (|v|_a |w|_a), over v and w spanned by the new nodes of levels l and k: the cosine
/// of the angle between two spaces of the hierarchical basis. It is 0 where a level has no unknown.
std::vector<std::vector<double>> cauchy_schwarz_constants(const TheoryLevels &levels, EigenvalueFinder &finder);

/// constants[l][k] = max a(v, w) / (|v|_a h_k^-1 |w|_0), over all v of level l and all w of level k. It is 0 for k
/// < l, and where a level has no unknown.
std::vector<std::vector<double>> level_cauchy_schwarz_constants(const TheoryLevels &levels,
                                                                EigenvalueFinder &finder);

// The inequalities of Scherer, "Robust norm equivalencies and preconditioning". |v|_(l,omega) is the L2 norm in
// which each cell of level l has the mean of omega as its weight.

/// The least K with a(u, u) <= K sum_l h_l^-2 |w_l|_(l,omega)^2 for every splitting u = sum_l w_l. That is the
/// largest eigenvalue of the preconditioner with exact weighted projections.
double bernstein_constant(const TheoryLevels &levels, EigenvalueFinder &finder);

/// The largest h_l^-2 |v|_(l,omega)^2 / a(v, v) over the v of a level that are a-orthogonal to the level below.
/// The level is a position in the list, and has unknowns.
double jackson_constant(const TheoryLevels &levels, std::size_t l, EigenvalueFinder &finder);

/// omega_U / omega_T <= constant * rho^(k - l), for each cell U of level k in a cell T of level l.
struct WeightGrowth
{
  double constant;
  double rho;
};

/// Finitely many levels meet that bound with any rho. So rho is the rate that fits the weight_ratios() best, and
/// the constant is the least that goes with it.
WeightGrowth weight_growth(const std::vector<std::vector<double>> &ratios);
} // namespace strata
