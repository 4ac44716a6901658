#include "mesh/mesh_share.h"

#include "base/ranges.h"

#include <map>
#include <set>

namespace strata
{
namespace
{
/// A cell of a shared mesh as it travels. Its vertices have their numbers in the whole.
struct SentCell
{
  GlobalIndex number;
  std::array<MeshIndex, most_cell_vertices> vertices;
  Label material;
  /// A bit for each face at the boundary.
  unsigned outer_faces;
  std::array<Label, 6> face_labels;
};

struct SentVertex
{
  MeshIndex number;
  Point position;
};

/// Sends the own cells of a shared mesh to some ranks.
class CellPost
{
public:
  explicit CellPost(const Mesh &mesh)
      : mesh(mesh),
        share(*mesh.share),
        vertices(share.communicator, share.end_vertex - share.first_vertex),
        numbers(consecutive<MeshIndex>(mesh.vertices.size(), vertices.first() - share.first_vertex))
  {
    share.complete(numbers);
  }

  /// For the vertices of this rank's cells, the other ranks whose cells have them too. Their owners tell that.
  std::multimap<MeshIndex, int> other_users() const
  {
    using Use = std::array<MeshIndex, 2>;
    const Communicator &communicator = share.communicator;
    std::vector<bool> is_told(numbers.size(), false);
    std::vector<std::vector<Use>> for_owner(communicator.size()), for_user = for_owner;
    for (std::size_t c = share.first_cell; c < share.end_cell; ++c)
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        if (const MeshIndex vertex = mesh.vertex_of(c, v); !is_told[vertex])
        {
          is_told[vertex] = true;
          for_owner[vertices.owner(numbers[vertex])].push_back(
              {numbers[vertex], static_cast<MeshIndex>(communicator.rank())});
        }
    std::vector<Use> uses = communicator.exchange(for_owner);
    boost::sort(uses);
    for (std::size_t a = 0; a < uses.size(); ++a)
      for (std::size_t b = a + 1; b < uses.size() && uses[b][0] == uses[a][0]; ++b)
      {
        for_user[uses[a][1]].push_back(uses[b]);
        for_user[uses[b][1]].push_back(uses[a]);
      }
    std::multimap<MeshIndex, int> users;
    for (const auto &[number, rank] : communicator.exchange(for_user))
      users.emplace(boost::lower_bound(numbers, number) - numbers.begin(), rank);
    return users;
  }

  /// The function adds the ranks that are to get a cell to a set. Returns what arrives here.
  NumberedCells send(const std::function<void(std::size_t, std::set<int> &)> &find_ranks) const
  {
    const Communicator &communicator = share.communicator;
    std::vector<std::vector<SentCell>> cells(communicator.size());
    std::vector<std::vector<SentVertex>> corners(communicator.size());
    std::vector<std::vector<bool>> is_sent(communicator.size());
    GlobalIndex number = Partition(communicator, share.end_cell - share.first_cell).first();
    auto face =
        boost::find_if(mesh.boundary, [&](const BoundaryFace &one) { return one.cell >= share.first_cell; });
    for (std::size_t c = share.first_cell; c < share.end_cell; ++c)
    {
      SentCell cell{number++, {}, mesh.cell_materials[c], 0, {}};
      for (; face != mesh.boundary.end() && face->cell == c; ++face)
      {
        cell.outer_faces |= 1U << face->face;
        cell.face_labels[face->face] = face->label;
      }
      std::set<int> ranks;
      find_ranks(c, ranks);
      for (const int rank : ranks)
      {
        is_sent[rank].resize(numbers.size());
        for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        {
          const MeshIndex vertex = mesh.vertex_of(c, v);
          cell.vertices[v] = numbers[vertex];
          if (!is_sent[rank][vertex])
            corners[rank].push_back({numbers[vertex], mesh.vertices[vertex]});
          is_sent[rank][vertex] = true;
        }
        cells[rank].push_back(cell);
      }
    }
    std::vector<SentVertex> arrived = communicator.exchange(corners);
    return unpack(communicator.exchange(cells), std::move(arrived));
  }

private:
  NumberedCells unpack(const std::vector<SentCell> &cells, std::vector<SentVertex> corners) const
  {
    boost::sort(corners, [](const SentVertex &a, const SentVertex &b) { return a.number < b.number; });
    corners.erase(std::unique(corners.begin(), corners.end(),
                              [](const SentVertex &a, const SentVertex &b) { return a.number == b.number; }),
                  corners.end());
    const auto known = mapped<MeshIndex>(corners, &SentVertex::number);
    Mesh part{mesh.type,          mapped<Point>(corners, &SentVertex::position), {}, {}, {}, mesh.materials,
              mesh.boundary_parts};
    for (const SentCell &cell : cells)
    {
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        part.cell_vertices.push_back(boost::lower_bound(known, cell.vertices[v]) - known.begin());
      for (unsigned face = 0; cell.outer_faces >> face != 0; ++face)
        if (contains(cell.outer_faces, face))
          part.boundary.push_back({static_cast<MeshIndex>(part.n_cells()), face, cell.face_labels[face]});
      part.cell_materials.push_back(cell.material);
    }
    return {std::move(part), mapped<GlobalIndex>(cells, &SentCell::number)};
  }

  const Mesh &mesh;
  const MeshShare &share;
  Partition vertices;
  /// Of this rank's vertices. They ascend.
  std::vector<MeshIndex> numbers;
};
} // namespace

std::pair<std::size_t, std::size_t> own_range(const std::size_t n_cells, const Communicator &communicator)
{
  const std::size_t n_ranks = communicator.size(), rank = communicator.rank();
  const auto start_of = [&](const std::size_t r) { return (r * n_cells + n_ranks - 1) / n_ranks; };
  return {start_of(rank), start_of(rank + 1)};
}

std::pair<std::size_t, std::size_t> own_cells(const Mesh &mesh, const Communicator &communicator)
{
  return mesh.share ? std::pair(mesh.share->first_cell, mesh.share->end_cell)
                    : own_range(mesh.n_cells(), communicator);
}

NumberedCells near_own_cells(const Mesh &mesh)
{
  const CellPost post(mesh);
  const std::multimap<MeshIndex, int> users = post.other_users();
  return post.send(
      [&](const std::size_t c, std::set<int> &ranks)
      {
        ranks.insert(mesh.share->communicator.rank());
        for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
          for (auto [user, end] = users.equal_range(mesh.vertex_of(c, v)); user != end; ++user)
            ranks.insert(user->second);
      });
}

Mesh gather_mesh(const Mesh &mesh)
{
  const auto all = consecutive<int>(mesh.share->communicator.size());
  return CellPost(mesh)
      .send([&](std::size_t /*cell*/, std::set<int> &ranks) { ranks.insert(all.begin(), all.end()); })
      .mesh;
}

void set_share(Mesh &mesh, MeshShare share)
{
  // The cells are in the order of their lowest vertices.
  const auto first_from = [&](const MeshIndex vertex)
  {
    const std::size_t n = mesh.type.n_vertices();
    const auto is_before = [&](const Label &material)
    {
      const MeshIndex *vertices = &mesh.cell_vertices[n * (&material - mesh.cell_materials.data())];
      return *std::min_element(vertices, vertices + n) < vertex;
    };
    const std::vector<Label> &cells = mesh.cell_materials;
    return std::partition_point(cells.begin(), cells.end(), is_before) - cells.begin();
  };
  share.first_cell = first_from(share.first_vertex);
  share.end_cell = first_from(share.end_vertex);
  share.n_cells =
      static_cast<std::uint64_t>(share.communicator.sum(static_cast<double>(share.end_cell - share.first_cell)));
  mesh.share = std::make_shared<MeshShare>(std::move(share));
}

Mesh gather_faces(const Mesh &mesh, const std::vector<BoundaryFace> &faces)
{
  const Communicator communicator = sharers_of(mesh);
  Mesh skin{mesh.type, {}, {}, {}, communicator.all_gather(faces), mesh.materials, mesh.boundary_parts};
  for (const BoundaryFace &face : faces)
  {
    skin.cell_materials.push_back(mesh.cell_materials[face.cell]);
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      skin.vertices.push_back(mesh.vertices[mesh.vertex_of(face.cell, v)]);
  }
  skin.vertices = communicator.all_gather(skin.vertices);
  skin.cell_materials = communicator.all_gather(skin.cell_materials);
  skin.cell_vertices = consecutive<MeshIndex>(skin.vertices.size());
  for (MeshIndex k = 0; k < skin.boundary.size(); ++k)
    skin.boundary[k].cell = k;
  return skin;
}
} // namespace strata
