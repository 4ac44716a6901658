#include "formats/vtk/corner_point_cells.h"

#include "formats/text/files.h"
#include "formats/vtk/vtk_file.h"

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

  void write_piece(std::ostream &file, const std::vector<std::uint32_t> &cells) const
  {
    std::vector<Point> vertices;
    const std::vector<std::int32_t> connectivity = connect(cells, vertices);
    file << vtk_file_start("UnstructuredGrid") << "<Piece NumberOfPoints=\"" << vertices.size()
         << "\" NumberOfCells=\"" << cells.size() << "\">\n<CellData" << shown() << ">\n";
    write_cell_data(file, cells);
    file << "</CellData>\n<Points>\n";
    write(file, vertex_attributes, vertices);
    std::vector<std::int32_t> offsets(cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      offsets[c] = static_cast<std::int32_t>(8 * c + 8);
    constexpr std::uint8_t hexahedron = 12;
    file << "</Points>\n<Cells>\n";
    write(file, R"(type="Int32" Name="connectivity")", connectivity);
    write(file, R"(type="Int32" Name="offsets")", offsets);
    write(file, R"(type="UInt8" Name="types")", std::vector(cells.size(), hexahedron));
    file << "</Cells>\n</Piece>\n" << vtk_file_end("UnstructuredGrid");
  }

  std::string list_of_pieces(const std::vector<std::string> &names) const
  {
    const auto listed = [](const std::string &attributes) { return "<PDataArray " + attributes + "/>"; };
    std::string text = vtk_file_start("PUnstructuredGrid") + "<PCellData" + shown() + ">";
    for (const auto &field : fields)
      text += listed(attributes(field.potential_name, 1)) + listed(attributes(field.flux_name, 3));
    text += listed(attributes("coefficient", 3)) + listed(index_attributes) + listed(solved_attributes) +
            "</PCellData>\n<PPoints>" + listed(vertex_attributes) + "</PPoints>\n";
    for (const std::string &name : names)
      text += "<Piece Source=\"" + name + "\"/>\n";
    return text + vtk_file_end("PUnstructuredGrid");
  }

private:
  static constexpr const char *vertex_attributes = R"(type="Float64" NumberOfComponents="3")";
  static constexpr const char *index_attributes = R"(type="Int32" Name="ijk" NumberOfComponents="3")";
  static constexpr const char *solved_attributes = R"(type="UInt8" Name="solved")";

  static std::string attributes(const std::string &name, const unsigned n)
  {
    return R"(type="Float64" Name=")" + name + "\" NumberOfComponents=\"" + std::to_string(n) + "\"";
  }

  template <typename Values>
  static void write(std::ostream &file, const std::string &attributes, const Values &values)
  {
    VtkArrayWriter(attributes).write(file, values.data(), values.size() * sizeof(values.front()));
  }

  std::string shown() const { return " Scalars=\"" + fields.front().potential_name + "\""; }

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

  void write_cell_data(std::ostream &file, const std::vector<std::uint32_t> &cells) const
  {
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
      write(file, attributes(field.potential_name, 1), potentials);
      write(file, attributes(field.flux_name, 3), fluxes);
    }
    std::vector<Point> diffusion;
    std::vector<std::int32_t> indices;
    for (const std::size_t cell : cells)
    {
      diffusion.push_back(medium.diffusion(cell));
      for (const std::size_t index : points.indices_of(cell))
        indices.push_back(static_cast<std::int32_t>(index + 1));
    }
    write(file, attributes("coefficient", 3), diffusion);
    write(file, index_attributes, indices);
    write(file, solved_attributes, is_solved);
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
  const std::string stem = series.next_step().filename();
  const auto name_of = [&](const int number) { return stem + "." + std::to_string(number) + ".vtu"; };
  std::vector<int> numbers;
  communicator.agree_on_errors(
      [&]
      {
        for (const std::vector<std::uint32_t> &cells : writer.own_pieces())
        {
          numbers.push_back(communicator.rank() + static_cast<int>(numbers.size()) * communicator.size());
          AtomicFile file(series.next_step().replace_filename(name_of(numbers.back())));
          writer.write_piece(file.stream(), cells);
          file.commit();
        }
      });
  std::vector<std::string> names;
  for (const int number : communicator.all_gather(numbers))
    names.push_back(name_of(number));
  series.end_step(communicator, stem + ".pvtu", writer.list_of_pieces(names));
}
} // namespace strata
