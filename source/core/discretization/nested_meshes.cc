#include "discretization/nested_meshes.h"

#include <strata/algebra/builders.h>

#include <algorithm>

namespace strata
{
NestedMeshes::NestedMeshes(MeshParts given, const DirichletEntries &boundary, const unsigned coarsest)
    : LevelMeshes(given.meshes->front().type, coarsest, given.meshes->size() - 1),
      parts(std::move(given)),
      communicator(shares(0).ranges->communicator()),
      partitions(finest + 1),
      nodes(finest + 1)
{
  for (unsigned level = coarsest; level <= finest; ++level)
    number_by_cells(level, boundary);
}

NestedMeshes::NestedMeshes(const MeshSequence &sequence, const DirichletEntries &boundary, const unsigned coarsest,
                           std::shared_ptr<const Partition> finest_partition, std::vector<NodeCode> finest_nodes)
    : LevelMeshes(sequence->front().type, coarsest, sequence->size() - 1),
      parts(whole_on_each_rank(sequence, finest_partition->communicator())),
      communicator(finest_partition->communicator()),
      partitions(finest + 1),
      nodes(finest + 1)
{
  for (unsigned level = coarsest; level < finest; ++level)
    number_by_cells(level, boundary);
  partitions.back() = std::move(finest_partition);
  nodes.back() = std::move(finest_nodes);
}

void NestedMeshes::number_by_cells(const unsigned level, const DirichletEntries &boundary)
{
  constexpr NodeCode unnumbered = std::numeric_limits<NodeCode>::max();
  for (const DirichletEntry entry : largest_at_vertices(mesh(level), boundary))
    nodes[level].push_back(entry == not_dirichlet ? unnumbered : dirichlet_code(entry));

  const std::vector<MeshIndex> &vertices = mesh(level).cell_vertices;
  const CellShares &cells = shares(level);
  std::vector<std::size_t> first_corners(nodes[level].size(), vertices.size());
  GlobalIndex n_unknowns = 0;
  std::size_t n_owned = 0;
  for (std::size_t corner = 0; corner < vertices.size(); ++corner)
  {
    if (first_corners[vertices[corner]] < corner)
      continue;
    first_corners[vertices[corner]] = corner;
    const bool is_mine = cells.is_mine(corner / type.n_vertices());
    if (NodeCode &code = nodes[level][vertices[corner]]; code == unnumbered && (is_mine || !cells.is_part))
    {
      code = n_unknowns++;
      n_owned += is_mine ? 1 : 0;
    }
  }
  partitions[level] = std::make_shared<Partition>(communicator, n_owned);
  if (cells.is_part)
    fetch_other_nodes(level, first_corners);
}

/// Each vertex is asked for at the first of this rank's corners that it is.
void NestedMeshes::fetch_other_nodes(const unsigned level, const std::vector<std::size_t> &first_corners)
{
  const CellShares &cells = shares(level);
  const std::size_t n = type.n_vertices();
  std::vector<NodeCode> &codes = nodes[level];
  std::vector<MeshIndex> others;
  std::vector<GlobalIndex> wanted;
  for (MeshIndex v = 0; v < codes.size(); ++v)
    if (const std::size_t c = first_corners[v] / n; !cells.is_mine(c))
    {
      others.push_back(v);
      wanted.push_back(static_cast<GlobalIndex>(cells.number(c) * n + first_corners[v] % n));
    }
    else if (codes[v] >= 0)
      codes[v] += partitions[level]->first();

  // After one round each rank knows the nodes of its own cells, and after two those of the cells round them.
  const Partition corners(communicator, (cells.end() - cells.first()) * n);
  std::vector<NodeCode> at_corners(corners.local_size());
  for (int round = 0; round < 2; ++round)
  {
    for (std::size_t k = 0; k < at_corners.size(); ++k)
      at_corners[k] = codes[mesh(level).cell_vertices[cells.first() * n + k]];
    const std::vector<NodeCode> fetched = corners.fetch_indices(at_corners, wanted);
    for (std::size_t k = 0; k < others.size(); ++k)
      codes[others[k]] = fetched[k];
  }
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
    const GlobalIndex number = shares(level).number(corner / type.n_vertices());
    const std::size_t parent = shares(level - 1).cell_with(number / type.n_children());
    const VertexSet parents = type.parent_vertices(number % type.n_children(), corner % type.n_vertices());
    for (unsigned w = 0; w < type.n_vertices(); ++w)
      if (const NodeCode column = node(level - 1, mesh(level - 1).vertex_of(parent, w));
          contains(parents, w) && column >= 0)
        rows.append(column, 1.0 / count(parents));
    rows.end_row();
  }
  return rows.finish();
}

void NestedMeshes::for_each_cell(const unsigned level, const CellVisitor &visit) const
{
  for (std::size_t c = shares(level).first(); c < shares(level).end(); ++c)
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
  const Partition &parents = *shares(level - 1).ranges;
  std::vector<std::vector<double>> for_rank(communicator.size());
  GlobalIndex number = shares(level).ranges->first();
  for (const double value : values)
    for_rank[parents.owner(number++ / type.n_children())].push_back(value);
  const std::vector<double> children = communicator.exchange(for_rank);

  Vector combined;
  for (auto family = children.begin(); family != children.end(); family += type.n_children())
    combined.push_back(combination == Combination::sum ? std::accumulate(family, family + type.n_children(), 0.0)
                                                       : *std::max_element(family, family + type.n_children()));
  return combined;
}
} // namespace strata
