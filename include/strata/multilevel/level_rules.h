#pragma once

#include <strata/multilevel/hierarchy.h>

#include <functional>

namespace strata
{
/// Gives the S_l of B = sum_l P_l S_l P_l' for a level that has unknowns. Weights have the length of the
/// level's vectors, and are finite.
using LevelRule = std::function<LevelScaling(const Level &)>;

/// The additive preconditioner of a rule. With a coarse solver, S = A^-1 on the coarsest level instead.
/// A level with no unknown contributes nothing, and the coarse solve does not move up from it.
std::unique_ptr<Preconditioner> make_additive(const Hierarchy &hierarchy, const LevelRule &rule,
                                              const CoarseSolver &coarse_solver);

/// factor M^-1 for a mass or Gram matrix, by a fixed polynomial that leaves five digits of every eigenvalue of BA
/// as they are. The matrix must outlive it, or be held by the last argument.
LevelScaling scaled_inverse(double factor, const Matrix &mass, const std::shared_ptr<const void> &owner = nullptr);

/// The hierarchical basis (Yserentant, 1986): S_l = h_l^(2-d) on the new nodes, and 0 on the others.
LevelScaling hb_scaling(const Level &level);

/// Bramble, Pasciak and Xu (1990): S_l = h_l^(2-d) I.
LevelScaling bpx_scaling(const Level &level);

/// Multilevel diagonal scaling (Zhang, 1992): S_l = diag(A_l)^-1.
LevelScaling mds_scaling(const Level &level);

/// S_l = h_l^2 diag(M_l)^-1
LevelScaling bpx_jacobi_scaling(const Level &level);

/// S_l = h_l^2 M_l^-1, which makes B the sum of h_l^2 times the L2 projections.
LevelScaling bpx_l2_scaling(const Level &level);

/// S_l = (h_l^2 - h_(l+1)^2) M_l^-1, where h is 0 beyond the level with this number. That makes B the sum of h_l^2
/// (Q_l - Q_(l-1)), with the L2 projections Q_l.
LevelRule bpx_differences_rule(unsigned finest);

/// S_l = h_l^2 diag((1, psi_i)_{l,omega})^-1
LevelScaling bpx_weighted_scaling(const Level &level);

/// S_l = h_l^2 (M_l^omega)^-1
LevelScaling bpx_weighted_l2_scaling(const Level &level);
} // namespace strata
