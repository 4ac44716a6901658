#include <strata/base/errors.h>
#include <strata/solver.h>

#include "base/ranges.h"
#include "solver/checked_system.h"
#include "solver/nested_start.h"

#include <limits>

namespace strata
{
namespace
{
/// Whether x is a start that is worth using. Throws an InputError for a vector that does not fit the space.
bool check_vectors(const Space &space, const Vector &b, const Vector &x)
{
  const bool fits = b.size() == space.local_size() && (x.empty() || x.size() == b.size());
  const bool is_zero = all_of(x, [](const double entry) { return entry == 0; });
  const double worst = space.communicator().max(!fits ? 2 : is_zero ? 0 : 1);
  if (worst == 2)
    throw InputError(
        "strata::Solver: b, and x unless it is empty, must have the length of system.space().zeros().");
  return worst == 1;
}
} // namespace

struct Solver::State
{
  CheckedSystem checked(const Load &load) const
  {
    return {system, load, kernel ? &*kernel : nullptr, largest_diagonal};
  }

  IterationResult iterate(const Matrix &a, const Preconditioner &b, const Vector &rhs,
                          const IterationControl &of_pass)
  {
    if (richardson_step)
      return richardson(a, b, rhs, *richardson_step, of_pass);
    // Where rounding is in the way, a pass has operators of its own.
    if (&a != &system.matrix() || &b != preconditioner.get())
      return conjugate_gradients(a, b, rhs, of_pass);
    return (cg ? *cg : cg.emplace(a, b)).solve(rhs, of_pass);
  }

  /// Of squared errors. The start is about three times as far from u as the discrete solution is.
  static constexpr double share_for_start = 1e-2, share_for_answer = 1.5e-4;

  bool may_stop_early(const CheckedSystem &with_checks) const
  {
    return !richardson_step && preconditioner->n_levels() > 1 && with_checks.is_benign();
  }

  /// Sets x, and the share of its error that may stay. Returns whether there is a start.
  bool start_nested(const SystemScales &scales, const CheckedSystem &with_checks, Vector &x,
                    IterationControl &own) const
  {
    const bool stops = stops_early && may_stop_early(with_checks);
    const double share = stops ? share_for_answer / with_checks.hardness() : share_for_start;

    const bool has_values = scales.lowest_fixed < 0 || scales.highest_fixed > 0;
    NestedStart start;
    try
    {
      start = find_nested_start(*nested->hierarchy, nested->coarse_solver, with_checks.given_rhs(), has_values,
                                stops ? share / 10 : share);
    }
    catch (const NotPositiveDefinite &)
    {
      return false; // Rounding has spoilt a coarse matrix, which the method itself may do without.
    }
    if (!system.space().communicator().any(!start.x.empty()))
      return false;
    x = std::move(start.x);
    own.error_share = stops && start.is_faithful ? share * gain_of_degree(x, start.coarse_difference) : 0;
    // The error of a high degree can be far below what the tolerance leaves.
    if (own.error_share > 0)
      own.tolerance = std::min(own.tolerance, 1e-14);
    return true;
  }

  /// The energy of the error at the system's degree p, over that of degree 1 on the same mesh. For a sine wave,
  /// that is at least (eta^2 / 12)^(p - 1), where eta is the relative error of degree 1. A rougher solution gains
  /// less.
  double gain_of_degree(const Vector &x, const double coarse_difference) const
  {
    const unsigned degree = nested->degree;
    if (degree == 1)
      return 1;
    const double energy = system.summarize(x).energy;
    return energy > 0 ? std::pow(std::min(coarse_difference / 3 / energy, 1.0) / 12, degree - 1) : 0;
  }

  SolveResult solve(const Load &load, Vector &x)
  {
    const Space &space = system.space();
    IterationControl own = control;
    const bool has_start = check_vectors(space, *load.rhs, x);
    const CheckedSystem with_checks = checked(load);
    if (has_start)
    {
      x.resize(space.local_size());
      space.make_consistent(x);
      if (trusts_start && may_stop_early(with_checks))
        own.error_share = share_for_answer / with_checks.hardness();
    }
    const bool is_nested = !has_start && nested && start_nested(load.scales, with_checks, x, own);
    own.start = nullptr;
    own.spare_start = has_start || is_nested ? &x : nullptr;
    latest = with_checks.solve(*preconditioner, own,
                               [this](const auto &...arguments) { return iterate(arguments...); });
    latest.result.has_nested_start = is_nested;
    if (kernel)
      latest.result.removed_imbalance =
          SourceBalance{space.dot(kernel->ones(), *load.rhs), space.dot(kernel->ones(), absolute(*load.rhs))}
              .share();
    x = std::move(latest.solution);
    if (const std::optional<Vector> &rounding = system.facts.rounding_of_diagonal)
      restate_residual(*rounding, *load.rhs, x);
    return latest.result;
  }

  /// For the matrix as it was given. The singular one that was solved has met the tolerance, and the rest is
  /// rounding.
  void restate_residual(const Vector &rounding, const Vector &b, const Vector &x)
  {
    Vector residual;
    compute_residual(system.matrix(), b, x, residual);
    for (std::size_t i = 0; i < x.size(); ++i)
      residual[i] -= rounding[i] * x[i];
    SolveResult &result = latest.result;
    if (const double norm = system.space().norm(b); norm > 0)
      result.residual = system.space().norm(residual) / norm;
    result.at_rounding_floor = result.converged && result.residual > control.tolerance;
  }

  const LinearSystem &system;
  std::shared_ptr<const Preconditioner> preconditioner;
  IterationControl control;
  double largest_diagonal;
  std::optional<ConstantKernel> kernel = {};
  std::optional<double> richardson_step = {};
  std::optional<ConjugateGradients> cg = {};
  CheckedSolution latest = {};

  struct Nested
  {
    unsigned degree;
    CoarseSolver coarse_solver;
    std::shared_ptr<const Hierarchy> hierarchy;
  };

  std::optional<Nested> nested = {};
  bool stops_early = false, trusts_start = false;
};

Solver::Solver(const LinearSystem &system, std::shared_ptr<const Preconditioner> preconditioner,
               const IterationControl &control, const bool is_singular)
    : state(std::make_unique<State>(
          State{system, std::move(preconditioner), control, system.matrix().largest_entry()}))
{
  if (!state->preconditioner)
    throw InputError("strata::Solver: the preconditioner is null.");
  if (is_singular || system.has_kernel())
    state->kernel.emplace(system);
}

Solver::Solver(Solver &&other) noexcept = default;
Solver &Solver::operator=(Solver &&other) noexcept = default;
Solver::~Solver() = default;

SolveResult Solver::solve(const Vector &b, Vector &x)
{
  const Space &space = state->system.space();
  check_vectors(space, b, {});
  Vector rhs = b;
  space.make_consistent(rhs);
  Load load(state->system);
  load.rhs = &rhs;
  load.forget_boundary_data();
  return solve(load, x);
}

SolveResult Solver::solve(Vector &x)
{
  return solve(Load(state->system), x);
}

SolveResult Solver::solve(const Load &load, Vector &x)
{
  return state->solve(load, x);
}

IterationResult Solver::iterate(const Matrix &matrix, const Vector &b, const double tolerance)
{
  return state->iterate(matrix, preconditioner(), b,
                        {tolerance, state->control.maximum_iterations, state->control.observer});
}

void Solver::take_new_matrix()
{
  state->cg.reset();
  state->largest_diagonal = state->system.matrix().largest_entry();
}

SolutionSummary Solver::summarize(const Vector &x) const
{
  const LinearSystem &system = state->system;
  const CheckedSolution &latest = state->latest;
  const SystemScales scales = system.scales();
  SolutionSummary summary = system.summarize(x);
  double size = system.space().largest(x);
  if (scales.has_fixed_values())
    size = std::max({size, -scales.lowest_fixed, scales.highest_fixed});
  // The plain sum is faster, and is kept if its terms are too small to have cancelled beyond the tenth digit.
  const auto n = static_cast<double>(system.space().n_unknowns());
  const double rounding = std::numeric_limits<double>::epsilon() * n * state->largest_diagonal * size * size;
  if (n == 0 || latest.offset != 0 || !(rounding <= 1e-9 * summary.energy))
    summary.energy = system.difference_form()->energy(latest.offset != 0 ? latest.deviation : x, latest.offset);
  return summary;
}

double Solver::offset() const
{
  return state->latest.offset;
}

const Vector &Solver::deviation() const
{
  return state->latest.deviation;
}

Spectrum Solver::spectrum(LanczosControl control) const
{
  const Vector diagonal = state->system.matrix().diagonal();
  control.diagonal = &diagonal;
  control.kernel = state->kernel ? &state->kernel->ones() : nullptr;
  const Load load(state->system);
  Spectrum found = extreme_eigenvalues(state->system.space(), state->checked(load).accurate_matrix(),
                                       preconditioner(), control);
  // Every eigenvalue is uncertain by the rounding of the largest.
  found.converged = found.converged && !found.smallest.empty() && found.smallest.front() > 1e-13 * found.largest;
  return found;
}

void Solver::set_tolerance(const double tolerance)
{
  state->control.tolerance = tolerance;
}

void Solver::set_control(const IterationControl &control)
{
  state->control = control;
}

void Solver::use_nested_start(const Discretization &discretization, std::shared_ptr<const Hierarchy> hierarchy,
                              const CoarseSolver &coarse_solver)
{
  if (!hierarchy)
    throw InputError("strata::Solver: the hierarchy for a nested start is null.");
  state->nested.emplace(
      State::Nested{discretization.polynomial_degree(), hierarchy->fitted(coarse_solver), std::move(hierarchy)});
}

void Solver::stop_at_discretization_error()
{
  state->stops_early = true;
}

void Solver::stop_relative_to_start(const bool stops)
{
  state->trusts_start = stops;
}

void Solver::use_richardson(const double step)
{
  state->richardson_step = step;
}

void Solver::release_vectors()
{
  state->cg.reset();
}

const Preconditioner &Solver::preconditioner() const
{
  return *state->preconditioner;
}
} // namespace strata
