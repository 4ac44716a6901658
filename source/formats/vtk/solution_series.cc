#include "formats/vtk/solution_series.h"

#include "base/ranges.h"
#include "formats/text/files.h"

#include <strata/base/text.h>
#include <strata/mesh/curved_cell.h>

#include <algorithm>
#include <regex>
#include <sstream>
#include <utility>

namespace strata
{
namespace
{
std::string step_name(const unsigned step)
{
  const std::string number = std::to_string(step);
  return "solution-" + std::string(number.size() < 4 ? 4 - number.size() : 0, '0') + number;
}

std::string piece_name(const unsigned step, const int number)
{
  return step_name(step) + "." + std::to_string(number) + ".vtu";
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
    auto own_nodes = consecutive<std::int32_t>(piece.nodes.size());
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

/// Of a piece of degree 1, at the centres of its cells.
template <unsigned dimension>
std::vector<Point> gradients_in(const SolutionPiece &piece)
{
  const Mesh &mesh = piece.mesh;
  const unsigned n = mesh.type.n_vertices();
  std::array<Point, most_cell_vertices> of_basis{};
  for (unsigned v = 0; v < n; ++v)
    of_basis[v] = mesh.type.shape_gradient(v, reference_cell(mesh.type).centre());

  std::vector<Point> gradients(mesh.n_cells());
  for (std::size_t c = 0; c < gradients.size(); ++c)
  {
    const MeshIndex *vertices = &mesh.cell_vertices[c * n];
    std::array<Point, 3> t{{{}, {0, dimension < 2 ? 1 : 0, 0}, {0, 0, dimension < 3 ? 1 : 0}}};
    Point slopes{};
    for (unsigned v = 1; v < n; ++v)
    {
      const Point edge = difference(mesh.vertices[vertices[v]], mesh.vertices[vertices[0]]);
      const double rise = piece.values[vertices[v]] - piece.values[vertices[0]];
      for (unsigned d = 0; d < dimension; ++d)
      {
        add_scaled(t[d], of_basis[v][d], edge);
        slopes[d] += of_basis[v][d] * rise;
      }
    }
    const double inverse = 1 / inner_product(t[0], cross_product(t[1], t[2]));
    for (unsigned d = 0; d < dimension; ++d)
      add_scaled(gradients[c], slopes[d] * inverse, cross_product(t[(d + 1) % 3], t[(d + 2) % 3]));
  }
  return gradients;
}

/// With the cell's u, if they use that.
CellTerms terms_of_cell(const SolutionPiece &piece, const std::size_t c, const Coefficients &coefficients)
{
  const Mesh &mesh = piece.mesh;
  if (const std::size_t n = piece.values.size() / mesh.n_cells(); coefficients.use_solution() && piece.degree > 1)
    coefficients.set_solution(CellSolution::of(&piece.values[c * n], n));
  else if (coefficients.use_solution())
  {
    std::array<double, most_cell_vertices> values{};
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      values[v] = piece.values[mesh.vertex_of(c, v)];
    coefficients.set_solution(CellSolution::of(values.data(), mesh.type.n_vertices()));
  }
  return coefficients.terms_on_cell(mesh.cell(c), mesh.cell_materials[c]);
}

/// -omega grad u at the centres of the cells. A tensor is the scalar given times its anisotropy.
std::vector<Point> fluxes_in(const SolutionPiece &piece, const std::vector<double> &diffusion,
                             const Coefficients &coefficients)
{
  const Mesh &mesh = piece.mesh;
  const unsigned dimension = mesh.type.dimension;
  std::vector<Point> fluxes = piece.degree > 1 ? piece.gradients
                              : dimension == 3 ? gradients_in<3>(piece)
                              : dimension == 2 ? gradients_in<2>(piece)
                                               : gradients_in<1>(piece);
  fluxes.resize(mesh.n_cells());
  CoefficientTensor anisotropy;
  for (std::size_t c = 0; c < fluxes.size(); ++c)
  {
    const Label material = mesh.cell_materials[c];
    if (coefficients.is_anisotropic() &&
        (c == 0 || !coefficients.are_constant_by_material() || material != mesh.cell_materials[c - 1]))
      anisotropy = terms_of_cell(piece, c, coefficients).anisotropy;
    add_scaled(fluxes[c], -diffusion[c], anisotropy.times(std::exchange(fluxes[c], {})));
  }
  return fluxes;
}

VtkCells cells_of(const SolutionPiece &piece, const std::vector<PointField> &fields,
                  const Coefficients &coefficients)
{
  const Mesh &mesh = piece.mesh;
  const auto add_data = [&](VtkFile &file)
  {
    std::vector<double> diffusion = piece.diffusion;
    for (std::size_t c = diffusion.size(); c < mesh.n_cells(); ++c)
      diffusion.push_back(terms_of_cell(piece, c, coefficients).scalars.diffusion);
    file.open("PointData", fields.front().name);
    for (const PointField &field : fields)
      file.add(field.name, field.values);
    file.open("CellData");
    file.add("coefficient", diffusion);
    if (fields.front().name == "solution")
      file.add("flux", fluxes_in(piece, diffusion, coefficients));
    std::vector<std::int32_t> materials(mesh.n_cells());
    std::transform(mesh.cell_materials.begin(), mesh.cell_materials.end(), materials.begin(),
                   [&](const Label label) { return coefficients.material_id(label); });
    file.add("material", materials);
  };
  return {piece.degree == 1 ? mesh.vertices : piece.nodes, connectivity_of(piece), mesh.n_cells(),
          vtk_cell_type(mesh.type, piece.degree), add_data};
}
} // namespace

void SolutionSeries::add_step(const Discretization &discretization, const Vector *x,
                              const Coefficients &coefficients, const std::vector<PointField> &more_fields,
                              const Discretization::PieceVisitor &onlooker)
{
  const Communicator &communicator = discretization.space().communicator();
  std::vector<PointField> fields = more_fields;
  if (x != nullptr)
    fields.insert(fields.begin(), {"solution", {}});
  const auto write = [&](const SolutionPiece &piece)
  {
    if (x != nullptr)
      fields.front().values = piece.values;
    add_piece(cells_of(piece, fields, coefficients), communicator);
    if (onlooker)
      onlooker(piece);
  };
  discretization.for_each_piece(x != nullptr ? *x : discretization.rhs(), write);
  list_pieces(cells_of({{{1, CellShape::cube}}, {}}, fields, coefficients), communicator);
}

void SolutionSeries::add_piece(const VtkCells &cells, const Communicator &communicator)
{
  own_pieces.push_back(communicator.rank() + static_cast<int>(own_pieces.size()) * communicator.size());
  AtomicFile target(directory / piece_name(n_steps, own_pieces.back()));
  VtkFile file(target.stream(), "UnstructuredGrid", "",
               "NumberOfPoints=\"" + std::to_string(cells.points.size()) + "\" NumberOfCells=\"" +
                   std::to_string(cells.n_cells) + '"',
               &writers);
  cells.add_data(file);
  file.open("Points");
  file.add("points", cells.points);

  std::vector<std::int32_t> offsets(cells.n_cells);
  for (std::size_t c = 0, n = cells.connectivity.size() / cells.n_cells; c < offsets.size(); ++c)
    offsets[c] = static_cast<std::int32_t>((c + 1) * n);
  file.open("Cells");
  file.add("connectivity", cells.connectivity);
  file.add("offsets", offsets);
  file.add("types", std::vector(cells.n_cells, cells.type));
  file.finish();
  target.commit();
}

void SolutionSeries::list_pieces(const VtkCells &sample, const Communicator &communicator)
{
  if (!time)
    writers.clear();
  std::vector<std::string> sources;
  for (const int number : communicator.all_gather(std::exchange(own_pieces, {})))
    sources.push_back("Source=\"" + piece_name(n_steps, number) + '"');
  std::ostringstream text;
  VtkFile file(text, "PUnstructuredGrid", "", "");
  sample.add_data(file);
  file.open("Points");
  file.add("points", sample.points);
  file.finish(sources);
  end_step(communicator, step_name(n_steps) + ".pvtu", text.str());
}

std::filesystem::path SolutionSeries::next_step() const
{
  return directory / step_name(n_steps);
}

void SolutionSeries::open_collection()
{
  collection_name = n_steps == 0 ? "solution.pvd" : step_name(n_steps) + ".pvd";
  is_collection_open = true;
}

std::string SolutionSeries::begin_time_series()
{
  open_collection();
  time = 0;
  return collection_name;
}

void SolutionSeries::end_time_series()
{
  is_collection_open = is_collection_open && !time;
  time.reset();
  writers.clear();
}

void SolutionSeries::end_step(const Communicator &communicator, const std::string &name, const std::string &text)
{
  if (!is_collection_open)
    open_collection();
  const unsigned step = n_steps++;
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        if (!text.empty())
          replace_file(directory / name, text);
        const bool is_first = !collection || collection->path != directory / collection_name;
        if (is_first)
        {
          flush();
          collection.emplace(directory / collection_name, vtk_file_end("Collection"));
        }
        collection->append((is_first ? vtk_file_start("Collection") : "") + "<DataSet timestep=\"" +
                           to_text(time.value_or(step), 15) + R"(" part="0" file=")" + name + "\"/>\n");
      });
}

void SolutionSeries::flush()
{
  if (collection)
    collection->flush();
}

std::optional<std::size_t> SolutionSeries::step_of(const std::string &name)
{
  static const std::regex pattern(R"(solution\.pvd|solution-(\d{4,15})\.(pvd|pvt[uir]|vt[ir]|\d+\.vt[uir]))");
  std::smatch match;
  return std::regex_match(name, match, pattern) ? std::optional<std::size_t>(to_integer(match.str(1)).value_or(0))
                                                : std::nullopt;
}
} // namespace strata
