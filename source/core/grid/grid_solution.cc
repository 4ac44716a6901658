#include "grid/grid_solution.h"

#include <numeric>

namespace strata
{
namespace
{
using Place = GridWindow::Place;

/// The flux is linear between two opposite faces. Each cell has half the energy of a face, and all of one at a
/// Dirichlet side.
template <unsigned dimension>
void evaluate_two_point(const GridWindow &window, const Place place, const double offset, CellState &state)
{
  const double own = window.values[place];
  state.values[0] = own + offset;
  state.energy = window.reaction_at(place) * state.volume * state.values[0] * state.values[0];
#pragma GCC unroll 3
  for (unsigned k = 0; k < dimension; ++k)
  {
    std::array<double, 2> outflows{};
#pragma GCC unroll 2
    for (unsigned side = 0; side < 2; ++side)
    {
      const Place other = place + window.steps[k][side];
      const double drop = own - window.values[other];
      outflows[side] = face_conductance(window, state.site, place, k, side) * drop;
      state.energy += (0.5 + 0.5 * static_cast<double>(window.columns[other] < 0)) * outflows[side] * drop;
    }
    state.flux[k] = (outflows[1] - outflows[0]) / (2 * window.area(state.site, k));
  }
  window.for_each_robin_face(
      state.site, place,
      [&](const unsigned side, const double transfer)
      {
        if (transfer == 0)
          return;
        // The energy is that of the half cell, and alpha u^2 on the face.
        const unsigned k = side / 2;
        const Point centre = window.face_centre(state.site, side);
        const double area = window.area(state.site, k);
        const double outflow = transfer * (state.values[0] - window.robin(side).ambient(centre));
        const double drop = outflow * window.width(k, state.site[k]) / (2 * state.diffusion[k] * area);
        state.flux[k] += (side % 2 == 0 ? -outflow : outflow) / (2 * area);
        state.energy +=
            outflow * drop + window.robin(side).transfer_at(centre) * area * std::pow(state.values[0] - drop, 2);
      });
}

template <unsigned dimension>
void evaluate_element(const GridWindow &window, const ModeTable &table, const Place place, const double offset,
                      CellState &state)
{
  const unsigned n_vertices = 1U << dimension;
  ModeValues modes{};
  for (unsigned v = 0; v < n_vertices; ++v)
    state.values[v] = (modes[v] = window.values[place + window.corners[v]]) + offset;
  transform_to_modes(modes, dimension);
  modes[0] += n_vertices * offset;
  const ModeValues eigenvalues = table.eigenvalues(element_weights(window, state.site, place));
  state.energy = 0;
  for (unsigned mode = 0; mode < n_vertices; ++mode)
    state.energy += eigenvalues[mode] * modes[mode] * modes[mode];
  window.for_each_robin_face(state.site, place,
                             [&](const unsigned side, const double transfer)
                             {
                               const ModeValues products =
                                   face_products(dimension, side, state.values, window.lumps_mass);
                               state.energy +=
                                   transfer * std::inner_product(products.begin(), products.begin() + n_vertices,
                                                                 state.values.begin(), 0.0);
                             });
  for (unsigned k = 0; k < dimension; ++k)
    state.flux[k] = 2 * state.diffusion[k] * modes[1U << k] * window.inverse_width(k, state.site[k]) / n_vertices;
}

/// A face with Neumann data has no conductance, but the given flux.
void add_given_fluxes(const GridEquations &equations, CellState *first, CellState *last)
{
  const CartesianGrid &grid = equations.medium->grid;
  for (unsigned side = 0; side < 2 * grid.dimension && !equations.layout().has_nodes; ++side)
    for (CellState *state = first;
         equations.flux(side) != nullptr && equations.robin(side) == nullptr && state != last; ++state)
      if (const unsigned k = side / 2; state->site[k] == (side % 2 == 0 ? 0 : grid.n_cells(k) - 1))
        state->flux[k] +=
            (side % 2 == 0 ? 0.5 : -0.5) * (*equations.flux(side))(grid.cell(state->site).face(side).centre());
}

/// Returns the number of states.
template <unsigned dimension>
[[gnu::flatten]] std::size_t evaluate_row(const GridWindow &window, const ModeTable &table, Site site, Place place,
                                          const double offset, CellState *states)
{
  CellState *state = states;
  for (; site[0] < window.layout.n_cells[0]; ++site[0], ++place)
  {
    if (!window.has_cell(place))
      continue;
    state->site = site;
    state->volume = window.volume(site);
    for (unsigned k = 0; k < dimension; ++k)
      state->diffusion[k] = window.diffusion[k][place];
    window.layout.has_nodes ? evaluate_element<dimension>(window, table, place, offset, *state++)
                            : evaluate_two_point<dimension>(window, place, offset, *state++);
  }
  return state - states;
}
} // namespace

double value_in_cell(const GridEquations &equations, const CellState &state, const Point &point)
{
  const CartesianGrid &grid = equations.medium->grid;
  if (!equations.layout().has_nodes)
  {
    double value = state.values[0];
    for (unsigned k = 0; k < grid.dimension; ++k)
      value -= state.diffusion[k] > 0
                   ? state.flux[k] / state.diffusion[k] * (point[k] - grid.centre(k, state.site[k]))
                   : 0;
    return value;
  }
  const CellType type{grid.dimension, CellShape::cube};
  Point reference{};
  for (unsigned k = 0; k < grid.dimension; ++k)
    reference[k] = (point[k] - grid.planes[k][state.site[k]]) / grid.widths[k][state.site[k]];
  double value = 0;
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    value += type.shape_value(v, reference) * state.values[v];
  return value;
}

GridSolution::GridSolution(GridEquations given, const Vector &y, const double offset)
    : equations(std::move(given)), offset(offset)
{
  // With room for the ghosts from the start, it is copied only once.
  const Halo &halo = *equations.numbering->halo;
  at_columns.reserve(y.size() + halo.ghosts().size());
  at_columns.assign(y.begin(), y.end());
  at_columns = halo.extended(std::move(at_columns));
}

void GridSolution::for_each_row(const int first_layer, const int end_layer, const RowVisitor &visit) const
{
  GridWindow window(equations);
  window.show_values(&at_columns, offset);
  const ModeTable table(window.dimension, window.lumps_mass);
  std::vector<CellState> states(window.layout.n_cells[0]);
  const auto evaluate = window.dimension == 3   ? evaluate_row<3>
                        : window.dimension == 2 ? evaluate_row<2>
                                                : evaluate_row<1>;
  window.for_each_row(first_layer, end_layer, window.layout.n_cells,
                      [&](const Site &row, const Place place)
                      {
                        CellState *last =
                            states.data() + evaluate(window, table, row, place, offset, states.data());
                        add_given_fluxes(equations, states.data(), last);
                        visit({states.data(), last});
                      });
}

Vector GridSolution::at_nodes(const int first_layer, const int end_layer) const
{
  GridWindow window(equations);
  window.show_values(&at_columns, offset);
  const Site &n = window.layout.n_cells;
  Vector values;
  const auto append = [&](const int first, const int end, const bool is_upper)
  {
    window.for_each_row(first, end, {0, n[1] + 1, 0},
                        [&](const Site & /*row*/, Place place)
                        {
                          place += is_upper ? window.steps[window.layout.layer_axis][1] : 0;
                          for (const Place last = place + n[0]; place <= last; ++place)
                            values.push_back(
                                window.columns[place] == absent_point ? 0 : window.values[place] + offset);
                        });
  };
  append(first_layer, end_layer, false);
  if (window.dimension > 1)
    append(end_layer - 1, end_layer, true);
  return values;
}

GridIntegrals GridSolution::integrate() const
{
  const GridNumbering &numbering = *equations.numbering;
  const unsigned n_values = equations.layout().has_nodes ? 1U << equations.layout().dimension : 1;
  std::array<double, 4> sums{};
  double maximum = -HUGE_VAL;
  for_each_row(numbering.first_layer(), numbering.end_cell_layer(),
               [&](const RowStates &states)
               {
                 std::array<double, 4> of_row{};
                 for (const CellState &state : states)
                 {
                   for (std::size_t k = 0; k < 3; ++k)
                     of_row[k] += state.volume * state.flux[k];
                   of_row[3] += state.energy;
                   for (unsigned v = 0; v < n_values; ++v)
                     maximum = std::max(maximum, state.values[v]);
                 }
                 std::transform(sums.begin(), sums.end(), of_row.begin(), sums.begin(), std::plus<>());
               });
  const Medium &medium = *equations.medium;
  medium.communicator.sum_in_place(sums.data(), sums.size());
  const double volume = medium.grid.volume();
  return {sums[3], {sums[0] / volume, sums[1] / volume, sums[2] / volume}, medium.communicator.max(maximum)};
}
} // namespace strata
