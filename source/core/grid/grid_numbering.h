#pragma once

#include "algebra/halo.h"
#include "grid/point_runs.h"

#include <strata/discretization/level_meshes.h>

namespace strata
{
/// The code of a point in the void, or in a piece that is left out. The others are as for any node.
constexpr int absent_point = std::numeric_limits<int>::min();

enum class PointOrder
{
  /// x runs fastest.
  natural,
  /// The same, but on each rank the points with an even sum of indices come first.
  red_black
};

/// The Dirichlet entry of each side.
using SideEntries = std::array<DirichletEntry, 6>;

/// The unknowns of a grid. It stores two numbers for each row, and counts along the runs from there.
class GridNumbering
{
public:
  /// It has the pieces that are kept. Collective.
  GridNumbering(std::shared_ptr<const PointRuns> points, std::vector<bool> is_kept, const SideEntries &sides,
                PointOrder order);

  const PointLayout &layout() const { return points->layout; }

  /// For a row in or next to this rank's layers: the code of each point.
  void find_codes(const Site &row, NodeCode *codes) const;

  /// The same with columns in place of global numbers. They count this rank's unknowns, and then its ghosts.
  void find_columns(const Site &row, int *columns) const;

  /// Calls visit(column, site, piece) for each of this rank's unknowns.
  template <typename Visit>
  void for_each_unknown(const Visit &visit) const
  {
    const auto visit_row = [&](Site site)
    {
      std::array<GlobalIndex, 2> next = row_numbers[points->index_of(site)];
      for_each_free_run(site,
                        [&](const PointRuns::Run &run)
                        {
                          for (site[0] = run.first; site[0] < run.end; ++site[0])
                            visit(static_cast<int>(next[colour(site)]++ - unknowns->first()), site, run.piece);
                        });
    };
    for (int layer = first_layer(); layer < end_layer(); ++layer)
      layout().for_each_row(layer, visit_row);
  }

  int first_layer() const { return points->first_layer(); }

  int end_layer() const { return points->end_layer(); }

  /// Of this rank's cells.
  int end_cell_layer() const { return std::min(end_layer(), layout().n_cells[layout().layer_axis]); }

  /// Whether each unknown has neighbours of the other colour only. An odd period joins two of one.
  bool are_colours_apart() const;

  const std::shared_ptr<const PointRuns> points;
  const std::vector<bool> is_kept;
  const SideEntries sides;
  std::shared_ptr<const Partition> unknowns;
  /// Of this rank. In the natural order all are red.
  std::size_t n_red = 0;
  /// It has all unknowns of the two layers next to this rank's.
  std::shared_ptr<const Halo> halo;

private:
  int colour(const Site &site) const { return (site[0] + site[1] + site[2]) & colour_mask; }

  /// That of the sides in y and z, or not_dirichlet.
  DirichletEntry entry_of_row(const Site &row) const;

  /// The runs that are kept, without their Dirichlet nodes.
  template <typename Visit>
  void for_each_free_run(const Site &row, const Visit &visit) const
  {
    if (entry_of_row(row) != not_dirichlet)
      return;
    for (const PointRuns::Run *run = points->begin(row), *end = points->end(row); run != end; ++run)
      if (is_kept[run->piece])
        visit(PointRuns::Run{std::max(run->first, first_free), std::min(run->end, end_free), run->piece});
  }

  template <typename Code>
  void find_numbers(const Site &row, GlobalIndex counted_from, Code *codes) const;
  void number_rows();
  std::vector<GlobalIndex> find_ghosts() const;

  int colour_mask;
  /// Along x.
  int first_free, end_free;
  /// The first of each colour.
  std::vector<std::array<GlobalIndex, 2>> row_numbers;
};
} // namespace strata
