#include <strata/output/solution_series.h>

#include "output/vtk_file.h"

#include <strata/base/files.h>
#include <strata/output/vtk_array.h>

#include <algorithm>
#include <numeric>
#include <regex>

namespace strata
{
namespace
{
std::string field_named(const std::string &name)
{
  return R"(type="Float64" Name=")" + name + '"';
}

const std::string coefficient_field = field_named("coefficient");
const std::string points_field = R"(type="Float64" NumberOfComponents="3")";

std::string step_name(const unsigned step)
{
  const std::string number = std::to_string(step);
  return "solution-" + std::string(number.size() < 4 ? 4 - number.size() : 0, '0') + number;
}

std::string piece_name(const unsigned step, const int number)
{
  return step_name(step) + "." + std::to_string(number) + ".vtu";
}

/// One writer for each array of a piece, by its attributes.
using Writers = std::map<std::string, VtkArrayWriter>;

template <typename Values>
void write_array(std::ostream &file, Writers &writers, const std::string &attributes, const Values &values)
{
  writers.try_emplace(attributes, attributes)
      .first->second.write(file, values.data(), values.size() * sizeof(typename Values::value_type));
}

std::uint8_t vtk_cell_type(const CellType type, const unsigned degree)
{
  using Types = std::array<std::uint8_t, 3>;
  const Types cubes = degree == 1 ? Types{3, 9, 12} : Types{68, 70, 72};
  const Types simplices = degree == 1 ? Types{3, 5, 10} : Types{68, 69, 71};
  return (type.is_cube() ? cubes : simplices)[type.dimension - 1];
}

/// VTK goes round the faces of a cube, and wants its simplices right-handed.
std::vector<std::int32_t> connectivity_of(const SolutionPiece &piece)
{
  if (piece.degree > 1)
  {
    std::vector<std::int32_t> own_nodes(piece.nodes.size());
    std::iota(own_nodes.begin(), own_nodes.end(), 0);
    return own_nodes;
  }
  const Mesh &mesh = piece.mesh;
  const std::size_t n = mesh.type.n_vertices();
  std::vector<std::int32_t> vertices(mesh.cell_vertices.begin(), mesh.cell_vertices.end());
  for (std::size_t i = 2; mesh.type.is_cube() && n > 2 && i < vertices.size(); i += 4)
    std::swap(vertices[i], vertices[i + 1]);
  for (std::size_t c = 0; !mesh.type.is_cube() && !piece.is_right_handed && c < mesh.n_cells(); ++c)
    if (mesh.cell(c).signed_volume() < 0)
      std::swap(vertices[c * n], vertices[c * n + 1]);
  return vertices;
}

void write_piece(std::ostream &file, Writers &writers, const SolutionPiece &piece,
                 const std::vector<PointField> &fields, const Coefficients &coefficients)
{
  const Mesh &mesh = piece.mesh;
  const std::vector<Point> &points = piece.degree == 1 ? mesh.vertices : piece.nodes;
  const std::vector<std::int32_t> connectivity = connectivity_of(piece);
  std::vector<std::int32_t> offsets(mesh.n_cells());
  for (std::size_t c = 0, n = connectivity.size() / offsets.size(); c < offsets.size(); ++c)
    offsets[c] = static_cast<std::int32_t>((c + 1) * n);
  std::vector<double> diffusion = piece.diffusion;
  for (std::size_t c = diffusion.size(); c < mesh.n_cells(); ++c)
    diffusion.push_back(coefficients.on_cell(mesh.cell(c), mesh.cell_materials[c]).diffusion);

  file << "<Piece NumberOfPoints=\"" << points.size() << "\" NumberOfCells=\"" << mesh.n_cells() << "\">\n";
  file << "<PointData Scalars=\"" << fields.front().name << "\">\n";
  for (const PointField &field : fields)
    write_array(file, writers, field_named(field.name), field.values);
  file << "</PointData>\n<CellData>\n";
  write_array(file, writers, coefficient_field, diffusion);
  file << "</CellData>\n<Points>\n";
  write_array(file, writers, points_field, points);
  file << "</Points>\n<Cells>\n";
  write_array(file, writers, R"(type="Int32" Name="connectivity")", connectivity);
  write_array(file, writers, R"(type="Int32" Name="offsets")", offsets);
  write_array(file, writers, R"(type="UInt8" Name="types")",
              std::vector<std::uint8_t>(mesh.n_cells(), vtk_cell_type(mesh.type, piece.degree)));
  file << "</Cells>\n</Piece>\n";
}

std::string pvtu_text(const unsigned step, const std::vector<PointField> &fields, const std::vector<int> &pieces)
{
  std::string text = vtk_file_start("PUnstructuredGrid");
  text += "<PPointData Scalars=\"" + fields.front().name + "\">";
  for (const PointField &field : fields)
    text += "<PDataArray " + field_named(field.name) + "/>";
  text += "</PPointData>\n";
  text += "<PCellData><PDataArray " + coefficient_field + "/></PCellData>\n";
  text += "<PPoints><PDataArray " + points_field + "/></PPoints>\n";
  for (const int number : pieces)
    text += "<Piece Source=\"" + piece_name(step, number) + "\"/>\n";
  return text + vtk_file_end("PUnstructuredGrid");
}
} // namespace

void SolutionSeries::add_step(const Discretization &discretization, const Vector *x,
                              const Coefficients &coefficients, const std::vector<PointField> &more_fields)
{
  const Communicator &communicator = discretization.space().communicator();
  const unsigned step = n_steps;

  std::vector<int> own_pieces;
  Writers writers;
  std::vector<PointField> fields = more_fields;
  if (x != nullptr)
    fields.insert(fields.begin(), {"solution", {}});
  discretization.for_each_piece(x != nullptr ? *x : discretization.rhs(),
                                [&](const SolutionPiece &piece)
                                {
                                  if (x != nullptr)
                                    fields.front().values = piece.values;
                                  own_pieces.push_back(communicator.rank() +
                                                       static_cast<int>(own_pieces.size()) * communicator.size());
                                  AtomicFile file(directory / piece_name(step, own_pieces.back()));
                                  file.stream() << vtk_file_start("UnstructuredGrid");
                                  write_piece(file.stream(), writers, piece, fields, coefficients);
                                  file.stream() << vtk_file_end("UnstructuredGrid");
                                  file.commit();
                                });

  const std::vector<int> pieces = communicator.all_gather(own_pieces);
  end_step(communicator, step_name(step) + ".pvtu", pvtu_text(step, fields, pieces));
}

std::filesystem::path SolutionSeries::next_step() const
{
  return directory / step_name(n_steps);
}

void SolutionSeries::end_step(const Communicator &communicator, const std::string &name, const std::string &text)
{
  const unsigned step = n_steps++;
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        if (!text.empty())
          replace_file(directory / name, text);
        if (!collection)
          collection = std::make_shared<GrowingFile>(directory / "solution.pvd", vtk_file_end("Collection"));
        collection->append((step == 0 ? vtk_file_start("Collection") : "") + "<DataSet timestep=\"" +
                           std::to_string(step) + R"(" part="0" file=")" + name + "\"/>\n");
      });
}

bool SolutionSeries::has_file_named(const std::string &name)
{
  static const std::regex pattern(R"(solution\.pvd|solution-\d{4,}\.(pvt[uir]|vt[ir]|\d+\.vt[uir]))");
  return std::regex_match(name, pattern);
}
} // namespace strata
