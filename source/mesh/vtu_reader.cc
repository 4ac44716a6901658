#include "base/files.h"
#include "base/word_reader.h"
#include "vtk_grid.h"

#include <strata/algebra/vector.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <boost/beast/core/detail/base64.hpp>
#include <pugixml.hpp>
#include <zlib.h>

#include <algorithm>
#include <utility>

namespace strata
{
namespace
{
/// The bytes of an array, which may be in base64. Its header and its data may have been encoded apart, so padding
/// can come anywhere.
class ByteStream
{
public:
  ByteStream(const std::string_view text, const bool is_base64) : rest(text), is_base64(is_base64) {}

  std::string take(const double n_wanted)
  {
    if (!(n_wanted <= static_cast<double>(rest.size() + pending.size())))
      cut_short();
    const auto n = static_cast<std::size_t>(n_wanted);
    if (!is_base64)
      return std::string(std::exchange(rest, rest.substr(n)).substr(0, n));
    while (pending.size() < n)
      decode(n - pending.size());
    std::string bytes = std::exchange(pending, pending.substr(n));
    bytes.resize(n);
    return bytes;
  }

private:
  [[noreturn]] static void cut_short() { throw InputError("its data end too early."); }

  /// At least so many bytes, unless padding comes first.
  void decode(const std::size_t n)
  {
    namespace base64 = boost::beast::detail::base64;
    rest.remove_prefix(std::min(rest.find_first_not_of('='), rest.size()));
    if (rest.empty())
      cut_short();
    const std::string_view letters = rest.substr(0, base64::encoded_size(n));
    const std::size_t start = pending.size();
    pending.resize(start + letters.size());
    const auto [n_bytes, n_letters] = base64::decode(pending.data() + start, letters.data(), letters.size());
    pending.resize(start + n_bytes);
    rest.remove_prefix(n_letters);
    if (n_letters < letters.size() && rest.front() != '=')
      throw InputError("its data are cut short at " + in_quotes(rest.substr(0, 1)) + ", which is not base64.");
  }

  std::string_view rest;
  bool is_base64;
  std::string pending;
};

/// A file in VTK's XML formats.
class VtuFile
{
public:
  /// The bytes must outlive it.
  explicit VtuFile(const std::string &bytes) : bytes_left(2000 * static_cast<double>(bytes.size()) + 1e6)
  {
    // Appended data may be raw bytes, which are no XML.
    const std::size_t tag = bytes.find("<AppendedData");
    const std::size_t mark = bytes.find('_', bytes.find('>', tag));
    if (mark != std::string::npos)
      appended = std::string_view(bytes).substr(mark + 1);
    text = decode_text(mark == std::string::npos ? bytes : bytes.substr(0, mark) + "</AppendedData></VTKFile>");
    if (const pugi::xml_parse_result parsed =
            document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
        !parsed)
      throw InputError(
          "line " +
          std::to_string(1 + std::count(text.begin(),
                                        text.begin() + std::min<std::ptrdiff_t>(parsed.offset, text.size()),
                                        '\n')) +
          ": the XML is damaged or cut short (" + parsed.description() + ").");
    root = document.child("VTKFile");
    is_big_endian = std::string(root.attribute("byte_order").value()) == "BigEndian";
    compressor = root.attribute("compressor").value();
  }

  std::string type() const { return root.attribute("type").value(); }

  pugi::xml_object_range<pugi::xml_named_node_iterator> pieces() const
  {
    return root.child(type().c_str()).children("Piece");
  }

  void add_pieces(ElementList &list)
  {
    if (type() != "UnstructuredGrid")
      throw InputError(
          type() == "Collection"
              ? "it is a collection of meshes. Name one of the .pvtu or .vtu files that it lists."
              : "it is a VTK file of the type " + in_quotes(type()) +
                    ", and only UnstructuredGrid is read. ParaView's filter Append Datasets makes one.");
    for (const pugi::xml_node piece : pieces())
      if (count_of(piece, "NumberOfCells") > 0)
        read_piece(piece).add_to(list);
  }

private:
  static std::size_t count_of(const pugi::xml_node node, const char *attribute)
  {
    const long long n = to_integer(node.attribute(attribute).value()).value_or(-1);
    if (n < 0)
      throw InputError("a " + printable(node.name()) + " has no valid " + attribute + ".");
    return n;
  }

  vtk::Grid read_piece(const pugi::xml_node piece)
  {
    vtk::Grid grid;
    grid.coordinates = read_array(piece.child("Points").child("DataArray"), "Points");
    const auto integers = [&](const char *name, const char *expected)
    {
      return vtk::whole_numbers(read_array(piece.child("Cells").find_child_by_attribute("Name", name), name),
                                expected);
    };
    grid.connectivity = integers("connectivity", "a point number");
    grid.offsets = integers("offsets", "an offset");
    grid.offsets.insert(grid.offsets.begin(), 0);
    grid.types = integers("types", "a cell type");
    if (grid.coordinates.size() % 3 != 0 || grid.coordinates.size() / 3 != count_of(piece, "NumberOfPoints") ||
        grid.types.size() != count_of(piece, "NumberOfCells"))
      throw InputError("a Piece does not have the numbers of points and cells that it says.");

    for (const pugi::xml_node field : piece.child("CellData").children("DataArray"))
      if (grid.prefers(field.attribute("Name").value()))
        grid.ids = vtk::whole_numbers(read_array(field, grid.id_field), "a material id");
    // deal.II writes what belongs to a cell at each of its own points.
    for (const pugi::xml_node field : piece.child("PointData").children("DataArray"))
      if (vtk::Grid other; grid.id_field.empty() && other.prefers(field.attribute("Name").value()))
        take_ids_from_points(read_array(field, other.id_field), other.id_field, grid);
    return grid;
  }

  /// If they agree within every cell.
  static void take_ids_from_points(const std::vector<double> &values, const std::string &name, vtk::Grid &grid)
  {
    grid.cell_fields.push_back(name);
    std::vector<double> of_cells;
    for (std::size_t k = 0; k < grid.connectivity.size(); ++k)
    {
      const auto point = static_cast<std::size_t>(grid.connectivity[k]);
      if (point >= values.size())
        return;
      if (of_cells.size() < grid.offsets.size() && grid.offsets[of_cells.size()] == static_cast<long long>(k))
        of_cells.push_back(values[point]);
      else if (of_cells.back() != values[point])
        return;
    }
    grid.ids = vtk::whole_numbers(of_cells, "a material id");
    grid.id_field = name;
  }

  std::vector<double> read_array(const pugi::xml_node array, const std::string &name)
  {
    try
    {
      if (array.empty())
        throw InputError("it is missing.");
      std::string content;
      for (const pugi::xml_node child : array.children())
        content.append(child.value()).append(" ");
      const std::string format = to_lower(array.attribute("format").value());
      if (format == "binary")
      {
        content.erase(std::remove_if(content.begin(), content.end(), is_space), content.end());
        return decode(array, {content, true});
      }
      if (format == "appended")
        return decode(array, {appended.substr(std::min(count_of(array, "offset"), appended.size())),
                              std::string(root.child("AppendedData").attribute("encoding").value()) != "raw"});
      std::vector<double> values;
      for (WordReader reader(content, '\0'); !reader.at_end();)
        values.push_back(reader.number("a number"));
      return values;
    }
    catch (const InputError &error)
    {
      throw InputError("the array " + in_quotes(name) + ": " + error.what());
    }
  }

  std::vector<double> decode(const pugi::xml_node array, ByteStream stream)
  {
    const vtk::NumberType type(array.attribute("type").value());
    if (type.size == 0)
      throw InputError(in_quotes(array.attribute("type").value()) + " is no type of numbers.");
    const std::string bytes = unpack(stream);
    std::vector<double> values;
    for (std::size_t start = 0; start + type.size <= bytes.size(); start += type.size)
      values.push_back(type.decode(std::string_view(bytes).substr(start), is_big_endian));
    return values;
  }

  /// The header is the number of bytes. With compression it is the number of blocks, their size, that of the last,
  /// and then the packed size of each.
  std::string unpack(ByteStream &stream)
  {
    const vtk::NumberType header(std::string(root.attribute("header_type").value()) == "UInt64" ? "UInt64"
                                                                                                : "UInt32");
    const auto next = [&] { return header.decode(stream.take(static_cast<double>(header.size)), is_big_endian); };
    if (compressor.empty())
      return stream.take(spend(next()));
    if (compressor != "vtkZLibDataCompressor")
      throw InputError("it is packed by " + in_quotes(compressor) +
                       ". Save the file with zlib, or without compression.");

    const double n_blocks = next();
    const double block_size = next();
    const double last_size = next();
    std::vector<double> packed_sizes;
    while (static_cast<double>(packed_sizes.size()) < n_blocks)
      packed_sizes.push_back(next());
    std::string bytes;
    for (const double &packed_size : packed_sizes)
    {
      const double size = spend(&packed_size == &packed_sizes.back() && last_size > 0 ? last_size : block_size);
      const std::string packed = stream.take(packed_size);
      if (packed.empty())
        continue;
      // Pages that the data do not reach stay untouched, however much the header claims.
      Buffer<char> block(static_cast<std::size_t>(size));
      uLongf n_unpacked = block.size();
      if (uncompress(reinterpret_cast<Bytef *>(block.data()), &n_unpacked,
                     reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK)
        throw InputError("its compressed data are damaged.");
      bytes.append(block.data(), n_unpacked);
    }
    return bytes;
  }

  /// Arrays may share their appended data, so a small file could stand for any amount.
  double spend(const double n_bytes)
  {
    bytes_left = std::min<double>(bytes_left, most_input_bytes) - n_bytes;
    if (bytes_left < 0)
      throw InputError("it claims more data than the file can hold.");
    return n_bytes;
  }

  std::string text;
  std::string_view appended;
  pugi::xml_document document;
  pugi::xml_node root;
  bool is_big_endian = false;
  std::string compressor;
  double bytes_left;
};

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
  VtuFile file(bytes);
  if (file.type() != "PUnstructuredGrid")
  {
    file.add_pieces(list);
    note_other_pieces(path, list);
    return list;
  }

  std::set<std::filesystem::path> seen;
  for (const pugi::xml_node piece : file.pieces())
  {
    const std::filesystem::path source = path.parent_path() / piece.attribute("Source").value();
    const std::string content = read_bytes(source);
    try
    {
      if (std::error_code ignored; !seen.insert(std::filesystem::canonical(source, ignored)).second)
        throw InputError("it is listed twice.");
      VtuFile(content).add_pieces(list);
    }
    catch (const InputError &error)
    {
      throw InputError("the piece " + in_quotes(source.string()) + ": " + error.what());
    }
  }
  return list;
}
} // namespace strata
