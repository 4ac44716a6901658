#include "formats/vtk/vtk_file.h"

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/format.h>

#include <stdexcept>
#include <utility>

namespace strata
{
namespace
{
/// The XML has the offsets of appended arrays, so it is written last, into this room before them.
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

VtkFile::VtkFile(std::ostream &stream, std::string of_file, const std::string &attributes,
                 const std::string &piece_attributes, BlockPacker &packer)
    : is_list(of_file.front() == 'P'),
      stream(stream),
      type(std::move(of_file)),
      is_inline(type == "UnstructuredGrid"),
      packer(packer),
      xml(vtk_file_start(type, attributes, is_list ? "" : packer.vtk_name()) +
          (is_list ? "" : "<Piece " + piece_attributes + ">\n"))
{
  if (!is_list && !is_inline)
    stream << std::string(room_for_xml, ' ') << "\n<AppendedData encoding=\"raw\">\n_";
}

void VtkFile::open(const std::string &name, const std::string &shown)
{
  close_section();
  section = (is_list ? "P" : "") + name;
  xml += "<" + section + (shown.empty() ? "" : " Scalars=\"" + shown + '"') + ">\n";
}

void VtkFile::close_section()
{
  xml += section.empty() ? "" : "</" + section + ">\n";
}

void VtkFile::write(const std::string_view bytes, const bool are_last)
{
  namespace base64 = boost::beast::detail::base64;
  if (!is_inline)
  {
    stream << bytes;
    return;
  }
  pending += bytes;
  const std::size_t n = pending.size() - (are_last ? 0 : pending.size() % 3);
  Buffer<char> letters(base64::encoded_size(n));
  stream << std::string_view(letters.data(), base64::encode(letters.data(), pending.data(), n));
  pending.erase(0, n);
}

void VtkFile::add_array(const std::string &name, const std::string &number_type, const unsigned n_components,
                        const std::size_t n_items, const std::size_t item_bytes,
                        const std::function<const void *(std::size_t, std::size_t)> &items)
{
  const std::string own =
      fmt::format(R"(type="{}" Name="{}"{})", number_type, name,
                  n_components > 1 ? fmt::format(R"( NumberOfComponents="{}")", n_components) : "");
  xml += is_list     ? "<PDataArray " + own + "/>\n"
         : is_inline ? "<DataArray " + own + " format=\"binary\">"
                     : fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", own, n_appended);
  if (is_list)
    return;
  if (is_inline)
    stream << std::exchange(xml, "</DataArray>\n");

  // The header has the number of blocks, their size, that of a shorter last one, and then each packed size.
  const std::size_t per_block = std::max<std::size_t>((std::size_t{1} << 19U) / item_bytes / 8 * 8, 1);
  std::vector<std::uint64_t> header{(n_items + per_block - 1) / per_block, per_block * item_bytes,
                                    n_items % per_block * item_bytes};
  header.resize(3 + header.front());
  const std::ostream::pos_type start = stream.tellp();
  const auto write_header = [&] {
    write({reinterpret_cast<const char *>(header.data()), 8 * header.size()}, true);
  };
  write_header();
  n_appended += 8 * header.size();
  const bool may_repeat = header.front() <= 24 && (number_type.front() != 'F' || name == "coefficient");
  for (std::size_t block = 0, first = 0; first < n_items; ++block, first += per_block)
  {
    const std::size_t n = std::min(per_block, n_items - first);
    const std::string_view packed = packer.pack({static_cast<const char *>(items(first, n)), n * item_bytes},
                                                may_repeat ? fmt::format("{} {}", name, block) : "");
    write(packed, first + n == n_items);
    n_appended += header[3 + block] = packed.size();
  }
  stream.seekp(start);
  write_header();
  stream.seekp(0, std::ios::end);
}

void VtkFile::finish(const std::vector<std::string> &pieces)
{
  close_section();
  for (const std::string &piece : pieces)
    xml += "<Piece " + piece + "/>\n";
  xml += is_list ? "" : "</Piece>\n";
  if (is_list || is_inline)
  {
    stream << xml << vtk_file_end(type);
    return;
  }
  xml += "</" + type + ">";
  if (xml.size() > room_for_xml)
    throw std::logic_error("a VTK file has too many arrays");
  (stream << "\n</AppendedData>\n</VTKFile>\n").seekp(0) << xml;
}
} // namespace strata
