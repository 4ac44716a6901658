#include <strata/assembled/assembled_discretization.h>

#include <strata/assembled/forest.h>

#include <algorithm>

namespace strata
{
namespace
{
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
  return make_problem_levels(meshes, input(), Lazy<SparseMatrix>::of(system.matrix));
}

std::vector<std::shared_ptr<const MatrixLevel>> AssembledDiscretization::make_matrix_levels() const
{
  return make_levels(make_level_meshes(input().coarsest_level));
}

std::unique_ptr<Hierarchy> AssembledDiscretization::make_hierarchy() const
{
  const auto levels = make_matrix_levels();
  return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
}

SolutionSummary AssembledDiscretization::summarize(const Vector &x) const
{
  return system.summarize(x);
}

Mesh AssembledDiscretization::own_cells(std::vector<NodeCode> &nodes) const
{
  const std::shared_ptr<const LevelMeshes> meshes = make_level_meshes(input().refinements);
  Mesh cells{meshes->type};
  std::vector<MeshIndex> own_vertex;
  meshes->for_each_cell(meshes->finest,
                        [&](const LevelCell &cell)
                        {
                          for (unsigned v = 0; v < meshes->type.n_vertices(); ++v)
                          {
                            const std::size_t number = cell.vertex_numbers[v];
                            own_vertex.resize(std::max(own_vertex.size(), number + 1), no_index);
                            if (own_vertex[number] == no_index)
                            {
                              own_vertex[number] = nodes.size();
                              nodes.push_back(cell.nodes[v]);
                              cells.vertices.push_back(cell.cell.vertices[v]);
                            }
                            cells.cell_vertices.push_back(own_vertex[number]);
                          }
                          cells.cell_materials.push_back(cell.material);
                        });
  return cells;
}

Vector AssembledDiscretization::at_vertices(const Vector &x, const double filler) const
{
  std::vector<NodeCode> nodes;
  own_cells(nodes);
  return matrix().space().fetch(x, nodes, filler);
}

void AssembledDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  std::vector<NodeCode> nodes;
  SolutionPiece piece{own_cells(nodes), {}};
  piece.values = matrix().space().fetch(x, nodes);
  space().communicator().agree_on_errors(
      [&]
      {
        for (std::size_t v = 0; v < nodes.size(); ++v)
          if (const DirichletEntry entry = dirichlet_entry_of(nodes[v]); entry != not_dirichlet)
            piece.values[v] = input().problem.boundary.dirichlet_value(entry)(piece.mesh.vertices[v]);
        if (!nodes.empty())
          visit(piece);
      });
}
} // namespace strata
