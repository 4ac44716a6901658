#include <strata/precondition_aggregation.h>

#include "aggregation/aggregation_cycle.h"
#include "aggregation/near_null_space.h"
#include "base/ranges.h"
#include "dealii/library/state.h"

#include <strata/multilevel/level_rules.h>
#include <strata/multilevel/v_cycle.h>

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
  GraphSettings settings;
  std::vector<SparseMatrixPtr> prolongators = {};
  /// Of the matrix that they were made for: see fingerprint_of().
  std::vector<float> fingerprint = {};
};

/// For every fifth row, its largest pull and the mean diagonal entry of its neighbours, as shares of its own.
std::vector<float> fingerprint_of(const SparseMatrix &matrix)
{
  const Vector &diagonal = matrix.diagonal_entries();
  const Vector of_column = matrix.at_columns(diagonal);
  std::vector<float> marks;
  for (std::size_t i = 0; i < diagonal.size(); i += 5)
  {
    const SparseRow row = matrix.row(i);
    double lowest = 0;
    double neighbours = 0;
    for (int k = 0; k < row.length; ++k)
    {
      lowest = std::min(lowest, row.values[k]);
      neighbours += of_column[row.columns[k]];
    }
    marks.push_back(static_cast<float>(-lowest / diagonal[i]));
    marks.push_back(static_cast<float>(neighbours / (row.length * diagonal[i])));
  }
  return marks;
}

/// A smooth factor on the coefficient leaves the prolongators as good as they were. A new jump or direction does
/// not.
bool is_alike(const std::vector<float> &before, const std::vector<float> &now, const Communicator &communicator)
{
  constexpr float factor = 1.6F;
  bool differs = false;
  for (std::size_t k = 0; k < now.size(); ++k)
    differs = differs || now[k] > factor * before[k] + 0.01F || before[k] > factor * now[k] + 0.01F;
  return !communicator.any(differs);
}

PreconditionState::Pointer renew_levels(const std::shared_ptr<const KeptLevels> &kept, const CallerRows &rows);

PreconditionState::Pointer finish(const std::shared_ptr<const KeptLevels> &kept, const AggregationLevels &levels,
                                  ReducedSystem::Values values)
{
  const Hierarchy hierarchy(levels.as_levels(), {kept->choices.precision});
  const CoarseSolver coarse_solver = for_last_level({CoarseMethod::automatic, values.is_singular});
  return std::make_shared<PreconditionState>(
      kept->system, std::move(values),
      kept->choices.cycle == Cycle::additive
          ? make_additive(hierarchy, mds_scaling, coarse_solver)
          : make_smoothed_cycle(hierarchy, coarse_solver, {Smoother::gauss_seidel}),
      [kept](const CallerRows &rows) { return renew_levels(kept, rows); });
}

PreconditionState::Pointer aggregate_anew(KeptLevels kept, ReducedSystem::Values values)
{
  kept.settings.is_singular = values.is_singular;
  const AggregationLevels levels = coarsen_graph(
      values.matrix,
      kept.choices.cycle == Cycle::additive ? kept.settings : for_gauss_seidel(kept.settings, *values.matrix));
  for (std::size_t l = 1; l < levels.levels.size(); ++l)
    kept.prolongators.push_back(levels.levels[l]->prolongation());
  kept.fingerprint = fingerprint_of(*values.matrix);
  return finish(std::make_shared<KeptLevels>(std::move(kept)), levels, std::move(values));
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
  ReducedSystem::Values values = kept->system->read(rows);
  if (!is_alike(kept->fingerprint, fingerprint_of(*values.matrix), communicator))
    return aggregate_anew({kept->system, kept->choices, kept->settings}, std::move(values));
  const AggregationLevels levels = coarsen_again(values.matrix, kept->prolongators, kept->settings);
  return finish(kept, levels, std::move(values));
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
  settings.near_null_space = choices.near_null_space(system);
  ReducedSystem::Values values = system.read(rows);
  if (const std::vector<int> order = system.improve_locality(*values.matrix, rows);
      values.matrix->space().communicator().any(!order.empty()))
  {
    settings.near_null_space = at_unknowns(settings.near_null_space, order);
    values = {};
    values = system.read(rows);
  }
  return aggregate_anew({std::make_shared<ReducedSystem>(std::move(system)), choices, std::move(settings)},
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
