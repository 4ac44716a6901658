#include "discretization/direct_assembly.h"

#include "base/ranges.h"
#include "discretization/cell_integrals.h"
#include "discretization/narrow_data.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
class OperatorAssembly
{
public:
  OperatorAssembly(const Mesh &mesh, const MeshNumbering &numbering, LocalRows pattern, const double *solution)
      : mesh(mesh),
        solution(solution),
        numbering(numbering),
        free(*numbering.free),
        fixed(*numbering.fixed),
        rows(std::move(pattern)),
        among_fixed(numbering.fixed, numbering.fixed),
        result{{}, {}, {}, free.zeros(), free.zeros(), fixed.zeros(), {}, 0, fixed.zeros()}
  {
    rows.values.assign(rows.columns.size(), 0);
  }

  void add_cells(const Problem &problem, const BilinearForm form)
  {
    const Coefficients &coefficients = problem.coefficients;
    const unsigned n = mesh.type.n_vertices();
    CellIntegrals integrals(mesh.type);
    CellMatrix entries{};
    const bool lumps = coefficients.lumps_mass() && form != BilinearForm::mass;
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      if (!find_nodes(c))
        continue;
      const Cell cell = mesh.cell(c);
      const Label material = mesh.cell_materials[c];
      if (solution != nullptr)
        coefficients.set_solution(CellSolution::of(values_on(c, ~0U).data(), n));
      const CellTerms terms =
          form == BilinearForm::energy
              ? coefficients.terms_on_cell(cell, material)
              : CellTerms{{0, form == BilinearForm::mass ? 1 : coefficients.capacity_on_cell(cell, material)}};
      const CellCoefficients &data = terms.scalars;
      result.range.add_cell(terms, mesh.type.dimension);
      integrals.move_to(cell, terms.anisotropy, coefficients);
      for (unsigned k = 0; k < n * n; ++k)
        entries[k] = data.diffusion * integrals.stiffness[k] + (lumps ? 0 : data.reaction) * integrals.mass[k];
      for (std::size_t v = 0; v < n; ++v)
      {
        entries[v * n + v] += lumps ? data.reaction * integrals.measures[v] : 0;
        add_to_row(v, &entries[v * n], integrals.measures[v], data.reaction * integrals.measures[v]);
      }
    }
  }

  void add_robin_faces(const Problem &problem)
  {
    RobinIntegrals integrals(mesh.type.face_type(), problem.coefficients);
    for (const BoundaryFace &face : mesh.boundary)
    {
      const RobinCondition *condition = problem.boundary.robin(face.label);
      if (condition == nullptr || !find_nodes(face.cell))
        continue;
      const VertexSet on_face = mesh.type.face_vertices(face.face);
      integrals.move_to(mesh.cell(face.cell).face(face.face), *condition,
                        solution != nullptr ? values_on(face.cell, on_face).data() : nullptr);
      const double *next = integrals.matrix.data();
      for (unsigned v = 0, i = 0; v < mesh.type.n_vertices(); ++v)
      {
        if (!contains(on_face, v))
          continue;
        std::array<double, most_cell_vertices> entries{};
        for (unsigned w = 0; w < mesh.type.n_vertices(); ++w)
          entries[w] = contains(on_face, w) ? *next++ : 0;
        add_to_row(v, entries.data(), 0, integrals.row_sums[i++]);
      }
    }
  }

  AssembledOperator finish()
  {
    result.matrix = make_sparse_matrix(numbering.free, numbering.free, std::move(rows));
    result.among_fixed = among_fixed.finish();
    boost::stable_sort(to_fixed, [](const MatrixEntry &a, const MatrixEntry &b) { return a.row < b.row; });
    CompressedRows ties(numbering.free, numbering.fixed);
    auto entry = to_fixed.begin();
    for (GlobalIndex row = free.first(); free.owns(row); ++row, ties.end_row())
      for (; entry != to_fixed.end() && entry->row == row; ++entry)
        ties.add(entry->column, entry->value);
    result.to_fixed = ties.finish();
    result.volume = free.communicator().sum(result.volume);
    return std::move(result);
  }

private:
  /// u at these vertices of a cell, and then zeros.
  std::array<double, most_cell_vertices> values_on(const std::size_t cell, const VertexSet vertices) const
  {
    std::array<double, most_cell_vertices> values{};
    for (unsigned v = 0, next = 0; v < mesh.type.n_vertices(); ++v)
      if (contains(vertices, v))
        values[next++] = solution[mesh.vertex_of(cell, v)];
    return values;
  }

  /// Returns whether any of them is this rank's.
  bool find_nodes(const std::size_t cell)
  {
    bool is_mine = false;
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
    {
      nodes[v] = numbering.nodes[mesh.vertex_of(cell, v)];
      fixed_nodes[v] = nodes[v] < 0 ? numbering.fixed_numbers[mesh.vertex_of(cell, v)] : -1;
      is_mine = is_mine || free.owns(nodes[v]) || fixed.owns(fixed_nodes[v]);
    }
    return is_mine;
  }

  void add_to_row(const std::size_t vertex, const double *entries, const double measure, const double row_sum)
  {
    if (free.owns(nodes[vertex]))
      add_to_free_row(nodes[vertex], entries, measure, row_sum);
    else if (fixed.owns(fixed_nodes[vertex]))
      add_to_fixed_row(fixed_nodes[vertex], entries, measure, row_sum);
  }

  void add_to_free_row(const GlobalIndex row, const double *entries, const double measure, const double row_sum)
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
    result.row_sums[i] += row_sum;
    result.volume += measure;
  }

  void add_to_fixed_row(const GlobalIndex row, const double *entries, const double measure, const double row_sum)
  {
    for (unsigned w = 0; w < mesh.type.n_vertices(); ++w)
      if (nodes[w] < 0)
        among_fixed.insert({row, fixed_nodes[w], entries[w]});
    result.fixed_row_sums[row - fixed.first()] += row_sum;
    result.fixed_basis_integrals[row - fixed.first()] += measure;
    result.volume += measure;
  }

  const Mesh &mesh;
  const double *solution;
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

void add_at(AssembledSources &sources, const std::size_t place, const double amount)
{
  const std::size_t n_free = sources.at_free.size();
  (place < n_free ? sources.at_free[place] : sources.at_fixed[place - n_free]) += amount;
}

/// (f, psi_i) for this rank's nodes.
void add_cell_sources(const Mesh &mesh, const MeshNumbering &numbering, const BoundaryFaces &faces,
                      const Problem &problem, AssembledSources &sources)
{
  CellQuadrature rule(mesh.type, 2);
  NarrowData narrow(DensityRegion::of_source(faces.coarse_mesh, faces.refinements, problem), problem.coefficients,
                    1);
  const unsigned n = mesh.type.n_vertices();
  std::array<std::ptrdiff_t, most_cell_vertices> places{};
  const auto add = [&](const std::size_t vertex, const double amount)
  {
    if (places[vertex] >= 0)
      add_at(sources, places[vertex], amount);
  };
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const Expression &f = problem.source.on(mesh.cell_materials[c]);
    for (unsigned v = 0; v < n; ++v)
      places[v] = f.is_zero() ? -1 : numbering.own_place(mesh.vertex_of(c, v));
    if (*std::max_element(places.begin(), places.begin() + n) < 0)
      continue;
    const CurvedCell cell{mesh.cell(c)};
    for (const QuadraturePoint &point :
         mesh.type.is_cube() ? rule.on_cell(cell.straight) : rule.on_simplex(cell.straight))
    {
      const double amount = point.weight * problem.coefficients.turn_at(point.position) * f(point.position);
      for (unsigned v = 0; v < n; ++v)
        add(v, amount * point.values[v]);
    }
    if (narrow.may_be_narrow())
      narrow.add_correction(CellPart::whole(cell), f, faces.basis, add);
  }
}

} // namespace

AssembledOperator assemble_directly(const Mesh &mesh, const MeshNumbering &numbering, LocalRows pattern,
                                    const Problem &problem, const BilinearForm form, const double *solution)
{
  OperatorAssembly assembly(mesh, numbering, std::move(pattern), solution);
  numbering.free->communicator().agree_on_errors(
      [&]
      {
        assembly.add_cells(problem, form);
        if (form == BilinearForm::energy)
          assembly.add_robin_faces(problem);
      });
  return assembly.finish();
}

Vector dirichlet_values(const Mesh &mesh, const MeshNumbering &numbering, const Problem &problem)
{
  Vector g = numbering.fixed->zeros();
  numbering.free->communicator().agree_on_errors(
      [&]
      {
        for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
          if (const GlobalIndex node = numbering.fixed_numbers[v]; numbering.fixed->owns(node))
            g[node - numbering.fixed->first()] =
                problem.boundary.dirichlet_value(dirichlet_entry_of(numbering.nodes[v]))(mesh.vertices[v]);
      });
  return g;
}

void assemble_load_directly(const Mesh &mesh, const MeshNumbering &numbering, const BoundaryFaces &faces,
                            const Problem &problem, SplitSystem &system)
{
  const bool is_uniform = problem.source.common() != nullptr && !problem.source.uses_position();
  const double f = is_uniform ? problem.right_hand_side()({}) : 0;
  AssembledSources sources{f * system.stiffness.basis_integrals, f * system.stiffness.fixed_basis_integrals};
  numbering.free->communicator().agree_on_errors(
      [&]
      {
        if (!is_uniform)
          add_cell_sources(mesh, numbering, faces, problem, sources);
        sources.of_source = local_sum(sources.at_free) + local_sum(sources.at_fixed);
        sources.inflows = add_fluxes(
            faces, problem, [&](const std::size_t place, const double amount) { add_at(sources, place, amount); });
      });
  system.set_load(std::move(sources), dirichlet_values(mesh, numbering, problem));
}
} // namespace strata
