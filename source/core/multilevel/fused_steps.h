#pragma once

#include "multilevel/symmetric_product.h"

#include <array>
#include <cmath>
#include <utility>

#ifdef __SSE2__
#include <boost/core/noncopyable.hpp>
#include <xmmintrin.h>
#endif

// The way into and out of a preconditioner that has vectors of its own, perhaps in single precision and in another
// order. Such an *owner* has these members.
//
//   Scalar          the type of its numbers
//   entrance()      a function (i, value) that stores entry i of a new residual
//   run()           computes the correction
//   exit()          a function (i) that returns entry i of the correction
//   result_scale()  what that is to be multiplied by

namespace strata
{
/// Away from a point source a correction decays into the subnormal numbers, on which some processors take a
/// hundred times as long. While this lives they count as zero.
class WithoutSubnormals : boost::noncopyable
{
#ifdef __SSE2__
public:
  WithoutSubnormals()
  {
    _mm_setcsr(before | flush_results | flush_operands);
  }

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

template <typename Owner>
void run_quickly(const Owner &owner)
{
  if constexpr (std::is_same_v<typename Owner::Scalar, float>)
  {
    [[maybe_unused]] const WithoutSubnormals guard;
    owner.run();
  }
  else
    owner.run();
}

/// result = B residual
template <typename Owner>
void apply_inside(const Owner &owner, const Communicator &communicator, const Vector &residual, Vector &result)
{
  using Number = typename Owner::Scalar;
  const double unit =
      std::is_same_v<Number, float> ? unit_for<Number>(communicator.max(local_largest(residual))) : 1;
  const auto enter = owner.entrance();
  const double inverse = 1 / unit;
  for (std::size_t i = 0; i < residual.size(); ++i)
    enter(i, static_cast<Number>(inverse * residual[i]));
  run_quickly(owner);
  const auto z = owner.exit();
  const double factor = unit * owner.result_scale();
  for (std::size_t i = 0; i < residual.size(); ++i)
    result[i] = factor * z(i);
}

/// The update of r also hands it to B, and that of p takes Br from there. x follows a step late, in the pass that
/// reads p anyway.
template <typename Owner>
class FusedSteps final : public CgSteps
{
public:
  FusedSteps(const Owner &owner, const Matrix &matrix)
      : owner(owner), matrix(matrix), p(matrix.space().zeros()), product(matrix.space().zeros())
  {
    if (const auto *sparse = dynamic_cast<const SparseMatrix *>(&matrix);
        sparse && SymmetricProduct::pays(*sparse))
      by_triangle.emplace(*sparse);
  }

  void start(Vector solution, Vector residual) override
  {
    x = std::move(solution);
    r = std::move(residual);
    check_length(r, p.size());
    size = matrix.space().largest(r);
    update_residual(0);
  }

  double precondition() override
  {
    run_quickly(owner);
    const double sum =
        sum_up(r.size(), [z = owner.exit(), values = r.data()](const std::size_t i) { return values[i] * z(i); });
    return unit * owner.result_scale() * matrix.space().communicator().sum(sum);
  }

  double update_direction(const double beta) override
  {
    const auto z = owner.exit();
    const double of_z = unit * owner.result_scale();
    const double alpha = std::exchange(pending_step, 0);
    for (std::size_t i = 0; i < p.size(); ++i)
    {
      const double direction = p[i];
      x[i] += alpha * direction;
      p[i] = beta * direction + of_z * z(i);
    }
    if (by_triangle)
      return matrix.space().communicator().sum(by_triangle->apply(p, product));
    matrix.apply(p, product);
    return matrix.space().dot(p, product);
  }

  double update_residual(const double alpha) override
  {
    using Number = typename Owner::Scalar;
    pending_step = alpha;
    unit = unit_for<Number>(size);
    const double square =
        matrix.space().communicator().sum(sum_up(r.size(),
                                                 [alpha, enter = owner.entrance(), values = r.data(),
                                                  change = product.data(), inverse = 1 / unit](const std::size_t i)
                                                 {
                                                   const double value = values[i] -= alpha * change[i];
                                                   enter(i, static_cast<Number>(inverse * value));
                                                   return value * value;
                                                 }));
    size = std::sqrt(square);
    return square;
  }

  std::optional<double> direction_norm() const override { return matrix.space().norm(p); }

  const Vector *iterate() const override { return &x; }

  Vector newest_iterate() const override
  {
    Vector newest = x;
    add_scaled(newest, pending_step, p);
    return newest;
  }

  Vector finish() override
  {
    if (pending_step != 0)
      add_scaled(x, pending_step, p);
    return std::move(x);
  }

  std::optional<Vector> release_residual() override { return std::move(r); }

private:
  const Owner &owner;
  const Matrix &matrix;
  std::optional<SymmetricProduct> by_triangle;
  Vector x, r, p, product;
  double pending_step = 0;
  /// Of the latest residual, and what it was divided by.
  double size = 0, unit = 1;
};
} // namespace strata
