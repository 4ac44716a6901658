#include "formats/vtk/vtk_file.h"

#include <fmt/format.h>

#include <stdexcept>

namespace strata
{
namespace
{
/// The XML has the offsets of the arrays, so it is written last, into this room before them.
constexpr std::size_t room_for_xml = 3072;
} // namespace

std::string vtk_file_start(const std::string &type, const std::string &attributes, const std::string &compressor)
{
  return fmt::format("<?xml version=\"1.0\"?>\n"
                     R"(<VTKFile type="{0}" version="1.0" byte_order="{1}" header_type="UInt64"{2}>)"
                     "\n<{0}{3}>\n",
                     type, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
                     compressor.empty() ? "" : " compressor=\"" + compressor + '"', attributes);
}

VtkFile::VtkFile(std::ostream &stream, std::string type, std::string attributes, std::string piece_attributes,
                 BlockPacker &packer)
    : is_list(type.front() == 'P'),
      stream(stream),
      type(std::move(type)),
      attributes(std::move(attributes)),
      piece_attributes(std::move(piece_attributes)),
      packer(packer)
{
  if (!is_list)
    stream << std::string(room_for_xml, ' ') << "\n<AppendedData encoding=\"raw\">\n_";
}

void VtkFile::open(const std::string &name, const std::string &shown)
{
  const std::string tag = (is_list ? "P" : "") + name;
  sections.push_back({tag, "<" + tag + (shown.empty() ? "" : " Scalars=\"" + shown + '"') + ">\n", ""});
}

void VtkFile::add_array(const std::string &name, const std::string &number_type, const unsigned n_components,
                        const std::size_t n_items, const std::size_t item_bytes,
                        const std::function<const void *(std::size_t, std::size_t)> &items)
{
  const std::string own =
      fmt::format(R"(type="{}" Name="{}"{})", number_type, name,
                  n_components > 1 ? fmt::format(R"( NumberOfComponents="{}")", n_components) : "");
  // meshio changes the offsets while it looks them up, and may mistake an earlier array for a later one unless
  // that is listed first. The coordinates of a grid are known by their order, and meshio reads no grids.
  std::string &listed = sections.back().arrays;
  listed.insert(type.find("Unstructured") != std::string::npos ? 0 : listed.size(),
                is_list ? "<PDataArray " + own + "/>\n"
                        : fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", own, n_appended));
  if (is_list)
    return;

  // The header has the number of blocks, their size, that of a shorter last one, and then each packed size.
  const std::size_t per_block = std::max<std::size_t>((std::size_t{1} << 19U) / item_bytes / 8 * 8, 1);
  std::vector<std::uint64_t> header{(n_items + per_block - 1) / per_block, per_block * item_bytes,
                                    n_items % per_block * item_bytes};
  header.resize(3 + header.front());
  const std::ostream::pos_type start = stream.tellp();
  const auto write_header = [&] {
    stream.write(reinterpret_cast<const char *>(header.data()), static_cast<std::streamsize>(8 * header.size()));
  };
  write_header();
  n_appended += 8 * header.size();
  const bool may_repeat = header.front() <= 24 && (number_type.front() != 'F' || name == "coefficient");
  for (std::size_t block = 0, first = 0; first < n_items; ++block, first += per_block)
  {
    const std::size_t n = std::min(per_block, n_items - first);
    const std::string_view packed = packer.pack({static_cast<const char *>(items(first, n)), n * item_bytes},
                                                may_repeat ? fmt::format("{} {}", name, block) : "");
    stream << packed;
    n_appended += header[3 + block] = packed.size();
  }
  stream.seekp(start);
  write_header();
  stream.seekp(0, std::ios::end);
}

void VtkFile::finish(const std::vector<std::string> &pieces)
{
  std::string xml = vtk_file_start(type, attributes, is_list ? "" : packer.vtk_name()) +
                    (is_list ? "" : "<Piece " + piece_attributes + ">\n");
  for (auto section = sections.rbegin(); section != sections.rend(); ++section)
    xml += section->start + section->arrays + "</" + section->name + ">\n";
  for (const std::string &piece : pieces)
    xml += "<Piece " + piece + "/>\n";
  xml += is_list ? vtk_file_end(type) : "</Piece>\n</" + type + ">";
  if (!is_list && xml.size() > room_for_xml)
    throw std::logic_error("a VTK file has too many arrays");
  if (!is_list)
    (stream << "\n</AppendedData>\n</VTKFile>\n").seekp(0);
  stream << xml;
}
} // namespace strata
