#pragma once

#include <strata/algebra/precision.h>
#include <strata/algebra/space.h>

#include <functional>
#include <memory>
#include <optional>

namespace strata
{
/// A linear map. The result has the right size on entry, is overwritten, and is not the argument.
class Operator
{
public:
  virtual ~Operator() = default;

  virtual void apply(const Vector &x, Vector &result) const = 0;
};

/// An operator given by a function.
class FunctionOperator final : public Operator
{
public:
  using Function = std::function<void(const Vector &, Vector &)>;

  explicit FunctionOperator(Function function) : function(std::move(function)) {}

  void apply(const Vector &x, Vector &result) const override { function(x, result); }

private:
  Function function;
};

/// A square matrix, in whatever form it is stored.
class Matrix : public Operator
{
public:
  virtual const Space &space() const = 0;

  virtual Vector diagonal() const = 0;

  /// The largest entry of the diagonal. Collective.
  virtual double largest_entry() const { return space().largest(diagonal()); }

  /// result = |A| x, with the absolute value of each entry: the scale of the rounding errors in A x.
  virtual void apply_absolute(const Vector &x, Vector &result) const = 0;

  /// residual = b - Ax, which is given the right length. Returns its norm. Collective.
  virtual double find_residual(const Vector &rhs, const Vector &x, Vector &residual) const;

  /// An inverse for the cost of a few products, exact up to rounding, or null. It does not refer to the matrix.
  virtual std::unique_ptr<Operator> fast_inverse() const { return nullptr; }
};

/// The work of conjugate gradients on its vectors x, r and p, between the points where it needs a scalar.
/// An implementation may merge and reorder its passes over memory, as long as the scalars come out the same.
class CgSteps
{
public:
  virtual ~CgSteps() = default;

  /// Starts from this x with the residual r.
  virtual void start(Vector x, Vector r) = 0;

  /// Returns r'Br.
  virtual double precondition() = 0;

  /// p = Br + beta p. Returns p'Ap.
  virtual double update_direction(double beta) = 0;

  /// x += alpha p and r -= alpha Ap. Returns r'r.
  virtual double update_residual(double alpha) = 0;

  /// The Euclidean norm of p, if it is at hand.
  virtual std::optional<double> direction_norm() const { return std::nullopt; }

  /// x as it is now or was one step ago, or null if it is not at hand.
  virtual const Vector *iterate() const { return nullptr; }

  /// x as it is now. Steps that have no iterate() have none of this either.
  virtual Vector newest_iterate() const { return iterate() != nullptr ? *iterate() : Vector(); }

  /// Hands back x.
  virtual Vector finish() = 0;

  /// After that, steps that can be started again hand back the room that r took.
  virtual std::optional<Vector> release_residual() { return std::nullopt; }

  /// Steps in single precision renew r from b now and then, until that no longer matters for this norm of r. They
  /// are told both before each start, and b must stay until they finish.
  virtual void aim_at(const Vector & /*rhs*/, double /*residual_norm*/) {}

  /// The lowest tolerance that they are good for.
  virtual double lowest_tolerance() const { return 0; }

  /// The steps in double precision that take over for a lower one, or if these break down. Null if there are none.
  virtual std::unique_ptr<CgSteps> more_precise() const { return nullptr; }
};

/// A symmetric positive definite approximation B of the inverse of a matrix.
class Preconditioner : public Operator
{
public:
  /// The levels with unknowns that it acts on.
  virtual unsigned n_levels() const { return 1; }

  /// The nodes that it acts on, summed over its levels, if it is an additive method.
  virtual std::optional<std::uint64_t> n_level_nodes() const { return std::nullopt; }

  /// The entries of all its level matrices over those of the finest, if it makes its own levels from the matrix.
  virtual std::optional<double> operator_complexity() const { return known_complexity; }

  /// Steps of CG that merge this preconditioner with the matrix, or null if it has none for that matrix.
  virtual std::unique_ptr<CgSteps> fused_cg_steps(const Matrix & /*matrix*/) const { return nullptr; }

  /// For whoever has made its levels.
  std::optional<double> known_complexity = {};
};

/// B = diag(weights).
class DiagonalPreconditioner final : public Preconditioner
{
public:
  explicit DiagonalPreconditioner(Vector weights) : weights(std::move(weights)) {}

  void apply(const Vector &x, Vector &result) const override { multiply_entries(result, weights, x); }

private:
  Vector weights;
};
} // namespace strata
