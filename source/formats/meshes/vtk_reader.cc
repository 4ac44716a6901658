#include "formats/meshes/mesh_format.h"
#include "formats/meshes/vtk_dataset.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <cmath>

namespace strata
{
namespace
{
/// Reads up to the word ASCII or BINARY, and returns that in lower case.
std::string read_vtk_form(WordReader &reader)
{
  reader.peek();
  reader.rest_of_line();
  // The title may be any text, may be empty, or may be lost with the blank lines.
  const auto starts_with_form = [](WordReader rest)
  {
    const std::string form = to_lower(rest.peek());
    if (form != "ascii" && form != "binary")
      return false;
    rest.word("the form");
    return to_lower(rest.peek()) == "dataset";
  };
  WordReader after_title = reader;
  after_title.peek();
  after_title.rest_of_line();
  if (starts_with_form(after_title) || !starts_with_form(reader))
    reader = after_title;
  return to_lower(reader.word("ASCII or BINARY"));
}

class VtkReader
{
public:
  explicit VtkReader(const std::string &text) : reader(text, '\0') {}

  ElementList read()
  {
    read_header();
    // Sections that are of no use here are passed over word by word.
    while (!reader.at_end())
    {
      const std::string word = to_lower(reader.word("a section"));
      if (word == "points" && dataset.coordinates.empty())
        read_points();
      else if (word == "cells" && dataset.offsets.empty())
        read_cells();
      else if (word == "cell_types" && dataset.types.empty())
        dataset.types = read_integers(reader.count("the number of cells"), "int", "a cell type");
      else if (word == "cell_data" || word == "point_data")
        is_in_cell_data = word == "cell_data";
      else if (is_in_cell_data && word == "scalars")
        read_scalars();
      else if (is_in_cell_data && word == "color_scalars")
        read_bytes_field();
      else if (word == "field")
        read_field();
    }

    ElementList list;
    list.merging = PointMerging::if_cellwise;
    dataset.add_to(list);
    return list;
  }

private:
  void read_header()
  {
    const std::string form = read_vtk_form(reader);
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
  std::vector<double> read_numbers(const std::size_t n, const std::string &type_name,
                                   const std::string_view expected)
  {
    const SampleType type = vtk::number_type(type_name, true);
    if (is_binary && type.n_bits == 0)
      reader.reject(in_quotes(type_name) + " is no type of numbers.");
    if (is_binary)
      reader.rest_of_line();
    std::vector<double> values;
    while (values.size() < n)
      values.push_back(is_binary ? type.decode(reader.bytes(type.n_bits / 8, expected)) : reader.number(expected));
    return values;
  }

  std::vector<long long> checked(const std::vector<double> &values, const std::string_view expected) const
  {
    try
    {
      return vtk::whole_numbers(values, expected);
    }
    catch (const InputError &error)
    {
      reader.reject(std::string("in the list that ends here, ") + error.what());
    }
  }

  std::vector<long long> read_integers(const std::size_t n, const std::string &type,
                                       const std::string_view expected)
  {
    return checked(read_numbers(n, type, expected), expected);
  }

  std::string read_type() { return std::string(reader.word("a data type")); }

  void read_points()
  {
    const std::size_t n = reader.count("the number of points");
    dataset.coordinates = read_numbers(3 * n, read_type(), "a coordinate");
  }

  void read_cells()
  {
    const std::size_t n = reader.count("the number of cells");
    const std::size_t size = reader.count("the size of the cell list");
    if (const bool is_version_5 = to_lower(WordReader(reader).peek()) == "offsets"; is_version_5)
    {
      reader.word("OFFSETS");
      dataset.offsets = read_integers(n, read_type(), "an offset");
      skip_metadata();
      if (to_lower(reader.word("CONNECTIVITY")) != "connectivity")
        reader.reject("expected CONNECTIVITY.");
      dataset.connectivity = read_integers(size, read_type(), "a point number");
      return;
    }

    // Each cell has its number of points first.
    const std::vector<long long> entries = read_integers(size, "int", "a point number");
    dataset.offsets = {0};
    for (auto entry = entries.begin(); entry != entries.end(); entry += 1 + *entry)
    {
      if (*entry < 0 || *entry >= entries.end() - entry)
        reader.reject("the list of cells does not have the size that its heading says.");
      dataset.connectivity.insert(dataset.connectivity.end(), entry + 1, entry + 1 + *entry);
      dataset.offsets.push_back(static_cast<long long>(dataset.connectivity.size()));
    }
  }

  /// It runs up to an empty line.
  void skip_metadata()
  {
    if (to_lower(WordReader(reader).peek()) != "metadata")
      return;
    for (reader.peek(); !trim(reader.rest_of_line()).empty();)
      ;
  }

  void read_scalars()
  {
    if (!dataset.prefers(std::string(reader.word("the name of a field"))))
      return;
    const std::string type = read_type();
    if (to_integer(WordReader(reader).rest_of_line()).value_or(1) != 1)
      reader.reject("the field " + in_quotes(dataset.id_field) + " must have one value for each cell.");
    WordReader ahead = reader;
    ahead.rest_of_line();
    if (to_lower(ahead.peek()) == "lookup_table")
    {
      reader = ahead;
      for (const char *part : {"LOOKUP_TABLE", "its name"})
        reader.word(part);
    }
    else if (!is_binary)
      reader = ahead;
    dataset.ids = read_integers(dataset.types.size(), type, "a material id");
  }

  /// VTK writes scalars of one byte as colours, and as text it divides them by 255.
  void read_bytes_field()
  {
    if (!dataset.prefers(std::string(reader.word("the name of a field"))))
      return;
    const std::size_t n = reader.count("the number of components") * dataset.types.size();
    std::vector<double> values = read_numbers(n, "unsigned_char", "a material id");
    for (double &value : values)
      value = is_binary ? value : std::round(255 * value);
    dataset.ids = checked(values, "a material id");
  }

  /// Each array has a heading like "material 1 4 int". Those that are of no use may be of any type, so they are
  /// passed over up to the next such heading or section.
  void read_field()
  {
    if (!is_in_cell_data)
      return;
    WordReader heading = reader;
    const std::vector<std::string> fields = words(heading.rest_of_line());
    reader = heading;
    for (long long n_left = fields.size() == 2 ? to_integer(fields[1]).value_or(0) : 0;
         n_left > 0 && !reader.at_end();)
    {
      const std::vector<std::string> line = words(WordReader(reader).rest_of_line().substr(0, 300));
      const bool is_heading =
          line.size() >= 4 && to_integer(line[1]) && to_integer(line[2]) && !to_number(line[3]) &&
          (vtk::number_type(line[3], true).n_bits > 0 || line[3] == "string" || line[3] == "bit");
      if (!line.empty() && to_lower(line[0]) == "point_data")
        return;
      n_left -= is_heading ? 1 : 0;
      if (!is_heading || !dataset.prefers(line[0]))
      {
        reader.rest_of_line();
        continue;
      }
      reader.word("the name of a field");
      const std::size_t n_components = reader.count("the number of components");
      const std::size_t n_tuples = reader.count("the number of values");
      dataset.ids = read_integers(n_components * n_tuples, read_type(), "a material id");
    }
  }

  WordReader reader;
  bool is_binary = false;
  bool is_in_cell_data = false;
  vtk::Dataset dataset;
};
} // namespace

bool vtk::is_binary_legacy_file(const std::string &text)
{
  WordReader reader(text, '\0');
  return read_vtk_form(reader) == "binary";
}

ElementList read_vtk(const std::string &text)
{
  return VtkReader(text).read();
}

MeshFormats vtk_mesh_formats()
{
  return {{"VTK",
           {".vtk"},
           [](const MeshFile &file)
           { return comparable(file.text.substr(0, 200)).rfind("# vtk datafile", 0) == 0; },
           [](const MeshFile &file)
           { return read_vtk(vtk::is_binary_legacy_file(file.text) ? file.bytes : file.text); }}};
}
} // namespace strata
