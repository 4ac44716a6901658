#pragma once

#include <strata/algebra/iteration.h>
#include <strata/algebra/lanczos.h>
#include <strata/discretization/linear_system.h>

#include <string>

namespace strata
{
class Discretization;
class Hierarchy;
struct CoarseSolver;

/// How a solve went. doc/results.md explains these under the same names.
struct SolveResult
{
  /// The residual meets the tolerance or is at the rounding floor, and the error is known to be small too.
  bool converged = false;
  /// Why not.
  std::string cause = {};
  /// |b - Ax| / |b|, computed anew from x.
  double residual = 1;
  bool at_rounding_floor = false;
  /// CG met a direction p with p'Ap <= 0.
  bool is_indefinite = false;
  std::vector<double> residual_history = {1};
  /// The further iterations that only confirmed a solution which had met the tolerance. They are not in the
  /// history.
  unsigned check_iterations = 0;
  /// For a singular system: the sum of b as a share of the sum of |b|. It was taken off b as a uniform source.
  double removed_imbalance = 0;
  /// It began with the solutions on the coarser levels.
  bool has_nested_start = false;
  /// It has converged by stopping at the error of the discretization, whatever the residual is.
  bool at_discretization_error = false;
  /// Of all its iterations on the finest level, those that ran in single precision.
  unsigned single_iterations = 0;
  /// For data that depend on u. The history then has the iterations of all their corrections.
  unsigned nonlinear_iterations = 0;

  unsigned iterations() const { return residual_history.size() - 1; }
};

/// The cause if there is no preconditioner to solve with.
inline constexpr const char *indefinite_level =
    "the coefficients differ so widely that rounding makes a coarse matrix indefinite";

/**
 * Solves A x = b so that a converged solution is right. It is set up once, and then called for any number of
 * loads:
 *
 * @code
 * strata::Solver solver(system, make_additive(*system.make_hierarchy(), strata::mds_scaling, {}));
 * strata::Vector x;
 * solver.solve(b, x);
 * @endcode
 *
 * doc/accuracy.md says what it checks. All functions are collective, and none is thread-safe.
 */
class Solver
{
public:
  /// The system must outlive it. If that has a kernel, each solution has the mean zero.
  /// The flag says that the constants are the kernel of a system which does not know it. Of the control it takes
  /// the tolerance, the maximum and the observer.
  Solver(const LinearSystem &system, std::shared_ptr<const Preconditioner> preconditioner,
         const IterationControl &control = {}, bool is_singular = false);
  Solver(Solver &&other) noexcept;
  Solver &operator=(Solver &&other) noexcept;
  ~Solver();

  /// Starts from x, or from zero if x is empty. The tolerance is relative to |b| either way, and the error counts
  /// relative to the largest |x_i|. Throws an InputError for a vector of the wrong length.
  SolveResult solve(const Vector &b, Vector &x);

  /// The same for the load that the system has now. Its Dirichlet values are then known, so the error counts
  /// relative to the variation of u, also beside a large constant.
  SolveResult solve(Vector &x);

  /// The same for any load of the system.
  SolveResult solve(const Load &load, Vector &x);

  /// A correction that a further solve will check: the plain iteration from zero, with this or a similar matrix.
  IterationResult iterate(const Matrix &matrix, const Vector &b, double tolerance);

  /// Call it when the system has a new matrix. The preconditioner stays.
  void take_new_matrix();

  /// The energy and the maximum of u, for the x of the latest solve. The energy has not suffered from
  /// cancellation.
  SolutionSummary summarize(const Vector &x) const;

  /// If the latest solve took a large constant out of u: that, and x less it, with the digits that x has lost.
  /// Otherwise 0 and nothing.
  double offset() const;
  const Vector &deviation() const;

  /// The eigenvalues of BA. It fills in the kernel and the diagonal of the control.
  Spectrum spectrum(LanczosControl control = {}) const;

  /// For the solves to come.
  void set_tolerance(double tolerance);
  void set_control(const IterationControl &control);

  /// From now on a solve that is given no start finds one on the coarser of these levels. Both must be those of
  /// the system. It starts from zero if there are none, or if they are locally refined.
  void use_nested_start(const Discretization &discretization, std::shared_ptr<const Hierarchy> hierarchy,
                        const CoarseSolver &coarse_solver);

  /// From now on CG stops once its error is well below that of the discretization. Where a nested start gives no
  /// estimate of that, the tolerance holds.
  void stop_at_discretization_error();

  /// The same for solves that start from the solution on a coarser mesh, whose distance is that estimate. With
  /// false, the tolerance holds again.
  void stop_relative_to_start(bool stops);

  /// From now on x += step B (b - Ax) takes the place of CG.
  void use_richardson(double step);

  /// Frees the vectors that CG keeps for the next solve.
  void release_vectors();

  const Preconditioner &preconditioner() const;

private:
  struct State;
  std::unique_ptr<State> state;
};
} // namespace strata
