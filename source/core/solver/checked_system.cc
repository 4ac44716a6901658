#include "solver/checked_system.h"

#include <strata/base/text.h>

#include <algorithm>
#include <limits>

namespace strata
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// One pass can be held to no smaller residual than this, beside its first.
constexpr double lowest_reduction = 1e-14;

/// The error, relative to the variation of the solution, that the default tolerance must at worst leave. What
/// rounding does is accepted up to this too.
constexpr double accepted_error = 3e-4;

/// The same for any tolerance.
double error_aimed_at(const double tolerance)
{
  return std::clamp(accepted_error * tolerance / 1e-8, 1e-12, std::max(3 * std::sqrt(tolerance), 1e-12));
}

/// A matrix whose product is done in another way.
class RestatedMatrix final : public Matrix
{
public:
  RestatedMatrix(const Matrix &matrix, FunctionOperator::Function product)
      : matrix(matrix), product(std::move(product))
  {
  }

  const Space &space() const override { return matrix.space(); }

  Vector diagonal() const override { return matrix.diagonal(); }

  void apply(const Vector &x, Vector &result) const override { product(x, result); }

  void apply_absolute(const Vector &x, Vector &result) const override { matrix.apply_absolute(x, result); }

private:
  const Matrix &matrix;
  FunctionOperator::Function product;
};

/// B on the complement of the constants. Rounding puts some of them into every residual, and B would amplify that
/// part until CG breaks down.
class ProjectedPreconditioner final : public Preconditioner
{
public:
  ProjectedPreconditioner(const Preconditioner &preconditioner, const ConstantKernel &kernel)
      : preconditioner(preconditioner), kernel(kernel)
  {
  }

  void apply(const Vector &x, Vector &result) const override
  {
    preconditioner.apply(kernel.balanced(x), result);
    kernel.remove_mean(result);
  }

private:
  const Preconditioner &preconditioner;
  const ConstantKernel &kernel;
};
} // namespace

/// The state of one solve, which goes in passes. Each solves for the correction that a residual calls for.
class CheckedSystem::Solve
{
public:
  Solve(const CheckedSystem &checked, const Preconditioner &preconditioner, const IterationControl &control,
        const Iteration &iteration)
      : checked(checked),
        matrix(checked.system.matrix()),
        space(matrix.space()),
        preconditioner(preconditioner),
        control(control),
        iteration(iteration),
        given_norm(space.norm(checked.given_rhs())),
        rhs_norm(checked.offset == 0 ? given_norm : space.norm(checked.rhs())),
        lowest_eigenvalue(checked.scales.lowest_eigenvalue),
        aim(error_aimed_at(control.tolerance)),
        accepted(std::max(aim, accepted_error))
  {
  }

  CheckedSolution run()
  {
    const bool is_checked = rhs_norm > 0 && lowest_eigenvalue > 0 && control.tolerance < 1;
    const bool uses_plain_matrix = !is_checked || !needs_differences();
    if (control.spare_start != nullptr && checked.offset != 0)
      add_scaled(*control.spare_start, -checked.offset, space.constant(1));
    IterationResult first = pass(checked.rhs(), rhs_norm, control.tolerance, is_checked, control.spare_start);
    result.at_discretization_error = first.meets_error_share && first.converged;
    result.residual_history.front() = given_norm == 0 ? 0 : first.residual_history.front() * rhs_norm / given_norm;
    y = std::move(first.solution);
    remove_mean();

    const bool is_done = !is_checked || result.at_discretization_error || is_vouched_for(first);
    if (!is_done && first.converged && !candidate)
      candidate = {y, result.iterations()};
    bool is_right = !was_stopped && (is_done || correct(first.converged));
    if (is_right && candidate)
      set_check_apart();
    is_right = is_right && result.iterations() <= control.maximum_iterations;

    CheckedSolution made{{}, {}, checked.offset, checked.offset != 0 ? y : Vector()};
    first.solution = std::move(y);
    if (checked.offset != 0)
      add_scaled(first.solution, checked.offset, space.constant(1));
    if (!result.at_discretization_error && (!is_done || !uses_plain_matrix || checked.offset != 0 || projects()))
      judge_residual(matrix, checked.given_rhs(), control.tolerance, first);
    result.residual = first.residual;
    result.converged = first.converged && is_right;
    result.at_rounding_floor = first.at_rounding_floor && is_right;
    if (!result.converged && (result.cause.empty() || was_stopped))
      result.cause = cause_of_stop();
    made.result = std::move(result);
    made.solution = std::move(first.solution);
    return made;
  }

private:
  /// eps times the condition number: the share of the solution that the rounding of A may change.
  double rounding() const { return epsilon * checked.largest_diagonal / lowest_eigenvalue; }

  /// Below this, corrections with the plain matrix still gain more than a digit each.
  bool needs_differences() const
  {
    return lowest_eigenvalue > 0 && rounding() > 0.03 && !checked.scales.is_in_difference_form;
  }

  /// Whether the tolerance is near the rounding floor of a singular system.
  bool projects() const { return checked.kernel != nullptr && rounding() > control.tolerance / 4; }

  /// |e| <= |r| / lambda_min. This residual leaves a root mean square error of at most the variation given.
  double residual_for(const double variation) const
  {
    return lowest_eigenvalue * std::sqrt(static_cast<double>(space.n_unknowns())) * variation;
  }

  /// For the Laplacian with n nodes a side, the bound exceeds |r| / |b| by up to n^(3/2) / 3, while the error
  /// itself does not. Within a hundred times that, no part of the problem can be hidden behind another.
  bool is_ordinary(const double variation) const
  {
    return rhs_norm <= 30 * std::pow(checked.scales.nodes_across, 1.5) * residual_for(variation);
  }

  double variation_of(const Vector &x) const { return checked.variation(x, control.tolerance); }

  void remove_mean()
  {
    if (checked.kernel != nullptr)
      checked.kernel->remove_mean(y);
  }

  /// Checking a solution may take as many again as finding it.
  unsigned iterations_left() const
  {
    const double most = std::min((candidate ? 2.0 : 1.0) * control.maximum_iterations, 4e9);
    return static_cast<unsigned>(std::max(most - result.iterations(), 0.0));
  }

  /// If the solution was right when it met the tolerance, the iterations after that were only the proof.
  void set_check_apart()
  {
    Vector &change = candidate->y;
    if (checked.kernel != nullptr)
      checked.kernel->remove_mean(change);
    add_scaled(change, -1, y);
    if (!(space.largest(change) <= accepted * variation_of(y)))
      return;
    result.check_iterations = result.iterations() - candidate->n_iterations;
    result.residual_history.resize(candidate->n_iterations + 1);
  }

  /// From the iterate of a pass, which is added to what the earlier ones have found.
  void show_solution(Vector x) const
  {
    if (!y.empty())
      add_scaled(x, 1, y);
    add_scaled(x, checked.offset, space.constant(1));
    if (checked.kernel != nullptr)
      checked.kernel->remove_mean(x);
    control.observer.sees_iterate(std::move(x));
  }

  /// Iterates on A e = rhs, with the iterations that are left, and continues the history.
  IterationResult pass(const Vector &rhs, const double norm, const double tolerance, const bool is_first = false,
                       Vector *start = nullptr)
  {
    const unsigned n_before = result.iterations();
    const double share = given_norm == 0 ? 0 : norm / given_norm;
    // A constant part of the size of its rounding stays in a singular residual.
    const double lowest = checked.kernel != nullptr ? lowest_reduction : 1e-130;
    IterationControl own{std::max(tolerance, lowest), iterations_left()};
    own.spare_start = start;
    own.rhs_norm = norm;
    own.error_share = start != nullptr ? control.error_share : 0;
    unsigned n_done = n_before;
    double latest_residual = 1;
    own.observer = [&](const unsigned n, const double residual)
    {
      n_done = n_before + n;
      latest_residual = residual;
      return control.observer.goes_on(n_done, share * residual);
    };
    if (control.observer.sees_iterate)
      own.observer.sees_iterate = [&](Vector x) { show_solution(std::move(x)); };
    if (is_first)
      own.tolerance_for = [&](const Vector &x)
      {
        const double variation = variation_of(x);
        latest_variation = {variation, n_done};
        const double needed = std::max(aim / 2 * residual_for(variation) / norm, lowest);
        if (variation == 0 || is_ordinary(variation) || needed >= own.tolerance)
          return own.tolerance;
        if (!candidate)
          candidate = {x, n_done};
        // A few digits cost less than the sharper bound.
        if (!checked.scales.error_bound || needed > 1e-3 * own.tolerance)
          return needed;
        const double excess = checked.scales.error_bound(accurate_residual(x)) / (aim * variation);
        n_proven = excess <= 1 ? std::optional(n_done) : std::nullopt;
        return excess <= 1 ? own.tolerance
                           : std::max(needed, std::isfinite(excess) ? latest_residual / excess / 3 : 0);
      };

    const Matrix &plain = needs_differences() ? *checked.difference_matrix : matrix;
    const auto balanced_product = [&](const Vector &x, Vector &product)
    {
      plain.apply(x, product);
      product = checked.kernel->balanced(std::move(product));
    };
    IterationResult made = projects()
                               ? iteration(RestatedMatrix(plain, balanced_product),
                                           ProjectedPreconditioner(preconditioner, *checked.kernel), rhs, own)
                               : iteration(plain, preconditioner, rhs, own);
    for (auto residual = made.residual_history.begin() + 1; residual != made.residual_history.end(); ++residual)
      result.residual_history.push_back(share * *residual);
    result.is_indefinite = made.is_indefinite;
    was_stopped = made.was_stopped;
    result.single_iterations += made.single_iterations;
    return made;
  }

  /// Whether the first pass alone shows that y is right. That costs next to nothing, and ordinary problems end
  /// here.
  bool is_vouched_for(const IterationResult &first)
  {
    if (!first.converged || n_proven == result.iterations())
      return first.converged;
    // At the floor, A may be nearer to singular than anything showed beforehand.
    if (first.at_rounding_floor)
      lowest_eigenvalue = std::min(lowest_eigenvalue, rhs_norm / space.norm(y));
    const bool is_known =
        latest_variation && latest_variation->second == result.iterations() && checked.kernel == nullptr;
    const double variation = is_known ? latest_variation->first : variation_of(y);
    const SystemScales &scales = checked.scales;
    const bool varies_from_zero =
        scales.lowest_fixed <= 0 && scales.highest_fixed >= 0 && !scales.has_several_pieces;
    const double size = varies_from_zero ? variation : space.largest(y);
    const double bound = first.residual * rhs_norm / residual_for(variation);
    return rounding() * size <= accepted * variation &&
           (first.at_rounding_floor
                ? bound <= accepted &&
                      first.residual_history.back() <= std::max(control.tolerance, lowest_reduction) &&
                      (is_ordinary(variation) || bound <= aim)
                : bound <= aim || is_ordinary(variation));
  }

  /// Iterative refinement (Wilkinson, 1963). Returns whether it has shown y to be right.
  bool correct(bool meets_tolerance)
  {
    constexpr unsigned most_passes = 8;
    if (!std::isfinite(space.norm(y)))
      y = space.zeros();
    double error = HUGE_VAL;
    for (unsigned n = 0; n < most_passes; ++n)
    {
      const Vector residual = accurate_residual(y);
      const double norm = space.norm(residual);
      const double variation = variation_of(y);
      const double of_tolerance = meets_tolerance ? HUGE_VAL : control.tolerance * rhs_norm;
      const double target = std::min(variation > 0 ? aim * residual_for(variation) : HUGE_VAL, of_tolerance);
      if (norm <= target)
        return is_determined(variation);

      const double reduction = target / 2 / norm;
      const IterationResult correction = pass(residual, norm, reduction);
      if (was_stopped || !correction.converged ||
          correction.residual_history.back() > std::max(reduction, lowest_reduction))
        return false;
      add_scaled(y, 1, correction.solution);
      remove_mean();
      meets_tolerance = true;

      // Rounding y itself leaves an error with some energy, which must not show in that of the solution.
      const double previous_error = error;
      const double new_variation = variation_of(y);
      const double energy =
          std::max(checked.load.energy(space, y, checked.offset), checked.least_energy(new_variation / 10));
      error = std::max(space.largest(correction.solution) / new_variation,
                       30 * space.dot(correction.solution, residual) / energy);
      if (error <= accepted && correction.residual_history.back() <= reduction)
        return is_determined(new_variation);
      if (n >= 2 && !(error < previous_error / 2))
        break;
    }
    result.cause = "double precision cannot resolve this solution, since the coefficients differ too widely";
    return false;
  }

  Vector accurate_residual(const Vector &x) const
  {
    const Vector &rhs = checked.rhs();
    Vector residual;
    compute_residual(*checked.load.differences, rhs, x, residual);
    // The last digit of a penalty's right-hand side may dwarf all other rows, but says nothing.
    for (std::size_t i = 0; !checked.load.differences->has_true_row_sums() && i < residual.size(); ++i)
      residual[i] = std::abs(residual[i]) <= 2 * epsilon * std::abs(rhs[i]) ? 0 : residual[i];
    return checked.kernel != nullptr ? checked.kernel->balanced(std::move(residual)) : residual;
  }

  /// If the entries of A are all that is known of it, their last digits must not decide the solution.
  bool is_determined(const double variation)
  {
    if (checked.load.differences->has_true_row_sums())
      return true;
    Vector change = space.zeros();
    matrix.apply_absolute(absolute(y), change);
    // A row that its diagonal entry rules passes on no more than that rounding.
    const Vector diagonal = matrix.diagonal();
    for (std::size_t i = 0; i < change.size(); ++i)
      change[i] = change[i] <= 1.01 * diagonal[i] * std::abs(y[i]) ? 0 : epsilon / 4 * change[i];
    if (checked.kernel != nullptr)
      change = checked.kernel->balanced(std::move(change));

    const double norm = space.norm(change);
    const double target = accepted * residual_for(variation);
    if (norm <= target)
      return true;
    if (!candidate)
      candidate = {y, result.iterations()};
    const IterationResult effect = pass(change, norm, target / norm);
    result.is_indefinite = false;
    if (effect.converged && space.largest(effect.solution) <= accepted * variation)
      return true;
    result.cause = "the matrix is so nearly singular that the last digits of its entries decide the solution";
    return false;
  }

  std::string cause_of_stop() const
  {
    if (was_stopped)
      return "the observer has stopped it";
    if (result.iterations() >= control.maximum_iterations)
      return result.residual <= control.tolerance ? "the residual is small, but Solver/Maximum iterations ran out "
                                                    "before it could vouch for the error"
                                                  : "Solver/Maximum iterations ran out";
    if (const double size = rhs_norm / checked.largest_diagonal; !(size > 1e-280 && size < 1e280))
      return "the solution is too near the end of the range of double precision, so scale the system";
    const std::string stop = "the iteration broke down or stalled";
    return lowest_eigenvalue > 0 && rounding() > accepted
               ? stop + ", since the condition number, about " + to_text(rounding() / epsilon, 1) +
                     ", is too large for this method in double precision"
               : stop + ", so the matrix or the preconditioner is not positive definite";
  }

  const CheckedSystem &checked;
  const Matrix &matrix;
  const Space &space;
  const Preconditioner &preconditioner;
  const IterationControl &control;
  const Iteration &iteration;
  double given_norm, rhs_norm;
  double lowest_eigenvalue;
  /// Errors, relative to the variation: for the iteration to reach, and for rounding to leave.
  double aim, accepted;

  Vector y;
  SolveResult result;
  bool was_stopped = false;
  /// That of the latest iterate that CG has shown, with the number of its iteration.
  std::optional<std::pair<double, unsigned>> latest_variation;
  /// The iteration whose error the system's own bound has shown to be small.
  std::optional<unsigned> n_proven;

  struct Candidate
  {
    Vector y;
    unsigned n_iterations;
  };

  /// The first iterate to meet the tolerance, if that was not enough to vouch for it.
  std::optional<Candidate> candidate;
};

CheckedSystem::CheckedSystem(const LinearSystem &system, const Load &load, const ConstantKernel *kernel,
                             const double largest_diagonal)
    : system(system),
      load(load),
      scales(load.scales),
      largest_diagonal(largest_diagonal),

      difference_matrix(
          [&system, form = load.differences]
          {
            return std::make_shared<RestatedMatrix>(system.matrix(), [form](const Vector &x, Vector &result)
                                                    { form->apply(x, result); });
          }),
      kernel(kernel)
{
  if (kernel != nullptr)
    own_rhs = kernel->balanced(*load.rhs);
  else if (scales.has_fixed_values())
    choose_offset();
  else if (scales.is_held_by_films)
    choose_offset_of_films();
}

void CheckedSystem::choose_offset_of_films()
{
  // The best constant in the energy norm, if it makes up nearly all of b.
  const Space &space = system.space();
  const Vector one = space.constant(1);
  Vector rest = space.zeros();
  system.matrix().apply(one, rest);
  const double level = space.dot(one, *load.rhs) / space.dot(one, rest);
  scale_and_add(rest, -level, *load.rhs);
  if (100 * space.norm(rest) < space.norm(*load.rhs))
    own_rhs = load.less(offset = level);
}

void CheckedSystem::choose_offset()
{
  const double nearest = std::clamp(0.0, scales.lowest_fixed, scales.highest_fixed);
  if (std::abs(nearest) <= 100 * (scales.highest_fixed - scales.lowest_fixed) || system.space().n_unknowns() == 0)
    return;
  // Where the boundary has a single value, the sources make the variation: about so much, as for the Laplacian.
  Vector shifted = load.less(nearest);
  const double norm = system.space().norm(shifted);
  const double of_sources = norm / std::sqrt(static_cast<double>(system.space().n_unknowns())) *
                            std::pow(scales.nodes_across / 2, 2) / largest_diagonal;
  const bool is_modest = scales.lowest_fixed == scales.highest_fixed && std::abs(nearest) <= 100 * of_sources;
  // A strong reaction may draw the solution away from its boundary values.
  if (!is_modest && norm < system.space().norm(*load.rhs))
  {
    offset = nearest;
    own_rhs = std::move(shifted);
  }
}

double CheckedSystem::variation(const Vector &y, const double tolerance) const
{
  const Space &space = system.space();
  const auto distance_from = [&](const double level)
  {
    if (level == 0)
      return space.largest(y);
    Vector rest = space.constant(-level);
    add_scaled(rest, 1, y);
    return space.largest(rest);
  };
  if (scales.has_fixed_values())
  {
    const double range =
        std::max(scales.highest_fixed - scales.lowest_fixed,
                 distance_from(std::clamp(0.0, scales.lowest_fixed, scales.highest_fixed) - offset));
    if (!scales.has_several_pieces)
      return range;
    // Each piece may have a constant of its own. The energy tells how much there is besides.
    const double of_energy = std::sqrt(load.energy(space, y, offset) / least_energy(1));
    return std::clamp(10 * of_energy, 1e-10 * range, range);
  }

  // The solution may well be a constant, from which y then differs by its error alone.
  const double size = space.largest(y);
  const double spread =
      2 * distance_from(space.dot(space.constant(1), y) / static_cast<double>(space.n_unknowns()));
  return spread > 100 * std::max(tolerance, 1e-8) * size ? std::min(spread, size) : size;
}

double CheckedSystem::least_energy(const double variation) const
{
  return scales.lowest_eigenvalue * static_cast<double>(system.space().n_unknowns()) * variation * variation;
}

bool CheckedSystem::is_benign() const
{
  return offset == 0 && epsilon * largest_diagonal < 1e-6 * scales.lowest_eigenvalue;
}

double CheckedSystem::hardness() const
{
  return std::max(largest_diagonal / scales.lowest_eigenvalue / (scales.nodes_across * scales.nodes_across), 1.0);
}

const Matrix &CheckedSystem::accurate_matrix() const
{
  const bool rounding_shows =
      scales.lowest_eigenvalue > 0 && epsilon * largest_diagonal > accepted_error * scales.lowest_eigenvalue;
  return rounding_shows ? *difference_matrix : system.matrix();
}

CheckedSolution CheckedSystem::solve(const Preconditioner &preconditioner, const IterationControl &control,
                                     const Iteration &iteration) const
{
  return Solve(*this, preconditioner, control, iteration).run();
}
} // namespace strata
