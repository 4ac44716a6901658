#include "discretization/direct_assembly.h"

#include "algebra/counting_sort.h"
#include "algebra/renumbering.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "discretization/graph_parts.h"
#include "discretization/nested_meshes.h"

namespace strata
{
namespace
{
/// Two unknowns are neighbours if they share a cell. The list has the unknown at each corner of each cell, or a
/// negative number.
LocalRows graph_of(const Buffer<int> &corners, const unsigned n_corners, const int n_unknowns)
{
  const auto for_each_corner = [&](const auto &visit)
  {
    for (std::size_t c = 0, corner = 0; corner < corners.size(); ++c)
      for (unsigned v = 0; v < n_corners; ++v)
        if (const int unknown = corners[corner++]; unknown >= 0)
          visit(unknown, c);
  };
  Buffer<MeshIndex> cells;
  const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(n_unknowns, for_each_corner, cells);

  LocalRows graph;
  // One more stands for the Dirichlet nodes.
  std::vector<int> last_row(n_unknowns + 1, -1);
  for (int i = 0; i < n_unknowns; ++i)
  {
    make_room(graph, (starts[i + 1] - starts[i]) * n_corners + 1);
    int end = graph.starts.back();
    last_row[0] = i;
    for (std::size_t k = starts[i]; k < starts[i + 1]; ++k)
      for (unsigned v = 0; v < n_corners; ++v)
      {
        const int j = std::max(corners[std::size_t{cells[k]} * n_corners + v], -1);
        graph.columns[end] = j;
        end += static_cast<int>(std::exchange(last_row[j + 1], i) != i);
      }
    graph.starts.push_back(end);
  }
  graph.columns.resize(graph.starts.back());
  return {std::move(graph.starts), std::move(graph.columns)};
}
} // namespace

MeshNumbering::MeshNumbering(const Mesh &mesh, const BoundaryConditions &boundary, const bool is_refined,
                             const Communicator &communicator)
    : fixed_numbers(mesh.vertices.size(), -1)
{
  // First in the order of the cells, which is local enough to build the graph quickly.
  constexpr NodeCode unnumbered = std::numeric_limits<NodeCode>::max();
  for (const DirichletEntry entry : boundary.dirichlet_entries_of_vertices(mesh))
    nodes.push_back(entry == not_dirichlet ? unnumbered : dirichlet_code(entry));
  const CellShares shares(mesh.n_cells(), communicator);
  const unsigned n_corners = mesh.type.n_vertices();
  Buffer<int> corners(mesh.cell_vertices.size());
  std::vector<int> parts;
  GlobalIndex n_fixed = 0;
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
  {
    const MeshIndex vertex = mesh.cell_vertices[corner];
    if (nodes[vertex] == unnumbered)
    {
      nodes[vertex] = static_cast<NodeCode>(parts.size());
      parts.push_back(shares.owner(corner / n_corners));
    }
    else if (nodes[vertex] < 0 && fixed_numbers[vertex] < 0)
      fixed_numbers[vertex] = n_fixed++;
    corners[corner] = nodes[vertex];
  }
  fixed = even_partition(communicator, n_fixed);
  const LocalRows graph = graph_of(corners, n_corners, static_cast<int>(parts.size()));
  corners = Buffer<int>();

  if (!is_refined)
    parts = partition_graph(graph, 1, communicator);
  free = std::make_shared<Partition>(communicator, boost::count(parts, communicator.rank()));
  const std::vector<int> order = order_by_fronts(graph, communicator.size() > 1 ? parts : std::vector<int>());
  const std::vector<int> numbers = inverse_of(order);
  for (NodeCode &node : nodes)
    node = node < 0 || node == unnumbered ? node : numbers[node];
  const int *own = order.data() + free->first();
  pattern = renumbered(graph, own, own + free->local_size(), numbers);
}
} // namespace strata
