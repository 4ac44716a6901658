#include "formats/meshes/vtk_xml_file.h"

#include "base/ranges.h"
#include "formats/meshes/vtk_dataset.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/algebra/vector.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <boost/beast/core/detail/base64.hpp>
#include <lz4.h>
#include <zlib.h>

#include <utility>

namespace strata::vtk
{
namespace
{
std::string content_of(const pugi::xml_node array)
{
  std::string content;
  for (const pugi::xml_node child : array.children())
    content.append(child.value()).append(" ");
  return content;
}

/// Returns the number of bytes.
std::size_t unpack_block(const std::string &packed, const bool is_lz4, Buffer<char> &block)
{
  const auto as_int = [](const std::size_t n)
  { return static_cast<int>(std::min<std::size_t>(n, LZ4_MAX_INPUT_SIZE)); };
  uLongf n_unpacked = block.size();
  if (is_lz4)
    n_unpacked = LZ4_decompress_safe(packed.data(), block.data(), as_int(packed.size()), as_int(block.size()));
  if (is_lz4 ? n_unpacked > block.size()
             : uncompress(reinterpret_cast<Bytef *>(block.data()), &n_unpacked,
                          reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK)
    throw InputError("its compressed data are damaged.");
  return n_unpacked;
}
} // namespace

/// The bytes of an array, which may be in base64. Its header and its data may have been encoded apart, so padding
/// can come anywhere.
class XmlFile::ByteStream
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

XmlFile::XmlFile(const std::string_view bytes) : bytes_left(2000 * static_cast<double>(bytes.size()) + 1e6)
{
  // Appended data may be raw bytes, which are no XML.
  const std::size_t tag = bytes.find("<AppendedData");
  const std::size_t mark = bytes.find('_', bytes.find('>', tag));
  if (mark != std::string::npos)
    appended = bytes.substr(mark + 1);
  const std::string text = decode_text(std::string(bytes.substr(0, mark)) +
                                       (mark == std::string::npos ? "" : "</AppendedData></VTKFile>"));
  if (const pugi::xml_parse_result parsed =
          document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
      !parsed)
    throw InputError(
        "line " +
        std::to_string(1 + std::count(text.begin(),
                                      text.begin() + std::min<std::ptrdiff_t>(parsed.offset, text.size()), '\n')) +
        ": the XML is damaged or cut short (" + parsed.description() + ").");
  root = document.child("VTKFile");
}

std::optional<std::string> XmlFile::bytes_of(const pugi::xml_node array)
{
  const std::string format = to_lower(array.attribute("format").value());
  if (format == "appended")
    return unpack({appended.substr(std::min(count_of(array, "offset"), appended.size())),
                   std::string(root.child("AppendedData").attribute("encoding").value()) != "raw"});
  if (format != "binary")
    return std::nullopt;
  std::string content = content_of(array);
  boost::remove_erase_if(content, is_space);
  return unpack({content, true});
}

std::vector<double> XmlFile::numbers_of(const pugi::xml_node array, const std::string &name)
try
{
  if (array.empty())
    throw InputError("it is missing.");
  std::vector<double> values;
  if (const std::optional<std::string> bytes = bytes_of(array))
  {
    const SampleType type = number_type(array.attribute("type").value(), is_big_endian());
    if (type.n_bits == 0)
      throw InputError(in_quotes(array.attribute("type").value()) + " is no type of numbers.");
    values.resize(bytes->size() / (type.n_bits / 8));
    type.decode(reinterpret_cast<const unsigned char *>(bytes->data()), values.size(), values.data());
    return values;
  }
  const std::string content = content_of(array);
  for (WordReader reader(content, '\0'); !reader.at_end();)
    values.push_back(reader.number("a number"));
  return values;
}

catch (const InputError &error)
{
  throw InputError("the array " + in_quotes(name) + ": " + error.what());
}

/// The header is the number of bytes. With compression it is the number of blocks, their size, that of the last,
/// and then the packed size of each.
std::string XmlFile::unpack(ByteStream stream)
{
  const std::string compressor = root.attribute("compressor").value();
  const SampleType header{'u', std::string(root.attribute("header_type").value()) == "UInt64" ? 64U : 32U,
                          is_big_endian()};
  const auto next = [&] { return header.decode(stream.take(header.n_bits / 8.0)); };
  if (compressor.empty())
    return stream.take(spend(next()));
  const bool is_lz4 = compressor == "vtkLZ4DataCompressor";
  if (!is_lz4 && compressor != "vtkZLibDataCompressor")
    throw InputError("it is packed by " + in_quotes(compressor) +
                     ". Save the file with zlib or LZ4, or without compression.");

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
    bytes.append(block.data(), unpack_block(packed, is_lz4, block));
  }
  return bytes;
}

/// Arrays may share their appended data, so a small file could stand for any amount.
double XmlFile::spend(const double n_bytes)
{
  bytes_left = std::min<double>(bytes_left, most_input_bytes) - n_bytes;
  if (bytes_left < 0)
    throw InputError("it claims more data than the file can hold.");
  return n_bytes;
}

std::size_t count_of(const pugi::xml_node node, const char *attribute)
{
  const long long n = to_integer(node.attribute(attribute).value()).value_or(-1);
  if (n < 0)
    throw InputError("a " + printable(node.name()) + " has no valid " + attribute + ".");
  return n;
}
} // namespace strata::vtk
