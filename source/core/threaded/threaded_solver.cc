#include "threaded/threaded_solver.h"

#include "aggregation/near_null_space.h"
#include "base/ranges.h"

#include <strata/algebra/builders.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
namespace
{
std::string shape_of(const CallerMatrix &matrix)
{
  return std::to_string(matrix.pattern->n_rows) + " x " + std::to_string(matrix.pattern->n_columns);
}

void check_levels(const SetUpOptions &options, std::size_t n)
{
  for (std::size_t l = options.prolongations.size(); l-- > 0;)
  {
    const CallerMatrix &prolongation = options.prolongations[l];
    const std::string name = "prolongation " + std::to_string(l);
    if (prolongation.pattern->n_rows != n)
      throw InputError(name + " has the shape " + shape_of(prolongation) + ", but leads to a level with " +
                       counted(n, "unknown") + ". The coarsest comes first.");
    if (!all_of(prolongation.values, prolongation.values + prolongation.pattern->n_entries(),
                [](const double entry) { return std::isfinite(entry); }))
      throw InputError(name + " has an entry that is not finite.");
    n = prolongation.pattern->n_columns;
  }
  if (const std::vector<double> &weights = options.method->weights;
      weights.size() != options.prolongations.size() + 1 ||
      !all_of(weights, [](const double weight) { return weight > 0 && std::isfinite(weight); }))
    throw InputError("the level weights must be " + counted(options.prolongations.size() + 1, "positive number") +
                     ", one for each level.");
}

/// Returns the number of unknowns.
std::size_t checked_size(const CallerMatrix &matrix, const SetUpOptions &options)
{
  const std::size_t n = matrix.pattern->n_rows;
  if (n == 0 || n != matrix.pattern->n_columns)
    throw InputError("the matrix has the shape " + shape_of(matrix) + ", but must be square and not empty.");
  if (options.block_size < 1 || options.block_size > static_cast<int>(most_modes) || n % options.block_size != 0)
    throw InputError("the block size is " + std::to_string(options.block_size) + ", but must lie between 1 and " +
                     std::to_string(most_modes) + ", and divide the " + counted(n, "row") + ".");
  if (options.method)
    check_levels(options, n);
  return n;
}

/// The orders below the finest begin with the finest of them. Collective.
std::shared_ptr<const GivenLevels> own_levels(const SetUpOptions &options, const SharedOrder &finest,
                                              const std::vector<SharedOrder> &coarser,
                                              std::shared_ptr<const Partition> fine)
{
  const Communicator communicator = fine->communicator();
  const auto levels = std::make_shared<GivenLevels>(GivenLevels{*options.method, {}});
  for (std::size_t k = 0; k < coarser.size(); ++k)
  {
    const LocalRows rows = (k == 0 ? finest : coarser[k - 1])
                               .own_rows(options.prolongations.rbegin()[k].rows(), coarser[k], communicator);
    const auto coarse = even_partition(communicator, static_cast<GlobalIndex>(coarser[k].order.size()));
    CompressedRows entries(fine, coarse);
    for (std::size_t i = 0; i < rows.size(); ++i, entries.end_row())
      for (int place = rows.starts[i]; place < rows.starts[i + 1]; ++place)
        if (rows.values[place] != 0)
          entries.add(rows.columns[place], rows.values[place]);
    levels->prolongations.insert(levels->prolongations.begin(), entries.finish());
    fine = coarse;
  }
  return levels;
}
} // namespace

void SolveOptions::check() const
{
  if (!(tolerance > 0 && std::isfinite(tolerance)))
    throw InputError("the tolerance is " + to_text(tolerance) + ", but must be positive.");
  if (maximum_iterations < 0)
    throw InputError("the most iterations are " + std::to_string(maximum_iterations) +
                     ", but must not be negative.");
}

IterationControl SolveOptions::control_on(const Communicator &communicator) const
{
  IterationControl control{tolerance, static_cast<unsigned>(std::min<std::int64_t>(maximum_iterations, 1 << 30))};
  if (communicator.is_root())
    control.observer = [this](unsigned /*iteration*/, double /*residual*/) { poll(); };
  return control;
}

void SolveOptions::explain(SolveResult &result) const
{
  if (!result.converged && result.iterations() >= maximum_iterations)
    result.cause = "the " + counted(maximum_iterations, "iteration") + " ran out" +
                   (result.residual <= tolerance ? " before the small residual could vouch for the error"
                                                 : " at the residual " + to_text(result.residual, 2));
}

ThreadedSolver::ThreadedSolver(const CallerMatrix &matrix, const SetUpOptions &options)
    : team(options.threads, checked_size(matrix, options)),
      order(matrix.rows(), options.block_size, team.size()),
      parts(team.size())
{
  // The finest comes first.
  std::vector<SharedOrder> coarser;
  for (auto prolongation = options.prolongations.rbegin(); prolongation != options.prolongations.rend();
       ++prolongation)
    coarser.emplace_back(coarser.empty() ? order : coarser.back(), *prolongation);
  team.run(
      [&](const Communicator &communicator)
      {
        GivenMatrix own = own_matrix(matrix, communicator);
        auto modes = mapped<Vector>(options.near_null_space,
                                    [&](const auto &mode) { return order.gather(mode, communicator); });
        check_near_null_space(modes, own);
        NearNullSpace near_null_space = in_blocks(std::move(modes), own.rows.numbers, options.block_size);

        const auto levels = options.method ? own_levels(options, order, coarser, own.matrix().rows()) : nullptr;
        parts[communicator.rank()] =
            std::make_unique<MatrixSolver>(std::move(own), std::move(near_null_space), levels);
      });
}

GivenMatrix ThreadedSolver::own_matrix(const CallerMatrix &matrix, const Communicator &communicator) const
{
  return {order.own_rows(matrix.rows(), order, communicator), order.own_numbers(communicator), {}, communicator};
}

Vector ThreadedSolver::finite_part(const Strided<const double> all, const char *name,
                                   const Communicator &communicator) const
{
  Vector own = order.gather(all, communicator);
  communicator.agree_on_errors(
      [&]
      {
        if (const auto fault = boost::find_if(own, [](const double entry) { return !std::isfinite(entry); });
            fault != own.end())
          throw InputError("entry " + std::to_string(order.own_numbers(communicator)[fault - own.begin()]) +
                           " of " + name + " is " + to_text(*fault) + ".");
      });
  return own;
}

void ThreadedSolver::run_in_turn(const std::function<void(const Communicator &)> &work,
                                 const std::function<void()> &after)
{
  if (user == std::this_thread::get_id())
    throw InputError("a solver cannot be called from its own callback.");
  const std::lock_guard lock(mutex);
  user = std::this_thread::get_id();
  const std::shared_ptr<void> at_exit(nullptr, [&](void * /*nothing*/) { user = std::thread::id(); });
  team.run(work);
  if (after)
    after();
}

void ThreadedSolver::update(const CallerMatrix &matrix)
{
  if (matrix.pattern->n_rows != n_unknowns() || matrix.pattern->n_columns != n_unknowns())
    throw InputError("the new matrix has the shape " + shape_of(matrix) + ", but the first had " +
                     counted(n_unknowns(), "row") + ".");
  Parts renewed(team.size());
  run_in_turn(
      [&](const Communicator &communicator)
      {
        renewed[communicator.rank()] =
            std::make_unique<MatrixSolver>(own_matrix(matrix, communicator), *parts[communicator.rank()]);
      },
      [&] { parts = std::move(renewed); });
}

SolveResult ThreadedSolver::solve(const Strided<const double> b, const Strided<const double> start,
                                  const Strided<double> x, const SolveOptions &options)
{
  options.check();
  SolveResult result;
  run_in_turn(
      [&](const Communicator &communicator)
      {
        Vector load = finite_part(b, "the right-hand side", communicator);
        Vector own = start.first != nullptr ? finite_part(start, "the start", communicator) : Vector();
        IterationControl control = options.control_on(communicator);
        if (options.callback)
          control.observer.sees_iterate = [&](const Vector &iterate)
          {
            order.scatter(iterate, x, communicator);
            // The sums keep the others away from x meanwhile.
            communicator.sum(0);
            if (communicator.is_root())
              options.callback();
            communicator.sum(0);
          };
        SolveResult found = parts[communicator.rank()]->solve(std::move(load), own, control);
        order.scatter(own, x, communicator);
        if (communicator.is_root())
          result = std::move(found);
      });
  options.explain(result);
  return result;
}

void ThreadedSolver::precondition(const Strided<const double> residual, const Strided<double> result)
{
  run_in_turn(
      [&](const Communicator &communicator)
      {
        order.scatter(parts[communicator.rank()]->precondition(finite_part(residual, "the vector", communicator)),
                      result, communicator);
      });
}

Spectrum ThreadedSolver::spectrum(const std::function<void()> &poll)
{
  Spectrum result;
  run_in_turn(
      [&](const Communicator &communicator)
      {
        LanczosControl control;
        if (communicator.is_root())
          control.observer = [&](unsigned /*step*/) { poll(); };
        if (Spectrum found = parts[communicator.rank()]->spectrum(control); communicator.is_root())
          result = std::move(found);
      });
  return result;
}
} // namespace strata
