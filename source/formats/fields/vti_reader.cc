// VTK's image data (.vti). Its values are the voxels, whether they belong to its cells or to its points.

#include "base/ranges.h"
#include "formats/fields/formats.h"
#include "formats/fields/image_header.h"
#include "formats/meshes/vtk_xml_file.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
std::vector<double> numbers_in(const pugi::xml_node node, const char *attribute, const std::size_t n)
{
  auto values = mapped<double>(words(node.attribute(attribute).value()),
                               [&](const std::string &word) { return to_number(word).value_or(NAN); });
  if (values.size() != n || !all_of(values, [](const double x) { return std::abs(x) < 1e15; }))
    throw InputError("its " + std::string(attribute) + " must be " + counted(n, "number") + ".");
  return values;
}

/// The only one, that of strata's own files, or the one that ParaView would show.
pugi::xml_node choose_array(const pugi::xml_node piece)
{
  std::vector<pugi::xml_node> all, shown;
  std::vector<std::string> names;
  for (const char *place : {"CellData", "PointData"})
    for (const pugi::xml_node array : piece.child(place).children("DataArray"))
    {
      const std::string name = array.attribute("Name").value();
      if (name == "coefficient")
        return array;
      if (name == "vtkGhostType" || name == "vtkValidPointMask")
        continue;
      all.push_back(array);
      names.push_back(in_quotes(name));
      if (name == piece.child(place).attribute("Scalars").value())
        shown.push_back(array);
    }
  if (all.size() != 1 && shown.size() != 1)
    throw InputError(all.empty()
                         ? "it has no array of values."
                         : "it has the arrays " + listing(names) + ". Save only one, or name it 'coefficient'.");
  return all.size() == 1 ? all.front() : shown.front();
}

/// The values that one piece has, and where they start in the whole image.
struct ImagePiece
{
  ImagePiece(vtk::XmlFile &xml, const pugi::xml_node piece, const FieldRequest &request)
      : array(choose_array(piece)),
        name(array.attribute("Name").value()),
        are_at_points(std::string(array.parent().name()) == "PointData"),
        shape(shape_of(piece, "Extent"))
  {
    const std::optional<SampleType> named = SampleType::named(array.attribute("type").value());
    if (!named)
      throw InputError("the array " + in_quotes(name) + " has no type of plain numbers.");
    if (const unsigned n = array.attribute("NumberOfComponents").as_uint(1); n != 1)
      throw InputError("the array " + in_quotes(name) + " has " + std::to_string(n) +
                       " channels for each voxel. Save one of them.");
    type = {named->kind, named->n_bits, xml.is_big_endian()};
    request.check_fits(shape, type.n_bits / 8.0);
    if (std::optional<std::string> bytes = xml.bytes_of(array))
      values = ImageStorage{type, ImageStorage::Encoding::raw, 0, 0, request}.open(
          MappedFile::holding(std::move(*bytes)), 0, shape);
    else if (std::vector<double> numbers = xml.numbers_of(array, name); numbers.size() == count_cells(shape))
      values = make_field_array(std::move(numbers));
    else
      throw InputError("the array " + in_quotes(name) + " has " + counted(numbers.size(), "value") +
                       ", but its Extent has " + to_text(shape) + ".");
  }

  FieldShape shape_of(const pugi::xml_node node, const char *attribute) const
  {
    const std::vector<double> extent = numbers_in(node, attribute, 6);
    FieldShape counts;
    for (std::size_t k = 0; k < 3; ++k)
    {
      const double n_cells = extent[2 * k + 1] - extent[2 * k];
      counts.push_back(
          n_cells < 0 ? 0 : static_cast<std::size_t>(are_at_points ? n_cells + 1 : std::max(n_cells, 1.0)));
    }
    return counts;
  }

  pugi::xml_node array;
  std::string name;
  bool are_at_points;
  FieldShape shape;
  SampleType type{};
  FieldArrayPtr values;
};

/// For a file that was written a piece at a time.
FieldArrayPtr join_pieces(vtk::XmlFile &xml, const FieldShape &shape, const FieldRequest &request)
{
  const std::vector<double> whole = numbers_in(xml.data_set(), "WholeExtent", 6);
  std::vector<std::pair<std::size_t, ImagePiece>> pieces;
  std::size_t n_given = 0;
  for (const pugi::xml_node node : xml.data_set().children("Piece"))
  {
    auto &[start, piece] = pieces.emplace_back(0, ImagePiece(xml, node, request));
    for (std::size_t k = 3; k-- > 0;)
    {
      const double offset = numbers_in(node, "Extent", 6)[2 * k] - whole[2 * k];
      if (offset < 0 || offset + static_cast<double>(piece.shape[k]) > static_cast<double>(shape[k]))
        throw InputError("one of its pieces lies outside its WholeExtent.");
      start = start * shape[k] + static_cast<std::size_t>(offset);
    }
    n_given += count_cells(piece.shape);
  }
  if (n_given < count_cells(shape))
    throw InputError(
        "its pieces do not fill its WholeExtent. It may be one part of a .pvti file. Save it from one process.");
  request.check_fits(shape, sizeof(double));
  std::vector<double> values(count_cells(shape), NAN);
  for (const auto &[start, piece] : pieces)
    piece.values->read(0, count_cells(piece.shape),
                       [&, start = start, &own = piece.shape](const CellRun &run)
                       {
                         for (std::size_t k = 0, cell = run.first; k < run.count; ++k, ++cell)
                           values[start + cell % own[0] +
                                  shape[0] * (cell / own[0] % own[1] + shape[1] * (cell / own[0] / own[1]))] =
                               run.values[k];
                       });
  return make_field_array(std::move(values));
}

bool is_vtk_file(const std::string_view start)
{
  return start.substr(0, start.find('\0')).find("<VTKFile") != std::string::npos ||
         start.substr(0, 14) == "# vtk DataFile";
}

FieldFile open_vtk_image(const MappedFile &bytes, const std::filesystem::path & /*path*/,
                         const FieldRequest &request)
{
  const std::string advice = ", and only ImageData in XML is read. Save it as one .vti file.";
  if (bytes.all().front() == '#')
    throw InputError("it is a legacy VTK file" + advice);
  vtk::XmlFile xml(bytes.all());
  if (xml.type() != "ImageData")
    throw InputError("it is a VTK file of the type " + in_quotes(xml.type()) + advice);
  const pugi::xml_node image = xml.data_set();
  const ImagePiece first(xml, image.child("Piece"), request);
  const FieldShape shape = first.shape_of(image, "WholeExtent");
  FieldFile file{"VTK image data of " + first.type.describe(),
                 "a voxel is a " + std::string(first.are_at_points ? "point" : "cell") + " of the array " +
                     in_quotes(first.name),
                 shape,
                 {shape == first.shape ? first.values : join_pieces(xml, shape, request)},
                 first.type.is_short_integer(),
                 {"its Spacing"}};
  // VTK has three directions also for a plane or a line.
  const std::vector<double> extent = numbers_in(image, "WholeExtent", 6);
  while (file.shape.size() > 1 && extent[2 * file.shape.size() - 1] == extent[2 * file.shape.size() - 2])
    file.shape.pop_back();
  for (std::size_t k = 0; k < file.shape.size() && !image.attribute("Spacing").empty(); ++k)
    file.voxels.set(k, std::abs(numbers_in(image, "Spacing", 3)[k]));
  if (!image.attribute("Direction").empty())
  {
    const std::vector<double> m = numbers_in(image, "Direction", 9);
    take_directions({{m[0], m[3], m[6]}, {m[1], m[4], m[7]}, {m[2], m[5], m[8]}}, file);
  }
  return file;
}
} // namespace

ImageFormats vti_image_formats()
{
  return {{"VTK image", is_vtk_file, open_vtk_image}};
}
} // namespace strata
