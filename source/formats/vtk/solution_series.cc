#include "formats/vtk/solution_series.h"

#include "base/ranges.h"
#include "formats/text/files.h"
#include "mesh/simplex.h"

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
void connect(const SolutionPiece &piece, const std::size_t first, const std::size_t n_cells,
             std::int32_t *vertices)
{
  const Mesh &mesh = piece.mesh;
  if (const std::size_t n_nodes = piece.nodes.size() / mesh.n_cells(); piece.degree > 1)
    return std::iota(vertices, vertices + n_cells * n_nodes, first * n_nodes);
  const std::size_t n = mesh.type.n_vertices();
  std::copy_n(&mesh.cell_vertices[first * n], n_cells * n, vertices);
  for (std::size_t i = 2; mesh.type.is_cube() && n > 2 && i < n_cells * n; i += 4)
    std::swap(vertices[i], vertices[i + 1]);
  with_constant(mesh.type.dimension,
                [&](const auto dimension)
                {
                  for (std::size_t c = 0; !mesh.type.is_cube() && !piece.is_right_handed && c < n_cells; ++c)
                    if (Simplex<dimension()>(mesh, first + c).determinant < 0)
                      std::swap(vertices[c * n], vertices[c * n + 1]);
                });
}

/// Of a piece of degree 1, at the centre of a cell.
template <unsigned dimension, bool is_cube>
[[gnu::flatten]] inline Point gradient_in(const SolutionPiece &piece, const std::size_t cell)
{
  const Mesh &mesh = piece.mesh;
  const MeshIndex *vertices = &mesh.cell_vertices[cell * (is_cube ? 1U << dimension : dimension + 1)];
  std::array<Point, 3> t{{{}, {0, dimension < 2 ? 1 : 0, 0}, {0, 0, dimension < 3 ? 1 : 0}}};
  Point slopes{}, gradient{};
#pragma GCC unroll 3
  for (unsigned d = 0; d < dimension; ++d)
#pragma GCC unroll 8
    for (unsigned from = 0; from < (is_cube ? 1U << dimension : 1); ++from)
      if (const unsigned to = is_cube ? from | 1U << d : d + 1; to != from)
      {
        add_scaled(t[d], 1, difference(mesh.vertices[vertices[to]], mesh.vertices[vertices[from]]));
        slopes[d] += piece.values[vertices[to]] - piece.values[vertices[from]];
      }
  const double inverse = 1 / inner_product(t[0], cross_product(t[1], t[2]));
#pragma GCC unroll 3
  for (unsigned d = 0; d < dimension; ++d)
    add_scaled(gradient, slopes[d] * inverse, cross_product(t[(d + 1) % 3], t[(d + 2) % 3]));
  return gradient;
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

/// Calls visit(cell, terms) for a stretch of cells. It evaluates only what the piece does not know.
template <typename Visit>
void for_each_terms(const SolutionPiece &piece, const Coefficients &coefficients, const std::size_t first,
                    const std::size_t n, const Visit &visit)
{
  const std::vector<Label> &materials = piece.mesh.cell_materials;
  const bool evaluates = piece.diffusion.empty() || coefficients.is_anisotropic();
  CellTerms terms{};
  for (std::size_t c = first; c < first + n; ++c)
  {
    if (evaluates && (c == first || !coefficients.are_constant_by_material() || materials[c] != materials[c - 1]))
      terms = terms_of_cell(piece, c, coefficients);
    if (!piece.diffusion.empty())
      terms.scalars.diffusion = piece.diffusion[c];
    visit(c, terms);
  }
}

/// -omega grad u at the centres of the cells. A tensor is the scalar given times its anisotropy.
template <typename Number>
void add_fluxes(VtkFile &file, const SolutionPiece &piece, const Coefficients &coefficients)
{
  const auto fill = [&](const auto dimension, const std::size_t first, const std::size_t n, Number *next)
  {
    for_each_terms(piece, coefficients, first, n,
                   [&](const std::size_t c, const CellTerms &terms)
                   {
                     Point gradient = piece.degree > 1            ? piece.gradients[c]
                                      : piece.mesh.type.is_cube() ? gradient_in<dimension(), true>(piece, c)
                                                                  : gradient_in<dimension(), false>(piece, c);
                     gradient = coefficients.is_anisotropic() ? terms.anisotropy.times(gradient) : gradient;
                     for (const double slope : gradient)
                       *next++ = static_cast<Number>(0 - terms.scalars.diffusion * slope);
                   });
  };
  file.generate<Number>("flux", piece.mesh.n_cells(), 3, 3,
                        [&](const std::size_t first, const std::size_t n, Number *fluxes) {
                          with_constant(piece.mesh.type.dimension,
                                        [&](const auto dimension) { fill(dimension, first, n, fluxes); });
                        });
}

struct PieceContent
{
  VtkCells cells_of(const SolutionPiece &piece) const
  {
    const Mesh &mesh = piece.mesh;
    return {piece.degree == 1 ? mesh.vertices : piece.nodes,
            mesh.n_cells(),
            piece.degree == 1 ? mesh.type.n_vertices() : piece.nodes.size() / mesh.n_cells(),
            vtk_cell_type(mesh.type, piece.degree),
            [&](const std::size_t first, const std::size_t n, std::int32_t *vertices)
            { connect(piece, first, n, vertices); },
            [&](VtkFile &file) { add_data(piece, file); }};
  }

  void add_data(const SolutionPiece &piece, VtkFile &file) const
  {
    const Mesh &mesh = piece.mesh;
    file.open("PointData", has_solution ? "solution" : more_fields.front().name);
    if (has_solution)
      file.add("solution", piece.values);
    for (const PointField &field : more_fields)
      file.add(field.name, field.values);
    file.open("CellData");
    file.generate<double>("coefficient", mesh.n_cells(), 1, 1,
                          [&](const std::size_t first, const std::size_t n, double *values)
                          {
                            for_each_terms(piece, coefficients, first, n,
                                           [&](const std::size_t c, const CellTerms &terms)
                                           { values[c - first] = terms.scalars.diffusion; });
                          });
    if (has_solution)
      (has_single_fluxes ? add_fluxes<float> : add_fluxes<double>)(file, piece, coefficients);
    file.generate<std::int32_t>("material", mesh.n_cells(), 1, 1,
                                [&](const std::size_t first, const std::size_t n, std::int32_t *ids)
                                {
                                  for (std::size_t c = 0; c < n; ++c)
                                    ids[c] = coefficients.material_id(mesh.cell_materials[first + c]);
                                });
  }

  const Coefficients &coefficients;
  const std::vector<PointField> &more_fields;
  bool has_solution, has_single_fluxes;
};
} // namespace

bool may_round_fluxes(const Discretization &discretization, const Vector &x, const Problem &problem)
{
  const Space &space = discretization.space();
  const auto n = static_cast<double>(space.n_unknowns());
  if (n < 1e5)
    return false;
  // An entry of the matrix is about omega h^(d - 2).
  const double h = *boost::max_element(problem.extents) / std::pow(n, 1.0 / problem.dimension);
  const double largest =
      discretization.matrix().largest_entry() * space.largest(x) / std::pow(h, problem.dimension - 1);
  return largest > 1e-18 && largest < 1e25;
}

void SolutionSeries::add_step(const Discretization &discretization, const Vector *x, const Problem &problem,
                              const std::vector<PointField> &more_fields,
                              const Discretization::PieceVisitor &onlooker)
{
  const Communicator &communicator = discretization.space().communicator();
  const PieceContent content{problem.coefficients, more_fields, x != nullptr,
                             x != nullptr && may_round_fluxes(discretization, *x, problem)};
  const auto write = [&](const SolutionPiece &piece)
  {
    add_piece(content.cells_of(piece), communicator);
    if (onlooker)
      onlooker(piece);
  };
  discretization.for_each_piece(x != nullptr ? *x : discretization.rhs(), write);
  list_pieces(content.cells_of({{{1, CellShape::cube}}, {}}), communicator);
}

void SolutionSeries::add_piece(const VtkCells &cells, const Communicator &communicator)
{
  own_pieces.push_back(communicator.rank() + static_cast<int>(own_pieces.size()) * communicator.size());
  AtomicFile target(directory / piece_name(n_steps, own_pieces.back()));
  VtkFile file(target.stream(), "UnstructuredGrid", "",
               "NumberOfPoints=\"" + std::to_string(cells.points.size()) + "\" NumberOfCells=\"" +
                   std::to_string(cells.n_cells) + '"',
               packer);
  cells.add_data(file);
  file.open("Points");
  file.add("points", cells.points);
  file.open("Cells");
  file.generate<std::int32_t>("connectivity", cells.n_cells, cells.points_per_cell, 1, cells.connect);
  file.generate<std::int32_t>("offsets", cells.n_cells, 1, 1,
                              [&](const std::size_t first, const std::size_t n, std::int32_t *ends)
                              {
                                for (std::size_t c = 0; c < n; ++c)
                                  ends[c] = static_cast<std::int32_t>((first + c + 1) * cells.points_per_cell);
                              });
  file.add("types", std::vector(cells.n_cells, cells.type));
  file.finish();
  target.commit();
}

void SolutionSeries::list_pieces(const VtkCells &sample, const Communicator &communicator)
{
  std::vector<std::string> sources;
  for (const int number : communicator.all_gather(std::exchange(own_pieces, {})))
    sources.push_back("Source=\"" + piece_name(n_steps, number) + '"');
  std::ostringstream text;
  VtkFile file(text, "PUnstructuredGrid", "", "", packer);
  sample.add_data(file);
  file.open("Points");
  file.add("points", sample.points);
  file.finish(sources);
  if (!time)
    packer = BlockPacker(BlockPacker::Method::zlib);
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
