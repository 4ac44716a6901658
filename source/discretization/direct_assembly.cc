#include "discretization/direct_assembly.h"

#include "discretization/cell_integrals.h"

#include <strata/algebra/builders.h>

#include <algorithm>

namespace strata
{
namespace
{
class OperatorAssembly
{
public:
  OperatorAssembly(const Mesh &mesh, MeshNumbering &numbering)
      : mesh(mesh),
        numbering(numbering),
        free(*numbering.free),
        fixed(*numbering.fixed),
        rows(std::move(numbering.pattern)),
        among_fixed(numbering.fixed, numbering.fixed),
        result{{}, {}, {}, free.zeros(), free.zeros(), fixed.zeros(), {}, 0}
  {
    rows.values.assign(rows.columns.size(), 0);
  }

  void add_cells(const Coefficients &coefficients)
  {
    const unsigned n = mesh.type.n_vertices();
    CellIntegrals integrals(mesh.type);
    CellMatrix entries{};
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      bool is_mine = false;
      for (unsigned v = 0; v < n; ++v)
      {
        nodes[v] = numbering.nodes[mesh.vertex_of(c, v)];
        fixed_nodes[v] = nodes[v] < 0 ? numbering.fixed_numbers[mesh.vertex_of(c, v)] : -1;
        is_mine = is_mine || free.owns(nodes[v]) || fixed.owns(fixed_nodes[v]);
      }
      if (!is_mine)
        continue;
      const Cell cell = mesh.cell(c);
      const CellCoefficients data = coefficients.on_cell(cell, mesh.cell_materials[c]);
      result.range.add_cell(data);
      integrals.move_to(cell);
      for (unsigned k = 0; k < n * n; ++k)
        entries[k] = data.diffusion * integrals.stiffness[k] + data.reaction * integrals.mass[k];
      for (std::size_t v = 0; v < n; ++v)
        if (free.owns(nodes[v]))
          add_to_free_row(nodes[v], &entries[v * n], integrals.measures[v], data.reaction);
        else if (fixed.owns(fixed_nodes[v]))
          add_to_fixed_row(fixed_nodes[v], &entries[v * n], integrals.measures[v], data.reaction);
    }
  }

  AssembledOperator finish()
  {
    result.matrix = make_sparse_matrix(numbering.free, numbering.free, std::move(rows));
    result.among_fixed = among_fixed.finish();
    std::stable_sort(to_fixed.begin(), to_fixed.end(),
                     [](const MatrixEntry &a, const MatrixEntry &b) { return a.row < b.row; });
    CompressedRows ties;
    auto entry = to_fixed.begin();
    for (GlobalIndex row = free.first(); free.owns(row); ++row, ties.end_row())
      for (; entry != to_fixed.end() && entry->row == row; ++entry)
        ties.add(entry->column, entry->value);
    result.to_fixed = ties.to_matrix(numbering.free, numbering.fixed);
    result.volume = free.communicator().sum(result.volume);
    return std::move(result);
  }

private:
  void add_to_free_row(const GlobalIndex row, const double *entries, const double measure, const double reaction)
  {
    const std::size_t i = row - free.first();
    const int *columns = rows.columns.data() + rows.starts[i];
    const int length = rows.starts[i + 1] - rows.starts[i];
    // A table by the last bits of the column finds nearly every entry without a search.
    for (int k = 0; k < length; ++k)
      place_of[static_cast<unsigned char>(columns[k])] = k;
    for (unsigned w = 0; w < mesh.type.n_vertices(); ++w)
      if (nodes[w] < 0)
        to_fixed.push_back({row, fixed_nodes[w], entries[w]});
      else
      {
        std::ptrdiff_t k = place_of[static_cast<unsigned char>(nodes[w])];
        if (columns[k] != nodes[w])
          k = std::find(columns, columns + length, nodes[w]) - columns;
        rows.values[rows.starts[i] + k] += entries[w];
      }
    result.basis_integrals[i] += measure;
    result.row_sums[i] += reaction * measure;
    result.volume += measure;
  }

  void add_to_fixed_row(const GlobalIndex row, const double *entries, const double measure, const double reaction)
  {
    for (unsigned w = 0; w < mesh.type.n_vertices(); ++w)
      if (nodes[w] < 0)
        among_fixed.insert({row, fixed_nodes[w], entries[w]});
    result.fixed_row_sums[row - fixed.first()] += reaction * measure;
    result.volume += measure;
  }

  const Mesh &mesh;
  const MeshNumbering &numbering;
  const Partition &free, &fixed;
  LocalRows rows;
  MatrixBuilder among_fixed;
  std::vector<MatrixEntry> to_fixed;
  AssembledOperator result;

  /// Of the current cell.
  std::array<GlobalIndex, most_cell_vertices> nodes{}, fixed_nodes{};
  std::array<int, 256> place_of{};
};

/// Adds (density, psi_i) over a cell, or over the face with some of its vertices.
class LoadAssembly
{
public:
  LoadAssembly(const Mesh &mesh, const MeshNumbering &numbering, Vector &sources)
      : mesh(mesh), numbering(numbering), sources(sources)
  {
  }

  template <typename Points>
  void add(const std::size_t cell, const VertexSet vertices, const Expression &density, const Points &find_points)
  {
    std::array<GlobalIndex, most_cell_vertices> rows{};
    unsigned n = 0;
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      if (const NodeCode node = numbering.nodes[mesh.vertex_of(cell, v)]; contains(vertices, v))
        rows[n++] = numbering.free->owns(node) ? node - numbering.free->first() : -1;
    if (std::all_of(rows.begin(), rows.begin() + n, [](const GlobalIndex row) { return row < 0; }) &&
        !numbering.fixed->owns(numbering.fixed_numbers[mesh.vertex_of(cell, 0)]))
      return;
    for (const QuadraturePoint &point : find_points())
    {
      const double amount = point.weight * density(point.position);
      for (unsigned k = 0; k < n; ++k)
        if (rows[k] >= 0)
          sources[rows[k]] += amount * point.values[k];
    }
  }

private:
  const Mesh &mesh;
  const MeshNumbering &numbering;
  Vector &sources;
};

void add_sources(const Mesh &mesh, const Problem &problem, LoadAssembly load)
{
  using Points = const std::vector<QuadraturePoint> &;
  CellQuadrature cell_rule(mesh.type, 2);
  for (std::size_t c = 0; !problem.right_hand_side.is_constant() && c < mesh.n_cells(); ++c)
    load.add(c, ~0U, problem.right_hand_side,
             [&]() -> Points {
               return mesh.type.is_cube() ? cell_rule.on_cell(mesh.cell(c)) : cell_rule.on_simplex(mesh.cell(c));
             });
  CellQuadrature face_rule(mesh.type.face_type(), 2);
  for (const BoundaryFace &face : mesh.boundary)
    if (const Expression *flux = problem.boundary.flux(face.label))
      load.add(face.cell, mesh.type.face_vertices(face.face), *flux,
               [&]() -> Points { return face_rule.on_face(mesh.cell(face.cell).face(face.face)); });
}
} // namespace

AssembledOperator assemble_directly(const Mesh &mesh, MeshNumbering &numbering, const Coefficients &coefficients)
{
  OperatorAssembly assembly(mesh, numbering);
  numbering.free->communicator().agree_on_errors([&] { assembly.add_cells(coefficients); });
  return assembly.finish();
}

void assemble_load_directly(const Mesh &mesh, const MeshNumbering &numbering, const Problem &problem,
                            BlockSystem &system)
{
  const Expression &f = problem.right_hand_side;
  Vector sources = (f.is_constant() ? f({}) : 0) * system.blocks.basis_integrals;
  Vector g = numbering.fixed->zeros();
  numbering.free->communicator().agree_on_errors(
      [&]
      {
        add_sources(mesh, problem, {mesh, numbering, sources});
        for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
          if (const GlobalIndex node = numbering.fixed_numbers[v]; numbering.fixed->owns(node))
            g[node - numbering.fixed->first()] =
                problem.boundary.dirichlet_value(dirichlet_entry_of(numbering.nodes[v]))(mesh.vertices[v]);
      });
  system.set_load(std::move(sources), std::move(g));
}
} // namespace strata
