#include "formats/meshes/mesh_format.h"
#include "formats/meshes/vtk_dataset.h"
#include "formats/meshes/vtk_xml_file.h"
#include "formats/text/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

namespace strata
{
namespace
{
/// If they agree within every cell.
void take_ids_from_points(const std::vector<double> &values, const std::string &name, vtk::Dataset &dataset)
{
  dataset.cell_fields.push_back(name);
  std::vector<double> of_cells;
  for (std::size_t k = 0; k < dataset.connectivity.size(); ++k)
  {
    const auto point = static_cast<std::size_t>(dataset.connectivity[k]);
    if (point >= values.size())
      return;
    if (of_cells.size() < dataset.offsets.size() && dataset.offsets[of_cells.size()] == static_cast<long long>(k))
      of_cells.push_back(values[point]);
    else if (of_cells.back() != values[point])
      return;
  }
  dataset.ids = vtk::whole_numbers(of_cells, "a material id");
  dataset.id_field = name;
}

vtk::Dataset read_piece(vtk::XmlFile &file, const pugi::xml_node piece)
{
  vtk::Dataset dataset;
  dataset.coordinates = file.numbers_of(piece.child("Points").child("DataArray"), "Points");
  const auto integers = [&](const char *name, const char *expected)
  {
    return vtk::whole_numbers(file.numbers_of(piece.child("Cells").find_child_by_attribute("Name", name), name),
                              expected);
  };
  dataset.connectivity = integers("connectivity", "a point number");
  dataset.offsets = integers("offsets", "an offset");
  dataset.offsets.insert(dataset.offsets.begin(), 0);
  dataset.types = integers("types", "a cell type");
  if (dataset.coordinates.size() % 3 != 0 ||
      dataset.coordinates.size() / 3 != vtk::count_of(piece, "NumberOfPoints") ||
      dataset.types.size() != vtk::count_of(piece, "NumberOfCells"))
    throw InputError("a Piece does not have the numbers of points and cells that it says.");

  for (const pugi::xml_node field : piece.child("CellData").children("DataArray"))
    if (dataset.prefers(field.attribute("Name").value()))
      dataset.ids = vtk::whole_numbers(file.numbers_of(field, dataset.id_field), "a material id");
  // deal.II writes what belongs to a cell at each of its own points.
  for (const pugi::xml_node field : piece.child("PointData").children("DataArray"))
    if (vtk::Dataset other; dataset.id_field.empty() && other.prefers(field.attribute("Name").value()))
      take_ids_from_points(file.numbers_of(field, other.id_field), other.id_field, dataset);
  return dataset;
}

void add_pieces(vtk::XmlFile &file, ElementList &list)
{
  if (file.type() != "UnstructuredGrid")
    throw InputError(
        file.type() == "Collection"
            ? "it is a collection of meshes. Name one of the .pvtu or .vtu files that it lists."
            : "it is a VTK file of the type " + in_quotes(file.type()) +
                  ", and only UnstructuredGrid is read. ParaView's filter Append Datasets makes one.");
  for (const pugi::xml_node piece : file.data_set().children("Piece"))
    if (vtk::count_of(piece, "NumberOfCells") > 0)
      read_piece(file, piece).add_to(list);
}

/// Parallel programs write "name.0.vtu" or "name_0.vtu" for each piece, beside "name.pvtu".
void note_other_pieces(const std::filesystem::path &path, ElementList &list)
{
  const std::string stem = path.stem();
  const std::filesystem::path whole = path.parent_path() / (stem.substr(0, stem.find_last_of("._")) + ".pvtu");
  if (std::error_code ignored; !std::filesystem::is_regular_file(whole, ignored))
    return;
  if (const std::string text = read_text(whole);
      text.find(path.filename()) != std::string::npos && text.find("<Piece") != text.rfind("<Piece"))
    list.notes.push_back("the mesh file is only one piece of " + in_quotes(whole.string()) +
                         ". Name that for all of the mesh");
}
} // namespace

ElementList read_vtu(const std::string &bytes, const std::filesystem::path &path)
{
  ElementList list;
  list.merging = PointMerging::between_pieces;
  vtk::XmlFile file(bytes);
  if (file.type() != "PUnstructuredGrid")
  {
    add_pieces(file, list);
    note_other_pieces(path, list);
    return list;
  }

  std::set<std::filesystem::path> seen;
  for (const pugi::xml_node piece : file.data_set().children("Piece"))
  {
    const std::filesystem::path source = path.parent_path() / piece.attribute("Source").value();
    const std::string content = read_bytes(source);
    try
    {
      if (std::error_code ignored; !seen.insert(std::filesystem::canonical(source, ignored)).second)
        throw InputError("it is listed twice.");
      vtk::XmlFile part(content);
      add_pieces(part, list);
    }
    catch (const InputError &error)
    {
      throw InputError("the piece " + in_quotes(source.string()) + ": " + error.what());
    }
  }
  return list;
}

MeshFormats vtu_mesh_formats()
{
  return {{"VTK XML",
           {".vtu", ".pvtu"},
           [](const MeshFile &file)
           { return file.first_word.rfind('<', 0) == 0 && file.text.find("<VTKFile") != std::string::npos; },
           [](const MeshFile &file) {
             return read_vtu(file.bytes.find("<VTKFile") != std::string::npos ? file.bytes : file.text, file.path);
           }}};
}
} // namespace strata
