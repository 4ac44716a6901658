#include <strata/assembled/derived_levels.h>

#include <strata/algebra/builders.h>
#include <strata/assembled/dof_mesh.h>
#include <strata/discretization/cell_quadrature.h>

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
  VertexIntegrals(const dealii::Triangulation<dim> &triangulation, VertexValues values)
      : triangulation(triangulation), values(std::move(values))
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
                             if (term.weight == 1)
                               builder.insert(term.unknown,
                                              triangulation.get_vertices()[slot / values.n_components][direction]);
                           });
    return builder.finish();
  }

private:
  template <typename Visitor>
  void for_each_entry(const CellWeight &weight, const Visitor &visit) const
  {
    const CellType type{dim, CellShape::cube};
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
  VertexValues values;
};

template <int dim>
double coarse_mesh_size(const dealii::Triangulation<dim> &triangulation, const Communicator &communicator)
{
  std::array<double, 2> sums{};
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    sums = {sums[0] + geometry_of(cell, {dim, CellShape::cube}).volume(), sums[1] + 1};
  communicator.sum_in_place(sums.data(), sums.size());
  return std::pow(sums[0] / sums[1], 1.0 / dim);
}
} // namespace

template <int dim>
DegreeLevel make_degree_level(const DofSystem<dim> &system, const VertexValues &values)
{
  // The spaces are nested in reference coordinates, so this is exact on curved cells too.
  const dealii::FiniteElement<dim> &element = system.dof_handler.get_fe();
  const CellType type = cell_type_of(element);
  const std::shared_ptr<const Partition> &rows = system.free_dofs.partition();
  MatrixBuilder embedding(rows, values.partition);
  std::vector<bool> is_done(rows->local_size(), false);
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  for (const auto &cell : system.dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    cell->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i)
    {
      const GlobalIndex row = system.free_dofs.own_unknown(static_cast<GlobalIndex>(dofs[i]));
      if (row < 0 || is_done[row - rows->first()])
        continue;
      is_done[row - rows->first()] = true;
      for (unsigned v = 0; v < type.n_vertices(); ++v)
        if (const double value = type.shape_value(v, to_point(element.unit_support_point(i)));
            std::abs(value) > 1e-12)
          values.for_each_term(values.slot(cell->vertex_index(v), element.system_to_component_index(i).first),
                               [&](const VertexValues::Term &term) {
                                 embedding.insert({row, term.unknown, value * term.weight});
                               });
    }
  }

  const SparseMatrixPtr prolongation = embedding.finish();
  const auto matrix = Lazy<SparseMatrix>::of(system.matrix);
  return {MatrixLevel(rows, matrix, prolongation, nullptr).with_higher_degree(),
          std::make_shared<MatrixLevel>(values.partition, lazy_galerkin_product(matrix, prolongation), nullptr,
                                        nullptr)};
}

template <int dim>
std::unique_ptr<Hierarchy> derive_hierarchy(const DofSystem<dim> &system,
                                            const dealii::AffineConstraints<double> &constraints,
                                            const unsigned coarsest_level, const CellWeight &omega)
{
  VertexSpace linear = find_vertex_space(system.dof_handler, constraints, system.free_dofs);
  std::optional<DegreeLevel> top;
  if (system.dof_handler.get_fe().degree > 1)
    top = make_degree_level(system, linear.values);

  const dealii::Triangulation<dim> &triangulation = system.dof_handler.get_triangulation();
  const auto integrals = std::make_shared<VertexIntegrals<dim>>(triangulation, std::move(linear.values));
  const NodalData data{
      {dim, 0, coarse_mesh_size(triangulation, system.matrix->space().communicator())},
      top ? top->linear->shared_stiffness() : system.matrix,
      Lazy<SparseMatrix>(
          [integrals] { return integrals->mass([](const Cell & /*cell*/, Label /*material*/) { return 1.0; }); }),
      Lazy<SparseMatrix>([integrals, omega] { return integrals->mass(omega); }),
      [integrals, omega] { return integrals->measures(omega); },
      [integrals](const unsigned direction) { return integrals->coordinates(direction); }};
  return make_local_hierarchy(linear.genealogy, data, coarsest_level, std::move(top));
}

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
