#include <strata/mesh/readers.h>

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/base/word_reader.h>

#include <algorithm>
#include <cmath>
#include <cstring>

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

/// Binary files have their numbers with the highest byte first.
double decode_number(const std::string_view bytes, const std::string &type)
{
  std::uint64_t bits = 0;
  for (const char byte : bytes)
    bits = bits << 8U | static_cast<unsigned char>(byte);
  const auto as = [](auto number, const auto source)
  {
    std::memcpy(&number, &source, sizeof(number));
    return static_cast<double>(number);
  };
  if (type == "float" || type == "double")
    return type == "float" ? as(0.0F, static_cast<std::uint32_t>(bits)) : as(0.0, bits);
  const bool is_negative = type.find("unsigned") == std::string::npos && type.find("uint") == std::string::npos &&
                           (bytes[0] & 0x80) != 0;
  return is_negative ? -1 - static_cast<double>(~bits & ~std::uint64_t{0} >> (64 - 8 * bytes.size()))
                     : static_cast<double>(bits);
}

/// Zero for what is no type of numbers.
std::size_t size_of_type(const std::string &type)
{
  for (const auto &[ending, size] : {std::pair{"char", 1},
                                     {"int8", 1},
                                     {"short", 2},
                                     {"int16", 2},
                                     {"int", 4},
                                     {"int32", 4},
                                     {"idtype", 4},
                                     {"float", 4},
                                     {"long", 8},
                                     {"int64", 8},
                                     {"double", 8}})
    if (const std::size_t n = std::strlen(ending);
        type.size() >= n && type.compare(type.size() - n, n, ending) == 0)
      return size;
  return 0;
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
      else if (word == "cell_types" && types.empty())
        types = read_integers(reader.count("the number of cells"), "int", "a cell type");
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
    const std::string form = to_lower(reader.word("ASCII or BINARY"));
    is_binary = form == "binary";
    if (!is_binary && form != "ascii")
      reader.reject("expected ASCII or BINARY.");
    const std::string kind =
        to_lower(reader.word("DATASET")) == "dataset" ? to_lower(reader.word("UNSTRUCTURED_GRID")) : "";
    if (kind != "unstructured_grid")
      reader.reject(std::string(kind == "polydata" ? "POLYDATA is a surface mesh, and " : "") +
                    "only DATASET UNSTRUCTURED_GRID is read. ParaView's filter Append Datasets makes one.");
  }

  /// The rest of the heading of the array is still to be passed over.
  std::vector<double> read_numbers(const std::size_t n, const std::string &type, const std::string_view expected)
  {
    const std::size_t size = size_of_type(type);
    if (is_binary && size == 0)
      reader.reject(in_quotes(type) + " is no type of numbers.");
    if (is_binary)
      reader.rest_of_line();
    std::vector<double> values;
    while (values.size() < n)
      values.push_back(is_binary ? decode_number(reader.bytes(size, expected), type) : reader.number(expected));
    return values;
  }

  std::vector<long long> read_integers(const std::size_t n, const std::string &type,
                                       const std::string_view expected)
  {
    std::vector<long long> integers;
    for (const double value : read_numbers(n, type, expected))
    {
      if (!(std::abs(value) <= std::numeric_limits<int>::max()) || value != std::floor(value))
        reader.reject("expected " + std::string(expected) + ", but the list that ends here has " + to_text(value) +
                      ".");
      integers.push_back(static_cast<long long>(value));
    }
    return integers;
  }

  std::string read_type() { return to_lower(reader.word("a data type")); }

  void read_points()
  {
    const std::size_t n = reader.count("the number of points");
    const std::vector<double> coordinates = read_numbers(3 * n, read_type(), "a coordinate");
    for (std::size_t i = 0; i < n; ++i)
      list.points.push_back({coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]});
  }

  void read_cells()
  {
    const std::size_t n = reader.count("the number of cells");
    const std::size_t size = reader.count("the size of the cell list");
    if (const bool is_version_5 = to_lower(WordReader(reader).peek()) == "offsets"; is_version_5)
    {
      reader.word("OFFSETS");
      offsets = read_integers(n, read_type(), "an offset");
      if (to_lower(reader.word("CONNECTIVITY")) != "connectivity")
        reader.reject("expected CONNECTIVITY.");
      connectivity = read_integers(size, read_type(), "a point number");
      return;
    }

    // Each cell has its number of points first.
    const std::vector<long long> entries = read_integers(size, "int", "a point number");
    offsets = {0};
    for (auto entry = entries.begin(); entry != entries.end(); entry += 1 + *entry)
    {
      if (*entry < 0 || *entry >= entries.end() - entry)
        reader.reject("the list of cells does not have the size that its heading says.");
      connectivity.insert(connectivity.end(), entry + 1, entry + 1 + *entry);
      offsets.push_back(static_cast<long long>(connectivity.size()));
    }
  }

  /// After "SCALARS name", or after the name of an array in a FIELD.
  void read_ids()
  {
    std::string type = read_type();
    if (const bool is_in_field = to_integer(type).has_value(); is_in_field)
    {
      reader.word("the number of values");
      type = read_type();
    }
    else
    {
      reader.rest_of_line();
      if (to_lower(reader.peek()) == "lookup_table")
        for (const char *part : {"LOOKUP_TABLE", "its name"})
          reader.word(part);
    }
    const std::vector<long long> values = read_integers(types.size(), type, "a material id");
    ids.assign(values.begin(), values.end());
  }

  void add_element(const std::size_t c)
  {
    if (const long long n_points = offsets[c + 1] - offsets[c]; types[c] == 7 && (n_points == 3 || n_points == 4))
      types[c] = n_points == 3 ? 5 : 9; // A polygon.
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
  bool is_binary = false;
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
