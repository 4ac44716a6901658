#include "given_patches/given_patches.h"

#include "base/ranges.h"

#include <strata/patches/instruction_set.h>

namespace strata
{
namespace
{
/// What its neighbours must know of a patch.
struct Outline
{
  GlobalIndex number;
  Cell cell;
  std::array<GlobalIndex, most_cell_vertices> labels;
  /// A bit for each Dirichlet face.
  unsigned fixed_faces;
};

std::vector<Outline> outlines_of(const std::vector<GivenPatch> &patches, const PatchTiling &tiling,
                                 GlobalIndex number)
{
  const CellType type = tiling.type();
  std::vector<std::vector<std::size_t>> nodes_of_face(type.n_faces());
  for (unsigned face = 0; face < type.n_faces(); ++face)
  {
    const PatchTiling::Frame frame = tiling.frame(PatchTiling::vertex_list(type.face_vertices(face)));
    PatchTiling{frame.dimension, tiling.n, tiling.shape}.for_each_node(
        [&](const PatchTiling::Position &at) { nodes_of_face[face].push_back(tiling.node(frame.in_patch(at))); });
  }
  std::vector<Outline> outlines;
  for (const GivenPatch &patch : patches)
  {
    Outline outline{number++, patch.cell, {}, 0};
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      outline.labels[v] = patch.labels[tiling.node(tiling.corner(v))];
    for (unsigned face = 0; face < type.n_faces(); ++face)
      if (all_of(nodes_of_face[face], [&](const std::size_t node) { return patch.unknowns[node] < 0; }))
        outline.fixed_faces |= 1U << face;
    outlines.push_back(outline);
  }
  return outlines;
}

/// Adds the patches of other ranks that share a vertex with these. Those at a vertex meet on a rank that follows
/// from its label.
void add_neighbours(std::vector<Outline> &outlines, const Partition &numbers)
{
  struct AtVertex
  {
    GlobalIndex label;
    Outline outline;
  };

  const Communicator &communicator = numbers.communicator();
  std::vector<std::vector<AtVertex>> to_meetings(communicator.size());
  for (const Outline &outline : outlines)
    for (unsigned v = 0; v < outline.cell.type.n_vertices(); ++v)
      to_meetings[outline.labels[v] % communicator.size()].push_back({outline.labels[v], outline});
  std::vector<AtVertex> met = communicator.exchange(to_meetings);
  boost::sort(met, [](const AtVertex &a, const AtVertex &b) { return a.label < b.label; });

  std::vector<std::vector<Outline>> to_owners(communicator.size());
  for (std::size_t first = 0, end = 0; first < met.size(); first = end)
  {
    while (end < met.size() && met[end].label == met[first].label)
      ++end;
    for (std::size_t i = first; i < end; ++i)
      for (std::size_t j = first; j < end; ++j)
        if (const int owner = numbers.owner(met[i].outline.number); owner != numbers.owner(met[j].outline.number))
          to_owners[owner].push_back(met[j].outline);
  }
  boost::push_back(outlines, communicator.exchange(to_owners));
  boost::sort(outlines, [](const Outline &a, const Outline &b) { return a.number < b.number; });
  boost::erase(outlines, boost::unique<boost::return_found_end>(outlines, [](const Outline &a, const Outline &b)
                                                                { return a.number == b.number; }));
}

/// Its vertices are in the order of their labels, as the seams need on all ranks. Its boundary is the Dirichlet
/// faces.
Mesh mesh_of(const std::vector<Outline> &outlines, const CellType type)
{
  std::vector<GlobalIndex> labels;
  for (const Outline &outline : outlines)
    labels.insert(labels.end(), outline.labels.begin(), outline.labels.begin() + type.n_vertices());
  boost::erase(labels, boost::unique<boost::return_found_end>(boost::sort(labels)));

  Mesh mesh{type, std::vector<Point>(labels.size())};
  for (const Outline &outline : outlines)
  {
    for (unsigned v = 0; v < type.n_vertices(); ++v)
    {
      mesh.cell_vertices.push_back(boost::lower_bound(labels, outline.labels[v]) - labels.begin());
      mesh.vertices[mesh.cell_vertices.back()] = outline.cell.vertices[v];
    }
    for (unsigned face = 0; face < type.n_faces(); ++face)
      if (contains(outline.fixed_faces, face))
        mesh.boundary.push_back({static_cast<MeshIndex>(mesh.n_cells()), face, 0});
    mesh.cell_materials.push_back(0);
  }
  return mesh;
}

std::shared_ptr<const PatchLayout> lay_out(const std::vector<GivenPatch> &patches, const PatchTiling &tiling,
                                           const Communicator &communicator)
{
  const auto numbers = std::make_shared<Partition>(communicator, patches.size());
  std::vector<Outline> outlines = outlines_of(patches, tiling, numbers->first());
  if (communicator.size() > 1)
    add_neighbours(outlines, *numbers);
  const CellShares shares(numbers, mapped<GlobalIndex>(outlines, &Outline::number));
  const DirichletEntries all_are_dirichlet{0};
  return std::make_shared<PatchLayout>(
      std::make_shared<NestedMeshes>(
          MeshParts{std::make_shared<std::vector<Mesh>>(1, mesh_of(outlines, tiling.type())), {shares}},
          all_are_dirichlet, 0),
      consecutive<MeshIndex>(patches.size(), shares.first()), tiling, all_are_dirichlet,
      kernels_for(InstructionSet::automatic, tiling.type(), tiling.degree));
}
} // namespace

GivenPatches::GivenPatches(const std::vector<GivenPatch> &patches, const PatchTiling &tiling,
                           std::shared_ptr<const Partition> unknowns)
    : partition(std::move(unknowns)),
      patch_space(std::make_shared<PatchSpace>(lay_out(patches, tiling, partition->communicator()), tiling.n,
                                               tiling.degree)),
      columns(patch_space->local_size(), -1)
{
  const PatchLayout &layout = patch_space->layout();
  LocalColumns numbering(*partition);
  for (std::size_t slot = 0; slot < patches.size(); ++slot)
    for (std::size_t node = 0, place = patch_space->index(slot, 0); node < patches[slot].unknowns.size();
         ++node, place += layout.lanes())
      columns[place] = numbering(patches[slot].unknowns[node]);
  ghosts.emplace(*partition, numbering.sort_ghosts(columns));

  owned_copies.assign(numbering.size(), no_index);
  for (std::size_t slot = 0; slot < patches.size(); ++slot)
    for (unsigned node_class = 0; node_class < tiling.n_classes(); ++node_class)
      if (const std::size_t first = patch_space->index(slot, 0); layout.owns(slot, node_class))
        tiling.for_each_node_in_class(node_class,
                                      [&](const PatchTiling::Position &at)
                                      {
                                        if (const std::size_t place = first + tiling.node(at) * layout.lanes();
                                            columns[place] >= 0)
                                          owned_copies[columns[place]] = place;
                                      });
}

void GivenPatches::to_patches(const double *values, const std::vector<int> &positions, Vector &x) const
{
  Vector of_ghosts(ghosts->ghosts().size());
  ghosts->fill(values, mapped<int>(ghosts->shared(), [&](const int i) { return positions[i]; }), of_ghosts.data());
  x.resize(columns.size());
  const auto n_own = static_cast<int>(positions.size());
  for (std::size_t place = 0; place < x.size(); ++place)
  {
    const int column = columns[place];
    x[place] = column < 0 ? 0 : column < n_own ? values[positions[column]] : of_ghosts[column - n_own];
  }
}

void GivenPatches::from_patches(const Vector &x, const std::vector<int> &positions, double *values) const
{
  const auto value_of = [&](const std::size_t column)
  { return owned_copies[column] != no_index ? x[owned_copies[column]] : 0; };
  for (std::size_t column = 0; column < positions.size(); ++column)
    values[positions[column]] = value_of(column);
  const auto of_ghosts = mapped<double>(consecutive(ghosts->ghosts().size(), positions.size()), value_of);
  ghosts->add_to_owners(of_ghosts.data(), mapped<int>(ghosts->shared(), [&](const int i) { return positions[i]; }),
                        values);
}
} // namespace strata
