#include "grid/grid_window.h"

#include <algorithm>

namespace strata
{
const RobinCondition *GridEquations::robin(const unsigned side) const
{
  return contains(layout().periodic, side / 2) ? nullptr
                                               : problem->boundary.robin(label_of_side(side, layout().periodic));
}

unsigned robin_sides(const Problem &problem, const Directions periodic)
{
  unsigned sides = 0;
  for (unsigned side = 0; side < 2 * problem.dimension; ++side)
    if (!contains(periodic, side / 2) && problem.boundary.robin(label_of_side(side, periodic)) != nullptr)
      sides |= 1U << side;
  return sides;
}

const Expression *GridEquations::flux(const unsigned side) const
{
  return contains(layout().periodic, side / 2) ? nullptr
                                               : problem->boundary.flux(label_of_side(side, layout().periodic));
}

std::vector<double> GridEquations::by_label(const SideSums &of_sides) const
{
  std::vector<double> sums(problem->boundary.n_labels());
  for (unsigned side = 0; side < 2 * layout().dimension; ++side)
    if (!contains(layout().periodic, side / 2))
      sums[label_of_side(side, layout().periodic)] = of_sides[side];
  return sums;
}

SideEntries side_entries(const Problem &problem, const Directions periodic)
{
  SideEntries entries{};
  for (unsigned side = 0; side < entries.size(); ++side)
    entries[side] = side / 2 >= problem.dimension || contains(periodic, side / 2)
                        ? not_dirichlet
                        : problem.boundary.dirichlet_entry(label_of_side(side, periodic));
  return entries;
}

GridWindow::GridWindow(const GridEquations &equations)
    : dimension(equations.layout().dimension),
      lumps_mass(equations.problem->coefficients.lumps_mass()),
      layout(equations.layout()),
      equations(equations),
      medium(*equations.medium),
      numbering(*equations.numbering),
      sides_with_robin(robin_sides(*equations.problem, layout.periodic)),
      row_length(layout.n_cells[0] + 3),
      layer_size(row_length * (dimension == 3 ? layout.n_cells[1] + 3 : 1))
{
  const std::size_t n_places = 3 * layer_size;
  columns.resize(n_places);
  components.resize(n_places * medium.n_components());
  reaction.resize(medium.has_reaction() ? n_places : 0);
  for (std::size_t k = 0; k < 3; ++k)
  {
    diffusion[k] = components.data() + (k < medium.n_components() ? k * n_places : 0);
    const std::vector<double> &own = medium.grid.widths[k];
    const auto of_rim = [&](const std::size_t side, const double of_copy)
    {
      return contains(layout.periodic, k)                                  ? of_copy
             : numbering.sides[side] != not_dirichlet && !layout.has_nodes ? 0
                                                                           : 1;
    };
    widths[k] = {of_rim(2 * k, own.back())};
    widths[k].insert(widths[k].end(), own.begin(), own.end());
    widths[k].push_back(of_rim(2 * k + 1, own.front()));
    for (const double width : widths[k])
      inverse_widths[k].push_back(k < dimension && width > 0 ? 1 / width : 0);
  }
  steps[0] = {-1, 1};
  steps[1] = {-row_length, row_length};
}

Point GridWindow::face_centre(const Site &cell, const unsigned side) const
{
  const CartesianGrid &grid = medium.grid;
  Point centre{};
  for (unsigned k = 0; k < dimension; ++k)
    centre[k] = k != side / 2   ? grid.centre(k, layout.wrapped(layout.n_cells, k, cell[k]))
                : side % 2 == 0 ? grid.planes[k].front()
                                : grid.planes[k].back();
  return centre;
}

double GridWindow::transfer(const Site &cell, const Place place, const unsigned side) const
{
  const unsigned k = side / 2;
  const Point centre = face_centre(cell, side);
  const double of_cell = 2 * diffusion[k][place] * inverse_width(k, cell[k]);
  if (robin(side).uses_solution() && medium.set_solution(cell, static_cast<int>(side)) && !layout.has_nodes)
    robin(side).settle_behind(of_cell, medium.solution(cell, -1).mean, centre);
  const double alpha = robin(side).transfer_at(centre);
  return area(cell, k) * (layout.has_nodes || alpha == 0 ? alpha : alpha * of_cell / (alpha + of_cell));
}

void GridWindow::show_values(const Vector *y, const double offset)
{
  solution = y;
  solution_offset = offset;
  values.resize(columns.size());
  current_layer.reset();
}

void GridWindow::move_to(const int layer)
{
  if (dimension == 1)
    load_layer(layer);
  for (int other = current_layer == layer - 1 ? layer + 1 : layer - 1; dimension > 1 && other <= layer + 1;
       ++other)
    load_layer(other);
  current_layer = layer;
  steps[layout.layer_axis] = {start_of(layer - 1) - start_of(layer), start_of(layer + 1) - start_of(layer)};
  for (unsigned v = 0; v < 1U << dimension; ++v)
    corners[v] =
        (contains(v, 0) ? 1 : 0) + (contains(v, 1) ? steps[1][1] : 0) + (contains(v, 2) ? steps[2][1] : 0);
}

void GridWindow::load_layer(const int layer)
{
  for (Place offset = 0, j = -1; offset < layer_size; offset += row_length, ++j)
  {
    const Site row = dimension == 3 ? Site{0, static_cast<int>(j), layer} : Site{0, layer, 0};
    const Place place = start_of(layer) + offset + 1;
    load_cells(row, place);
    load_points(row, place);
    if (!values.empty())
      load_values(row, place);
    if (!layout.has_nodes)
      load_dirichlet_rim(row, place);
  }
}

std::optional<Site> GridWindow::wrapped(Site row, const Site &counts) const
{
  for (unsigned k = 1; k < 3; ++k)
    if ((row[k] = layout.wrapped(counts, k, row[k])) < 0)
      return std::nullopt;
  return row;
}

void GridWindow::load_cells(const Site &row, const Place place)
{
  const int n = layout.n_cells[0];
  const std::optional<Site> source = wrapped(row, layout.n_cells);
  if (source)
    medium.find_coefficients(*source, {diffusion[0] + place, diffusion[1] + place, diffusion[2] + place},
                             reaction.empty() ? nullptr : &reaction[place]);
  const auto complete = [&](double *cells)
  {
    std::fill_n(cells, source ? 0 : n, 0);
    cells[-1] = contains(layout.periodic, 0) ? cells[n - 1] : 0;
    cells[n] = contains(layout.periodic, 0) ? cells[0] : 0;
  };
  for (unsigned k = 0; k < medium.n_components(); ++k)
    complete(diffusion[k] + place);
  if (!reaction.empty())
    complete(&reaction[place]);
}

void GridWindow::load_points(const Site &row, const Place place)
{
  const int n = layout.n_points[0];
  int *own = &columns[place];
  if (const std::optional<Site> source = wrapped(row, layout.n_points))
    numbering.find_columns(*source, own);
  else
    std::fill_n(own, n, absent_point);
  own[-1] = contains(layout.periodic, 0) ? own[n - 1] : absent_point;
  own[n] = contains(layout.periodic, 0) ? own[0] : absent_point;
}

double GridWindow::fixed_value(const int code, const Point &point)
{
  const double value = equations.problem->boundary.dirichlet_value(dirichlet_entry_of(code))(point);
  lowest_fixed = std::min(lowest_fixed, value);
  highest_fixed = std::max(highest_fixed, value);
  return value - solution_offset;
}

void GridWindow::load_values(const Site &row, const Place place)
{
  const int n = layout.n_points[0];
  const int *codes = &columns[place];
  double *own = &values[place];
  std::fill_n(own - 1, n + 2, 0);
  const std::optional<Site> source = wrapped(row, layout.n_points);
  if (!source)
    return;
  if (solution != nullptr && !solution->empty())
    for (int i = 0; i < n; ++i)
      own[i] = (*solution)[std::max(codes[i], 0)] * static_cast<double>(codes[i] >= 0);
  const bool is_on_side = (dimension > 1 && (*source)[1] % layout.n_cells[1] == 0) ||
                          (dimension > 2 && (*source)[2] % layout.n_cells[2] == 0);
  for (Site site = *source; layout.has_nodes && site[0] < n; site[0] += is_on_side ? 1 : std::max(n - 1, 1))
    if (const int code = codes[site[0]]; code < 0 && code != absent_point)
      own[site[0]] = fixed_value(code, layout.position(medium.grid, site));

  double jump = 0;
  for (unsigned k = 1; k < dimension; ++k)
    jump += equations.jumps[k] * (row[k] - (*source)[k]) / layout.n_points[k];
  for (int i = 0; jump != 0 && i < n; ++i)
    own[i] += codes[i] != absent_point ? jump : 0;
  own[-1] = codes[-1] != absent_point ? own[n - 1] - equations.jumps[0] : 0;
  own[n] = codes[n] != absent_point ? own[0] + equations.jumps[0] : 0;
}

/// The place is that of the rim beside the cell.
void GridWindow::hold_rim(const Site &cell, const unsigned side, const Place place)
{
  const unsigned k = side / 2;
  columns[place] = dirichlet_code(numbering.sides[side]);
  diffusion[k][place] = 1;
  Point face = layout.position(medium.grid, cell);
  face[k] = side % 2 == 0 ? medium.grid.planes[k].front() : medium.grid.planes[k].back();
  if (!values.empty())
    values[place] = fixed_value(columns[place], face);
}

void GridWindow::load_dirichlet_rim(const Site &row, const Place place)
{
  const auto is_inside = [&](const Site &site)
  { return site[1] >= 0 && site[1] < layout.n_cells[1] && site[2] >= 0 && site[2] < layout.n_cells[2]; };
  const int n = layout.n_cells[0];
  for (unsigned side = 0; side < 2 && is_inside(row); ++side)
    if (const int i = side == 0 ? 0 : n - 1;
        numbering.sides[side] != not_dirichlet && columns[place + i] != absent_point)
      hold_rim({i, row[1], row[2]}, side, place + i + steps[0][side]);

  for (unsigned side = 2; side < 2 * dimension; ++side)
  {
    const unsigned k = side / 2;
    Site cell = row;
    cell[k] = side % 2 == 0 ? 0 : layout.n_cells[k] - 1;
    if (numbering.sides[side] == not_dirichlet || row[k] != (side % 2 == 0 ? -1 : layout.n_cells[k]) ||
        !is_inside(cell))
      continue;
    std::vector<NodeCode> inside(n);
    numbering.find_codes(cell, inside.data());
    for (; cell[0] < n; ++cell[0])
      if (inside[cell[0]] != absent_point)
        hold_rim(cell, side, place + cell[0]);
  }
}
} // namespace strata
