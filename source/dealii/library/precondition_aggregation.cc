#include <strata/precondition_aggregation.h>

#include "aggregation/kept_aggregation.h"
#include "aggregation/near_null_space.h"
#include "base/ranges.h"
#include "dealii/library/state.h"

#include <cmath>
#include <limits>

namespace strata
{
namespace
{
/// What reinit() keeps.
struct KeptLevels
{
  std::shared_ptr<const ReducedSystem> system;
  AggregationChoices choices;
  KeptAggregation aggregation;
};

PreconditionState::Pointer renew_levels(const std::shared_ptr<const KeptLevels> &kept, const CallerRows &rows);

PreconditionState::Pointer finish(KeptLevels levels, ReducedSystem::Values values)
{
  KeptAggregation &aggregation = levels.aggregation;
  auto method =
      aggregation.make_method(aggregation.coarsen(values.matrix, values.is_singular), levels.choices.precision);
  const auto kept = std::make_shared<const KeptLevels>(std::move(levels));
  return std::make_shared<PreconditionState>(kept->system, std::move(values), std::move(method),
                                             [kept](const CallerRows &rows) { return renew_levels(kept, rows); });
}

bool is_never_constrained(GlobalIndex /*dof*/)
{
  return false;
}

PreconditionState::Pointer renew_levels(const std::shared_ptr<const KeptLevels> &kept, const CallerRows &rows)
{
  const Communicator &communicator = kept->system->free_dofs().partition()->communicator();
  if (kept->system->has_new_free_dofs(rows))
  {
    if (!kept->choices.may_start_anew)
      refuse_new_couplings();
    return set_up_aggregation({rows, is_never_constrained, communicator}, rows, kept->choices);
  }
  return finish(*kept, kept->system->read(rows));
}

void check_data(const CallerRows &rows, const PreconditionAggregation::AdditionalData &data)
{
  if (rows.n_rows == 0 || rows.n_rows != rows.n_columns)
    throw InputError("the matrix is " + std::to_string(rows.n_rows) + " x " + std::to_string(rows.n_columns) +
                     "." + (rows.n_rows == 0 ? " Assemble and compress it first." : " It must be square."));
  if (rows.n_entries >= static_cast<std::size_t>(std::numeric_limits<int>::max()))
    throw InputError("a rank has more entries than its 32-bit indices can count.");
  if (!std::is_sorted(rows.row_dofs.begin(), rows.row_dofs.end()))
    throw InputError("the rows of a rank must be in ascending order, as deal.II makes them.");
  const std::size_t n = rows.row_dofs.size();
  constexpr std::size_t most = 32;
  if (data.block_size == 0 || data.block_size > most || n % data.block_size != 0)
    throw InputError("AdditionalData::block_size is " + std::to_string(data.block_size) +
                     ", but must lie between 1 and 32, and divide the " + std::to_string(n) +
                     " locally owned DoFs.");
  if (data.near_null_space.size() > most)
    throw InputError("AdditionalData::near_null_space has more than 32 vectors.");
  for (const std::vector<double> &mode : data.near_null_space)
    if (mode.size() != n || !all_of(mode, [](const double x) { return std::abs(x) < 1e100; }))
      throw InputError("each vector of AdditionalData::near_null_space needs a finite entry for each of the " +
                       std::to_string(n) + " locally owned DoFs, and one has " + std::to_string(mode.size()) +
                       " entries.");
}

auto state_maker(const PreconditionAggregation::AdditionalData &data)
{
  return [&data](const CallerRows &rows)
  {
    const Communicator communicator(rows.communicator);
    communicator.agree_on_errors([&] { check_data(rows, data); });
    for (const double size :
         {static_cast<double>(data.near_null_space.size()), static_cast<double>(data.block_size)})
      if (communicator.max(size) != communicator.min(size))
        throw InputError("the ranks differ in AdditionalData::block_size, or in the number of vectors.");
    const auto modes = std::make_shared<NearNullSpace>();
    for (const std::vector<double> &mode : data.near_null_space)
      if (communicator.any(any_of(mode, [](const double x) { return x != 0; })))
        modes->vectors.emplace_back(mode.begin(), mode.end());
      else
        throw InputError("a vector of AdditionalData::near_null_space is zero.");
    const auto on_unknowns = [modes, block_size = data.block_size](const ReducedSystem &system)
    { return in_blocks(at_unknowns(*modes, system.items()).vectors, system.items(), block_size); };
    constexpr bool may_start_anew = true;
    return set_up_aggregation({rows, is_never_constrained, communicator}, rows,
                              {data.cycle, data.precision, on_unknowns, may_start_anew});
  };
}
} // namespace

NearNullSpace at_unknowns(const NearNullSpace &all, const std::vector<int> &positions)
{
  NearNullSpace some{std::vector<Vector>(all.vectors.size())};
  for (std::size_t v = 0; v < all.vectors.size(); ++v)
    for (const int position : positions)
      some.vectors[v].push_back(all.vectors[v][position]);
  if (all.nodes.empty())
    return some;
  std::vector<int> new_number(*boost::max_element(all.nodes) + 1, -1);
  int n_nodes = 0;
  for (const int position : positions)
  {
    int &node = new_number[all.nodes[position]];
    node = node < 0 ? n_nodes++ : node;
    some.nodes.push_back(node);
  }
  return some;
}

PreconditionState::Pointer set_up_aggregation(ReducedSystem system, const CallerRows &rows,
                                              const AggregationChoices &choices)
{
  GraphSettings settings;
  settings.may_have_kernel = settings.remembers_patterns = true;
  settings.is_for_gauss_seidel = choices.cycle != Cycle::additive;
  settings.near_null_space = choices.near_null_space(system);
  ReducedSystem::Values values = system.read(rows);
  if (const std::vector<int> order = system.improve_locality(*values.matrix, rows);
      values.matrix->space().communicator().any(!order.empty()))
  {
    settings.near_null_space = at_unknowns(settings.near_null_space, order);
    values = {};
    values = system.read(rows);
  }
  return finish(
      {std::make_shared<ReducedSystem>(std::move(system)), choices, KeptAggregation(std::move(settings))},
      std::move(values));
}

void PreconditionAggregation::initialize(const dealii::SparseMatrix<double> &matrix, const AdditionalData &data)
{
  clear();
  set_up(matrix, state_maker(data));
}

void PreconditionAggregation::initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix,
                                         const AdditionalData &data)
{
  clear();
  set_up(matrix, state_maker(data));
}

#ifdef DEAL_II_WITH_PETSC
void PreconditionAggregation::initialize(const dealii::PETScWrappers::MatrixBase &matrix,
                                         const AdditionalData &data)
{
  clear();
  set_up(matrix, state_maker(data));
}
#endif
} // namespace strata
