#include <strata/mesh/readers.h>

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/base/word_reader.h>

#include <algorithm>

namespace strata
{
namespace
{
/// VTK's numbers for cell types. Those above 20 have further nodes after their corners.
CellType cell_type(const long long vtk_type)
{
  switch (vtk_type)
  {
  case 1:
    return {0, CellShape::cube};
  case 3:
  case 21:
  case 68:
    return {1, CellShape::cube};
  case 5:
  case 22:
  case 34:
  case 69:
    return {2, CellShape::simplex};
  case 8:
  case 9:
  case 23:
  case 28:
  case 70:
    return {2, CellShape::cube};
  case 10:
  case 24:
  case 71:
    return {3, CellShape::simplex};
  case 11:
  case 12:
  case 25:
  case 29:
  case 72:
    return {3, CellShape::cube};
  case 13:
  case 26:
  case 32:
  case 73:
    reject_cells("prisms");
  case 14:
  case 27:
  case 74:
    reject_cells("pyramids");
  default:
    reject_cells("cells of the VTK type " + std::to_string(vtk_type));
  }
}

class VtkReader
{
public:
  explicit VtkReader(const std::string &text) : reader(text, '\0') {}

  ElementList read()
  {
    read_header();
    // Sections that are of no use here are passed over word by word.
    bool is_in_cell_data = false;
    while (!reader.at_end())
    {
      const std::string word = to_lower(reader.word("a section"));
      if (word == "points" && list.points.empty())
        read_points();
      else if (word == "cells" && offsets.empty())
        read_cells();
      else if (word == "cell_types")
        types = read_integers(reader.count("the number of cells"), "a cell type");
      else if (word == "cell_data" || word == "point_data")
        is_in_cell_data = word == "cell_data";
      else if (is_in_cell_data && ids.empty() &&
               (word == "material" || word == "materialid" || word == "gmsh:physical" || word == "cellentityids"))
        read_ids();
    }
    if (types.size() + 1 != offsets.size())
      throw InputError("it needs the sections CELLS and CELL_TYPES, with one entry for each cell.");
    for (std::size_t c = 0; c < types.size(); ++c)
      add_element(c);
    return std::move(list);
  }

private:
  void read_header()
  {
    reader.peek();
    reader.rest_of_line();
    // The title may be empty, or be lost with the blank lines.
    if (to_lower(reader.peek()) != "ascii" && to_lower(reader.peek()) != "binary")
      reader.rest_of_line();
    if (to_lower(reader.word("ASCII")) != "ascii")
      reader.reject("only ASCII VTK files are read. Save it as ASCII, or as a Gmsh file.");
    if (to_lower(reader.word("DATASET")) != "dataset" ||
        to_lower(reader.word("UNSTRUCTURED_GRID")) != "unstructured_grid")
      reader.reject("only DATASET UNSTRUCTURED_GRID is read.");
  }

  std::vector<long long> read_integers(const std::size_t n, const std::string_view expected)
  {
    std::vector<long long> values;
    while (values.size() < n)
      values.push_back(reader.integer(expected));
    return values;
  }

  void read_points()
  {
    const std::size_t n = reader.count("the number of points");
    reader.word("a data type");
    while (list.points.size() < n)
      for (double &coordinate : list.points.emplace_back())
        coordinate = reader.number("a coordinate");
  }

  void read_cells()
  {
    const std::size_t n = reader.count("the number of cells");
    const std::size_t size = reader.count("the size of the cell list");
    if (const bool is_version_5 = to_lower(reader.peek()) == "offsets"; is_version_5)
    {
      reader.rest_of_line();
      offsets = read_integers(n, "an offset");
      if (to_lower(reader.word("CONNECTIVITY")) != "connectivity")
        reader.reject("expected CONNECTIVITY.");
      reader.word("a data type");
      connectivity = read_integers(size, "a point number");
      return;
    }
    for (offsets = {0}; offsets.size() <= n; offsets.push_back(static_cast<long long>(connectivity.size())))
      for (const long long point : read_integers(reader.count("a cell's number of points"), "a point number"))
        connectivity.push_back(point);
  }

  /// After "SCALARS name" or after the name of an array in a FIELD.
  void read_ids()
  {
    reader.rest_of_line();
    if (to_lower(reader.peek()) == "lookup_table")
      reader.rest_of_line();
    while (ids.size() < types.size())
    {
      const double id = reader.number("a material id");
      if (std::abs(id) > std::numeric_limits<int>::max() || id != static_cast<int>(id))
        reader.reject("the material id " + to_text(id) + " is not a whole number.");
      ids.push_back(static_cast<int>(id));
    }
  }

  void add_element(const std::size_t c)
  {
    Element element{cell_type(types[c]), {}, c < ids.size() ? std::vector<int>{ids[c]} : std::vector<int>{}, c};
    const unsigned n_corners = element.type.n_vertices();
    if (offsets[c] < 0 || offsets[c + 1] > static_cast<long long>(connectivity.size()) ||
        offsets[c + 1] < offsets[c] || offsets[c + 1] - offsets[c] < n_corners ||
        (types[c] < 20 && offsets[c + 1] - offsets[c] > n_corners))
      throw InputError("cell " + std::to_string(c) + " has the wrong number of points for its type.");
    list.has_higher_order = list.has_higher_order || offsets[c + 1] - offsets[c] > n_corners;
    for (unsigned v = 0; v < n_corners; ++v)
    {
      const long long point = connectivity[offsets[c] + v];
      if (point < 0 || point >= static_cast<long long>(list.points.size()))
        throw InputError("cell " + std::to_string(c) + " uses point " + std::to_string(point) +
                         ", which is not there.");
      element.corners[v] = point;
    }
    if (const bool is_pixel_or_voxel = types[c] == 8 || types[c] == 11; is_pixel_or_voxel)
      for (unsigned v = 2; v < n_corners; v += 4)
        std::swap(element.corners[v], element.corners[v + 1]);
    list.elements.push_back(std::move(element));
  }

  WordReader reader;
  ElementList list;
  std::vector<long long> offsets, connectivity, types;
  std::vector<int> ids;
};
} // namespace

ElementList read_vtk(const std::string &text)
{
  return VtkReader(text).read();
}
} // namespace strata
