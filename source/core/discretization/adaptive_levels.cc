#include "discretization/adaptive_levels.h"

#include "discretization/cell_integrals.h"
#include "discretization/hanging_corners.h"
#include "mesh/mesh_share.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
/// The space of degree 1 on the whole mesh.
struct WholeSpace
{
  /// For each of this rank's unknowns.
  std::vector<MeshIndex> own_vertices() const
  {
    std::vector<MeshIndex> vertices(partition->local_size());
    for (MeshIndex v = 0; v < nodes.size(); ++v)
      if (partition->owns(nodes[v]))
        vertices[nodes[v] - partition->first()] = v;
    return vertices;
  }

  Genealogy genealogy() const
  {
    const VertexTree &tree = mesh.lineage->tree;
    std::vector<unsigned> births;
    births.reserve(partition->local_size());
    CompressedRows parents(partition, partition);
    parents.reserve(tree.parents.size() / partition->communicator().size());
    for (const MeshIndex vertex : own_vertices())
    {
      births.push_back(tree.births[vertex]);
      const VertexTree::Vertices own = tree.parents_of(vertex);
      for (const MeshIndex parent : own)
        if (nodes[parent] >= 0)
          parents.append(nodes[parent], 1 / static_cast<double>(own.size()));
      parents.end_row();
    }
    return {std::move(births), parents.finish(), true};
  }

  /// Shows the unknowns of each of this rank's cells, with its mass matrix and its measures.
  template <typename Visitor>
  void for_each_mass(const bool is_weighted, const Visitor &visit) const
  {
    const std::size_t n = mesh.type.n_vertices();
    CellIntegrals integrals(mesh.type);
    const auto show = [&](const std::size_t c)
    {
      const Cell cell = mesh.cell(c);
      integrals.move_to(cell);
      const double weight = is_weighted ? coefficients.on_cell(cell, mesh.cell_materials[c]).diffusion *
                                              coefficients.turn_at(cell.centre())
                                        : 1;
      CellMatrix mass{};
      std::array<double, most_cell_vertices> measures{};
      std::array<NodeCode, most_cell_vertices> unknowns{};
      for (std::size_t k = 0; k < n * n; ++k)
        mass[k] = weight * integrals.mass[k];
      HangingCorners(mesh, c).condense_matrix(mass.data());
      for (std::size_t v = 0; v < n; ++v)
      {
        measures[v] = std::accumulate(&mass[v * n], &mass[v * n] + n, 0.0);
        unknowns[v] = nodes[cell_nodes_of(mesh)[c * n + v]];
      }
      visit(unknowns, mass, measures);
    };
    partition->communicator().agree_on_errors(
        [&]
        {
          for (auto [c, end] = own_cells(mesh, partition->communicator()); c < end; ++c)
            show(c);
        });
  }

  SparseMatrixPtr mass(const bool is_weighted) const
  {
    MatrixBuilder builder(partition, partition);
    for_each_mass(is_weighted, [&](const auto &unknowns, const CellMatrix &entries, const auto & /*measures*/)
                  { builder.insert_cell_matrix(mesh.type.n_vertices(), unknowns.data(), entries.data()); });
    return builder.finish();
  }

  Vector weighted_measures() const
  {
    VectorBuilder builder(*partition);
    for_each_mass(true,
                  [&](const auto &unknowns, const CellMatrix & /*entries*/, const auto &measures)
                  {
                    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
                      builder.insert(unknowns[v], measures[v]);
                  });
    return builder.finish();
  }

  Vector coordinates(const unsigned direction) const
  {
    Vector values;
    for (const MeshIndex vertex : own_vertices())
      values.push_back(mesh.vertices[vertex][direction]);
    return values;
  }

  const Mesh &mesh;
  const std::vector<NodeCode> &nodes;
  std::shared_ptr<const Partition> partition;
  const Coefficients &coefficients;
};
} // namespace

LocalLevels find_adaptive_levels(const Mesh &mesh, const std::vector<NodeCode> &nodes,
                                 const SparseMatrixPtr &stiffness, const Coefficients &coefficients,
                                 const unsigned coarsest)
{
  const WholeSpace space{mesh, nodes, stiffness->rows(), coefficients};
  return {space.genealogy(),
          {{mesh.type.dimension, 0, mesh.lineage->tree.coarse_size},
           stiffness,
           Lazy<SparseMatrix>([space] { return space.mass(false); }),
           Lazy<SparseMatrix>([space] { return space.mass(true); }),
           [space] { return space.weighted_measures(); },
           [space](const unsigned direction) { return space.coordinates(direction); }},
          coarsest};
}
} // namespace strata
