#include "output/mesh_sketch.h"

#include "output/html.h"

#include <strata/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace strata
{
namespace
{
using Colour = std::array<int, 3>;

/// Pale ones for materials, and strong ones for the lines on them.
Colour colour_of(const Label label, const bool is_material)
{
  constexpr std::array<Colour, 10> strong{{{0, 114, 178},
                                           {213, 94, 0},
                                           {0, 158, 115},
                                           {204, 121, 167},
                                           {230, 159, 0},
                                           {86, 180, 233},
                                           {75, 46, 131},
                                           {136, 34, 85},
                                           {140, 140, 0},
                                           {90, 90, 90}}};
  constexpr std::array<Colour, 8> pale{{{205, 210, 215},
                                        {240, 200, 150},
                                        {170, 205, 235},
                                        {245, 235, 160},
                                        {185, 220, 175},
                                        {220, 190, 225},
                                        {240, 175, 175},
                                        {190, 175, 150}}};
  return is_material ? pale[label % pale.size()] : strong[label % strong.size()];
}

std::string css_colour(const Colour &colour, const double light = 1)
{
  return fmt::format("#{:02x}{:02x}{:02x}", std::lround(light * colour[0]), std::lround(light * colour[1]),
                     std::lround(light * colour[2]));
}

std::string legend_of(const std::string &title, const Parts &parts, const std::set<Label> &labels,
                      const bool are_materials)
{
  constexpr std::size_t most_entries = 20;
  std::string html = "<p class=\"legend\">" + title;
  auto label = labels.begin();
  for (std::size_t k = 0; k < most_entries && label != labels.end(); ++k, ++label)
  {
    std::vector<std::string> names;
    for (const int id : parts.ids_of(*label))
      names.push_back(id == 0 && parts.key_for(id) == "0" ? "in no group (0)"
                                                          : printable(parts.key_for(id).substr(0, 60)));
    html += " <span><i style=\"background:" + css_colour(colour_of(*label, are_materials)) + "\"></i>" +
            escaped_html(names.empty() ? "toward the void" : listing(names, 3)) + "</span>";
  }
  return html + (label != labels.end() ? " and " + std::to_string(labels.size() - most_entries) + " more" : "") +
         "</p>";
}

/// The points round a cell or a face, or along a line. The place is in the reference cell.
std::vector<Point> outline_of(const CurvedCell &cell, const Cell &place)
{
  const unsigned n = place.type.n_vertices(), n_steps = cell.is_curved() ? 6 : 1;
  const auto corner = [&](const unsigned k) {
    return place.vertices[n == 4 ? std::array{0, 1, 3, 2}[k % n] : k % n];
  };
  std::vector<Point> points;
  for (unsigned k = 0; k < (n > 2 ? n * n_steps : (n - 1) * n_steps + 1); ++k)
  {
    Point reference = corner(k / n_steps);
    add_scaled(reference, static_cast<double>(k % n_steps) / n_steps,
               difference(corner(k / n_steps + 1), reference));
    points.push_back(cell.map(reference));
  }
  return points;
}

/// Draws in whole numbers. On a large mesh these are so coarse that most cells collapse, and are left out.
class Sketch
{
public:
  /// The axes go to the right, upwards and toward the viewer.
  Sketch(const Mesh &mesh, const std::array<Point, 3> &axes, const std::size_t n_shapes)
      : axes(axes),
        is_simplified(n_shapes > 8000),
        size(!is_simplified             ? 2000
             : mesh.type.dimension == 3 ? 90
                                        : 180)
  {
    std::vector<Point> outer;
    for (const BoundaryFace &face : mesh.boundary)
      for (const Point &point : outline_of(mesh.curved_cell(face.cell), reference_cell(mesh.type).face(face.face)))
        outer.push_back(seen(point));
    frame = bounding_box(outer);
    const Point sides = difference(frame.upper, frame.lower);
    // A sketch more slender than this would show nothing.
    const double longest = std::max(sides[0], sides[1]), least_share = mesh.type.dimension == 1 ? 0.1 : 0.25;
    for (unsigned k = 0; k < 2; ++k)
    {
      extents[k] = std::max(sides[k] / longest, least_share) * size;
      is_stretched = is_stretched || (sides[k] > 0 && sides[k] < least_share * longest);
    }
  }

  Point seen(const Point &point) const
  {
    return {inner_product(axes[0], point), inner_product(axes[1], point), inner_product(axes[2], point)};
  }

  /// For the attribute d. On a line, each point stands for the whole height.
  std::string path(const std::vector<Point> &points, const bool is_area) const
  {
    std::vector<std::array<long, 2>> corners;
    for (const Point &point : points)
    {
      const Point at = difference(seen(point), frame.lower), sides = difference(frame.upper, frame.lower);
      const long x = std::lround(at[0] / sides[0] * extents[0]), height = std::lround(extents[1]);
      if (sides[1] == 0)
        corners.insert(corners.end(), {{x, corners.empty() ? 0 : height}, {x, corners.empty() ? height : 0}});
      else
        corners.push_back({x, std::lround((1 - at[1] / sides[1]) * extents[1])});
    }
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    if (corners.size() < (!is_area ? 2 : corners.front() == corners.back() ? 4 : 3))
      return "";
    std::string text;
    for (const auto &[x, y] : corners)
      text += fmt::format("{}{} {}", text.empty() ? 'M' : ' ', x, y);
    return text + (is_area ? "z" : "");
  }

  void fill(const std::string &path, const std::string &colour)
  {
    // Without edges, a stroke in its own colour closes the hairline between two shapes.
    if (!path.empty())
      shapes += fmt::format(R"(<path fill="{}"{} d="{}"/>)", colour,
                            is_simplified ? " stroke=\"" + colour + '"' : "", path);
  }

  void stroke(const std::string &path, const std::string &colour)
  {
    shapes += fmt::format(R"(<path fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" d="{}"/>)",
                          colour, size / 130, path);
  }

  std::string figure(const std::string &title, const std::string &legends) const
  {
    const double margin = size / 100;
    return fmt::format(
               R"(<figure class="mesh"><figcaption>{0}{1}{2}</figcaption><svg role="img" aria-label="{0}" viewBox="{3} {3} {4} {5}" stroke="#0005" stroke-width="{6}" stroke-linejoin="round">{7}</svg>{8}</figure>)",
               title, is_stretched ? ", not to scale" : "", is_simplified ? ", simplified" : "", -margin,
               extents[0] + 2 * margin, extents[1] + 2 * margin, size / 1000, shapes, legends) +
           "\n";
  }

private:
  std::array<Point, 3> axes;
  bool is_simplified, is_stretched = false;
  double size;
  BoundingBox frame{};
  std::array<double, 2> extents{};
  std::string shapes;
};

std::string plane_figure(const Mesh &mesh)
{
  Sketch sketch(mesh, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, mesh.n_cells());
  std::map<Label, std::string> areas, lines;
  const Cell whole = reference_cell(mesh.type);
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    areas[mesh.cell_materials[c]] += sketch.path(outline_of(mesh.curved_cell(c), whole), true);
  for (const BoundaryFace &face : mesh.boundary)
    lines[face.label] += sketch.path(outline_of(mesh.curved_cell(face.cell), whole.face(face.face)), false);
  std::set<Label> materials, parts;
  for (const auto &[label, path] : areas)
    sketch.fill(path, css_colour(colour_of(*materials.insert(label).first, true)));
  for (const auto &[label, path] : lines)
    sketch.stroke(path, css_colour(colour_of(*parts.insert(label).first, false)));
  return sketch.figure("The unrefined mesh", legend_of("Materials:", mesh.materials, materials, true) +
                                                 legend_of("Boundary parts:", mesh.boundary_parts, parts, false));
}

/// The faces that look toward the viewer, the furthest first. The side is 1 or -1.
std::string solid_figure(const Mesh &mesh, const double side, const bool shows_materials)
{
  const Point toward{side * 0.48, side * -0.72, side * 0.5}, right{side * 0.832, side * 0.555, 0};
  Sketch sketch(mesh, {right, cross_product(toward, right), toward}, mesh.boundary.size());
  std::vector<std::tuple<double, std::string, std::string>> faces;
  std::set<Label> labels;
  for (const BoundaryFace &face : mesh.boundary)
  {
    const CurvedCell cell = mesh.curved_cell(face.cell);
    const Cell flat = cell.straight.face(face.face);
    const std::array<Point, 3> t = flat.tangents({0.5, 0.5, 0});
    const Point normal = cross_product(t[0], t[1]);
    const double facing = inner_product(normal, toward) /
                          std::copysign(distance(normal, {}),
                                        inner_product(normal, difference(flat.centre(), cell.straight.centre())));
    const Label label = *labels.insert(shows_materials ? mesh.cell_materials[face.cell] : face.label).first;
    if (std::string path =
            facing > 0 ? sketch.path(outline_of(cell, reference_cell(mesh.type).face(face.face)), true) : "";
        !path.empty())
      faces.emplace_back(sketch.seen(flat.centre())[2], std::move(path),
                         css_colour(colour_of(label, shows_materials), 0.72 + 0.28 * std::min(facing, 1.0)));
  }
  std::sort(faces.begin(), faces.end());
  for (const auto &[depth, path, colour] : faces)
    sketch.fill(path, colour);
  return sketch.figure(std::string("The unrefined mesh from ") + (side > 0 ? "+x, −y, +z" : "−x, +y, −z"),
                       shows_materials ? legend_of("Materials at the surface:", mesh.materials, labels, true)
                                       : legend_of("Boundary parts:", mesh.boundary_parts, labels, false));
}
} // namespace

std::string html_mesh(const Mesh &mesh)
{
  std::string html = mesh.type.dimension < 3 ? plane_figure(mesh) : "";
  for (const bool shows_materials : {false, true})
    for (const double side : {1, -1})
      if (mesh.type.dimension == 3 &&
          (!shows_materials || mesh.materials.ids_of(mesh.materials.n_labels() - 1) != std::vector{0} ||
           mesh.materials.n_labels() > 1))
        html += solid_figure(mesh, side, shows_materials);
  return "<div class=\"meshes\">\n" + html + "</div>\n";
}
} // namespace strata
