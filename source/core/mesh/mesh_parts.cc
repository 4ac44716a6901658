#include "mesh/mesh_parts.h"

#include "base/ranges.h"
#include "mesh/mesh_share.h"

namespace strata
{
namespace
{
using NumberRange = std::pair<GlobalIndex, GlobalIndex>;

/// The cells that have a vertex of one in the range, with their vertices in the order that they had.
NumberedCells near_range(const Mesh &mesh, const std::function<GlobalIndex(std::size_t)> &number_of,
                         const NumberRange &range)
{
  const unsigned n = mesh.type.n_vertices();
  std::vector<bool> is_near(mesh.vertices.size(), false), is_used = is_near;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    if (const GlobalIndex number = number_of(c); number >= range.first && number < range.second)
      for (unsigned v = 0; v < n; ++v)
        is_near[mesh.vertex_of(c, v)] = true;

  NumberedCells near{{mesh.type, {}, {}, {}, {}, mesh.materials, mesh.boundary_parts}, {}};
  Mesh &part = near.mesh;
  MeshBulges bulges;
  auto face = mesh.boundary.begin();
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    const MeshIndex *vertices = &mesh.cell_vertices[c * n];
    const bool is_kept = std::any_of(vertices, vertices + n, [&](const MeshIndex v) { return is_near[v]; });
    for (; face != mesh.boundary.end() && face->cell == c; ++face)
      if (is_kept)
        part.boundary.push_back({static_cast<MeshIndex>(part.n_cells()), face->face, face->label});
    if (!is_kept)
      continue;
    near.numbers.push_back(number_of(c));
    part.cell_vertices.insert(part.cell_vertices.end(), vertices, vertices + n);
    part.cell_materials.push_back(mesh.cell_materials[c]);
    if (mesh.bulges)
      bulges.push_back(mesh.curved_cell(c).bulges);
  }
  if (!bulges.empty())
    part.bulges = std::make_shared<MeshBulges>(std::move(bulges));

  for (const MeshIndex vertex : part.cell_vertices)
    is_used[vertex] = true;
  std::vector<MeshIndex> new_vertices(is_used.size());
  for (std::size_t v = 0; v < is_used.size(); ++v)
    if (is_used[v])
    {
      new_vertices[v] = part.vertices.size();
      part.vertices.push_back(mesh.vertices[v]);
    }
  for (MeshIndex &vertex : part.cell_vertices)
    vertex = new_vertices[vertex];
  return near;
}

/// For each level, the cells that this rank owns there or has descendants of.
std::vector<NumberRange> find_focus(const std::vector<std::shared_ptr<const Partition>> &ranges,
                                    const GlobalIndex n_children)
{
  std::vector<NumberRange> focus(ranges.size() + 1);
  for (std::size_t level = ranges.size(); level-- > 0;)
  {
    const GlobalIndex first = ranges[level]->first();
    const NumberRange own{first, first + ranges[level]->local_size()};
    const NumberRange parents{focus[level + 1].first / n_children,
                              (focus[level + 1].second + n_children - 1) / n_children};
    focus[level] = parents.second == 0 ? (own.first < own.second ? own : parents)
                   : own.first == own.second
                       ? parents
                       : NumberRange{std::min(own.first, parents.first), std::max(own.second, parents.second)};
  }
  return focus;
}
} // namespace

CellShares::CellShares(const Mesh &mesh, const Communicator &communicator)
    : first_cell(own_cells(mesh, communicator).first), n_own(own_cells(mesh, communicator).second - first_cell)
{
  ranges = std::make_shared<Partition>(communicator, n_own);
}

CellShares::CellShares(std::shared_ptr<const Partition> given_ranges, std::vector<GlobalIndex> given_numbers)
    : ranges(std::move(given_ranges)),
      is_part(true),
      numbers(std::move(given_numbers)),
      first_cell(boost::lower_bound(numbers, ranges->first()) - numbers.begin()),
      n_own(ranges->local_size())
{
}

std::size_t CellShares::cell_with(const GlobalIndex number) const
{
  return !is_part || ranges->owns(number) ? number - ranges->first() + first()
                                          : boost::lower_bound(numbers, number) - numbers.begin();
}

std::vector<bool> CellShares::own_vertices(const Mesh &mesh) const
{
  std::vector<bool> is_own(mesh.vertices.size(), false);
  for (std::size_t i = first() * mesh.type.n_vertices(), last = end() * mesh.type.n_vertices(); i < last; ++i)
    is_own[mesh.cell_vertices[i]] = true;
  return is_own;
}

MeshParts whole_on_each_rank(const MeshSequence &meshes, const Communicator &communicator)
{
  return {meshes, mapped<CellShares>(*meshes, [&](const Mesh &mesh) { return CellShares(mesh, communicator); })};
}

MeshParts refine_in_parts(const Mesh &coarse, const unsigned n_refinements, const Communicator &communicator)
{
  if (communicator.size() == 1)
    return whole_on_each_rank(refine_repeatedly(coarse, n_refinements), communicator);

  // The children of a shared mesh stay with their parents. Those of another are shared out on each level, since
  // it may have fewer cells than there are ranks.
  const GlobalIndex n_children = coarse.type.n_children();
  std::vector ranges{CellShares(coarse, communicator).ranges};
  while (ranges.size() <= n_refinements)
  {
    const auto [first, end] = own_range(ranges.back()->n_unknowns() * n_children, communicator);
    ranges.push_back(std::make_shared<Partition>(
        communicator, coarse.share ? ranges.back()->local_size() * n_children : end - first));
  }
  const std::vector<NumberRange> focus = find_focus(ranges, n_children);

  const auto meshes = std::make_shared<std::vector<Mesh>>();
  std::vector<CellShares> shares;
  for (unsigned level = 0; level <= n_refinements; ++level)
  {
    const auto of_child = [&](const std::size_t c)
    { return shares.back().number(c / n_children) * n_children + c % n_children; };
    NumberedCells near = level > 0      ? near_range(refine(meshes->back()), of_child, focus[level])
                         : coarse.share ? near_own_cells(coarse)
                                        : near_range(
                                              coarse, [](const std::size_t c) { return c; }, focus[0]);
    meshes->push_back(std::move(near.mesh));
    shares.emplace_back(ranges[level], std::move(near.numbers));
  }
  return {meshes, std::move(shares)};
}
} // namespace strata
