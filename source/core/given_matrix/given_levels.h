#pragma once

#include <strata/discretization/linear_system.h>

namespace strata
{
/// A method of the papers on levels that a user has brought, of which only the prolongations are known.
struct LevelMethod
{
  enum class Name
  {
    mds,
    v_cycle,
    bpx,
    hb
  };

  Name name = Name::mds;
  CoarseMethod coarse_method = CoarseMethod::automatic;
  /// For bpx and hb, they take the place of h_l^(2-d). There is one for each level, coarsest first.
  std::vector<double> weights = {};
};

struct GivenLevels
{
  /// In double precision, so that it is the operator of its formula. Collective.
  std::unique_ptr<Preconditioner> make_method(const LinearSystem &system) const;

  LevelMethod method;
  /// Coarsest first. The last leads to the unknowns of the system.
  std::vector<SparseMatrixPtr> prolongations;
};
} // namespace strata
