#pragma once

#include <algorithm>
#include <cmath>

namespace strata
{
/// What CG's steps so far tell of its error. That is the sum of the steps to come, which are taken to fall as the
/// earlier ones have.
///
/// A step takes alpha rho out of the energy of the error (Hestenes and Stiefel, 1952, theorem 6:1). But a smooth
/// error has little energy, and may hide behind a rough one. So the lengths of the steps count too.
class ErrorEstimate
{
public:
  void add_step(const double alpha, const double rho, const double length)
  {
    first_gain = n_steps++ == 0 ? alpha * rho : first_gain;
    gained += alpha * rho;
    latest_alpha = alpha;
    shrinkage = std::clamp(length < latest_length ? length / latest_length : 1, 0.2, 0.9);
    latest_length = length;
    longest = std::max(longest, length);
  }

  /// Whether at most this share of the first error is left, in both squared norms. rho is that of the next step.
  bool is_within(const double share, const double rho) const
  {
    if (n_steps < 2 || !(rho > 0))
      return false;
    const double next_gain = latest_alpha * rho;
    const double rate = std::pow(next_gain / first_gain, 1.0 / n_steps);
    return next_gain <= (1 - rate) * share * gained &&
           latest_length * shrinkage <= (1 - shrinkage) * std::sqrt(share) * longest;
  }

  double gained = 0;

private:
  unsigned n_steps = 0;
  double first_gain = 0, latest_alpha = 0;
  double latest_length = 0, longest = 0, shrinkage = 1;
};
} // namespace strata
