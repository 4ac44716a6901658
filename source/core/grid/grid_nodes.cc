// What data that depend on u need of a grid.

#include "grid/grid_discretization.h"

#include "discretization/cell_nodes.h"
#include "grid/cell_sums.h"

namespace strata
{
namespace
{
/// Values at the points of this rank's layers and of the two next to them. They are no number at any others.
class PointValues
{
public:
  PointValues(const GridEquations &equations, const Vector &x)
      : layout(equations.layout()), layers(layout.n_layers())
  {
    const GridNumbering &numbering = *equations.numbering;
    const Vector at_columns = numbering.halo->extended(x);
    std::vector<int> columns(layout.n_points[0]);
    const auto add_row = [&](Site site)
    {
      numbering.find_columns(site, columns.data());
      for (const int column : columns)
      {
        layers[site[layout.layer_axis]].push_back(
            column >= 0              ? at_columns[column]
            : column == absent_point ? NAN
                                     : equations.problem->boundary.dirichlet_value(dirichlet_entry_of(column))(
                                           layout.position(equations.medium->grid, site)));
        ++site[0];
      }
    };
    const int first = numbering.first_layer(), end = numbering.end_layer();
    equations.medium->communicator.agree_on_errors(
        [&]
        {
          for (int next = first - 1; first < end && next <= end; ++next)
            if (const int layer = layout.wrapped(layout.n_points, layout.layer_axis, next);
                layer >= 0 && layers[layer].empty())
              layout.for_each_row(layer, add_row);
        });
  }

  double operator()(Site site) const
  {
    for (unsigned k = 0; k < layout.dimension; ++k)
      if ((site[k] = layout.wrapped(layout.n_points, k, site[k])) < 0)
        return NAN;
    const Vector &layer = layers[site[layout.layer_axis]];
    return layer.empty()
               ? NAN
               : layer[site[0] + (layout.dimension == 3 ? std::size_t{1} * site[1] * layout.n_points[0] : 0)];
  }

  PointLayout layout;

private:
  std::vector<Vector> layers;
};

/// Beyond this rank's layers it takes the vertices that it has.
CellSolution on_element(const PointValues &u, const Site &cell, const int side)
{
  std::array<double, most_cell_vertices> values{};
  unsigned n = 0;
  for (unsigned v = 0; v < 1U << u.layout.dimension; ++v)
    if (side < 0 || contains(v, side / 2) == (side % 2 == 1))
    {
      values[n] = u({cell[0] + (contains(v, 0) ? 1 : 0), cell[1] + (contains(v, 1) ? 1 : 0),
                     cell[2] + (contains(v, 2) ? 1 : 0)});
      n += std::isnan(values[n]) ? 0 : 1;
    }
  return n > 0 ? CellSolution::of(values.data(), n) : NAN;
}

Medium::Solution solution_on_cells(const GridEquations &equations, const Vector &x)
{
  PointValues u(equations, x);
  if (u.layout.has_nodes)
    return [u = std::move(u)](const Site &cell, const int side) { return on_element(u, cell, side); };
  // With two-point fluxes, u goes half of the way to that of a neighbour.
  Vector spreads(x.size(), 0);
  equations.numbering->for_each_unknown(
      [&](const int column, const Site &cell, std::uint32_t /*piece*/)
      {
        for (unsigned side = 0; side < 2 * u.layout.dimension; ++side)
        {
          Site other = cell;
          other[side / 2] += side % 2 == 0 ? -1 : 1;
          spreads[column] = std::fmax(spreads[column], std::abs(u(other) - x[column]) / 2);
        }
      });
  return [u = std::move(u), spread = PointValues(equations, spreads)](const Site &cell, int /*side*/)
  { return CellSolution(u(cell), spread(cell)); };
}
} // namespace

void GridDiscretization::renew(const Vector &x)
{
  unknowns.equations.medium = equations().medium->renewed(
      equations().problem->operator_uses_solution() ? solution_on_cells(equations(), x) : nullptr);
  assemble_matrix(sparse ? GridForm::sparse : GridForm::compact);
  load = assemble_grid_load(equations());
}

/// Each cell has nodes of its own, in the order of the window.
std::unique_ptr<const CellNodes> GridDiscretization::cell_nodes() const
{
  const PointLayout &layout = equations().layout();
  const unsigned n_vertices = layout.has_nodes ? 1U << layout.dimension : 1;
  const auto for_each = [this, n_vertices](const CellNodes::Visitor &visit)
  {
    GridWindow window(equations());
    CellNodes::Element element{0, std::vector<std::size_t>(n_vertices)};
    std::size_t next = 0;
    window.for_each_cell(
        [&](const Site &cell, GridWindow::Place /*place*/)
        {
          for (std::size_t &node : element.nodes)
            node = next++;
          element.geometry.straight = equations().medium->grid.cell(cell);
          element.volume = window.volume(cell);
          visit(element);
        });
  };
  const auto values = [this, n_vertices](const Vector &x)
  {
    const Vector at_columns = equations().numbering->halo->extended(x);
    GridWindow window(equations());
    window.show_values(&at_columns, 0);
    Vector all;
    window.for_each_cell(
        [&](const Site & /*cell*/, const GridWindow::Place place)
        {
          for (unsigned v = 0; v < n_vertices; ++v)
            all.push_back(window.values[place + window.corners[v]]);
        });
    return all;
  };
  const auto collect = [this](const Vector &amounts)
  {
    CellSums sums(equations());
    const double *next = amounts.data();
    const auto add_cell = [&](const Site &cell, const GridWindow::Place place)
    {
      for (unsigned v = 0; v < sums.n_vertices; ++v)
        sums.add(cell, place, v, *next++);
    };
    Vector at_unknowns = sums.collect([&] { sums.window.for_each_cell(add_cell); });
    return NodalLoad{std::move(at_unknowns), equations().by_label(sums.at_sides)};
  };
  return std::make_unique<CellNodes>(CellNodes{{layout.dimension, CellShape::cube},
                                               layout.has_nodes ? 1U : 0U,
                                               values(space().zeros()).size(),
                                               for_each,
                                               values,
                                               collect,
                                               [this] { return reaction_integrals(equations()); }});
}
} // namespace strata
