#pragma once

// Superseded by steps that work in either precision. Programs get them from Preconditioner::fused_cg_steps().

#include <strata/patches/patch_matrix.h>

namespace strata
{
/// CG in two passes over the finest level, for a preconditioner of the form Br = S s + P coarse. One pass updates
/// r and perhaps restricts it. The other prolongates, updates x and p, and applies the stencil.
///
/// Between the steps r is complete, except at Dirichlet nodes, where nothing counts it. The step for x is put off
/// until the next pass reads p anyway.
class PatchCgSteps : public CgSteps
{
public:
  explicit PatchCgSteps(const PatchMatrix &matrix);

  void start(Vector solution, Vector residual) override;
  double update_direction(double beta) override;
  double update_residual(double alpha) override;
  Vector finish() override;

  std::optional<Vector> release_residual() override { return std::move(r); }

  const Vector *iterate() const override { return &x; }

protected:
  /// S, s and the coarse correction for one batch. The last may be null.
  struct Correction
  {
    kernels::Weights weights;
    const double *s;
    const double *coarse;
  };

  virtual Correction correction(std::size_t b) = 0;

  /// Does r -= alpha q, where q holds partial sums. Returns r'r.
  virtual double subtract(double alpha) = 0;

  const PatchSpace &space;
  const PatchLayout &layout;
  Vector r, q;

private:
  const PatchMatrix &matrix;
  Vector x, p;
  double pending_alpha = 0;
};
} // namespace strata
