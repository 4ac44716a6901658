#include "multilevel/packed_levels.h"

#include "algebra/row_sum.h"

namespace strata
{
namespace
{
/// Hands out places.
class PlaceCounter
{
public:
  std::size_t take(const std::size_t n)
  {
    const std::size_t first = end;
    end += in_whole_slices(n);
    return first;
  }

  /// Gives places to the ghosts of a matrix whose columns are placed like this.
  GhostPlaces take_ghosts(const SparseMatrix &matrix, const Placement &columns)
  {
    GhostPlaces ghosts{matrix.halo(), {}, take(matrix.halo().ghosts().size())};
    for (const int position : matrix.halo().shared())
      ghosts.shared.push_back(static_cast<int>(columns.places[position]));
    return ghosts;
  }

  std::size_t end = slice_height;
};

/// The placement of all local columns of a matrix. Collective.
class ColumnPlacement
{
public:
  ColumnPlacement(const Placement &own, const GhostPlaces &ghosts)
      : places(own.places.data()), scales(own.scales.data())
  {
    if (ghosts.halo.ghosts().empty() && ghosts.shared.empty())
      return;
    extended = {own.places, ghosts.halo.extended(own.scales)};
    for (std::size_t k = 0; k < ghosts.halo.ghosts().size(); ++k)
      extended.places.push_back(ghosts.first + k);
    places = extended.places.data();
    scales = extended.scales.data();
  }

  const unsigned *places;
  const double *scales;

private:
  Placement extended;
};

template <typename Number>
void pack_prolongation(const LevelPlan &plan, const ColumnPlacement &columns, SlicedMatrix<Number> &packed)
{
  const LocalRows &rows = plan.level->prolongation()->local_rows();
  const Buffer<int> &order = plan.order->rows;
  std::vector<int> widths(plan.order->n_slices(), 0);
  for (std::size_t slot = 0; slot < order.size(); ++slot)
    if (order[slot] >= 0)
      widths[slot / slice_height] = std::max(widths[slot / slice_height], rows.row(order[slot]).length);
  packed.reserve(widths);
  for (std::size_t s = 0; s < widths.size(); ++s)
  {
    auto *groups = packed.cleared(s);
    for (std::size_t lane = 0; lane < slice_height && order[s * slice_height + lane] >= 0; ++lane)
    {
      const SparseRow row = rows.row(order[s * slice_height + lane]);
      const double factor = 1 / plan.scales[row.index];
      for (int k = 0; k < row.length; ++k)
      {
        groups[k].places[lane] = columns.places[row.columns[k]];
        groups[k].values[lane] = static_cast<Number>(factor * row.values[k] * columns.scales[row.columns[k]]);
      }
    }
  }
}

/// Deals the entries of a row out to the two triangles. Which one an entry is in cannot be predicted. So that is
/// first noted as a bit for each, without a branch, and then each triangle takes its own.
template <typename Group>
void deal_out(const SparseRow &row, const ColumnPlacement &columns, const std::array<std::size_t, 2> &bounds,
              const std::size_t lane, std::array<Group *, 2> triangles)
{
  constexpr int bits = 64;
  const unsigned own_place = columns.places[row.index];
  const double scale = columns.scales[row.index];
  for (int first = 0; first < row.length; first += bits)
  {
    std::array<std::uint64_t, 2> members{};
    for (int k = std::min(first + bits, row.length); k-- > first;)
    {
      const unsigned place = columns.places[row.columns[k]];
      members[0] += members[0] + static_cast<std::uint64_t>(place < bounds[0]);
      members[1] += members[1] + (static_cast<std::uint64_t>(place < bounds[1]) &
                                  static_cast<std::uint64_t>(place != own_place));
    }
    members[1] &= ~members[0];
    for (std::size_t t = 0; t < 2; ++t)
      for (std::uint64_t rest = members[t]; rest != 0; rest &= rest - 1, ++triangles[t])
      {
        const int k = first + __builtin_ctzll(rest);
        const int j = row.columns[k];
        triangles[t]->places[lane] = columns.places[j];
        triangles[t]->values[lane] = scale * row.values[k] * columns.scales[j];
      }
  }
}

template <typename Number>
void pack_triangles(const LevelPlan &plan, const ColumnPlacement &columns, PackedLevel<Number> &level)
{
  const SparseMatrix &matrix = plan.level->stiffness();
  const RowOrder &order = *plan.order;
  level.lower.reserve(order.lower_widths);
  level.upper.reserve(order.upper_widths);
  for (std::size_t s = 0, slot = 0; s < level.n_slices; ++s)
  {
    const std::array triangles{level.lower.cleared(s), level.upper.cleared(s)};
    // The ghosts have the places after the level's own.
    const std::array bounds{level.first + order.bounds[s], level.place_of(level.n_slices)};
    for (std::size_t lane = 0; lane < slice_height; ++lane, ++slot)
    {
      if (const int later = order.rows[std::min(slot + 4, order.rows.size() - 1)]; later >= 0)
        prefetch(matrix.row(later));
      if (order.rows[slot] >= 0)
        deal_out(matrix.row(order.rows[slot]), columns, bounds, lane, triangles);
    }
  }

  for (const int i : matrix.border_rows())
  {
    const SparseRow row = matrix.row(i);
    for (int k = 0; k < row.length; ++k)
      if (const std::size_t j = row.columns[k]; j >= plan.scales.size())
        level.across_ranks.push_back({columns.places[i], columns.places[j],
                                      static_cast<Number>(plan.scales[i] * row.values[k] * columns.scales[j])});
    // A scale that is smaller than the diagonal calls for leaves a remainder.
    if (const double rest = matrix.diagonal_entries()[i] * plan.scales[i] * plan.scales[i] - 1; rest < -1e-12)
      level.across_ranks.push_back({columns.places[i], columns.places[i], static_cast<Number>(rest)});
  }
}

void add_exits(const LevelScope &scope, const Placement &level, Placement &whole)
{
  for (const LevelScope::Exit &exit : scope.exits)
  {
    whole.places[exit.in_whole] = level.places[exit.on_level];
    whole.scales[exit.in_whole] = level.scales[exit.on_level];
  }
}
} // namespace

template <typename Number>
PackedLevels<Number>::PackedLevels(const std::vector<LevelPlan> &plans,
                                   const std::function<void(std::size_t, const Placement &)> &see_placement)
{
  std::size_t n_whole = 0;
  for (const LevelPlan &plan : plans)
    n_whole += plan.level->scope() != nullptr ? plan.level->scope()->exits.size() : 0;
  Placement whole{Buffer<unsigned>(n_whole), Vector(n_whole)};
  Placement below;
  PlaceCounter counter;
  for (std::size_t l = 0; l < plans.size(); ++l)
  {
    const LevelPlan &plan = plans[l];
    const LevelScope *scope = plan.level->scope();
    PackedLevel<Number> &level = levels.emplace_back();
    level.n_slices = plan.order->n_slices();
    level.n_smoothed_slices = plan.order->n_smoothed_slices;
    if (l == 0)
      level.prolongation.reserve(std::vector<int>(level.n_slices, 0));
    else
    {
      const Placement &source = scope == nullptr && plans[l - 1].level->scope() != nullptr ? whole : below;
      level.coarse_ghosts = counter.take_ghosts(*plan.level->prolongation(), source);
      pack_prolongation(plan, ColumnPlacement(source, *level.coarse_ghosts), level.prolongation);
    }

    level.first = counter.take(plan.order->rows.size());
    n_cleared = scope != nullptr ? counter.end : level.first;
    Placement own{Buffer<unsigned>(plan.scales.size()), plan.scales};
    for (std::size_t slot = 0; slot < plan.order->rows.size(); ++slot)
      if (const int row = plan.order->rows[slot]; row >= 0)
        own.places[row] = level.first + slot;
    if (plan.keeps_matrix)
    {
      level.ghosts = counter.take_ghosts(plan.level->stiffness(), own);
      pack_triangles(plan, ColumnPlacement(own, *level.ghosts), level);
    }
    if (scope != nullptr)
      add_exits(*scope, own, whole);
    see_placement(l, own);
    below = std::move(own);
  }
  callers = std::move(plans.back().level->scope() != nullptr ? whole : below);
  b.assign(counter.end, 0);
  x.assign(counter.end, 0);
}

template struct PackedLevels<float>;
template struct PackedLevels<double>;
} // namespace strata
