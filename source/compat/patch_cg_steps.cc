#include <strata/patches/patch_cg_steps.h>

namespace strata
{
PatchCgSteps::PatchCgSteps(const PatchMatrix &matrix)
    : space(matrix.space()), layout(space.layout()), q(space.zeros()), matrix(matrix), p(space.zeros())
{
}

void PatchCgSteps::start(Vector solution, Vector residual)
{
  x = std::move(solution);
  r = std::move(residual);
  update_residual(0);
}

double PatchCgSteps::update_direction(const double beta)
{
  // Smaller vectors stay in the last-level cache from one pass to the next.
  constexpr std::size_t most_cached_bytes = 5'000'000;
  const bool streams = q.size() * sizeof(double) > most_cached_bytes;
  double product = 0;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const Correction z = correction(b);
    product += layout.kernels().update_direction(
        space.n(), matrix.stencils(b), z.weights,
        {pending_alpha, beta, z.s, z.coarse, space.batch(x, b), space.batch(p, b), space.batch(q, b), streams});
  }
  pending_alpha = 0;
  return space.communicator().sum(product);
}

double PatchCgSteps::update_residual(const double alpha)
{
  pending_alpha = alpha;
  return subtract(alpha);
}

Vector PatchCgSteps::finish()
{
  add_scaled(x, pending_alpha, p);
  return std::move(x);
}
} // namespace strata
