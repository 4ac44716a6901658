#pragma once

#include "grid/grid_numbering.h"
#include "grid/medium.h"

#include <strata/problem/problem.h>

namespace strata
{
/// A number for each side of a grid.
using SideSums = std::array<double, 6>;

/// The sides that are not periodic are labelled in their order.
inline Label label_of_side(const unsigned side, const Directions periodic)
{
  return side - 2 * count(periodic & ((1U << side / 2) - 1));
}

/// A problem on a grid, and its unknowns.
struct GridEquations
{
  const PointLayout &layout() const { return numbering->layout(); }

  /// As in BoundaryConditions.
  const Expression *flux(unsigned side) const;
  const RobinCondition *robin(unsigned side) const;

  std::vector<double> by_label(const SideSums &of_sides) const;

  std::shared_ptr<const Medium> medium;
  std::shared_ptr<const GridNumbering> numbering;
  /// Its domain is that of the grid, with these periodic sides.
  const Problem *problem;
  /// By how much u rises from one period to the next, in each direction.
  Point jumps = {};
};

/// Those of a problem on a grid with these periodic directions.
SideEntries side_entries(const Problem &problem, Directions periodic);

/// A bit for each side that has a Robin condition.
unsigned robin_sides(const Problem &problem, Directions periodic);

/// Moves through this rank's layers, and has the data of the current one and its two neighbours in plain arrays.
/// All that is assembled or evaluated on a grid is read from here, so nothing else minds the storage, the ranks or
/// the periodic sides.
///
/// A *place* is a position in those arrays. A cell has the place of its lowest node. Round the grid lies a rim,
/// with copies in a periodic direction and void in any other. For two-point fluxes, the rim of a Dirichlet side
/// has cells of width zero that hold the given values.
class GridWindow
{
public:
  using Place = std::ptrdiff_t;

  explicit GridWindow(const GridEquations &equations);

  /// From now on it has the values of u - offset too. y has those at all columns, or is null for zeros.
  void show_values(const Vector *y, double offset);

  /// Calls visit(row, place of its first point) for the rows of these layers, with so many rows in each.
  template <typename Visit>
  void for_each_row(const int first_layer, const int end_layer, const Site &counts, const Visit &visit)
  {
    for (int layer = first_layer; layer < end_layer; ++layer)
    {
      move_to(layer);
      strata::for_each_row(counts, layout.layer_axis, layer,
                           [&](const Site &row) {
                             visit(row, start_of(layer) + (dimension == 3 ? (row[1] + 1) * row_length : 0) + 1);
                           });
    }
  }

  /// Calls visit(site, place) for each of this rank's unknowns.
  template <typename Visit>
  void for_each_unknown(const Visit &visit)
  {
    for_each_row(numbering.first_layer(), numbering.end_layer(), layout.n_points,
                 [&](Site site, Place place)
                 {
                   for (; site[0] < layout.n_points[0]; ++site[0], ++place)
                     if (columns[place] >= 0)
                       visit(site, place);
                 });
  }

  /// The same for its cells that are not void and not left out.
  template <typename Visit>
  void for_each_cell(const Visit &visit)
  {
    for_each_row(numbering.first_layer(), numbering.end_cell_layer(), layout.n_cells,
                 [&](Site site, Place place)
                 {
                   for (; site[0] < layout.n_cells[0]; ++site[0], ++place)
                     if (has_cell(place))
                       visit(site, place);
                 });
  }

  bool has_cell(const Place place) const
  {
    if (!layout.has_nodes)
      return columns[place] != absent_point;
    if (!conducts(place))
      return false;
    for (unsigned v = 0; v < 1U << dimension; ++v)
      if (columns[place + corners[v]] != absent_point)
        return true;
    return false;
  }

  bool conducts(const Place place) const
  {
    return diffusion[0][place] + diffusion[1][place] + diffusion[2][place] > 0;
  }

  double width(const unsigned k, const int index) const { return widths[k][index + 1]; }

  /// 0 in a direction beyond the dimension.
  double inverse_width(const unsigned k, const int index) const { return inverse_widths[k][index + 1]; }

  double volume(const Site &cell) const { return width(0, cell[0]) * width(1, cell[1]) * width(2, cell[2]); }

  /// Of a face across direction k.
  double area(const Site &cell, const unsigned k) const
  {
    const unsigned a = k == 0 ? 1 : 0, b = k == 2 ? 1 : 2;
    return width(a, cell[a]) * width(b, cell[b]);
  }

  double reaction_at(const Place place) const { return reaction.empty() ? 0 : reaction[place]; }

  bool is_at_side(const Site &cell, const unsigned side) const
  {
    return cell[side / 2] == (side % 2 == 0 ? 0 : layout.n_cells[side / 2] - 1);
  }

  Point face_centre(const Site &cell, unsigned side) const;

  /// alpha at the centre of a face, times its area. For two-point fluxes, half the cell is in series with that.
  /// A film that uses u then has that of the face.
  double transfer(const Site &cell, Place place, unsigned side) const;

  /// Calls visit(side, transfer) for those of a cell.
  template <typename Visit>
  void for_each_robin_face(const Site &cell, const Place place, const Visit &visit) const
  {
    for (unsigned side = 0; (sides_with_robin >> side) != 0; ++side)
      if (contains(sides_with_robin, side) && is_at_side(cell, side))
        visit(side, transfer(cell, place, side));
  }

  const RobinCondition &robin(const unsigned side) const { return *equations.robin(side); }

  const unsigned dimension;
  const bool lumps_mass;
  const PointLayout &layout;
  /// From a place in the current layer to its lower and its upper neighbour in each direction.
  std::array<std::array<Place, 2>, 3> steps{};
  /// And to the vertices of its cell.
  std::array<Place, most_cell_vertices> corners{};

  std::vector<int> columns;
  std::array<double *, 3> diffusion{};
  Vector values;
  /// Of the Dirichlet values that it has met, with the offset.
  double lowest_fixed = HUGE_VAL, highest_fixed = -HUGE_VAL;

private:
  Place start_of(const int layer) const { return (layer + 3) % 3 * layer_size; }

  void move_to(int layer);
  void load_layer(int layer);
  void load_cells(const Site &row, Place place);
  void load_points(const Site &row, Place place);
  void load_values(const Site &row, Place place);
  void load_dirichlet_rim(const Site &row, Place place);
  void hold_rim(const Site &cell, unsigned side, Place place);
  double fixed_value(int code, const Point &point);
  std::optional<Site> wrapped(Site row, const Site &counts) const;

  const GridEquations &equations;
  const Medium &medium;
  const GridNumbering &numbering;
  unsigned sides_with_robin;
  Place row_length, layer_size;
  std::array<std::vector<double>, 3> widths, inverse_widths;
  Vector components, reaction;
  const Vector *solution = nullptr;
  double solution_offset = 0;
  std::optional<int> current_layer;
};
} // namespace strata
