#include "grid/grid_assembly.h"

#include "base/ranges.h"
#include "grid/schemes.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
using Place = GridWindow::Place;

/// Calls visit(corner, site, place) for the cells round a node, which is that corner of them.
template <unsigned dimension, typename Visit>
void for_each_cell_round(const GridWindow &window, const Site &node, const Place place, const Visit &visit)
{
#pragma GCC unroll 8
  for (unsigned v = 0; v < 1U << dimension; ++v)
  {
    Site cell = node;
    Place at = place;
    for (unsigned k = 0; k < dimension; ++k)
    {
      cell[k] -= contains(v, k) ? 1 : 0;
      at += contains(v, k) ? window.steps[k][0] : 0;
    }
    if (window.conducts(at))
      visit(v, cell, at);
  }
}

/// The links of one unknown, by side. One that does not lead to another unknown leads to itself, and conducts
/// nothing.
template <unsigned dimension>
struct Links
{
  Links(const GridWindow &window, const Site &site, const Place place) : column(window.columns[place])
  {
    window.layout.has_nodes ? lump_elements(window, site, place) : find_faces(window, site, place);
#pragma GCC unroll 6
    for (unsigned side = 0; side < 2 * dimension; ++side)
    {
      const int other = window.columns[place + window.steps[side / 2][side % 2]];
      const bool is_link = other >= 0 && other != column && conductances[side] > 0;
      ground += other < 0 ? conductances[side] : 0;
      neighbours[side] = is_link ? other : column;
      conductances[side] = is_link ? conductances[side] : 0;
    }
  }

  void find_faces(const GridWindow &window, const Site &site, const Place place)
  {
    ground = window.reaction_at(place) * window.volume(site);
    window.for_each_robin_face(site, place, [&](unsigned /*side*/, const double transfer) { ground += transfer; });
#pragma GCC unroll 6
    for (unsigned side = 0; side < 2 * dimension; ++side)
      conductances[side] = face_conductance(window, site, place, side / 2, side % 2);
  }

  void lump_elements(const GridWindow &window, const Site &site, const Place place)
  {
    const double share = 1.0 / (1U << dimension);
    for_each_cell_round<dimension>(
        window, site, place,
        [&](const unsigned corner, const Site &cell, const Place at)
        {
          const ElementWeights weights = element_weights(window, cell, at);
          ground += share * weights[3];
          window.for_each_robin_face(
              cell, at,
              [&](const unsigned side, const double transfer)
              { ground += contains(corner, side / 2) == (side % 2 == 1) ? 2 * share * transfer : 0; });
          for (unsigned k = 0; k < dimension; ++k)
            conductances[2 * k + (contains(corner, k) ? 0 : 1)] += 2 * share * weights[k];
        });
  }

  int column;
  std::array<unsigned, 6> neighbours{};
  std::array<double, 6> conductances{};
  double ground = 0;
};

CompressedRows empty_rows(const GridNumbering &numbering, const std::size_t row_length)
{
  CompressedRows rows(numbering.unknowns, numbering.unknowns, numbering.halo->ghosts());
  rows.reserve(row_length * numbering.unknowns->local_size());
  return rows;
}

/// A short periodic direction meets a column twice.
void add_entry(const GridWindow &window, const int column, const double value, CompressedRows &rows)
{
  rows.add_local(column, value, window.layout.periodic != 0);
}

/// Entry v couples two vertices that differ in the directions of its bits. Some are zero for a cube, and are kept
/// exactly so.
template <unsigned dimension>
ModeValues element_entries(const ModeTable &table, const ElementWeights &weights)
{
  ModeValues entries = table.eigenvalues(weights);
  transform_to_modes(entries, dimension);
  const double noise = 4 * std::numeric_limits<double>::epsilon() * entries[0];
  for (double &entry : entries)
    entry = std::abs(entry) <= noise ? 0 : entry;
  return entries;
}

template <unsigned dimension, typename Target>
[[gnu::flatten]] void fill_network(GridWindow &window, Target &network)
{
  window.for_each_unknown(
      [&](const Site &site, const Place place)
      {
        const Links<dimension> links(window, site, place);
        network.set_node(links.column, links.ground, links.neighbours.data(), links.conductances.data(),
                         2 * dimension);
      });
}

template <unsigned dimension>
[[gnu::flatten]] void write_links(GridWindow &window, CompressedRows &rows)
{
  window.for_each_unknown(
      [&](const Site &site, const Place place)
      {
        const Links<dimension> links(window, site, place);
        const auto add = [&](const unsigned side)
        {
          if (links.conductances[side] > 0)
            add_entry(window, links.neighbours[side], -links.conductances[side], rows);
        };
        for (unsigned k = dimension; k-- > 0;)
          add(2 * k);
        add_entry(window, links.column, boost::accumulate(links.conductances, links.ground), rows);
        for (unsigned k = 0; k < dimension; ++k)
          add(2 * k + 1);
        rows.end_row();
      });
}

template <unsigned dimension>
void write_elements(GridWindow &window, const bool is_mass_matrix, CompressedRows &rows)
{
  const ModeTable table(dimension, window.lumps_mass && !is_mass_matrix);
  // The neighbours of a node are counted in base 3. This is the one at vertex w, of the cell where it is vertex v.
  constexpr unsigned n_vertices = 1U << dimension, n_neighbours = dimension == 3 ? 27 : 3 * (2 * dimension - 1);
  std::array<std::array<unsigned, n_vertices>, n_vertices> neighbour{};
  for (unsigned v = 0; v < n_vertices; ++v)
    for (unsigned w = 0; w < n_vertices; ++w)
      for (unsigned k = dimension; k-- > 0;)
        neighbour[v][w] = 3 * neighbour[v][w] + 1 + (w >> k & 1U) - (v >> k & 1U);

  window.for_each_unknown(
      [&](const Site &site, const Place place)
      {
        std::array<double, n_neighbours> sums{};
        for_each_cell_round<dimension>(window, site, place,
                                       [&](const unsigned v, const Site &cell, const Place at)
                                       {
                                         const ModeValues entries = element_entries<dimension>(
                                             table, is_mass_matrix ? ElementWeights{0, 0, 0, window.volume(cell)}
                                                                   : element_weights(window, cell, at));
                                         for (unsigned w = 0; w < n_vertices; ++w)
                                           sums[neighbour[v][w]] += entries[v ^ w];
                                         const auto add_face = [&](const unsigned side, const double transfer)
                                         {
                                           ModeValues unit{};
                                           unit[v] = transfer;
                                           const ModeValues row =
                                               face_products(dimension, side, unit, window.lumps_mass);
                                           for (unsigned w = 0; w < n_vertices; ++w)
                                             sums[neighbour[v][w]] += row[w];
                                         };
                                         if (!is_mass_matrix)
                                           window.for_each_robin_face(cell, at, add_face);
                                       });
#pragma GCC unroll 27
        for (unsigned n = 0; n < n_neighbours; ++n)
        {
          Place other = place;
          for (unsigned k = 0, rest = n; k < dimension; ++k, rest /= 3)
            other += rest % 3 == 1 ? 0 : window.steps[k][rest % 3 / 2];
          if (sums[n] != 0 && window.columns[other] >= 0)
            add_entry(window, window.columns[other], sums[n], rows);
        }
        rows.end_row();
      });
}

/// Calls fill(dimension) with a constant. It may find a faulty alpha on some ranks only.
template <typename Fill>
void fill_on_all_ranks(const GridEquations &equations, const Fill &fill)
{
  equations.medium->communicator.agree_on_errors([&] { with_constant(equations.layout().dimension, fill); });
}
} // namespace

std::shared_ptr<const Network> assemble_network(const GridEquations &equations)
{
  const GridNumbering &numbering = *equations.numbering;
  const Medium &medium = *equations.medium;
  const std::size_t n = numbering.unknowns->local_size();
  const unsigned n_links = 2 * equations.layout().dimension;
  const auto fill = [&](auto &target)
  {
    GridWindow window(equations);
    fill_on_all_ranks(equations, [&](const auto dimension) { fill_network<dimension()>(window, target); });
  };
  std::shared_ptr<Network> network;
  if (medium.has_few_kinds_of_cells())
  {
    CodedLinks::Builder builder(n, numbering.n_red, n_links, medium.unit_conductance());
    fill(builder);
    if (std::optional<CodedLinks> links = builder.finish(); !medium.communicator.any(!links))
      network = std::make_shared<Network>(numbering.unknowns, numbering.halo, std::move(links).value(),
                                          medium.unit_conductance());
  }
  if (!network)
  {
    network = std::make_shared<Network>(numbering.unknowns, numbering.halo,
                                        std::vector(in_whole_slices(n) / slice_height, n_links),
                                        medium.unit_conductance());
    fill(*network);
    network->finish();
  }
  network->n_red = numbering.are_colours_apart() ? std::optional(numbering.n_red) : std::nullopt;
  return network;
}

SparseMatrixPtr assemble_links(const GridEquations &equations)
{
  GridWindow window(equations);
  CompressedRows rows = empty_rows(*equations.numbering, 2 * window.dimension + 1);
  fill_on_all_ranks(equations, [&](const auto dimension) { write_links<dimension()>(window, rows); });
  return rows.finish();
}

SparseMatrixPtr assemble_elements(const GridEquations &equations, const bool is_mass_matrix)
{
  GridWindow window(equations);
  CompressedRows rows = empty_rows(*equations.numbering, std::lround(std::pow(3, window.dimension)));
  fill_on_all_ranks(equations,
                    [&](const auto dimension) { write_elements<dimension()>(window, is_mass_matrix, rows); });
  return rows.finish();
}
} // namespace strata
