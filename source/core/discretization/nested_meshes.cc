#include "discretization/nested_meshes.h"

#include "mesh/mesh_share.h"

#include <strata/algebra/builders.h>

#include <algorithm>

namespace strata
{
std::vector<bool> CellShares::own_vertices(const Mesh &mesh) const
{
  std::vector<bool> is_own(mesh.vertices.size(), false);
  for (std::size_t i = first() * mesh.type.n_vertices(), last = end() * mesh.type.n_vertices(); i < last; ++i)
    is_own[mesh.cell_vertices[i]] = true;
  return is_own;
}

NestedMeshes::NestedMeshes(MeshSequence sequence, const BoundaryConditions &boundary, const unsigned coarsest,
                           const Communicator &communicator)
    : LevelMeshes(sequence->front().type, coarsest, sequence->size() - 1),
      meshes(std::move(sequence)),
      communicator(communicator),
      partitions(finest + 1),
      nodes(finest + 1)
{
  for (unsigned level = coarsest; level <= finest; ++level)
    number_by_cells(level, boundary);
}

NestedMeshes::NestedMeshes(MeshSequence sequence, const BoundaryConditions &boundary, const unsigned coarsest,
                           std::shared_ptr<const Partition> finest_partition, std::vector<NodeCode> finest_nodes)
    : LevelMeshes(sequence->front().type, coarsest, sequence->size() - 1),
      meshes(std::move(sequence)),
      communicator(finest_partition->communicator()),
      partitions(finest + 1),
      nodes(finest + 1)
{
  for (unsigned level = coarsest; level < finest; ++level)
    number_by_cells(level, boundary);
  partitions.back() = std::move(finest_partition);
  nodes.back() = std::move(finest_nodes);
}

void NestedMeshes::number_by_cells(const unsigned level, const BoundaryConditions &boundary)
{
  constexpr NodeCode unnumbered = std::numeric_limits<NodeCode>::max();
  for (const DirichletEntry entry : boundary.dirichlet_entries_of_vertices(mesh(level)))
    nodes[level].push_back(entry == not_dirichlet ? unnumbered : dirichlet_code(entry));

  const std::size_t first = shares(level).first();
  const std::size_t end = shares(level).end();
  GlobalIndex n_unknowns = 0;
  std::size_t n_owned = 0;
  for (std::size_t c = 0; c < mesh(level).n_cells(); ++c)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      if (NodeCode &code = nodes[level][mesh(level).vertex_of(c, v)]; code == unnumbered)
      {
        code = n_unknowns++;
        n_owned += c >= first && c < end ? 1 : 0;
      }
  partitions[level] = std::make_shared<Partition>(communicator, n_owned);
}

SparseMatrixPtr NestedMeshes::make_prolongation(const unsigned level) const
{
  // A node's value is the mean of its parents'. Any cell at the node tells which those are.
  const Partition &fine = *partitions[level];
  const std::vector<MeshIndex> &vertices = mesh(level).cell_vertices;
  std::vector<std::size_t> corner_of_row(fine.local_size());
  for (std::size_t corner = 0; corner < vertices.size(); ++corner)
    if (const NodeCode row = node(level, vertices[corner]); fine.owns(row))
      corner_of_row[row - fine.first()] = corner;

  CompressedRows rows(partitions[level], partitions[level - 1]);
  for (const std::size_t corner : corner_of_row)
  {
    const std::size_t c = corner / type.n_vertices();
    const VertexSet parents = type.parent_vertices(c % type.n_children(), corner % type.n_vertices());
    for (unsigned w = 0; w < type.n_vertices(); ++w)
      if (const NodeCode column = node(level - 1, mesh(level - 1).vertex_of(c / type.n_children(), w));
          contains(parents, w) && column >= 0)
        rows.append(column, 1.0 / count(parents));
    rows.end_row();
  }
  return rows.finish();
}

void NestedMeshes::for_each_cell(const unsigned level, const CellVisitor &visit) const
{
  for (auto [c, end] = own_cells(mesh(level), communicator); c < end; ++c)
  {
    LevelCell cell{mesh(level).cell(c), mesh(level).cell_materials[c], {}, {}};
    for (unsigned v = 0; v < type.n_vertices(); ++v)
    {
      cell.vertex_numbers[v] = mesh(level).vertex_of(c, v);
      cell.nodes[v] = node(level, cell.vertex_numbers[v]);
    }
    visit(cell);
  }
}

Vector NestedMeshes::combine_children(const unsigned level, const Vector &values,
                                      const Combination combination) const
{
  // Ranges ascend with the rank, so the children's values arrive in the order of their parents.
  const CellShares parents = shares(level - 1);
  std::vector<std::vector<double>> for_rank(communicator.size());
  for (std::size_t i = 0, first = shares(level).first(); i < values.size(); ++i)
    for_rank[parents.owner((first + i) / type.n_children())].push_back(values[i]);
  const std::vector<double> children = communicator.exchange(for_rank);

  Vector combined;
  for (auto family = children.begin(); family != children.end(); family += type.n_children())
    combined.push_back(combination == Combination::sum ? std::accumulate(family, family + type.n_children(), 0.0)
                                                       : *std::max_element(family, family + type.n_children()));
  return combined;
}
} // namespace strata
