#pragma once

#include "app/theory/level_tools.h"

// The inequalities of Scherer, "Robust norm equivalencies and preconditioning". |v|_(l,omega) is the L2 norm in
// which each cell of level l has the mean of omega as its weight.
namespace strata
{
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
