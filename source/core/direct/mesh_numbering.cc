#include "direct/direct_assembly.h"

#include "algebra/counting_sort.h"
#include "algebra/renumbering.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "mesh/lineage.h"
#include "mesh/mesh_share.h"

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
/// The rows of the first so many unknowns. Two are neighbours if they share a cell. The list has the unknown of
/// each vertex, or -1.
template <unsigned n_corners>
LocalRows graph_of(const Mesh &mesh, const std::vector<int> &unknowns, const int n_rows, const int n_unknowns)
{
  const MeshIndex *corners = cell_nodes_of(mesh).data();
  const auto for_each_corner = [&](const auto &visit)
  {
    for (std::size_t c = 0, n_cells = mesh.n_cells(); c < n_cells; ++c)
      for (unsigned v = 0; v < n_corners; ++v)
        if (const int unknown = unknowns[corners[c * n_corners + v]]; unknown >= 0 && unknown < n_rows)
          visit(unknown, c);
  };
  Buffer<MeshIndex> cells;
  const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(n_rows, for_each_corner, cells);

  LocalRows graph;
  graph.starts.reserve(n_rows + 1);
  graph.columns.reserve((n_corners == 4 ? 2 : 4) * cells.size() + n_rows);
  // One more stands for the Dirichlet nodes.
  std::vector<int> last_row(n_unknowns + 1, -1);
  for (int i = 0; i < n_rows; ++i)
  {
    make_room(graph, (starts[i + 1] - starts[i]) * n_corners + 1);
    int *end = &graph.columns[graph.starts.back()];
    last_row[0] = i;
    for (std::size_t k = starts[i]; k < starts[i + 1]; ++k)
      for (unsigned v = 0; v < n_corners; ++v)
      {
        const int j = *end = unknowns[corners[std::size_t{cells[k]} * n_corners + v]];
        end += static_cast<int>(std::exchange(last_row[j + 1], i) != i);
      }
    graph.starts.push_back(static_cast<int>(end - graph.columns.data()));
  }
  graph.columns.resize(graph.starts.back());
  return {std::move(graph.starts), std::move(graph.columns)};
}

/// In the order of the cells, which is local enough to build the graph quickly.
std::vector<MeshIndex> own_vertices(const Mesh &mesh, const Communicator &communicator)
{
  const auto [first, end] = mesh.share ? std::pair(std::size_t{0}, mesh.n_cells()) : own_cells(mesh, communicator);
  const std::size_t n = mesh.type.n_vertices();
  std::vector<unsigned char> is_met(mesh.vertices.size(), 0);
  std::vector<MeshIndex> own(mesh.vertices.size() + 1);
  std::size_t n_own = 0;
  for (std::size_t corner = 0; corner < n * end; ++corner)
  {
    const MeshIndex vertex = own[n_own] = mesh.cell_vertices[corner];
    n_own += std::exchange(is_met[vertex], 1) == 0 && corner >= n * first ? 1 : 0;
  }
  own.resize(n_own);
  if (mesh.share)
    boost::remove_erase_if(own, [&](const MeshIndex vertex) { return !mesh.share->owns(vertex); });
  return own;
}

/// Numbers the vertices that each rank lists, one rank after another.
void number_vertices(const Mesh &mesh, const std::vector<MeshIndex> &own, const Partition &partition,
                     std::vector<GlobalIndex> &numbers)
{
  GlobalIndex next = mesh.share ? partition.first() : 0;
  for (const MeshIndex vertex : mesh.share ? own : partition.communicator().all_gather(own))
    numbers[vertex] = next++;
  if (mesh.share)
    mesh.share->complete(numbers);
}
} // namespace

MeshNumbering::MeshNumbering(const Mesh &mesh, const BoundaryConditions &boundary,
                             const Communicator &communicator)
    : fixed_numbers(mesh.vertices.size(), -1), columns(mesh.vertices.size(), -1), own_places(columns)
{
  std::vector<DirichletEntry> entries = boundary.dirichlet_entries_of_vertices(mesh);
  if (mesh.share)
    mesh.share->complete(entries);
  nodes = mapped<NodeCode>(entries, [](const DirichletEntry entry)
                           { return entry == not_dirichlet ? -1 : dirichlet_code(entry); });
  std::vector<MeshIndex> own_free, own_fixed;
  std::vector<bool> hangs(mesh.vertices.size(), false);
  for (std::size_t k = 0; has_hanging_nodes(mesh) && k < mesh.lineage->hanging.size(); ++k)
    hangs[mesh.lineage->hanging[k]] = true;
  for (const MeshIndex vertex : own_vertices(mesh, communicator))
    (hangs[vertex] ? own_hanging : entries[vertex] == not_dirichlet ? own_free : own_fixed).push_back(vertex);
  free = std::make_shared<Partition>(communicator, own_free.size());
  fixed = std::make_shared<Partition>(communicator, own_fixed.size());

  // At first the unknowns of other ranks go by their vertices.
  const auto n_own = static_cast<int>(own_free.size());
  for (int v = 0; v < static_cast<int>(columns.size()) && communicator.size() > 1; ++v)
    columns[v] = entries[v] == not_dirichlet ? n_own + v : -1;
  for (int k = 0; k < n_own; ++k)
    columns[own_free[k]] = k;
  const unsigned n = mesh.type.n_vertices();
  pattern = (n == 2   ? graph_of<2>
             : n == 3 ? graph_of<3>
             : n == 4 ? graph_of<4>
                      : graph_of<8>)(mesh, columns, n_own,
                                     n_own + static_cast<int>(communicator.size() > 1 ? columns.size() : 0));
  // The cells of an adaptive mesh are in the order of their tree, which is as good as fronts.
  if (!mesh.lineage)
  {
    const std::vector<int> order = order_by_fronts(pattern);
    pattern = renumbered(pattern, order.data(), order.data() + n_own, inverse_of(order));
    own_free = mapped<MeshIndex>(order, [&](const int k) { return own_free[k]; });
  }
  number_vertices(mesh, own_free, *free, nodes);
  number_vertices(mesh, own_fixed, *fixed, fixed_numbers);

  std::fill(columns.begin(), columns.end(), -1);
  for (int k = 0; k < n_own; ++k)
    columns[own_free[k]] = own_places[own_free[k]] = k;
  int next_place = n_own;
  for (const std::vector<MeshIndex> *others : {&own_fixed, &own_hanging})
    for (const MeshIndex vertex : *others)
      own_places[vertex] = next_place++;
  LocalColumns met(*free);
  for (std::size_t k = 0; k < pattern.columns.size() && communicator.size() > 1; ++k)
    if (int &column = pattern.columns[k]; column >= n_own)
    {
      const int vertex = column - n_own;
      column = columns[vertex] = met(nodes[vertex]);
    }
  ghosts = met.sort_ghosts(pattern.columns);
  for (std::size_t v = 0; v < columns.size(); ++v)
    columns[v] = columns[v] >= n_own ? met(nodes[v]) : columns[v];
}

std::array<Vector, 2> MeshNumbering::split_sums(const Mesh &mesh, Vector sums) const
{
  const double *after_free = sums.data() + free->local_size();
  Vector at_fixed(after_free, after_free + fixed->local_size());
  VectorBuilder to_free(*free), to_fixed(*fixed);
  for (const MeshIndex vertex : own_hanging)
  {
    const VertexTree::Vertices parents = mesh.lineage->tree.parents_of(vertex);
    const double share = sums[own_places[vertex]] / static_cast<double>(parents.size());
    for (const MeshIndex parent : parents)
    {
      to_free.insert(nodes[parent], share);
      to_fixed.insert(fixed_numbers[parent], share);
    }
  }
  sums.resize(free->local_size());
  if (has_hanging_nodes(mesh))
  {
    add_scaled(sums, 1, to_free.finish());
    add_scaled(at_fixed, 1, to_fixed.finish());
  }
  return {std::move(sums), std::move(at_fixed)};
}
} // namespace strata
