#include "formats/vtk/grid_image.h"

namespace strata
{
namespace
{
class HexahedronWriter
{
public:
  explicit HexahedronWriter(const std::vector<NamedSolution<CornerPointSolution>> &fields)
      : fields(fields), medium(*fields.front().solution->equations.network->medium), points(medium.grid.points())
  {
  }

  /// This rank's cells, in pieces of a bounded size.
  std::vector<std::vector<std::uint32_t>> own_pieces() const
  {
    constexpr std::size_t most_cells = 1U << 19U;
    std::vector<std::vector<std::uint32_t>> pieces;
    for (std::size_t cell = 0; cell < medium.grid.n_cells(); ++cell)
      if (medium.grid.conducts(cell) && medium.owner(cell) == medium.communicator.rank())
        (pieces.empty() || pieces.back().size() == most_cells ? pieces.emplace_back() : pieces.back())
            .push_back(cell);
    return pieces;
  }

  /// They refer to the arguments. The vertices are filled in.
  VtkCells hexahedra(const std::vector<std::uint32_t> &cells, std::vector<Point> &vertices) const
  {
    constexpr std::uint8_t hexahedron = 12;
    const auto give =
        [all = connect(cells, vertices)](const std::size_t first, const std::size_t n, std::int32_t *some)
    { std::copy_n(&all[8 * first], 8 * n, some); };
    return {vertices,   cells.size(), 8,
            hexahedron, give,         [this, &cells](VtkFile &file) { write_cell_data(file, cells); }};
  }

private:
  /// Cells share a vertex where they have the same depth on a pillar. Across a fault they do not.
  std::vector<std::int32_t> connect(const std::vector<std::uint32_t> &cells, std::vector<Point> &vertices) const
  {
    // The cells come layer by layer, so a vertex is met again soon or never.
    constexpr std::size_t n_remembered = 8;
    std::vector<std::vector<std::int32_t>> latest(points.pillars.size() / 6);
    std::vector<std::int32_t> connectivity;
    for (const std::size_t cell : cells)
    {
      const Cell cube = points.cell(cell);
      const bool is_mirrored =
          inner_product(cross_product(half_axis(cube, 0), half_axis(cube, 1)), half_axis(cube, 2)) < 0;
      for (const unsigned in_order : {0, 1, 3, 2, 4, 5, 7, 6})
      {
        const unsigned v = is_mirrored ? in_order ^ 4U : in_order;
        std::vector<std::int32_t> &known = latest[points.pillar_of(cell, v)];
        const auto same = std::find_if(known.rbegin(), known.rend(),
                                       [&](const int other) { return vertices[other] == cube.vertices[v]; });
        connectivity.push_back(same != known.rend() ? *same : static_cast<std::int32_t>(vertices.size()));
        if (same != known.rend())
          continue;
        known.erase(known.begin(), known.begin() + (known.size() == n_remembered ? 1 : 0));
        known.push_back(connectivity.back());
        vertices.push_back(cube.vertices[v]);
      }
    }
    return connectivity;
  }

  void write_cell_data(VtkFile &file, const std::vector<std::uint32_t> &cells) const
  {
    file.open("CellData", fields.front().potential_name);
    std::vector<std::uint8_t> is_solved(cells.size(), 0);
    for (const auto &field : fields)
    {
      std::vector<double> potentials(cells.size(), 0);
      std::vector<Point> fluxes(cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        if (const int column = field.solution->equations.network->columns[cells[c]]; column >= 0)
        {
          is_solved[c] = 1;
          potentials[c] = field.solution->value(column);
          fluxes[c] = field.solution->flux(column);
        }
      file.add(field.potential_name, potentials);
      file.add(field.flux_name, fluxes);
    }
    std::vector<Point> diffusion;
    std::vector<std::int32_t> indices;
    for (const std::size_t cell : cells)
    {
      diffusion.push_back(medium.diffusion(cell));
      for (const std::size_t index : points.indices_of(cell))
        indices.push_back(static_cast<std::int32_t>(index + 1));
    }
    file.add("coefficient", diffusion);
    file.add("ijk", indices, 3);
    file.add("solved", is_solved);
  }

  const std::vector<NamedSolution<CornerPointSolution>> &fields;
  const CornerPointMedium &medium;
  const CornerPoints &points;
};
} // namespace

void write_grid_solutions(const std::vector<NamedSolution<CornerPointSolution>> &fields, SolutionSeries &series)
{
  const Communicator &communicator = fields.front().solution->equations.network->medium->communicator;
  const HexahedronWriter writer(fields);
  const auto write_pieces = [&]
  {
    for (const std::vector<std::uint32_t> &cells : writer.own_pieces())
    {
      std::vector<Point> vertices;
      series.add_piece(writer.hexahedra(cells, vertices), communicator);
    }
  };
  communicator.agree_on_errors(write_pieces);
  std::vector<Point> none;
  series.list_pieces(writer.hexahedra({}, none), communicator);
}
} // namespace strata
