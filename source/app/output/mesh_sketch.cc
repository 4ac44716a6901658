#include "app/output/report.h"

#include "app/output/html.h"
#include "base/ranges.h"
#include "mesh/mesh_share.h"

#include <strata/base/text.h>
#include <strata/problem/state.h>

#include <fmt/format.h>

#include <map>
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

/// Draws in whole numbers. The shapes of a large mesh are painted into pixels, so that the page stays small.
class Sketch
{
public:
  /// The axes go to the right and upwards.
  Sketch(const Mesh &mesh, const std::array<Point, 2> &axes, const std::size_t n_shapes)
      : axes(axes), has_pixels(n_shapes > 6000), size(has_pixels ? 700 : 2000)
  {
    std::vector<Point> outer;
    for (const BoundaryFace &face : mesh.boundary)
      if (mesh.is_curved(face.cell))
        boost::push_back(outer,
                         outline_of(mesh.curved_cell(face.cell), reference_cell(mesh.type).face(face.face)));
      else
        for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
          outer.push_back(mesh.vertices[mesh.vertex_of(face.cell, v)]);
    std::transform(outer.begin(), outer.end(), outer.begin(), [&](const Point &point) { return seen(point); });
    frame = bounding_box(outer);
    const Point sides = difference(frame.upper, frame.lower);
    // A sketch more slender than this would show nothing.
    const double longest = std::max(sides[0], sides[1]), least_share = mesh.type.dimension == 1 ? 0.1 : 0.25;
    for (unsigned k = 0; k < 2; ++k)
    {
      extents[k] = std::round(std::max(sides[k] / longest, least_share) * size);
      is_stretched = is_stretched || (sides[k] > 0 && sides[k] < least_share * longest);
    }
    pixels.resize(has_pixels ? static_cast<std::size_t>(extents[0] * extents[1]) : 0);
  }

  /// It covers those before it.
  void fill(const std::vector<Point> &points, const std::string &colour)
  {
    if (has_pixels)
      return paint(corners_of(points), number_of(colour));
    shapes += fmt::format(R"(<path fill="{}" d="{}z"/>)", colour, path_of(points));
  }

  /// The cells of a line or a plane, in the colours of their materials. Collective.
  void fill_cells(const Mesh &mesh, const Communicator &communicator)
  {
    const Cell whole = reference_cell(mesh.type);
    const auto numbers = mapped<double>(consecutive<Label>(mesh.materials.n_labels()), [&](const Label label)
                                        { return number_of(css_colour(colour_of(label, true))); });
    const auto places = mapped<Point>(mesh.vertices, [&](const Point &vertex) { return place_of(vertex); });
    std::vector<Point> corners(mesh.type.n_vertices());
    for (auto [c, end] = own_cells(mesh, has_pixels ? communicator : Communicator::alone()); c < end; ++c)
      if (!has_pixels || mesh.is_curved(c) || mesh.type.dimension == 1)
        fill(outline_of(mesh.curved_cell(c), whole), css_colour(colour_of(mesh.cell_materials[c], true)));
      else
      {
        for (unsigned v = 0; v < corners.size(); ++v)
          corners[corners.size() == 4 && v > 1 ? 5 - v : v] = places[mesh.vertex_of(c, v)];
        paint(corners, numbers[mesh.cell_materials[c]]);
      }
    communicator.max_in_place(pixels.data(), pixels.size());
  }

  void add_line(const std::vector<Point> &points, const std::string &colour) { lines[colour] += path_of(points); }

  std::string figure(const std::string &title, const std::string &legends) const
  {
    // The wide lines lie below, where they hide no thin layer. The narrow ones show the cracks.
    const double margin = size / 100;
    const std::string content = strokes(1.6 * margin) + shapes + pixel_rows() + strokes(margin / 5);
    return fmt::format(R"(<figure class="mesh"><figcaption>{0}{1}</figcaption><svg role="img" aria-label="{0}" )"
                       R"(viewBox="{2} {2} {3} {4}" preserveAspectRatio="xMinYMin" stroke="#0005" )"
                       R"(stroke-width="{5}" stroke-linejoin="round">{6}</svg>{7}</figure>)",
                       title, is_stretched ? ", not to scale" : "", -margin, extents[0] + 2 * margin,
                       extents[1] + 2 * margin, size / 1000, content, legends) +
           "\n";
  }

private:
  Point seen(const Point &point) const
  {
    return {inner_product(axes[0], point), inner_product(axes[1], point), 0};
  }

  /// From 1 on.
  double number_of(const std::string &colour)
  {
    return colours.try_emplace(colour, colours.size() + 1).first->second;
  }

  Point place_of(const Point &point) const
  {
    const Point at = difference(seen(point), frame.lower), sides = difference(frame.upper, frame.lower);
    return {at[0] / sides[0] * extents[0], sides[1] > 0 ? (1 - at[1] / sides[1]) * extents[1] : 0, 0};
  }

  /// On a line, each point stands for the whole height.
  std::vector<Point> corners_of(const std::vector<Point> &points) const
  {
    std::vector<Point> corners;
    for (const Point &point : points)
      if (const double x = place_of(point)[0], start = corners.empty() ? 0 : extents[1];
          frame.upper[1] == frame.lower[1])
        corners.insert(corners.end(), {{x, start, 0}, {x, extents[1] - start, 0}});
      else
        corners.push_back(place_of(point));
    return corners;
  }

  std::string path_of(const std::vector<Point> &points) const
  {
    std::vector<std::string> corners;
    for (const Point &corner : corners_of(points))
      corners.push_back(fmt::format("{} {}", std::lround(corner[0]), std::lround(corner[1])));
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    return corners.size() > 1 ? "M" + join(corners, " ") : "";
  }

  /// The pixels whose centres lie in a polygon that is nearly convex.
  void paint(const std::vector<Point> &corners, const double colour)
  {
    const auto pixel_at = [&](const double place, const unsigned k)
    { return static_cast<long>(2 * std::clamp(place, 0.0, extents[k]) + 1) / 2; };
    Interval across, down;
    for (const Point &corner : corners)
    {
      across.add(corner[0]);
      down.add(corner[1]);
    }
    if (pixel_at(across.lower, 0) == pixel_at(across.upper, 0))
      return;
    for (long row = pixel_at(down.lower, 1); row < pixel_at(down.upper, 1); ++row)
    {
      const double y = static_cast<double>(row) + 0.5;
      double left = HUGE_VAL, right = -HUGE_VAL;
      for (std::size_t k = 0; k < corners.size(); ++k)
        if (const Point &a = corners[k], &b = corners[k + 1 < corners.size() ? k + 1 : 0];
            (a[1] < y) != (b[1] < y))
        {
          const double x = a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
          left = std::min(left, x);
          right = std::max(right, x);
        }
      for (long column = pixel_at(left, 0); column < pixel_at(right, 0); ++column)
        pixels[row * static_cast<long>(extents[0]) + column] = colour;
    }
  }

  /// Each run of pixels is a rectangle.
  std::string pixel_rows() const
  {
    const auto width = static_cast<std::size_t>(extents[0]);
    std::map<double, std::string> runs;
    for (std::size_t first = 0, end = 1; first < pixels.size(); first = end++)
    {
      while (end % width != 0 && pixels[end] == pixels[first])
        ++end;
      if (pixels[first] > 0)
        runs[pixels[first]] += fmt::format("M{0} {1}h{2}v1H{0}z", first % width, first / width, end - first);
    }
    std::string text;
    for (const auto &[colour, number] : colours)
      if (runs.count(number) > 0)
        text += fmt::format(R"(<path fill="{}" stroke="none" shape-rendering="crispEdges" d="{}"/>)", colour,
                            runs[number]);
    return text;
  }

  std::string strokes(const double width) const
  {
    std::string text;
    for (const auto &[colour, path] : lines)
      text += fmt::format(R"(<path fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" d="{}"/>)",
                          colour, width, path);
    return text;
  }

  std::array<Point, 2> axes;
  bool has_pixels, is_stretched = false;
  double size;
  BoundingBox frame{};
  std::array<double, 2> extents{};
  std::string shapes;
  /// By their colour.
  std::map<std::string, std::string> lines;
  std::map<std::string, double> colours;
  /// The number of the colour of each, or 0.
  std::vector<double> pixels;
};

/// The second mesh has all of the boundary. Collective.
std::string plane_figure(const Mesh &mesh, const Mesh &outer, const Communicator &communicator)
{
  Sketch sketch(outer, {{{1, 0, 0}, {0, 1, 0}}}, count_all_cells(mesh));
  sketch.fill_cells(mesh, communicator);
  std::vector<double> is_used(mesh.materials.n_labels(), 0);
  for (const Label label : mesh.cell_materials)
    is_used[label] = 1;
  communicator.max_in_place(is_used.data(), is_used.size());
  std::set<Label> materials, parts;
  for (Label label = 0; label < is_used.size(); ++label)
    if (is_used[label] > 0)
      materials.insert(label);
  for (const BoundaryFace &face : outer.boundary)
    sketch.add_line(outline_of(outer.curved_cell(face.cell), reference_cell(mesh.type).face(face.face)),
                    css_colour(colour_of(*parts.insert(face.label).first, false)));
  return sketch.figure("The unrefined mesh", legend_of("Materials:", mesh.materials, materials, true) +
                                                 legend_of("Boundary parts:", mesh.boundary_parts, parts, false));
}

/// The boundary parts, and the materials if there are several. The side is 1 or -1.
std::array<std::string, 2> solid_figures(const Mesh &mesh, const double side)
{
  struct Face
  {
    double depth, light;
    std::array<Label, 2> labels;
    std::vector<Point> outline;
  };

  const Point toward{side * 0.48, side * -0.72, side * 0.5}, right{side * 0.832, side * 0.555, 0};
  const Cell whole = reference_cell(mesh.type);
  std::vector<Face> faces;
  std::array<std::set<Label>, 2> labels;
  for (const BoundaryFace &face : mesh.boundary)
  {
    const Cell cell = mesh.cell(face.cell), flat = cell.face(face.face);
    const std::array<Point, 3> t = flat.tangents({0.5, 0.5, 0});
    Point normal = cross_product(t[0], t[1]);
    normal = times(
        std::copysign(1 / distance(normal, {}), inner_product(normal, difference(flat.centre(), cell.centre()))),
        normal);
    const std::array own{*labels[0].insert(face.label).first,
                         *labels[1].insert(mesh.cell_materials[face.cell]).first};
    // The light falls so that the three sides of a box differ. Its shades are few, for long runs of pixels.
    const double light = 0.66 + 0.02 * std::round(17 * side * inner_product(normal, {0.05, -0.47, 0.88}));
    if (inner_product(normal, toward) > 0)
      faces.push_back({inner_product(toward, flat.centre()), light, own,
                       outline_of(mesh.curved_cell(face.cell), whole.face(face.face))});
  }
  boost::stable_sort(faces, [](const Face &a, const Face &b) { return a.depth < b.depth; });

  const Sketch empty(mesh, {right, cross_product(toward, right)}, mesh.boundary.size());
  std::array<std::string, 2> figures;
  for (unsigned k = 0; k < (mesh.materials.n_labels() > 1 ? 2 : 1); ++k)
  {
    Sketch sketch = empty;
    for (const Face &face : faces)
      sketch.fill(face.outline, css_colour(colour_of(face.labels[k], k == 1), face.light));
    figures[k] = sketch.figure(std::string("The unrefined mesh from ") + (side > 0 ? "+x, −y, +z" : "−x, +y, −z"),
                               k == 1 ? legend_of("Materials at the surface:", mesh.materials, labels[k], true)
                                      : legend_of("Boundary parts:", mesh.boundary_parts, labels[k], false));
  }
  return figures;
}
} // namespace

std::string html_mesh(const Mesh &mesh, const Communicator &communicator)
{
  std::optional<Mesh> gathered;
  if (mesh.share)
  {
    std::vector<BoundaryFace> own = mesh.boundary;
    const auto is_of_another = [&](const BoundaryFace &face)
    { return !mesh.share->owns(mesh.key_of(face.cell, mesh.type.face_vertices(face.face))[0]); };
    gathered = gather_faces(mesh, boost::remove_erase_if(own, is_of_another));
  }
  const Mesh &outer = gathered ? *gathered : mesh;
  std::string figures = mesh.type.dimension < 3 ? plane_figure(mesh, outer, communicator) : "";
  if (mesh.type.dimension == 3)
  {
    // Two ranks draw a side each.
    const auto view = [&](const double side, const int rank)
    {
      return communicator.rank() == rank % communicator.size() ? solid_figures(outer, side)
                                                               : std::array<std::string, 2>();
    };
    const std::array<std::string, 2> front = view(1, 0), back = view(-1, 1);
    for (const std::string &own : {front[0] + back[0], front[1] + back[1]})
      boost::push_back(figures, communicator.all_gather(std::vector(own.begin(), own.end())));
  }
  return communicator.is_root() ? "<div class=\"meshes\">\n" + figures + "</div>\n" : "";
}
} // namespace strata
