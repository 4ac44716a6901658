#include "formats/meshes/vtk_dataset.h"
#include "base/ranges.h"
#include "formats/meshes/second_order.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>
#include <map>

namespace strata::vtk
{
namespace
{
struct CellKind
{
  CellType type;
  unsigned n_corners;
  /// VTK's numbers for it. Those above 20 have further nodes after their corners.
  std::vector<long long> numbers;
};

const CellKind &cell_kind(const long long number)
{
  constexpr CellShape cube = CellShape::cube;
  constexpr CellShape simplex = CellShape::simplex;
  static const std::vector<CellKind> kinds{{{0, cube}, 1, {1}},
                                           {{1, cube}, 2, {3, 21, 35, 68, 75}},
                                           {{2, simplex}, 3, {5, 22, 34, 69, 76}},
                                           {{2, cube}, 4, {8, 9, 23, 28, 30, 70, 77}},
                                           {{3, simplex}, 4, {10, 24, 71, 78}},
                                           {{3, cube}, 8, {11, 12, 25, 29, 33, 72, 79}},
                                           {{3, cube}, 6, {13, 26, 31, 32, 73, 80}},
                                           {{3, cube}, 5, {14, 27, 37, 74, 81}}};
  for (const CellKind &kind : kinds)
    if (boost::count(kind.numbers, number) > 0)
      return kind;
  reject_cells(number == 7    ? "polygons with more than four corners"
               : number == 42 ? "polyhedra"
                              : "cells of the VTK type " + std::to_string(number));
}

/// 0 for a field that holds no ids. Of two with the same rank, the first counts.
int rank_as_ids(const std::string &field)
{
  std::string name = to_lower(field);
  if (name == "material" || name == "materialid" || name == "gmsh:physical" || name == "cellentityids")
    return 2;
  boost::remove_erase_if(name, [](const char letter) { return letter == '_' || letter == ' ' || letter == '-'; });
  const std::vector<std::string> others{"matid",     "matids",    "materialid",     "materialids",
                                        "materials", "medit:ref", "avsucd:material"};
  return boost::count(others, name) > 0 ? 1 : 0;
}

Element make_element(const Dataset &dataset, const std::size_t c, const std::size_t first_point, ElementList &list)
{
  const long long first = dataset.offsets[c];
  const long long n_points = dataset.offsets[c + 1] - first;
  const bool is_small_polygon = dataset.types[c] == 7 && (n_points == 3 || n_points == 4);
  const long long number = !is_small_polygon ? dataset.types[c] : n_points == 3 ? 5 : 9;
  const CellKind &kind = cell_kind(number);
  if (first < 0 || first + n_points > static_cast<long long>(dataset.connectivity.size()) ||
      n_points < kind.n_corners || (number < 20 && n_points > kind.n_corners))
    throw InputError("cell " + std::to_string(c) + " has the wrong number of points for its type.");
  std::vector<MeshIndex> nodes;

  Element element{kind.type, {}, {}, c};
  for (long long v = 0; v < n_points; ++v)
  {
    const long long point = dataset.connectivity[first + v];
    if (point < 0 || point >= static_cast<long long>(dataset.coordinates.size() / 3))
      throw InputError("cell " + std::to_string(c) + " uses point " + std::to_string(point) +
                       ", which is not there.");
    if (v < kind.n_corners)
      element.corners[v] = first_point + point;
    if (n_points > kind.n_corners)
      nodes.push_back(first_point + point);
  }
  // From 75 on they are Bezier cells.
  if (!nodes.empty())
    add_further_nodes(list, kind.type.dimension, kind.n_corners, std::move(nodes),
                      number >= 75   ? NodeOrder::unknown
                      : number >= 68 ? NodeOrder::vtk_lagrange
                                     : NodeOrder::vtk,
                      "VTK " + std::to_string(number) + " with " + counted(n_points, "point"));
  if (const bool is_pixel_or_voxel = number == 8 || number == 11; is_pixel_or_voxel)
    for (unsigned v = 2; v < kind.n_corners; v += 4)
      std::swap(element.corners[v], element.corners[v + 1]);
  if (kind.n_corners < kind.type.n_vertices())
    collapse_to_hexahedron(element, kind.n_corners);
  return element;
}

/// Gmsh gives a group's id a sign for the orientation, but also writes -1 for what is in no group. It saves such
/// elements only if it saves all, and then there are points among them.
bool means_no_group(const Dataset &dataset)
{
  if (to_lower(dataset.id_field) != "cellentityids")
    return false;
  for (std::size_t c = 0; c < dataset.types.size(); ++c)
    if (dataset.types[c] == 1 && dataset.ids[c] == -1)
      return true;
  return all_of(dataset.ids, [](const long long id) { return id == -1; });
}
} // namespace

SampleType number_type(const std::string &name, const bool is_big_endian)
{
  static const std::map<std::string, unsigned> bits_by_ending{
      {"char", 8},   {"int8", 8},     {"short", 16}, {"int16", 16}, {"int", 32},    {"int32", 32},  {"idtype", 32},
      {"float", 32}, {"float32", 32}, {"long", 64},  {"int64", 64}, {"double", 64}, {"float64", 64}};
  const std::string type = to_lower(name);
  const auto has = [&](const char *part) { return type.find(part) != std::string::npos; };
  SampleType found{has("float") || type == "double" ? 'f'
                   : has("unsigned") || has("uint") ? 'u'
                                                    : 'i',
                   0, is_big_endian};
  for (const auto &[ending, bits] : bits_by_ending)
    if (type.size() >= ending.size() && type.substr(type.size() - ending.size()) == ending)
      found.n_bits = bits;
  return found;
}

std::vector<long long> whole_numbers(const std::vector<double> &values, const std::string_view expected)
{
  std::vector<long long> integers;
  for (const double value : values)
  {
    if (!(std::abs(value) <= std::numeric_limits<int>::max()) || value != std::floor(value))
      throw InputError("expected " + std::string(expected) + ", but found " + to_text(value) + ".");
    integers.push_back(static_cast<long long>(value));
  }
  return integers;
}

bool Dataset::prefers(const std::string &field)
{
  cell_fields.push_back(field);
  if (rank_as_ids(field) <= rank_as_ids(id_field))
    return false;
  id_field = field;
  return true;
}

void Dataset::add_to(ElementList &list) const
{
  if (types.size() + 1 != offsets.size())
    throw InputError("it needs the cells and their types, with one entry for each cell.");
  if (!id_field.empty() && ids.size() != types.size())
    throw InputError("the field " + in_quotes(id_field) + " must have one value for each cell.");

  const std::size_t first_point = list.points.size();
  for (std::size_t i = 0; i + 2 < coordinates.size(); i += 3)
    list.points.push_back({coordinates[i], coordinates[i + 1], coordinates[i + 2]});

  const bool has_signs = to_lower(id_field) == "cellentityids" || to_lower(id_field) == "gmsh:physical";
  const bool has_no_group = means_no_group(*this);
  std::set<std::pair<unsigned, int>> signed_groups;
  for (std::size_t c = 0; c < types.size(); ++c)
  {
    Element &element = list.elements.emplace_back(make_element(*this, c, first_point, list));
    if (ids.empty())
      continue;
    const int id = static_cast<int>(ids[c]);
    element.ids = {!has_signs ? id : id == -1 && has_no_group ? 0 : std::abs(id)};
    if (element.ids[0] != id && signed_groups.emplace(element.type.dimension, id).second)
      list.aliases.emplace(std::pair{element.type.dimension, element.ids[0]}, std::to_string(id));
  }

  std::vector<std::string> unused;
  for (const std::string &field : cell_fields)
    if (field != id_field && field != "gmsh:geometrical")
      unused.push_back(in_quotes(field));
  const std::string note = "these cell fields of the mesh file are not used: " + listing(unused) +
                           (id_field.empty() ? ". Materials come from one named 'material' or 'mat_id'"
                                             : ". Materials come from " + in_quotes(id_field));
  if (!unused.empty() && boost::count(list.notes, note) == 0)
    list.notes.push_back(note);
}
} // namespace strata::vtk
