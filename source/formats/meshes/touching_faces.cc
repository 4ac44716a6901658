#include "base/ranges.h"
#include "formats/meshes/elements.h"
#include "mesh/point_tree.h"

#include <strata/algebra/partition.h>

#include <cmath>

namespace strata
{
namespace
{
struct OuterFace
{
  OuterFace(const Mesh &mesh, const BoundaryFace &face)
  {
    const Cell cell = mesh.cell(face.cell);
    const Cell side = cell.face(face.face);
    const std::array<Point, 3> tangents = side.tangents({0.5, 0.5, 0});
    const unsigned dimension = cell.type.dimension;
    const Point across =
        dimension == 1 ? Point{1, 0, 0} : cross_product(tangents[0], tangents[dimension == 2 ? 2 : 1]);
    centre = side.centre();
    const double length = distance(across, {});
    const double height = length > 0 ? inner_product(across, difference(centre, cell.centre())) / length : 0;
    if (height != 0)
      add_scaled(normal, std::copysign(1 / length, height), across);
    gap = 0.1 * std::abs(height);
  }

  Point centre, normal{};
  /// Two meshes of a curved surface may be this far apart. The other side of the cell is further.
  double gap;
};

/// Whether a point lies over a face, seen along its normal.
bool is_over(const Cell &face, const Point &normal, const Point &point)
{
  const std::array<Point, most_cell_vertices> &v = face.vertices;
  if (face.type.dimension == 0)
    return true;
  if (face.type.dimension == 1)
    return inner_product(difference(point, v[0]), difference(point, v[1])) <= 0;
  const std::vector<unsigned> round =
      face.type.is_cube() ? std::vector<unsigned>{0, 1, 3, 2} : std::vector<unsigned>{0, 1, 2};
  double lowest = 0;
  double highest = 0;
  for (std::size_t k = 0; k < round.size(); ++k)
  {
    const Point edge = difference(v[round[(k + 1) % round.size()]], v[round[k]]);
    const double side = inner_product(normal, cross_product(edge, difference(point, v[round[k]])));
    lowest = std::min(lowest, side);
    highest = std::max(highest, side);
  }
  return std::min(highest, -lowest) <= 1e-6 * std::max(highest, -lowest);
}
} // namespace

std::vector<std::pair<std::size_t, std::size_t>> touching_faces(const Mesh &mesh, const Communicator &helpers)
{
  std::vector<OuterFace> faces;
  auto centres = mapped<Point>(mesh.boundary,
                               [&](const BoundaryFace &face) { return faces.emplace_back(mesh, face).centre; });
  const PointTree tree(centres);

  std::vector<std::array<std::size_t, 2>> pairs;
  for (auto [f, end] = even_range(helpers, static_cast<GlobalIndex>(faces.size())); f < end; ++f)
  {
    const OuterFace &face = faces[f];
    const Cell side = mesh.cell(mesh.boundary[f].cell).face(mesh.boundary[f].face);
    tree.search(bounding_box({side.vertices.begin(), side.vertices.begin() + side.type.n_vertices()}), face.gap,
                [&, own = static_cast<std::size_t>(f)](const MeshIndex other)
                {
                  const double apart =
                      std::abs(inner_product(face.normal, difference(faces[other].centre, face.centre)));
                  const bool touches = inner_product(face.normal, faces[other].normal) < -0.9 &&
                                       apart <= std::min(face.gap, faces[other].gap) &&
                                       is_over(side, face.normal, faces[other].centre);
                  if (touches)
                    pairs.push_back({own, other});
                  return !touches;
                });
  }
  return mapped<std::pair<std::size_t, std::size_t>>(helpers.all_gather(pairs),
                                                     [](const auto &pair) { return std::pair(pair[0], pair[1]); });
}
} // namespace strata
