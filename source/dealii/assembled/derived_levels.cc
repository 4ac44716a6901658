#include "dealii/assembled/derived_levels.h"

#include "discretization/cell_quadrature.h"

#include <strata/algebra/builders.h>
#include <strata/assembled/dof_mesh.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <cmath>

namespace strata
{
namespace
{
/// Integrals of the degree-1 basis, with straight edges between the vertices.
template <int dim>
class VertexIntegrals
{
public:
  VertexIntegrals(const dealii::Triangulation<dim> &triangulation, const CellType type, VertexValues values)
      : triangulation(triangulation), type(type), values(std::move(values))
  {
  }

  SparseMatrixPtr mass(const CellWeight &weight) const
  {
    MatrixBuilder builder(values.partition, values.partition);
    for_each_entry(weight,
                   [&](const VertexValues::Term &row, const std::size_t column_slot, const double value)
                   {
                     values.for_each_term(
                         column_slot,
                         [&](const VertexValues::Term &column) {
                           builder.insert({row.unknown, column.unknown, row.weight * value * column.weight});
                         });
                   });
    return builder.finish();
  }

  Vector measures(const CellWeight &weight) const
  {
    VectorBuilder builder(*values.partition);
    for_each_entry(weight, [&](const VertexValues::Term &row, std::size_t /*column_slot*/, const double value)
                   { builder.insert(row.unknown, row.weight * value); });
    return builder.finish();
  }

  Vector coordinates(const unsigned direction) const
  {
    VectorBuilder builder(*values.partition, Repeats::overwrite);
    for (std::size_t slot = 0; slot < values.ranges.size(); ++slot)
      values.for_each_term(slot,
                           [&](const VertexValues::Term &term)
                           {
                             if (term.weight == 1 && direction < dim)
                               builder.insert(term.unknown,
                                              triangulation.get_vertices()[slot / values.n_components][direction]);
                           });
    return builder.finish();
  }

private:
  template <typename Visitor>
  void for_each_entry(const CellWeight &weight, const Visitor &visit) const
  {
    const unsigned n = type.n_vertices();
    CellQuadrature quadrature(type, 2);
    const auto add_cell = [&](const auto &cell)
    {
      const Cell geometry = geometry_of(cell, type);
      const CellMatrix entries = quadrature.matrix(geometry, {0, weight(geometry, cell->material_id())});
      for (unsigned k = 0; k < values.n_components; ++k)
        for (unsigned i = 0; i < n * n; ++i)
          values.for_each_term(values.slot(cell->vertex_index(i / n), k), [&](const VertexValues::Term &row)
                               { visit(row, values.slot(cell->vertex_index(i % n), k), entries[i]); });
    };
    values.partition->communicator().agree_on_errors(
        [&]
        {
          for (const auto &cell : triangulation.active_cell_iterators())
            if (cell->is_locally_owned())
              add_cell(cell);
        });
  }

  const dealii::Triangulation<dim> &triangulation;
  CellType type;
  VertexValues values;
};

template <int dim>
double coarse_mesh_size(const dealii::Triangulation<dim> &triangulation, const CellType type,
                        const Communicator &communicator)
{
  std::array<double, 2> sums{};
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    sums = {sums[0] + geometry_of(cell, type).volume(), sums[1] + 1};
  communicator.sum_in_place(sums.data(), sums.size());
  return std::pow((type.is_cube() ? 1 : std::tgamma(dim + 1)) * sums[0] / sums[1], 1.0 / dim);
}

DegreeLevel degree_level_of(const SparseMatrixPtr &stiffness, const SparseMatrixPtr &embedding)
{
  const auto matrix = Lazy<SparseMatrix>::of(stiffness);
  return {MatrixLevel(embedding->rows(), matrix, embedding, nullptr).with_higher_degree(),
          std::make_shared<MatrixLevel>(embedding->columns(), lazy_galerkin_product(matrix, embedding), nullptr,
                                        nullptr)};
}
} // namespace

template <int dim>
DegreeLevel make_degree_level(const DofSystem<dim> &system, const VertexValues &values)
{
  // The spaces are nested in reference coordinates, so this is exact on curved cells too.
  const dealii::FiniteElement<dim> &element = system.dof_handler.get_fe();
  const CellType type = cell_type_of(element);
  const std::shared_ptr<const Partition> &rows = system.free_dofs.partition();
  std::vector<std::vector<std::pair<unsigned, double>>> shape_values(element.n_dofs_per_cell());
  for (unsigned i = 0; i < shape_values.size(); ++i)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      if (const double value = type.shape_value(v, to_point(element.unit_support_point(i)));
          std::abs(value) > 1e-12)
        shape_values[i].emplace_back(v, value);

  // The rows come in the order of the cells. An empty first one stands for all that never come.
  CompressedRows embedding(rows, values.partition);
  embedding.end_row();
  std::vector<int> arrivals(rows->local_size(), 0);
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  std::array<unsigned, most_cell_vertices> vertices{};
  for (const auto &cell : system.dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    cell->get_dof_indices(dofs);
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      vertices[v] = cell->vertex_index(v);
    for (unsigned i = 0; i < dofs.size(); ++i)
    {
      const GlobalIndex row = system.free_dofs.own_unknown(static_cast<GlobalIndex>(dofs[i])) - rows->first();
      if (row < 0 || arrivals[row] > 0)
        continue;

      for (const auto &[v, value] : shape_values[i])
        values.for_each_term(values.slot(vertices[v], element.system_to_component_index(i).first),
                             [&, weight = value](const VertexValues::Term &term)
                             { embedding.add(term.unknown, weight * term.weight); });
      arrivals[row] = embedding.end_row() - 1;
    }
  }
  return degree_level_of(system.matrix, embedding.finish(arrivals));
}

template <int dim>
MeshLevels find_mesh_levels(const DofSystem<dim> &system, const dealii::AffineConstraints<double> &constraints,
                            const unsigned coarsest_level, const CellWeight &omega, const bool remembers_patterns)
{
  VertexSpace linear = find_vertex_space(system.dof_handler, constraints, system.free_dofs);
  std::optional<DegreeLevel> top;
  if (system.dof_handler.get_fe().degree > 1)
    top = make_degree_level(system, linear.values);
  if (top && remembers_patterns)
    top->level->prolongation()->remember_patterns();

  const dealii::Triangulation<dim> &triangulation = system.dof_handler.get_triangulation();
  const CellType type = cell_type_of(system.dof_handler.get_fe());
  const auto integrals = std::make_shared<VertexIntegrals<dim>>(triangulation, type, std::move(linear.values));
  const NodalData data{
      {dim, 0, coarse_mesh_size(triangulation, type, system.matrix->space().communicator())},
      top ? top->linear->shared_stiffness() : system.matrix,
      Lazy<SparseMatrix>(
          [integrals] { return integrals->mass([](const Cell & /*cell*/, Label /*material*/) { return 1.0; }); }),
      Lazy<SparseMatrix>([integrals, omega] { return integrals->mass(omega); }),
      [integrals, omega] { return integrals->measures(omega); },
      [integrals](const unsigned direction) { return integrals->coordinates(direction); }};
  LocalLevels levels(linear.genealogy, data, coarsest_level);
  for (const SparseMatrixPtr &prolongation : levels.nodes->prolongations)
    if (prolongation && remembers_patterns)
      prolongation->remember_patterns();
  std::unique_ptr<Hierarchy> hierarchy = levels.make_hierarchy(data.stiffness, top);
  return {std::move(levels), top ? top->level->prolongation() : nullptr, std::move(hierarchy)};
}

template <int dim>
std::unique_ptr<Hierarchy> derive_hierarchy(const DofSystem<dim> &system,
                                            const dealii::AffineConstraints<double> &constraints,
                                            const unsigned coarsest_level, const CellWeight &omega)
{
  return find_mesh_levels(system, constraints, coarsest_level, omega, false).hierarchy;
}

std::unique_ptr<Hierarchy> MeshLevels::hierarchy_for(const SparseMatrixPtr &matrix) const
{
  const std::optional<DegreeLevel> top =
      embedding ? std::optional(degree_level_of(matrix, embedding)) : std::nullopt;
  const SparseMatrixPtr &linear = top ? top->linear->shared_stiffness() : matrix;
  return local.nodes->suits(*linear) ? local.make_hierarchy(linear, top) : nullptr;
}

template MeshLevels find_mesh_levels(const DofSystem<1> &, const dealii::AffineConstraints<double> &, unsigned,
                                     const CellWeight &, bool);
template MeshLevels find_mesh_levels(const DofSystem<2> &, const dealii::AffineConstraints<double> &, unsigned,
                                     const CellWeight &, bool);
template MeshLevels find_mesh_levels(const DofSystem<3> &, const dealii::AffineConstraints<double> &, unsigned,
                                     const CellWeight &, bool);
template DegreeLevel make_degree_level(const DofSystem<1> &, const VertexValues &);
template DegreeLevel make_degree_level(const DofSystem<2> &, const VertexValues &);
template DegreeLevel make_degree_level(const DofSystem<3> &, const VertexValues &);
template std::unique_ptr<Hierarchy>
derive_hierarchy(const DofSystem<1> &, const dealii::AffineConstraints<double> &, unsigned, const CellWeight &);
template std::unique_ptr<Hierarchy>
derive_hierarchy(const DofSystem<2> &, const dealii::AffineConstraints<double> &, unsigned, const CellWeight &);
template std::unique_ptr<Hierarchy>
derive_hierarchy(const DofSystem<3> &, const dealii::AffineConstraints<double> &, unsigned, const CellWeight &);
} // namespace strata
