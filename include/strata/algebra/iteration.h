#pragma once

#include <strata/algebra/operator.h>

#include <functional>
#include <type_traits>
#include <vector>

namespace strata
{
/// A function that is told the number and the relative residual of each iteration. It may return whether to go on,
/// which must be the same on all ranks.
struct Observer
{
  Observer() = default;

  template <typename Function, typename Result = std::invoke_result_t<Function &, unsigned, double>>
  Observer(Function function)
  {
    if constexpr (std::is_void_v<Result>)
      goes_on = [function](const unsigned iteration, const double residual) mutable
      {
        function(iteration, residual);
        return true;
      };
    else
      goes_on = std::move(function);
  }

  std::function<bool(unsigned, double)> goes_on = [](unsigned /*iteration*/, double /*residual*/) { return true; };
  /// If it is set, CG on sparse matrices also shows it each iterate.
  std::function<void(Vector)> sees_iterate = {};
};

struct IterationControl
{
  /// On |b - Ax| / |b|.
  double tolerance = 1e-8;
  unsigned maximum_iterations = 10000;
  Observer observer = {};
  /// CG shows it the iterate that has reached the tolerance, and goes on if it returns a lower one, for
  /// up to the maximum number of iterations again. That does not change the verdict.
  std::function<double(const Vector &)> tolerance_for = {};
  /// The first iterate, or null for zero. One whose residual is over 1e4 |b| could only cost digits, and is not
  /// used.
  const Vector *start = nullptr;
  /// The same in its place, for a caller who can spare it. The iteration takes its memory.
  Vector *spare_start = nullptr;
  /// CG has also converged once it estimates that no more than this share of its first error is left, both in the
  /// energy and in the square of the Euclidean norm.
  double error_share = 0;
  /// |b|, for a caller who has it already.
  std::optional<double> rhs_norm = {};
};

struct IterationResult
{
  Vector solution;
  /// |b - Ax| / |b|, computed anew from the solution.
  double residual = 0;
  /// The residual meets the tolerance, or is at the rounding floor.
  bool converged = false;
  /// The residual misses the tolerance, but is no larger than the rounding errors in computing it.
  bool at_rounding_floor = false;
  /// CG met a direction p with p'Ap <= 0.
  bool is_indefinite = false;
  /// The iteration's own relative residuals, from the start on.
  std::vector<double> residual_history;
  /// For CG with an error_share: by how much the energy of the error has fallen, and whether it has met that
  /// share.
  double energy_gained = 0;
  bool meets_error_share = false;
  /// Those of CG that ran in single precision.
  unsigned single_iterations = 0;
  /// By the observer.
  bool was_stopped = false;

  unsigned iterations() const { return residual_history.size() - 1; }
};

/// residual = b - Ax. It is given the right length.
void compute_residual(const Operator &matrix, const Vector &rhs, const Vector &x, Vector &residual);

/// Sets `residual`, `at_rounding_floor` and `converged` from the solution. This test on the residual is all that
/// the iterations below apply. It does not bound the error: see Solver.
void judge_residual(const Matrix &matrix, const Vector &rhs, double tolerance, IterationResult &result);

/// Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), which keep their vectors from one solve to the
/// next. The matrix and the preconditioner must outlive them.
class ConjugateGradients
{
public:
  ConjugateGradients(const Matrix &matrix, const Preconditioner &preconditioner)
      : matrix(matrix), preconditioner(preconditioner)
  {
  }

  IterationResult solve(const Vector &rhs, const IterationControl &control);

private:
  const Matrix &matrix;
  const Preconditioner &preconditioner;
  std::unique_ptr<CgSteps> steps;
  Vector residual;
};

/// The same for a single solve.
IterationResult conjugate_gradients(const Matrix &matrix, const Preconditioner &preconditioner, const Vector &rhs,
                                    const IterationControl &control);

/// x += step B (b - Ax)
IterationResult richardson(const Matrix &matrix, const Operator &preconditioner, const Vector &rhs, double step,
                           const IterationControl &control);

/// The mean factor by which the residual fell per iteration, over the second half of a history, where the slowest
/// modes are all that is left.
double observed_contraction(const std::vector<double> &residual_history);
} // namespace strata
