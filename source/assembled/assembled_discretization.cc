#include <strata/assembled/assembled_discretization.h>

#include <strata/assembled/forest.h>

#include <algorithm>

namespace strata
{
namespace
{
template <int dim>
std::shared_ptr<const DofMesh<dim>> make_dof_mesh(const DiscretizationInput &input)
{
  if constexpr (dim > 1)
    if (input.coarse_mesh.type.is_cube())
      return make_forest<dim>(input);
  return make_simplex_mesh<dim>(input);
}

AssembledDiscretization::AnyDofMesh make_any_dof_mesh(const DiscretizationInput &input)
{
  switch (input.coarse_mesh.type.dimension)
  {
  case 1:
    return make_dof_mesh<1>(input);
  case 2:
    return make_dof_mesh<2>(input);
  default:
    return make_dof_mesh<3>(input);
  }
}
} // namespace

AssembledDiscretization::AssembledDiscretization(const DiscretizationInput &input)
    : discretization_input(input),
      mesh(make_any_dof_mesh(input)),
      system(std::visit([&](const auto &dofs) { return assemble_system(*dofs, input); }, mesh))
{
}

std::shared_ptr<const LevelMeshes> AssembledDiscretization::make_level_meshes(const unsigned coarsest) const
{
  return std::visit([&](const auto &dofs) { return dofs->make_levels(coarsest); }, mesh);
}

std::vector<std::shared_ptr<const MatrixLevel>>
AssembledDiscretization::make_levels(const std::shared_ptr<const LevelMeshes> &meshes) const
{
  const Lazy<SparseMatrix> mass(
      [meshes]
      {
        return assemble_on_level(*meshes, meshes->finest,
                                 [](std::size_t /*cell*/) {
                                   return CellCoefficients{0, 1};
                                 });
      });
  const Lazy<CellMeans> means([meshes, this]
                              { return std::make_shared<CellMeans>(*meshes, input().problem.coefficients); });
  return make_galerkin_levels(meshes, mean_mesh_size(input().coarse_mesh),
                              {Lazy<SparseMatrix>::of(system.matrix), mass, means});
}

std::unique_ptr<Hierarchy> AssembledDiscretization::make_hierarchy() const
{
  const auto levels = make_levels(make_level_meshes(input().coarsest_level));
  return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
}

SolutionSummary AssembledDiscretization::summarize(const Vector &x) const
{
  // a(x + g, x + g) = x'Ax + 2 a(g, x) + a(g, g)
  Vector product = space().zeros();
  matrix().apply(x, product);
  add_scaled(product, 2, system.lifting);
  double maximum = system.largest_dirichlet_value;
  for (const double value : x)
    maximum = std::max(maximum, value);
  return {space().dot(x, product) + system.lifting_energy, space().communicator().max(maximum)};
}

void AssembledDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  const std::shared_ptr<const LevelMeshes> meshes = make_level_meshes(input().refinements);
  SolutionPiece piece{{meshes->type}, {}};
  std::vector<MeshIndex> piece_vertex;
  std::vector<NodeCode> nodes;
  meshes->for_each_cell(meshes->finest,
                        [&](const LevelCell &cell)
                        {
                          for (unsigned v = 0; v < meshes->type.n_vertices(); ++v)
                          {
                            const std::size_t number = cell.vertex_numbers[v];
                            piece_vertex.resize(std::max(piece_vertex.size(), number + 1), no_index);
                            if (piece_vertex[number] == no_index)
                            {
                              piece_vertex[number] = nodes.size();
                              nodes.push_back(cell.nodes[v]);
                              piece.mesh.vertices.push_back(cell.cell.vertices[v]);
                            }
                            piece.mesh.cell_vertices.push_back(piece_vertex[number]);
                          }
                          piece.mesh.cell_materials.push_back(cell.material);
                        });

  std::vector<GlobalIndex> unknowns;
  std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(unknowns),
               [](const NodeCode node) { return node >= 0; });
  const Vector values = matrix().space().fetch(x, unknowns);
  space().communicator().agree_on_errors(
      [&]
      {
        auto value = values.begin();
        for (std::size_t v = 0; v < nodes.size(); ++v)
          piece.values.push_back(nodes[v] >= 0 ? *value++
                                               : input().problem.boundary.dirichlet_value(
                                                     dirichlet_entry_of(nodes[v]))(piece.mesh.vertices[v]));
        if (!nodes.empty())
          visit(piece);
      });
}
} // namespace strata
