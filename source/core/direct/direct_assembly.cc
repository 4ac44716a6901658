#include "direct/direct_assembly.h"

#include "base/ranges.h"
#include "discretization/cell_integrals.h"
#include "discretization/hanging_corners.h"
#include "discretization/narrow_data.h"
#include "mesh/simplex.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
/// The columns of the n vertices of a cell. They are all sought in a row at once, without a branch.
template <unsigned n>
struct CellColumns
{
  using Four [[gnu::vector_size(16)]] = int;

  CellColumns(const MeshIndex *vertices, const std::vector<int> &columns) : vertices(vertices)
  {
    const auto at = [&](const unsigned v) { return v < n ? columns[vertices[v]] : -1; };
    first = Four{at(0), at(1), at(2), at(3)};
    second = Four{at(4), at(5), at(6), at(7)};
  }

  int operator[](const unsigned v) const { return (v < 4 ? first : second)[v % 4]; }

  /// Their positions in the arrays of the rows.
  CellColumns places_in(const LocalRows &rows, const std::size_t row) const
  {
    CellColumns places = *this;
    places.first = places.second = Four{};
    Four place = Four{} + rows.starts[row];
    for (int k = rows.starts[row], end = rows.starts[row + 1]; k < end; ++k, place += 1)
    {
      places.first |= (first == rows.columns[k]) & place;
      places.second |= (second == rows.columns[k]) & place;
    }
    return places;
  }

  const MeshIndex *vertices;
  Four first{}, second{};
};

class OperatorAssembly
{
public:
  OperatorAssembly(const Mesh &mesh, const MeshNumbering &numbering, LocalRows pattern, const double *solution)
      : mesh(mesh),
        cell_nodes(cell_nodes_of(mesh)),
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

  template <unsigned dimension, unsigned n>
  void add_cells(const Problem &problem, const BilinearForm form)
  {
    const Coefficients &coefficients = problem.coefficients;
    const bool lumps = coefficients.lumps_mass() && form != BilinearForm::mass;
    const bool is_plain_simplex =
        n == dimension + 1 && !coefficients.is_anisotropic() && !coefficients.is_axisymmetric();
    CellIntegrals integrals(mesh.type);
    CellTerms terms{};
    std::array<double, std::size_t{n} * n> entries{};
    std::optional<Label> material;
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      const MeshIndex *vertices = &cell_nodes[c * n];
      if (!has_own_node(vertices, n))
        continue;
      prefetch_rows(c, n);
      if (std::exchange(material, mesh.cell_materials[c]) != mesh.cell_materials[c] ||
          !coefficients.are_constant_by_material())
        result.range.add_cell(terms = terms_on(c, coefficients, form), dimension);
      if constexpr (n == dimension + 1)
        if (is_plain_simplex)
          integrals.move_to(Simplex<dimension>(mesh, c));
      if (!is_plain_simplex)
        integrals.move_to(mesh.cell(c), terms.anisotropy, coefficients);

      const CellCoefficients &data = terms.scalars;
      for (unsigned k = 0; k < n * n; ++k)
        entries[k] = data.diffusion * integrals.stiffness[k] + (lumps ? 0 : data.reaction) * integrals.mass[k];
      for (std::size_t v = 0; v < n; ++v)
        entries[v * n + v] += lumps ? data.reaction * integrals.measures[v] : 0;
      std::array<double, n> measures{};
      std::copy_n(integrals.measures.begin(), n, measures.begin());
      if constexpr (n > dimension + 1)
        if (const HangingCorners hanging{mesh, c})
        {
          hanging.condense_matrix(entries.data());
          hanging.condense(measures.data());
        }
      const CellColumns<n> columns(vertices, numbering.columns);
      for (std::size_t v = 0; v < n; ++v)
        add_to_row(columns, v, &entries[v * n], measures[v], data.reaction * measures[v]);
    }
  }

  template <unsigned n>
  void add_robin_faces(const Problem &problem)
  {
    RobinIntegrals integrals(mesh.type.face_type(), problem.coefficients);
    for (const BoundaryFace &face : mesh.boundary)
    {
      const RobinCondition *condition = problem.boundary.robin(face.label);
      const MeshIndex *vertices = &cell_nodes[std::size_t{face.cell} * n];
      if (condition == nullptr || !has_own_node(vertices, n))
        continue;
      const VertexSet on_face = mesh.type.face_vertices(face.face);
      integrals.move_to(mesh.cell(face.cell).face(face.face), *condition,
                        solution != nullptr ? values_on(face.cell, on_face).data() : nullptr);
      const double *next = integrals.matrix.data(), *next_sum = integrals.row_sums.data();
      std::array<double, std::size_t{n} * n> entries{};
      std::array<double, n> row_sums{};
      for (unsigned k = 0; k < n * n; ++k)
        entries[k] = contains(on_face, k / n) && contains(on_face, k % n) ? *next++ : 0;
      for (unsigned v = 0; v < n; ++v)
        row_sums[v] = contains(on_face, v) ? *next_sum++ : 0;
      const HangingCorners hanging(mesh, face.cell);
      hanging.condense_matrix(entries.data());
      hanging.condense(row_sums.data());
      for (std::size_t v = 0; v < n; ++v)
        add_to_row(CellColumns<n>(vertices, numbering.columns), v, &entries[v * n], 0, row_sums[v]);
    }
  }

  AssembledOperator finish()
  {
    result.matrix =
        std::make_shared<SparseMatrix>(numbering.free, numbering.free, std::move(rows), numbering.ghosts);
    result.among_fixed = among_fixed.finish();
    boost::stable_sort(to_fixed, [](const MatrixEntry &a, const MatrixEntry &b) { return a.row < b.row; });
    CompressedRows ties(numbering.free, numbering.fixed);
    auto entry = to_fixed.begin();
    for (GlobalIndex row = free.first(); free.owns(row); ++row, ties.end_row())
      for (; entry != to_fixed.end() && entry->row == row; ++entry)
        ties.add(entry->column, entry->value);
    result.to_fixed = ties.finish();
    result.volume =
        free.communicator().sum(local_sum(result.basis_integrals) + local_sum(result.fixed_basis_integrals));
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

  CellTerms terms_on(const std::size_t c, const Coefficients &coefficients, const BilinearForm form) const
  {
    const Label material = mesh.cell_materials[c];
    if (solution != nullptr)
      coefficients.set_solution(CellSolution::of(values_on(c, ~0U).data(), mesh.type.n_vertices()));
    return form == BilinearForm::energy
               ? coefficients.terms_on_cell(mesh.cell(c), material)
               : CellTerms{
                     {0, form == BilinearForm::mass ? 1 : coefficients.capacity_on_cell(mesh.cell(c), material)}};
  }

  /// Neighbouring cells have their rows in different fronts, which the processor cannot foresee.
  void prefetch_rows(const std::size_t cell, const unsigned n) const
  {
    constexpr std::size_t ahead = 6;
    for (std::size_t k = n * (cell + ahead); k < std::min(n * (cell + ahead + 1), cell_nodes.size()); ++k)
      if (const auto row = static_cast<std::size_t>(numbering.columns[cell_nodes[k]]); row < rows.size())
      {
        __builtin_prefetch(&rows.columns[rows.starts[row]]);
        __builtin_prefetch(&rows.values[rows.starts[row]], 1);
        __builtin_prefetch(&rows.values[rows.starts[row + 1] - 1], 1);
      }
  }

  bool has_own_node(const MeshIndex *vertices, const unsigned n) const
  {
    return std::any_of(vertices, vertices + n,
                       [&](const MeshIndex vertex) { return numbering.own_place(vertex) >= 0; });
  }

  /// The row is that of one of the n vertices of a cell.
  template <unsigned n>
  void add_to_row(const CellColumns<n> &columns, const std::size_t vertex, const double *entries,
                  const double measure, const double row_sum)
  {
    const MeshIndex *vertices = columns.vertices;
    const std::ptrdiff_t i = numbering.own_place(vertices[vertex]);
    if (i >= static_cast<std::ptrdiff_t>(rows.size()))
      return add_to_fixed_row(vertices, i - rows.size(), entries, measure, row_sum);
    if (i < 0)
      return;
    const CellColumns<n> places = columns.places_in(rows, i);
#pragma GCC unroll 8
    for (unsigned w = 0; w < n; ++w)
      if (columns[w] >= 0)
        rows.values[places[w]] += entries[w];
      else
        to_fixed.push_back({free.first() + i, numbering.fixed_numbers[vertices[w]], entries[w]});
    result.basis_integrals[i] += measure;
    result.row_sums[i] += row_sum;
  }

  void add_to_fixed_row(const MeshIndex *vertices, const std::size_t i, const double *entries,
                        const double measure, const double row_sum)
  {
    for (unsigned w = 0; w < mesh.type.n_vertices(); ++w)
      if (const GlobalIndex column = numbering.fixed_numbers[vertices[w]]; column >= 0)
        among_fixed.insert({fixed.first() + static_cast<GlobalIndex>(i), column, entries[w]});
    result.fixed_row_sums[i] += row_sum;
    result.fixed_basis_integrals[i] += measure;
  }

  const Mesh &mesh;
  const std::vector<MeshIndex> &cell_nodes;
  const double *solution;
  const MeshNumbering &numbering;
  const Partition &free, &fixed;
  LocalRows rows;
  MatrixBuilder among_fixed;
  std::vector<MatrixEntry> to_fixed;
  AssembledOperator result;
};

/// (f, psi_i) for this rank's nodes.
void add_cell_sources(const Mesh &mesh, const MeshNumbering &numbering, const BoundaryFaces &faces,
                      const Problem &problem, Vector &sums)
{
  CellQuadrature rule(mesh.type, 2);
  NarrowData narrow(DensityRegion::of_source(faces.coarse_mesh, faces.refinements, problem), problem.coefficients,
                    1);
  const unsigned n = mesh.type.n_vertices();
  std::array<std::ptrdiff_t, most_cell_vertices> places{};
  const auto add = [&](const std::size_t vertex, const double amount)
  {
    if (places[vertex] >= 0)
      sums[places[vertex]] += amount;
  };
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const Expression &f = problem.source.on(mesh.cell_materials[c]);
    for (unsigned v = 0; v < n; ++v)
      places[v] = f.is_zero() ? -1 : numbering.own_place(mesh.vertex_of(c, v));
    if (*std::max_element(places.begin(), places.begin() + n) < 0)
      continue;
    if (!f.uses_position() && !mesh.type.is_cube() && !problem.coefficients.is_axisymmetric())
    {
      const double share = f({}) * simplex_volume(mesh, c) / n;
      for (unsigned v = 0; v < n; ++v)
        add(v, share);
      continue;
    }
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
  const auto add = [&](const auto dimension, const auto n_vertices)
  {
    assembly.add_cells<dimension(), n_vertices()>(problem, form);
    if (form == BilinearForm::energy)
      assembly.add_robin_faces<n_vertices()>(problem);
  };
  const auto add_in = [&](const auto dimension)
  {
    if (mesh.type.is_cube())
      return add(dimension, std::integral_constant<unsigned, 1U << dimension()>());
    add(dimension, std::integral_constant<unsigned, dimension() + 1>());
  };
  numbering.free->communicator().agree_on_errors([&] { with_constant(mesh.type.dimension, add_in); });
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
  const AssembledOperator &stiffness = system.stiffness;
  AssembledSources sources;
  Vector sums(numbering.n_places(), 0);
  numbering.free->communicator().agree_on_errors(
      [&]
      {
        if (!is_uniform)
          add_cell_sources(mesh, numbering, faces, problem, sums);
        sources.of_source =
            is_uniform ? f * (local_sum(stiffness.basis_integrals) + local_sum(stiffness.fixed_basis_integrals))
                       : local_sum(sums);
        sources.inflows = add_fluxes(faces, problem,
                                     [&](const std::size_t place, const double amount) { sums[place] += amount; });
      });
  auto [at_free, at_fixed] = numbering.split_sums(mesh, std::move(sums));
  add_scaled(sources.at_free = std::move(at_free), f, stiffness.basis_integrals);
  add_scaled(sources.at_fixed = std::move(at_fixed), f, stiffness.fixed_basis_integrals);
  system.set_load(std::move(sources), dirichlet_values(mesh, numbering, problem));
}
} // namespace strata
