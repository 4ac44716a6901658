#include "grid/grid_discretization.h"

#include "grid/cell_sums.h"
#include "grid/grid_solution.h"

#include <algorithm>
#include <map>

namespace strata
{
namespace
{
class GridGauge final : public Gauge
{
public:
  GridGauge(const GridEquations &equations, const GridLoad &load, const std::vector<Point> &probes)
      : Gauge(*equations.numbering->unknowns, equations.problem->is_singular()),
        equations(equations),
        load(load),
        probes(probes)
  {
    if (probes.empty())
      return;
    // A point between cells takes the mean of those that are not void.
    for (std::size_t k = 0; k < probes.size(); ++k)
      add_cells_at(k);
    n_cells.resize(probes.size());
    for_each_probe(equations.numbering->unknowns->zeros(), 0,
                   [&](const std::size_t k, const CellState & /*state*/) { ++n_cells[k]; });
    equations.medium->communicator.sum_in_place(n_cells.data(), n_cells.size());
    if (const auto lost = std::find(n_cells.begin(), n_cells.end(), 0); lost != n_cells.end())
      throw InputError("Output/Probes: the point " +
                       to_text(probes[lost - n_cells.begin()], equations.layout().dimension) +
                       " lies in the void, or in a piece that is left out.");
  }

private:
  void add_cells_at(const std::size_t probe)
  {
    const CartesianGrid &grid = equations.medium->grid;
    Site first{}, last{};
    for (unsigned k = 0; k < 3; ++k)
    {
      const std::vector<double> &planes = grid.planes[k];
      const double reach = 1e-12 * grid.length(k);
      const auto cell_at = [&](const double x)
      { return static_cast<int>(std::upper_bound(planes.begin() + 1, planes.end() - 1, x) - planes.begin() - 1); };
      first[k] = cell_at(probes[probe][k] - reach);
      last[k] = cell_at(probes[probe][k] + reach);
    }
    for (Site cell = first; cell[2] <= last[2]; ++cell[2])
      for (cell[1] = first[1]; cell[1] <= last[1]; ++cell[1])
        for (cell[0] = first[0]; cell[0] <= last[0]; ++cell[0])
          probes_by_layer[cell[grid.layer_axis()]].emplace(cell, probe);
  }

  void for_each_probe(const Vector &x, const double offset,
                      const std::function<void(std::size_t, const CellState &)> &visit) const
  {
    const GridSolution solution(equations, x, offset);
    for (const auto &[layer, of_layer] : probes_by_layer)
      if (layer >= equations.numbering->first_layer() && layer < equations.numbering->end_cell_layer())
        solution.for_each_row(layer, layer + 1,
                              [&, &cells = of_layer](const RowStates &states)
                              {
                                for (const CellState &state : states)
                                  for (auto [entry, end] = cells.equal_range(state.site); entry != end; ++entry)
                                    visit(entry->second, state);
                              });
  }

  bool is_held(const GridWindow &window, const Site &cell, const unsigned side) const
  {
    return window.is_at_side(cell, side) && equations.numbering->sides[side] != not_dirichlet;
  }

  /// Where Dirichlet sides meet, each face takes from the residuals what the gradient in its own cell gives it.
  void divide_junction(CellSums &sums, const Site &cell, const GridWindow::Place place, SideSums &flows) const
  {
    const GridWindow &window = sums.window;
    unsigned held = 0;
    for (unsigned side = 0; side < 2 * window.dimension; ++side)
      held |= is_held(window, cell, side) ? 1U << side : 0;
    for (unsigned side = 0; count(held) > 1 && side < 2 * window.dimension; ++side)
    {
      const unsigned k = side / 2;
      const ModeValues values = sums.values_at(place);
      ModeValues drops{};
      for (unsigned v = 0; contains(held, side) && v < sums.n_vertices; ++v)
        drops[v] = (values[v ^ (1U << k)] - values[v]) * window.diffusion[k][place] * window.area(cell, k) *
                   window.inverse_width(k, cell[k]);
      const ModeValues outflows = face_products(window.dimension, side, drops, false);
      for (unsigned v = 0; v < sums.n_vertices; ++v)
      {
        flows[side] += outflows[v];
        sums.add(cell, place, v, -outflows[v]);
      }
    }
  }

  /// What leaves a cell at a side of the grid, beyond what the load has counted. The window has u - offset.
  void add_outflows(CellSums &sums, const ModeTable &table, const Site &cell, const GridWindow::Place place,
                    const double offset, SideSums &flows) const
  {
    const GridWindow &window = sums.window;
    window.for_each_robin_face(cell, place,
                               [&](const unsigned side, const double transfer)
                               {
                                 flows[side] += transfer * (offset - load.levels[side] +
                                                            (window.layout.has_nodes ? 0 : window.values[place]));
                                 for (unsigned v = 0; window.layout.has_nodes && v < sums.n_vertices; ++v)
                                   if (contains(v, side / 2) == (side % 2 == 1))
                                     sums.add(cell, place, v, -2 * offset * transfer / sums.n_vertices);
                               });
    if (window.layout.has_nodes)
    {
      sums.add_evenly(cell, place, -offset * window.reaction_at(place) * window.volume(cell));
      sums.subtract_element(cell, place, table,
                            [&](const unsigned side, const double flow) { flows[side] += flow; });
      return divide_junction(sums, cell, place, flows);
    }
    for (unsigned side = 0; side < 2 * window.dimension; ++side)
      if (const GridWindow::Place other = place + window.steps[side / 2][side % 2];
          window.columns[other] < 0 && window.columns[other] != absent_point)
        flows[side] += face_conductance(window, cell, place, side / 2, side % 2) *
                       (window.values[place] - window.values[other]);
  }

  GaugeReading read(const Vector &x, const double offset) override
  {
    const Vector at_columns = equations.numbering->halo->extended(x);
    CellSums sums(equations);
    GridWindow &window = sums.window;
    window.show_values(&at_columns, offset);
    const ModeTable table(window.dimension, window.lumps_mass);

    GaugeReading reading{{load.lowest_fixed - offset, load.highest_fixed - offset}, 0, load.of_source};
    reading.add_range(x.data(), x.data() + x.size());
    SideSums flows{};
    window.for_each_cell(
        [&](const Site &cell, const GridWindow::Place place)
        {
          double sum = 0;
          for (unsigned v = 0; v < sums.n_vertices; ++v)
            sum += window.values[place + window.corners[v]];
          const double volume = window.volume(cell), integral = volume * sum / sums.n_vertices;
          reading.volume += volume;
          reading.figures.mean += integral;
          reading.surplus -= window.reaction_at(place) * (integral + offset * volume);
          for (unsigned side = 0; side < 2 * window.dimension; ++side)
            if (window.is_at_side(cell, side))
              return add_outflows(sums, table, cell, place, offset, flows);
        });
    for (unsigned side = 0; side < flows.size(); ++side)
    {
      flows[side] += sums.at_sides[side] + load.flows[side];
      reading.surplus -= flows[side];
    }
    reading.figures.flows = equations.by_label(flows);

    reading.figures.probes.resize(probes.size());
    if (!probes.empty())
      for_each_probe(x, offset,
                     [&](const std::size_t k, const CellState &state) {
                       reading.figures.probes[k] +=
                           (value_in_cell(equations, state, probes[k]) - offset) / n_cells[k];
                     });
    return reading;
  }

  PartFigures read_parts(const Vector &x) override { return grid_part_values(equations, x); }

  GaugeReading read_stored_heat(const Vector &x, Vector &at_unknowns) override
  {
    const Vector at_columns = equations.numbering->halo->extended(x);
    CellSums sums(equations);
    GridWindow &window = sums.window;
    window.show_values(&at_columns, 0);
    const ModeValues of_mass =
        ModeTable(window.layout.has_nodes ? window.dimension : 0, window.lumps_mass).eigenvalues({0, 0, 0, 1});
    GaugeReading reading;
    const auto add_cell = [&](const Site &cell, const GridWindow::Place place)
    {
      const double capacity = equations.medium->capacity_of(cell) * window.volume(cell);
      ModeValues products = sums.values_at(place);
      multiply_in_modes(products, of_mass, window.layout.has_nodes ? window.dimension : 0);
      for (unsigned v = 0; v < sums.n_vertices; ++v)
        sums.add(cell, place, v, capacity * products[v]);
    };
    at_unknowns = sums.collect([&] { window.for_each_cell(add_cell); });
    reading.figures.flows = equations.by_label(sums.at_sides);
    reading.surplus = std::reduce(at_unknowns.begin(), at_unknowns.end());
    return reading;
  }

  const GridEquations &equations;
  const GridLoad &load;
  std::vector<Point> probes;
  /// The cells that each is in, and their number.
  std::map<int, std::multimap<Site, std::size_t>> probes_by_layer;
  std::vector<double> n_cells;
};
} // namespace

std::unique_ptr<Gauge> GridDiscretization::make_gauge(const std::vector<Point> &probes) const
{
  return std::make_unique<GridGauge>(equations(), load, probes);
}
} // namespace strata
