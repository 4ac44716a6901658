#include "multilevel/packed_preconditioner.h"

#include <cmath>
#include <utility>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace strata
{
namespace
{
/// Away from a point source a correction decays into the subnormal numbers, on which some processors take a
/// hundred times as long. While this lives they count as zero.
class WithoutSubnormals
{
#ifdef __SSE2__
public:
  WithoutSubnormals()
  {
    _mm_setcsr(before | flush_results | flush_operands);
  }

  WithoutSubnormals(const WithoutSubnormals &) = delete;
  WithoutSubnormals &operator=(const WithoutSubnormals &) = delete;

  ~WithoutSubnormals()
  {
    _mm_setcsr(before);
  }

private:
  static constexpr unsigned flush_results = 0x8000, flush_operands = 0x40;
  unsigned before = _mm_getcsr();
#endif
};

/// A power of two near a size, by which single precision counts. Double precision needs none.
template <typename Number>
double unit_for(const double size)
{
  return std::is_same_v<Number, float> && std::isnormal(size) ? std::ldexp(1.0, std::ilogb(size)) : 1;
}

/// The sum of term(i), in four chains so that the additions need not wait for each other.
template <typename Term>
double sum_up(const std::size_t n, const Term &term)
{
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= n; i += sums.size())
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += term(i + k);
  for (; i < n; ++i)
    sums[0] += term(i);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}
} // namespace

/// The update of r also hands it to B, and that of p takes Br from the packed levels. x follows a step late, in
/// the pass that reads p anyway.
template <typename Number>
class PackedPreconditioner<Number>::Steps final : public CgSteps
{
public:
  Steps(const PackedPreconditioner &owner, const Matrix &matrix)
      : owner(owner), matrix(matrix), p(matrix.space().zeros()), product(matrix.space().zeros())
  {
  }

  void start(Vector solution, Vector residual) override
  {
    x = std::move(solution);
    r = std::move(residual);
    check_length(r, owner.scales.size());
    size = matrix.space().largest(r);
    update_residual(0);
  }

  double precondition() override
  {
    owner.run_quickly();
    const Number *z = owner.packed.x.data();
    const unsigned *places = owner.packed.callers.places.data();
    const Number *factors = owner.scales.data();
    const double sum = sum_up(r.size(), [&, values = r.data()](const std::size_t i)
                              { return values[i] * (factors[i] * z[places[i]]); });
    return result_unit() * matrix.space().communicator().sum(sum);
  }

  double update_direction(const double beta) override
  {
    const Number *z = owner.packed.x.data();
    const unsigned *places = owner.packed.callers.places.data();
    const Number *factors = owner.scales.data();
    const double of_z = result_unit();
    const double alpha = std::exchange(pending_step, 0);
    for (std::size_t i = 0; i < p.size(); ++i)
    {
      const double direction = p[i];
      x[i] += alpha * direction;
      p[i] = beta * direction + of_z * (factors[i] * z[places[i]]);
    }
    matrix.apply(p, product);
    return matrix.space().dot(p, product);
  }

  double update_residual(const double alpha) override
  {
    pending_step = alpha;
    unit = unit_for<Number>(size);
    owner.packed.clear_coarse_residuals();
    Number *b = owner.packed.b.data();
    const unsigned *places = owner.packed.callers.places.data();
    const Number *factors = owner.scales.data();
    const double square = matrix.space().communicator().sum(
        sum_up(r.size(),
               [&, values = r.data(), change = product.data(), inverse = 1 / unit](const std::size_t i)
               {
                 const double value = values[i] -= alpha * change[i];
                 b[places[i]] = factors[i] * static_cast<Number>(inverse * value);
                 return value * value;
               }));
    size = std::sqrt(square);
    return square;
  }

  const Vector *iterate() const override { return &x; }

  Vector finish() override
  {
    if (pending_step != 0)
      add_scaled(x, pending_step, p);
    return std::move(x);
  }

  std::optional<Vector> release_residual() override { return std::move(r); }

private:
  double result_unit() const { return unit * owner.scale_unit * owner.scale_unit; }

  const PackedPreconditioner &owner;
  const Matrix &matrix;
  Vector x, r, p, product;
  double pending_step = 0;
  /// Of the latest residual, and what it was divided by.
  double size = 0, unit = 1;
};

template <typename Number>
PackedPreconditioner<Number>::PackedPreconditioner(const std::vector<LevelPlan> &plans,
                                                   std::shared_ptr<const Operator> on_coarsest)
    : communicator(plans.front().level->space().communicator()),
      coarse_operator(std::move(on_coarsest)),
      packed(plans,
             [this](const std::size_t l, const Placement &placement)
             {
               if (l == 0 && coarse_operator)
                 coarsest = placement;
             })
{
  for (const LevelPlan &plan : plans)
    n_occupied += plan.level->space().n_unknowns() > 0 ? 1 : 0;
  const Vector given = std::move(packed.callers.scales);
  scale_unit = unit_for<Number>(communicator.max(local_largest(given)));
  scales.resize(given.size());
  std::transform(given.begin(), given.end(), scales.begin(),
                 [inverse = 1 / scale_unit](const double scale) { return static_cast<Number>(inverse * scale); });
  are_scales_in_range = std::all_of(scales.begin(), scales.end(), [](const Number scale) { return scale > 1e-8; });
}

template <typename Number>
void PackedPreconditioner<Number>::apply(const Vector &residual, Vector &result) const
{
  check_length(residual, scales.size());
  check_length(result, scales.size());
  const double unit =
      std::is_same_v<Number, float> ? unit_for<Number>(communicator.max(local_largest(residual))) : 1;
  const Buffer<unsigned> &places = packed.callers.places;
  packed.clear_coarse_residuals();
  const double inverse = 1 / unit;
  for (std::size_t i = 0; i < scales.size(); ++i)
    packed.b[places[i]] = scales[i] * static_cast<Number>(inverse * residual[i]);
  run_quickly();
  const double factor = unit * scale_unit * scale_unit;
  for (std::size_t i = 0; i < scales.size(); ++i)
    result[i] = factor * (scales[i] * packed.x[places[i]]);
}

template <typename Number>
std::unique_ptr<CgSteps> PackedPreconditioner<Number>::fused_cg_steps(const Matrix &matrix) const
{
  return std::make_unique<Steps>(*this, matrix);
}

template <typename Number>
bool PackedPreconditioner<Number>::is_precise_enough() const
{
  packed.clear_coarse_residuals();
  for (const unsigned place : packed.callers.places)
    packed.b[place] = 1;
  run_quickly();
  return !communicator.any(
      !are_scales_in_range ||
      !std::all_of(packed.x.begin(), packed.x.end(), [](const Number value) { return std::abs(value) < 1e9; }));
}

template <typename Number>
void PackedPreconditioner<Number>::run_quickly() const
{
  if constexpr (std::is_same_v<Number, float>)
  {
    [[maybe_unused]] const WithoutSubnormals guard;
    run();
  }
  else
    run();
}

template <typename Number>
void PackedPreconditioner<Number>::solve_coarsest() const
{
  Vector residual(coarsest.scales.size());
  Vector correction(residual.size());
  for (std::size_t i = 0; i < residual.size(); ++i)
    residual[i] = packed.b[coarsest.places[i]] / coarsest.scales[i];
  coarse_operator->apply(residual, correction);
  check_length(correction, residual.size());
  for (std::size_t i = 0; i < residual.size(); ++i)
    packed.x[coarsest.places[i]] = static_cast<Number>(correction[i] / coarsest.scales[i]);
}

template class PackedPreconditioner<float>;
template class PackedPreconditioner<double>;
} // namespace strata
