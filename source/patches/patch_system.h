#pragma once

#include "patches/patch_matrix.h"

#include <strata/base/lazy.h>
#include <strata/discretization/gauge.h>

namespace strata
{
/// What a discretization on patches has, and keeps up to date with its load. The integrals are partial sums, at
/// any degree.
struct PatchSystem
{
  /// Assembles b, and notes what the flows need to know of it. Collective.
  void set_load(const Problem &data);

  /// (f, psi_i) + (g, psi_i) on the boundary, and the integral of g over each label. Collective.
  Vector sources(const Problem &data, std::vector<double> &through_boundary) const;

  /// (1, psi_i)
  Vector measures() const;

  /// (c, psi_i), or nothing without a reaction.
  Vector reaction_integrals() const;

  /// Those with the Robin terms, or nothing without either.
  Vector row_sums() const;

  std::shared_ptr<const PatchMatrix> capacity_matrix() const;

  PatchSpacePtr space = {};
  /// That of the matrix.
  const Problem *first_problem = nullptr;
  std::shared_ptr<const PatchMatrix> stiffness = {};
  /// Only at degree 1, and the capacity only if the problem is transient.
  std::shared_ptr<const CellField> diffusion = {}, reaction = {}, capacity = {};
  std::vector<NodeWeight> outlets = {};

  /// That of the latest load.
  const Problem *problem = nullptr;
  Vector load = {};
  /// The flows and the surplus of u = 0.
  GaugeReading of_load = {};
};

/// In blocks, whose sums overlap in the processor and lose fewer digits.
double sum_of_all(const Vector &values);
} // namespace strata
