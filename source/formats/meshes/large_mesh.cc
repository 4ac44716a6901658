#include "formats/meshes/large_mesh.h"

#include "algebra/counting_sort.h"
#include "base/ranges.h"
#include "formats/meshes/elements.h"
#include "formats/meshes/gmsh_reader.h"
#include "formats/text/mapped_file.h"
#include "mesh/curve_order.h"
#include "mesh/outer_faces.h"
#include "mesh/sort_few.h"

#include <strata/base/errors.h>

#include <cmath>
#include <utility>

namespace strata
{
namespace
{
void expect_plain(const bool is_plain)
{
  if (!is_plain)
    throw InputError("it is left to the general reader.");
}

/// Each node goes to the rank that looks after its id.
NodeRange file_nodes(MeshSlice &slice, const std::vector<Element> &listed, const double scale)
{
  const Communicator &communicator = slice.communicator;
  NodeRange range{even_partition(communicator, static_cast<GlobalIndex>(slice.n_ids)), {}};
  const Partition &ids = *range.ids;
  std::vector<MeshSlice::Node> nodes = std::move(slice.nodes);
  if (communicator.size() > 1)
  {
    std::vector<MeshSlice::Node> sorted;
    const auto for_each = [&](const auto &visit)
    {
      for (const MeshSlice::Node &node : nodes)
        visit(ids.owner(node.id), node);
    };
    const Buffer<std::size_t> starts = sort_into_rows<std::size_t>(communicator.size(), for_each, sorted);
    nodes = communicator.exchange(sorted, starts.data());
  }
  range.points.assign(ids.local_size(), {NAN, NAN, NAN});
  const auto is_missing = [&](const MeshIndex id) { return std::isnan(range.points[id - ids.first()][0]); };
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &[id, point] : nodes)
        {
          const Point scaled = times(scale, point);
          expect_plain(is_missing(id) && std::isfinite(inner_product(scaled, scaled)));
          range.points[id - ids.first()] = scaled;
        }
        for (const Element &element : listed)
          for (unsigned v = 0; v < element.type.n_vertices(); ++v)
            expect_plain(!ids.owns(element.corners[v]) || !is_missing(element.corners[v]));
      });
  return range;
}

/// The boundary of a shared mesh on every rank, with the vertices that the file's other elements name.
class Skin
{
public:
  /// The corners of those become its vertices, or the one after them all if no cell has them.
  Skin(const Mesh &shared, const std::vector<MeshIndex> &own_ids, ElementList &listed)
      : mesh(gather_faces(shared, shared.boundary))
  {
    std::vector<bool> is_named;
    for_each_corner(listed,
                    [&](const MeshIndex id)
                    {
                      is_named.resize(std::max<std::size_t>(is_named.size(), id + 1));
                      is_named[id] = true;
                    });
    std::vector<MeshIndex> of_cells, further;
    std::vector<Point> further_points;
    for (const BoundaryFace &face : shared.boundary)
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        of_cells.push_back(own_ids[shared.vertex_of(face.cell, v)]);
    for (MeshIndex v = shared.share->first_vertex; v < shared.share->end_vertex; ++v)
      if (own_ids[v] < is_named.size() && is_named[own_ids[v]])
      {
        further.push_back(own_ids[v]);
        further_points.push_back(shared.vertices[v]);
      }
    const Communicator &communicator = shared.share->communicator;
    std::vector<MeshIndex> uses = communicator.all_gather(of_cells);
    boost::push_back(uses, communicator.all_gather(further));
    std::vector<Point> points = std::move(mesh.vertices);
    boost::push_back(points, communicator.all_gather(further_points));

    ids = close_gaps(uses, *boost::max_element(uses) + std::size_t{1});
    mesh.vertices.resize(ids.size());
    for (std::size_t k = 0; k < uses.size(); ++k)
      mesh.vertices[uses[k]] = points[k];
    std::copy_n(uses.begin(), mesh.cell_vertices.size(), mesh.cell_vertices.begin());
    for_each_corner(listed, [&](MeshIndex &id) { id = std::min<MeshIndex>(vertex_with(id), ids.size()); });
  }

  /// A rank has found the faces of its own vertices, and needs those of all its cells.
  void give_boundary_to(Mesh &shared, const std::vector<MeshIndex> &own_ids) const
  {
    std::vector<bool> is_on_face(ids.back() + std::size_t{1}, false);
    std::vector<std::pair<FaceKey, Label>> labels;
    for (const BoundaryFace &face : mesh.boundary)
      for (const MeshIndex vertex :
           labels.emplace_back(mesh.key_of(face.cell, mesh.type.face_vertices(face.face)), face.label).first)
        if (vertex != no_index)
          is_on_face[ids[vertex]] = true;
    boost::sort(labels);
    const auto vertices =
        mapped<MeshIndex>(own_ids, [&](const MeshIndex id)
                          { return id < is_on_face.size() && is_on_face[id] ? vertex_with(id) : no_index; });

    shared.boundary.clear();
    const CellType type = mesh.type;
    const unsigned n = type.n_vertices(), n_on_face = type.face_type().n_vertices();
    for (MeshIndex c = 0; c < shared.n_cells(); ++c)
    {
      VertexSet outer = 0;
      for (unsigned v = 0; v < n; ++v)
        outer |= vertices[shared.cell_vertices[std::size_t{c} * n + v]] != no_index ? 1U << v : 0;
      for (unsigned f = 0; (outer & (outer - 1)) != 0 && f < type.n_faces(); ++f)
      {
        if ((type.face_vertices(f) & ~outer) != 0)
          continue;
        FaceKey key = shared.key_of(c, type.face_vertices(f));
        std::transform(key.begin(), key.begin() + n_on_face, key.begin(),
                       [&](const MeshIndex v) { return vertices[v]; });
        sort_few(key.data(), n_on_face);
        if (const auto found = std::lower_bound(labels.begin(), labels.end(), std::pair(key, Label{0}));
            found != labels.end() && found->first == key)
          shared.boundary.push_back({c, f, found->second});
      }
    }
    shared.materials = mesh.materials;
    shared.boundary_parts = mesh.boundary_parts;
  }

  Mesh mesh;

private:
  template <typename Visit>
  static void for_each_corner(ElementList &list, const Visit &visit)
  {
    for (Element &element : list.elements)
      std::for_each_n(element.corners.begin(), element.type.n_vertices(), visit);
    for (auto &[id, points] : list.node_sets)
      boost::for_each(points, visit);
  }

  MeshIndex vertex_with(const MeshIndex id) const
  {
    const auto found = std::lower_bound(ids.begin(), ids.end(), id);
    return found != ids.end() && *found == id ? found - ids.begin() : no_index;
  }

  /// Of its vertices. They ascend.
  std::vector<MeshIndex> ids;
};

void finish_boundary(Mesh &mesh, ElementList &list, const std::vector<MeshIndex> &vertex_of_point,
                     const Seams seams, const Communicator &helpers)
{
  BoundaryGroups groups(take_distinct_elements(list, mesh.type.dimension - 1), vertex_of_point);
  label_boundary(mesh, [&](const FaceKey &face) { return groups.ids_of(face); });
  check_boundary(mesh, list, groups, vertex_of_point, seams, helpers);
}

/// A copy that has neither those nor the points.
ElementList without_cells(ElementList &list, const unsigned dimension)
{
  std::vector<Element> elements = std::exchange(list.elements, {});
  std::vector<Point> points = std::exchange(list.points, {});
  ElementList rest = list;
  std::copy_if(elements.begin(), elements.end(), std::back_inserter(rest.elements),
               [&](const Element &element) { return element.type.dimension < dimension; });
  list.elements = std::move(elements);
  list.points = std::move(points);
  return rest;
}

MeshWithNotes make_sliced_mesh(MeshSlice slice, ElementList list, const Seams seams, const double scale)
{
  const Communicator &communicator = slice.communicator;
  Mesh &mesh = slice.cells;
  const std::vector<MeshIndex> ids = order_along_curve(mesh, file_nodes(slice, list.elements, scale));
  expect_plain(!communicator.any(any_of(mesh.vertices, [](const Point &point) { return std::isnan(point[0]); })));
  if (mesh.type.dimension < 3)
  {
    const BoundingBox own = mesh.vertices.empty() ? BoundingBox() : bounding_box(mesh.vertices);
    const std::vector<Point> corners =
        communicator.all_gather(mesh.vertices.empty() ? std::vector<Point>() : std::vector{own.lower, own.upper});
    list.points = std::move(mesh.vertices);
    flatten(list, bounding_box(corners), mesh.type.dimension);
    mesh.vertices = std::move(list.points);
  }
  communicator.agree_on_errors(
      [&]
      {
        order_and_check_corners(mesh);
        mesh.boundary = outer_faces(mesh);
      });

  if (mesh.share)
  {
    Skin skin(mesh, ids, list);
    std::vector<MeshIndex> vertex_of_point = consecutive<MeshIndex>(skin.mesh.vertices.size());
    vertex_of_point.push_back(no_index);
    finish_boundary(skin.mesh, list, vertex_of_point, seams, communicator);
    skin.give_boundary_to(mesh, ids);
  }
  else
  {
    std::vector<MeshIndex> vertex_of_point(slice.n_ids, no_index);
    for (MeshIndex v = 0; v < ids.size(); ++v)
      vertex_of_point[ids[v]] = v;
    finish_boundary(mesh, list, vertex_of_point, seams, communicator);
  }
  return with_notes(std::move(mesh), std::move(list));
}
} // namespace

std::optional<MeshWithNotes> read_large_mesh(const std::filesystem::path &path, const Seams seams,
                                             const double scale, const Communicator &communicator)
try
{
  MeshSlice slice{communicator};
  std::optional<ElementList> list;
  communicator.agree_on_errors(
      [&]
      {
        std::error_code ignored;
        expect_plain(seams != Seams::merge && std::filesystem::is_regular_file(path, ignored) &&
                     std::filesystem::file_size(path, ignored) > 8 * fewest_sliced_elements);
        expect_plain((list = read_plain_msh(MappedFile(path, true).all(), &slice)).has_value());
      });
  return make_sliced_mesh(std::move(slice), std::move(list).value(), seams, scale);
}

catch (const InputError &)
{
  return std::nullopt;
}

std::optional<MeshWithNotes> share_large_list(ElementList &list, const unsigned dimension, const Seams seams,
                                              const Communicator &communicator)
try
{
  expect_plain(list.elements.size() >= fewest_sliced_elements && dimension > 1 && !list.has_higher_order &&
               list.ties.empty() && seams != Seams::merge);
  MeshSlice slice{communicator, {}, list.points.size()};
  for (auto [id, end] = even_range(communicator, static_cast<GlobalIndex>(list.points.size())); id < end; ++id)
    slice.nodes.push_back({static_cast<MeshIndex>(id), list.points[id]});

  ElementList rest = without_cells(list, dimension);
  Mesh &mesh = slice.cells;
  const auto [first, end] =
      even_range(communicator, static_cast<GlobalIndex>(list.elements.size() - rest.elements.size()));
  const Element *previous = nullptr;
  Label material = 0;
  GlobalIndex n_cells = 0;
  for (const Element &cell : list.elements)
  {
    if (cell.type.dimension != dimension)
      continue;
    expect_plain(previous == nullptr || previous->type.shape == cell.type.shape);
    material = previous != nullptr && previous->ids == cell.ids ? material : mesh.materials.label_for(cell.ids);
    mesh.type = (previous = &cell)->type;
    if (const GlobalIndex number = n_cells++; number >= first && number < end)
    {
      mesh.cell_vertices.insert(mesh.cell_vertices.end(), cell.corners.begin(),
                                cell.corners.begin() + cell.type.n_vertices());
      mesh.cell_materials.push_back(material);
    }
  }
  return make_sliced_mesh(std::move(slice), std::move(rest), seams, 1);
}

catch (const InputError &)
{
  return std::nullopt;
}
} // namespace strata
