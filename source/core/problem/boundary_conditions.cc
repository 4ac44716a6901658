#include "base/ranges.h"

#include <strata/problem/boundary_conditions.h>

#include <functional>

namespace strata
{
namespace
{
ProblemState &state_of(const RobinCondition &film)
{
  return *(film.transfer.uses_solution() ? film.transfer : film.ambient).parts().state;
}

/// The u is that of the state, unless it is beyond the bounds.
double outflow(const RobinCondition &film, const Point &point, const double u)
{
  return std::abs(film.transfer(point)) * (u - film.ambient(point));
}
} // namespace

double RobinCondition::transfer_at(const Point &point) const
{
  const double alpha = transfer(point);
  if (alpha < 0 || alpha > 1e100)
    return transfer.stand_in_for(alpha, point.data(),
                                 alpha < 0 ? "alpha must not be negative" : "alpha must be at most 1e100");
  if (!uses_solution() || !state_of(*this).wants_tangent)
    return alpha;
  ProblemState &state = state_of(*this);
  return std::max(state.slope_of([&] { return outflow(*this, point, state.solution); }), alpha / 10);
}

void RobinCondition::settle_behind(const double conductance, const double inside, const Point &point) const
{
  ProblemState &state = state_of(*this);
  const auto excess = [&](const double u)
  {
    state.set_solution(u);
    return outflow(*this, point, u) - conductance * (inside - u);
  };
  // The Illinois method, between the cell and the outside. Only the u that it ends with has to be valid.
  const std::optional<InputError> fault = state.fault;
  double u = inside, at_u = excess(u), other = ambient(point), at_other = excess(other);
  for (double move = HUGE_VAL;
       at_u * at_other < 0 && std::abs(move) > 1e-15 * std::abs(u - other) + 1e-15 * std::abs(u);)
  {
    move = (other - u) * at_u / (at_u - at_other);
    const double at_next = excess(u + move);
    other = at_next * at_u < 0 ? u : other;
    at_other = at_next * at_u < 0 ? at_u : at_other / 2;
    u += move;
    at_u = at_next;
  }
  state.set_solution(u);
  state.fault = fault;
}

BoundaryConditions::BoundaryConditions(BoundaryData given, const std::size_t n_labels,
                                       std::shared_ptr<const ProblemState> state)
    : data(std::move(given)), state(std::move(state))
{
  for (std::vector<int> *entries :
       {&data.dirichlet.entry_of_label, &data.neumann.entry_of_label, &data.robin.entry_of_label})
    entries->resize(n_labels, -1);
  for (const RobinCondition &condition : data.robin.entries)
    if (condition.transfer.is_constant())
      condition.transfer_at({});
}

const Expression *BoundaryConditions::flux(const Label label) const
{
  const Expression *given = robin_entry(label) >= 0     ? &data.robin.entries[robin_entry(label)].inflow
                            : neumann_entry(label) >= 0 ? &data.neumann.entries[neumann_entry(label)]
                                                        : nullptr;
  return dirichlet_entry(label) == not_dirichlet && given != nullptr && !given->is_zero() ? given : nullptr;
}

const RobinCondition *BoundaryConditions::robin(const Label label) const
{
  const int entry = robin_entry(label);
  return entry < 0 || data.robin.entries[entry].transfer.is_zero() ? nullptr : &data.robin.entries[entry];
}

bool BoundaryConditions::has_robin_part() const
{
  for (Label label = 0; label < n_labels(); ++label)
    if (robin(label) != nullptr)
      return true;
  return false;
}

bool BoundaryConditions::films_use_solution() const
{
  return any_of(data.robin.entries, std::mem_fn(&RobinCondition::uses_solution));
}

bool BoundaryConditions::has_same_transfer(const BoundaryConditions &other) const
{
  const auto transfer = [](const BoundaryConditions &of, const Label label)
  { return label < of.n_labels() && of.robin(label) != nullptr ? of.robin(label)->transfer.text : ""; };
  for (Label label = 0; this != &other && label < n_labels(); ++label)
    if (transfer(*this, label) != transfer(other, label))
      return false;
  return true;
}

bool BoundaryConditions::transfer_depends_on_time() const
{
  return any_of(data.robin.entries,
                [](const RobinCondition &condition) { return condition.transfer.uses_time(); });
}

bool BoundaryConditions::depend_on_time() const
{
  const auto uses_time = std::mem_fn(&Expression::uses_time);
  return any_of(data.dirichlet.entries, uses_time) || any_of(data.neumann.entries, uses_time) ||
         any_of(data.robin.entries, [](const RobinCondition &condition) { return condition.inflow.uses_time(); });
}

bool BoundaryConditions::samples_use_position() const
{
  return any_of(data.dirichlet.entries, std::mem_fn(&Expression::uses_position)) ||
         any_of(data.robin.entries,
                [](const RobinCondition &condition) { return condition.transfer.uses_position(); });
}

void BoundaryConditions::forget(const Label label)
{
  data.dirichlet.entry_of_label[label] = data.neumann.entry_of_label[label] = data.robin.entry_of_label[label] =
      -1;
}

bool BoundaryConditions::has_dirichlet_part() const
{
  return any_of(data.dirichlet.entry_of_label, [](const DirichletEntry entry) { return entry != not_dirichlet; });
}

bool BoundaryConditions::is_dirichlet_everywhere() const
{
  return boost::count(data.dirichlet.entry_of_label, not_dirichlet) == 0;
}

bool BoundaryConditions::ignores_neumann_data() const
{
  for (std::size_t label = 0; label < data.neumann.entry_of_label.size(); ++label)
    if (data.neumann.entry_of_label[label] >= 0 && data.dirichlet.entry_of_label[label] != not_dirichlet)
      return true;
  return false;
}

bool BoundaryConditions::is_homogeneous() const
{
  if (state->at_start != nullptr)
    return state->at_start->is_zero();
  return all_of(data.dirichlet.entries, [](const Expression &value) { return value.is_zero(); });
}
} // namespace strata
