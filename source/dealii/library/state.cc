#include "dealii/library/state.h"

namespace strata
{
PreconditionState::PreconditionState(std::shared_ptr<const ReducedSystem> system, ReducedSystem::Values values,
                                     std::unique_ptr<Preconditioner> method, Renewal renew)
    : system(std::move(system)),
      other_diagonal(std::move(values.other_diagonal)),
      has_ties(values.has_ties),
      matrix(std::move(values.matrix)),
      method(std::move(method)),
      renew(std::move(renew))
{
}

void PreconditionState::check_sizes(const std::size_t of_first, const std::size_t of_second) const
{
  if (const std::size_t n = n_dofs(); of_first != n || of_second != n)
    throw InputError("it was initialized for " + std::to_string(n) + " locally owned DoFs, but the vectors have " +
                     std::to_string(of_first) + " and " + std::to_string(of_second) + " entries here.");
}

void PreconditionState::enter(const double *values, Vector &x) const
{
  const std::vector<int> &items = system->items();
  if (patches)
    return patches->to_patches(values, items, x);
  x.resize(items.size());
  for (std::size_t i = 0; i < items.size(); ++i)
    x[i] = values[items[i]];
}

void PreconditionState::leave(const Vector &x, double *values) const
{
  const std::vector<int> &items = system->items();
  if (patches)
    return patches->from_patches(x, items, values);
  for (std::size_t i = 0; i < items.size(); ++i)
    values[items[i]] = x[i];
}

void PreconditionState::apply(const double *residual, double *result) const
{
  enter(residual, reduced_residual);
  reduced_result.resize(reduced_residual.size());
  if (method)
    method->apply(reduced_residual, reduced_result);
  leave(reduced_result, result);
  for (std::size_t k = 0; k < other_diagonal.size(); ++k)
    result[system->other_items()[k]] =
        residual[system->other_items()[k]] / (other_diagonal[k] > 0 ? other_diagonal[k] : 1);
}

void refuse_new_couplings()
{
  throw InputError("the new matrix couples DoFs that the first one did not. Call initialize().");
}
} // namespace strata
