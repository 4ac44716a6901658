#include "base/ranges.h"
#include "formats/meshes/elements.h"

#include <strata/base/errors.h>

#include <cmath>
#include <utility>

namespace strata
{
namespace
{
using Triangle = std::array<MeshIndex, 3>;

Element simplex_in(const Element &whole, const unsigned dimension, const Corners &corners)
{
  return {{dimension, CellShape::simplex}, corners, whole.ids, whole.number};
}

bool has_collapsed(const Element &element)
{
  return sorted_corners(element)[element.type.n_vertices() - 1] == no_index;
}

/// The corners round a polygon, without those that repeat the one before.
std::vector<MeshIndex> without_repeats(std::vector<MeshIndex> polygon)
{
  polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
  if (polygon.size() > 1 && polygon.front() == polygon.back())
    polygon.pop_back();
  return polygon;
}

/// Cuts a face from its lowest point, so that the cells on both sides cut it alike. It keeps its orientation.
std::vector<Triangle> triangles_of_face(const std::vector<MeshIndex> &corners)
{
  std::vector<MeshIndex> polygon = without_repeats(corners);
  std::rotate(polygon.begin(), boost::min_element(polygon), polygon.end());
  std::vector<Triangle> triangles;
  for (std::size_t k = 2; k < polygon.size(); ++k)
    triangles.push_back({polygon[0], polygon[k - 1], polygon[k]});
  return triangles;
}

[[noreturn]] void reject_degenerate(const Element &cell, const std::string &fault)
{
  throw InputError("element " + std::to_string(cell.number) + " is degenerate: " + fault + ".");
}

/// Along its shorter diagonal, or along the only one that lies inside it.
std::vector<Element> split_quadrilateral(const Element &cell, const std::vector<Point> &points)
{
  const Corners &c = cell.corners;
  if (const std::vector<MeshIndex> left = without_repeats({c[0], c[1], c[2], c[3]}); left.size() == 3)
    return {simplex_in(cell, 2, {left[0], left[1], left[2]})};

  const auto half = [&](const unsigned first) {
    return simplex_in(cell, 2, {c[first % 4], c[(first + 1) % 4], c[(first + 2) % 4]});
  };
  const auto length_if_inside = [&](const unsigned first)
  {
    const bool is_inside =
        geometry(half(first), points).signed_volume() * geometry(half(first + 2), points).signed_volume() > 0;
    return is_inside ? distance(points[c[first]], points[c[first + 2]]) : HUGE_VAL;
  };
  if (std::min(length_if_inside(0), length_if_inside(1)) == HUGE_VAL)
    reject_degenerate(cell, "its edges cross, or it has no area");
  const unsigned first = length_if_inside(0) <= length_if_inside(1) ? 0 : 1;
  return {half(first), half(first + 2)};
}

/// Joins the cell's lowest point to the triangles of its surface. The faces at that point are cut from it too, so
/// this fills the cell (Dompierre, Labbe, Vallet and Camarero, 1999). If the cell is too distorted for that, its
/// centre takes the place of that point.
std::vector<Element> split_hexahedron(const Element &cell, std::vector<Point> &points)
{
  std::vector<Triangle> surface;
  for (unsigned side = 0; side < cell.type.n_faces(); ++side)
  {
    const Corners c = side_of(cell, side).corners;
    for (const Triangle &triangle : triangles_of_face({c[0], c[1], c[2], c[3]}))
      surface.push_back(triangle);
  }

  // Returns nothing if a tetrahedron would be inverted, or flatter than this share of the largest.
  const auto cone_from = [&](const MeshIndex tip, const double least_share)
  {
    std::vector<Element> tetrahedra;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const Triangle &base : surface)
      if (base[0] != tip)
      {
        tetrahedra.push_back(simplex_in(cell, 3, {base[0], base[1], base[2], tip}));
        const double volume = geometry(tetrahedra.back(), points).signed_volume();
        lowest = std::min(lowest, volume);
        highest = std::max(highest, volume);
      }
    const bool is_sound = highest > 0 ? lowest > least_share * highest : highest < least_share * lowest;
    return is_sound ? tetrahedra : std::vector<Element>();
  };

  const Corners distinct = sorted_corners(cell);
  std::vector<Element> tetrahedra = cone_from(distinct[0], 0.02);
  if (!tetrahedra.empty())
    return tetrahedra;

  const auto n_distinct = std::find(distinct.begin(), distinct.end(), no_index) - distinct.begin();
  Point centre{};
  for (auto corner = distinct.begin(); corner != distinct.begin() + n_distinct; ++corner)
    add_scaled(centre, 1.0 / static_cast<double>(n_distinct), points[*corner]);
  points.push_back(centre);
  tetrahedra = cone_from(points.size() - 1, 0);
  if (tetrahedra.empty())
    tetrahedra = cone_from(distinct[0], 0);
  if (tetrahedra.empty())
    reject_degenerate(cell, "it is twisted, or has no volume");
  return tetrahedra;
}

std::string describe_splitting(const std::vector<Element> &cells)
{
  const auto any_cube = [&](const bool is_collapsed)
  {
    return any_of(cells,
                  [&](const Element &cell) { return cell.type.is_cube() && has_collapsed(cell) == is_collapsed; });
  };
  if (cells.front().type.dimension == 3)
    return std::string(any_cube(true) ? "the mesh has prisms, pyramids or collapsed hexahedra"
                                      : "the mesh mixes tetrahedra and hexahedra") +
           ", so all its cells are split into tetrahedra";
  std::string collapsed = "the mesh has quadrilaterals that have collapsed to triangles";
  if (!any_cube(false))
    return collapsed;
  return (any_cube(true) ? collapsed : "the mesh mixes triangles and quadrilaterals") +
         ", so each quadrilateral is split into two triangles";
}
} // namespace

void collapse_to_hexahedron(Element &element, const unsigned n_corners)
{
  const Corners c = element.corners;
  element.type = {3, CellShape::cube};
  element.corners = n_corners == 6 ? Corners{c[0], c[1], c[2], c[2], c[3], c[4], c[5], c[5]}
                                   : Corners{c[0], c[1], c[2], c[3], c[4], c[4], c[4], c[4]};
}

std::optional<std::string> make_uniform(std::vector<Element> &cells, std::vector<Element> &faces,
                                        std::vector<Point> &points)
{
  const CellType type = cells.front().type;
  const bool is_uniform =
      all_of(cells, [&](const Element &cell)
             { return cell.type.shape == type.shape && !(type.is_cube() && has_collapsed(cell)); });
  if (is_uniform || type.dimension == 1)
    return std::nullopt;

  const std::string note = describe_splitting(cells);
  std::vector<Element> simplices;
  for (const Element &cell : cells)
    for (Element &simplex : !cell.type.is_cube()  ? std::vector<Element>{cell}
                            : type.dimension == 2 ? split_quadrilateral(cell, points)
                                                  : split_hexahedron(cell, points))
      simplices.push_back(std::move(simplex));
  cells = std::move(simplices);

  if (type.dimension == 3)
    for (const Element &face : std::exchange(faces, {}))
      for (const Triangle &part :
           triangles_of_face({face.corners.begin(), face.corners.begin() + face.type.n_vertices()}))
        faces.push_back(simplex_in(face, 2, {part[0], part[1], part[2]}));
  return note;
}
} // namespace strata
