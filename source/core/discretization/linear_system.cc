#include "base/ranges.h"

#include <strata/discretization/linear_system.h>

#include <stdexcept>

namespace strata
{
std::shared_ptr<const DifferenceForm> LinearSystem::difference_form() const
{
  if (!sparse_matrix())
    throw std::logic_error("a system without a sparse matrix must have a difference form of its own");
  return make_difference_form(sparse_matrix(), rhs());
}

GraphSettings LinearSystem::graph_settings() const
{
  GraphSettings settings;
  settings.is_singular = is_singular();
  settings.may_have_kernel = floating_pieces().count > 0;
  settings.near_null_space = near_null_space();
  settings.lumped_matrix = lumped_matrix();
  return settings;
}

Load::Load(const LinearSystem &system)
    : rhs(&system.rhs()), scales(system.scales()), differences([&system] { return system.difference_form(); })
{
}

Vector Load::less(const double offset) const
{
  if (added == nullptr)
    return differences->rhs(offset);
  if (!own_at_offset || own_at_offset->first != offset)
    own_at_offset.emplace(offset, differences->rhs(offset));
  Vector sum = own_at_offset->second;
  add_scaled(sum, 1, *added);
  return sum;
}

double Load::energy(const Space &space, const Vector &y, const double offset) const
{
  if (has_boundary_data)
    return differences->energy(y, offset);
  Vector product(y.size());
  differences->apply(y, product);
  return space.dot(y, product);
}

void Load::forget_boundary_data()
{
  scales.lowest_fixed = scales.highest_fixed = 0;
  has_boundary_data = scales.has_several_pieces = scales.is_held_by_films = false;
}

SolutionSummary DirichletLifting::summarize(const Matrix &matrix, const Vector &x) const
{
  // a(x + g, x + g) = x'Ax + 2 a(g, x) + a(g, g)
  const SolutionSummary inner = summarize_unknowns(matrix, x);
  return {inner.energy + 2 * matrix.space().dot(x, products) + energy, std::max(inner.maximum, largest_value)};
}

SolutionSummary summarize_unknowns(const Matrix &matrix, const Vector &x)
{
  Vector product = matrix.space().zeros();
  matrix.apply(x, product);
  return {matrix.space().dot(x, product),
          matrix.space().communicator().max(x.empty() ? -HUGE_VAL : *boost::max_element(x))};
}

double energy_of_one(const Matrix &matrix)
{
  const Vector one = matrix.space().constant(1);
  Vector product = matrix.space().zeros();
  matrix.apply(one, product);
  return matrix.space().dot(one, product);
}
} // namespace strata
