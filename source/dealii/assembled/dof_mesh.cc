#include <strata/assembled/dof_mesh.h>

#include "base/ranges.h"
#include "discretization/nested_meshes.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria_description.h>

#include <map>

namespace strata
{
namespace
{
/// This rank's cells and those that share a vertex with them.
std::vector<MeshIndex> owned_and_ghost_cells(const Mesh &mesh, const CellShares &shares)
{
  const std::size_t n = mesh.type.n_vertices();
  const std::vector<bool> is_near = shares.own_vertices(mesh);
  std::vector<MeshIndex> cells;
  for (std::size_t i = 0; i < mesh.cell_vertices.size(); ++i)
    if (is_near[mesh.cell_vertices[i]] && (cells.empty() || cells.back() != i / n))
      cells.push_back(i / n);
  return cells;
}

template <int dim>
class SimplexMesh final : public DofMesh<dim>
{
public:
  explicit SimplexMesh(const DiscretizationInput &input)
      : input(input),
        meshes(refine_repeatedly(input.coarse_mesh, input.refinements)),
        finest(std::make_shared<NestedMeshes>(whole_on_each_rank(meshes, input.communicator),
                                              input.problem.boundary.dirichlet_entries(), input.refinements)),
        triangulation(input.communicator.handle()),
        handler(triangulation)
  {
    std::vector<MeshIndex> mesh_vertices;
    triangulation.create_triangulation(describe_own_part(mesh_vertices));
    set_boundary_ids(triangulation, meshes->back(), mesh_vertices);
    if constexpr (dim == 1)
      handler.distribute_dofs(dealii::FE_Q<dim>(1));
    else
      handler.distribute_dofs(dealii::FE_SimplexP<dim>(1));

    find_nodes(mesh_vertices);
    if (const auto numbers = in_order_of_unknowns();
        input.communicator.any(!std::is_sorted(numbers.begin(), numbers.end())))
    {
      handler.renumber_dofs(numbers);
      find_nodes(mesh_vertices);
    }
  }

  const dealii::DoFHandler<dim> &dof_handler() const override { return handler; }

  std::shared_ptr<const Partition> partition() const override { return finest->partition(input.refinements); }

  NodeCode node(const dealii::types::global_dof_index dof) const override
  {
    return nodes[relevant_dofs.index_within_set(dof)];
  }

  std::shared_ptr<const LevelMeshes> make_levels(const unsigned coarsest) const override
  {
    return coarsest == input.refinements
               ? finest
               : std::make_shared<NestedMeshes>(whole_on_each_rank(meshes, input.communicator),
                                                input.problem.boundary.dirichlet_entries(), coarsest);
  }

private:
  void find_nodes(const std::vector<MeshIndex> &mesh_vertices)
  {
    relevant_dofs = dealii::DoFTools::extract_locally_relevant_dofs(handler);
    nodes.resize(relevant_dofs.n_elements());
    for (const auto &cell : handler.active_cell_iterators())
      for (unsigned v = 0; cell->is_locally_owned() && v <= dim; ++v)
        nodes[relevant_dofs.index_within_set(cell->vertex_dof_index(v, 0))] =
            finest->node(input.refinements, mesh_vertices[cell->vertex_index(v)]);
  }

  /// New numbers for this rank's DoFs, which put the free ones in the order of their unknowns. Both give a vertex
  /// to its lowest rank and go cell by cell, but deal.II has turned the left-handed cells.
  std::vector<dealii::types::global_dof_index> in_order_of_unknowns() const
  {
    const dealii::IndexSet &owned = handler.locally_owned_dofs();
    std::vector<dealii::types::global_dof_index> free_dofs;
    for (const dealii::types::global_dof_index dof : owned)
      if (node(dof) >= 0)
        free_dofs.push_back(dof);
    const GlobalIndex first = partition()->first();
    std::vector<dealii::types::global_dof_index> numbers;
    for (const dealii::types::global_dof_index dof : owned)
      numbers.push_back(node(dof) >= 0 ? free_dofs.at(node(dof) - first) : dof);
    return numbers;
  }

  dealii::TriangulationDescription::Description<dim, dim>
  describe_own_part(std::vector<MeshIndex> &mesh_vertices) const
  {
    const Mesh &mesh = meshes->back();
    const CellShares &shares = finest->shares(input.refinements);
    std::vector<MeshIndex> cells = owned_and_ghost_cells(mesh, shares);
    // Without any cell, deal.II would make up a cube. Give it an artificial simplex instead.
    const bool is_idle = cells.empty();
    if (is_idle)
      cells.push_back(0);

    dealii::TriangulationDescription::Description<dim, dim> part;
    part.comm = input.communicator.handle();
    part.settings = dealii::TriangulationDescription::default_setting;
    part.smoothing = dealii::Triangulation<dim>::none;
    part.cell_infos.resize(1);
    std::vector<MeshIndex> local_vertex(mesh.vertices.size(), no_index);
    for (const MeshIndex c : cells)
    {
      dealii::CellData<dim> &cell = part.coarse_cells.emplace_back(dim + 1);
      cell.material_id = mesh.cell_materials[c];
      for (unsigned v = 0; v <= dim; ++v)
      {
        const MeshIndex vertex = mesh.vertex_of(c, v);
        if (local_vertex[vertex] == no_index)
        {
          local_vertex[vertex] = mesh_vertices.size();
          mesh_vertices.push_back(vertex);
          part.coarse_cell_vertices.push_back(from_point<dim>(mesh.vertices[vertex]));
        }
        cell.vertices[v] = local_vertex[vertex];
      }
      // deal.II wants right-handed cells. This swap keeps a tetrahedron's inner diagonal, and so its sample
      // points.
      if (mesh.cell(c).signed_volume() < 0)
        std::swap(cell.vertices[0], cell.vertices[std::min(dim, 2)]);

      part.coarse_cell_index_to_coarse_cell_id.push_back(c);
      auto &info = part.cell_infos[0].emplace_back();
      info.id = dealii::CellId(c, {}).to_binary<dim>();
      info.subdomain_id = info.level_subdomain_id =
          is_idle ? dealii::numbers::artificial_subdomain_id : shares.owner(c);
      info.manifold_id = dealii::numbers::flat_manifold_id;
      info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
      info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
    }
    return part;
  }

  DiscretizationInput input;
  MeshSequence meshes;
  std::shared_ptr<const NestedMeshes> finest;
  dealii::parallel::fullydistributed::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> handler;
  dealii::IndexSet relevant_dofs;
  std::vector<NodeCode> nodes;
};
} // namespace

template <int dim>
void set_boundary_ids(dealii::Triangulation<dim> &triangulation, const Mesh &mesh,
                      const std::vector<MeshIndex> &mesh_vertices)
{
  std::map<FaceKey, Label> labels;
  for (const BoundaryFace &face : mesh.boundary)
    labels[mesh.key_of(face.cell, mesh.type.face_vertices(face.face))] = face.label;

  for (const auto &cell : triangulation.active_cell_iterators())
    for (const unsigned f : cell->face_indices())
    {
      if (!cell->at_boundary(f))
        continue;
      const auto face = cell->face(f);
      FaceKey key{no_index, no_index, no_index, no_index};
      for (unsigned v = 0; v < mesh.type.face_type().n_vertices(); ++v)
        key[v] = mesh_vertices[face->vertex_index(v)];
      boost::sort(key);
      if (const auto label = labels.find(key); label != labels.end())
        face->set_boundary_id(boundary_id_of(label->second));
    }
}

template <int dim>
std::unique_ptr<DofMesh<dim>> make_simplex_mesh(const DiscretizationInput &input)
{
  return std::make_unique<SimplexMesh<dim>>(input);
}

template void set_boundary_ids(dealii::Triangulation<2> &, const Mesh &, const std::vector<MeshIndex> &);
template void set_boundary_ids(dealii::Triangulation<3> &, const Mesh &, const std::vector<MeshIndex> &);
template std::unique_ptr<DofMesh<1>> make_simplex_mesh(const DiscretizationInput &);
template std::unique_ptr<DofMesh<2>> make_simplex_mesh(const DiscretizationInput &);
template std::unique_ptr<DofMesh<3>> make_simplex_mesh(const DiscretizationInput &);
} // namespace strata
