#include "base/ranges.h"

#include <strata/algebra/lanczos.h>

#include <cmath>
#include <limits>

// NOLINTNEXTLINE(readability-identifier-naming): LAPACK's name.
extern "C" void dstevx_(const char *job, const char *range, const int *n, double *diagonal, double *off_diagonal,
                        const double *lower, const double *upper, const int *first, const int *last,
                        const double *tolerance, int *n_found, double *values, double *vectors, const int *stride,
                        double *work, int *integer_work, int *failures, int *info, std::size_t job_length,
                        std::size_t range_length);

namespace strata
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// A vector r with its image z = Br. Lanczos vectors are orthonormal in the inner product r'Br.
struct VectorPair
{
  Vector r;
  Vector z;
};

struct RitzPair
{
  double value;
  /// In the basis of the Lanczos vectors.
  std::vector<double> coefficients;
  /// Some eigenvalue is within this distance of the value.
  double error_bound;
};

Vector random_start(const Space &space, const Operator &b, const Vector *diagonal, const unsigned seed)
{
  Vector plain = space.random(2 * seed);
  if (diagonal == nullptr)
    return plain;
  Vector scaled = space.random(2 * seed + 1);
  for (std::size_t i = 0; i < scaled.size(); ++i)
    scaled[i] *= std::sqrt((*diagonal)[i]);
  Vector image = space.zeros();
  const auto length = [&](const Vector &r)
  {
    b.apply(r, image);
    return std::sqrt(std::abs(space.dot(r, image)));
  };
  const double plain_length = length(plain);
  const double factor = plain_length / length(scaled);
  // In a space with very few unknowns the two parts could cancel.
  const bool are_opposed = factor * space.dot(plain, image) < -0.5 * plain_length * plain_length;
  add_scaled(plain, are_opposed ? -factor : factor, scaled);
  return plain;
}

/// The three-term recurrence for AB, kept orthogonal to the eigenvectors that are already known.
class Recurrence
{
public:
  Recurrence(const Space &space, const Operator &a, const Operator &b, const LanczosControl &control,
             const std::vector<VectorPair> &known)
      : space(space),
        a(a),
        b(b),
        kernel(control.kernel),
        known(known),
        current{random_start(space, b, control.diagonal, known.size()), space.zeros()},
        previous(space.zeros()),
        next(space.zeros())
  {
    normalize_current();
  }

  const VectorPair &vector() const { return current; }

  unsigned n_steps() const { return alphas.size(); }

  bool is_finite() const { return std::isfinite(alphas.back()) && std::isfinite(betas.back()); }

  /// Whether the vectors span an invariant subspace, up to rounding.
  bool is_exhausted() const { return betas.back() <= 1e-10 * std::abs(alphas.back()); }

  void step()
  {
    a.apply(current.z, next);
    add_scaled(next, betas.empty() ? 0 : -betas.back(), previous);
    alphas.push_back(space.dot(next, current.z));
    add_scaled(next, -alphas.back(), current.r);
    previous.swap(current.r);
    current.r.swap(next);
    betas.push_back(normalize_current());
  }

  /// The eigenpair of the tridiagonal matrix with this index, counted from 1 in ascending order.
  RitzPair ritz_pair(const unsigned index) const
  {
    const int n = static_cast<int>(n_steps());
    const int wanted = static_cast<int>(index);
    const double unused = 0;
    const double full_accuracy = 2 * std::numeric_limits<double>::min();
    std::vector<double> diagonal = alphas;
    std::vector<double> off_diagonal = betas;
    std::vector<double> values(n_steps());
    std::vector<double> coefficients(n_steps());
    std::vector<double> work(5 * alphas.size());
    std::vector<int> integer_work(5 * alphas.size());
    std::vector<int> failures(n_steps());
    int n_found = 0;
    int info = 0;
    dstevx_("V", "I", &n, diagonal.data(), off_diagonal.data(), &unused, &unused, &wanted, &wanted, &full_accuracy,
            &n_found, values.data(), coefficients.data(), &n, work.data(), integer_work.data(), failures.data(),
            &info, 1, 1);
    const double bound =
        info == 0 ? betas.back() * std::abs(coefficients.back()) : std::numeric_limits<double>::infinity();
    return {values.front(), coefficients, bound};
  }

private:
  /// Returns the length that the vector had.
  double normalize_current()
  {
    if (kernel != nullptr)
      add_scaled(current.r, -space.dot(current.r, *kernel) / space.dot(*kernel, *kernel), *kernel);
    for (const VectorPair &eigenvector : known)
      add_scaled(current.r, -space.dot(current.r, eigenvector.z), eigenvector.r);
    b.apply(current.r, current.z);
    const double length = std::sqrt(std::abs(space.dot(current.r, current.z)));
    if (length > 0)
    {
      current.r = (1 / length) * std::move(current.r);
      current.z = (1 / length) * std::move(current.z);
    }
    return length;
  }

  const Space &space;
  const Operator &a;
  const Operator &b;
  const Vector *kernel;
  const std::vector<VectorPair> &known;
  VectorPair current;
  Vector previous, next;
  /// The diagonal and the off-diagonal of the tridiagonal matrix.
  std::vector<double> alphas, betas;
};

struct Ends
{
  RitzPair smallest;
  double largest;
  bool converged;
};

/// Follows the Ritz value at one end. A small residual shows only that some eigenvalue is near, which in a cluster
/// may be the second one for a while. So the value must also stay put for half as many steps again, unless its
/// residual falls a hundred times further.
class EndWatch
{
public:
  EndWatch(const double tolerance, const bool is_wanted) : tolerance(tolerance), is_wanted(is_wanted) {}

  void observe(const RitzPair &pair, const double rounding, const Recurrence &recurrence)
  {
    // An eigenvector that the start barely contains needs some steps to show, however tight the rest looks.
    constexpr unsigned fewest_steps = 20;
    const unsigned n = recurrence.n_steps();
    const double allowed = std::max(tolerance * std::abs(pair.value), rounding);
    if (std::abs(pair.value - accepted_value) > 2 * allowed)
      accepted_step = 0;
    if (accepted_step == 0 && (recurrence.is_exhausted() || (n >= fewest_steps && pair.error_bound <= allowed)))
    {
      accepted_step = n;
      accepted_value = pair.value;
      is_confirmed = false;
    }
    is_confirmed = accepted_step > 0 && (is_confirmed || recurrence.is_exhausted() ||
                                         pair.error_bound <= allowed / 100 || 2 * n >= 3 * accepted_step);
  }

  bool has_converged() const { return !is_wanted || accepted_step > 0; }

  bool needs_steps() const { return is_wanted && !is_confirmed; }

private:
  double tolerance;
  bool is_wanted;
  unsigned accepted_step = 0;
  double accepted_value = 0;
  bool is_confirmed = false;
};

/// Steps until the wanted ends have converged. The vectors are not orthogonalised again: losing orthogonality only
/// repeats Ritz values that have converged (Paige, 1980). So an end counts once it has converged at some step.
Ends converge(Recurrence recurrence, const LanczosControl &control, const bool want_largest)
{
  Ends ends{{std::numeric_limits<double>::quiet_NaN(), {}, 0}, 0, false};
  EndWatch lower(control.tolerance, control.ends == SpectrumEnds::both);
  EndWatch upper(control.tolerance, want_largest);
  for (unsigned next_check = 1;
       (lower.needs_steps() || upper.needs_steps()) && recurrence.n_steps() < control.maximum_steps;)
  {
    recurrence.step();
    const unsigned n = recurrence.n_steps();
    if (control.observer)
      control.observer(n);
    if (!recurrence.is_finite())
      return ends;
    if (n < next_check && !recurrence.is_exhausted() && n < control.maximum_steps)
      continue;
    next_check = n + 1 + n / 50;

    const RitzPair top = recurrence.ritz_pair(n);
    RitzPair bottom = recurrence.ritz_pair(1);
    const double rounding = 4 * epsilon * std::abs(top.value);
    // While a repeat is forming, the vector of a value that has converged is worse than it was.
    const bool had_converged = n > 1 && lower.has_converged();
    upper.observe(top, rounding, recurrence);
    lower.observe(bottom, rounding, recurrence);
    ends.largest = top.value;
    if (!had_converged || bottom.error_bound < ends.smallest.error_bound ||
        bottom.value < (1 - control.tolerance) * ends.smallest.value)
      ends.smallest = std::move(bottom);
  }
  ends.converged = lower.has_converged() && upper.has_converged();
  return ends;
}

/// Runs the same recurrence again to sum up a Ritz vector, which saves storing the Lanczos vectors.
VectorPair ritz_vector(Recurrence recurrence, const Space &space, const std::vector<double> &coefficients)
{
  VectorPair sum{space.zeros(), space.zeros()};
  for (const double coefficient : coefficients)
  {
    add_scaled(sum.r, coefficient, recurrence.vector().r);
    add_scaled(sum.z, coefficient, recurrence.vector().z);
    recurrence.step();
  }
  const double scale = 1 / std::sqrt(space.dot(sum.r, sum.z));
  return {scale * std::move(sum.r), scale * std::move(sum.z)};
}
} // namespace

Spectrum extreme_eigenvalues(const Space &space, const Operator &a, const Operator &b,
                             const LanczosControl &control)
{
  const std::uint64_t n_eigenvalues = space.n_unknowns() - (control.kernel != nullptr ? 1 : 0);
  const std::uint64_t n_wanted = std::min<std::uint64_t>(control.n_smallest, n_eigenvalues);

  // One run sees a multiple eigenvalue only once. So each small eigenvalue gets a run of its own, from a new
  // start, orthogonal to the eigenvectors before it.
  Spectrum spectrum;
  std::vector<VectorPair> known;
  while (spectrum.smallest.size() < n_wanted)
  {
    const auto recurrence = [&] { return Recurrence(space, a, b, control, known); };
    const Ends ends = converge(recurrence(), control, known.empty());
    spectrum.smallest.push_back(ends.smallest.value);
    spectrum.largest = std::max(spectrum.largest, ends.largest);
    spectrum.converged = ends.converged;
    if (!ends.converged)
      return spectrum;
    if (spectrum.smallest.size() < n_wanted)
      known.push_back(ritz_vector(recurrence(), space, ends.smallest.coefficients));
  }
  boost::sort(spectrum.smallest);
  return spectrum;
}
} // namespace strata
