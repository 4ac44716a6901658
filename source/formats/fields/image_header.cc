#include "formats/fields/image_header.h"

#include "base/ranges.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/base/text.h>

#include <fmt/printf.h>
#include <zlib.h>

#include <cmath>
#include <numeric>
#include <regex>

namespace strata
{
namespace
{
std::string as_key(const std::string_view text)
{
  return to_lower(join(words(text), ""));
}

/// It stops just after the bytes that are wanted, whatever the stream would unpack to.
std::string inflated(std::string_view packed, const std::size_t n_wanted)
{
  constexpr double best_ratio = 1032;
  if (static_cast<double>(n_wanted) > best_ratio * static_cast<double>(packed.size()))
    throw InputError("it is truncated: " + counted(packed.size(), "packed byte") + " cannot hold the " +
                     std::to_string(n_wanted) + " that the header promises.");
  z_stream stream{};
  constexpr int either_header = 32 + MAX_WBITS;
  int status = inflateInit2(&stream, either_header);
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);
  std::string bytes;
  bytes.reserve(n_wanted);
  std::array<char, 65536> buffer{};
  while (status == Z_OK && bytes.size() <= n_wanted + 2)
  {
    const std::size_t n_offered = std::min<std::size_t>(packed.size(), 1U << 30U);
    stream.next_in = reinterpret_cast<Bytef *>(const_cast<char *>(packed.data()));
    stream.avail_in = n_offered;
    stream.next_out = reinterpret_cast<Bytef *>(buffer.data());
    stream.avail_out = buffer.size();
    status = inflate(&stream, Z_NO_FLUSH);
    packed.remove_prefix(n_offered - stream.avail_in);
    bytes.append(buffer.data(), buffer.size() - stream.avail_out);
    // A file of gzip may be several streams in a row.
    if (status == Z_STREAM_END && bytes.size() < n_wanted && !packed.empty())
      status = inflateReset(&stream);
  }
  if (status != Z_OK && status != Z_STREAM_END)
    throw InputError(status == Z_BUF_ERROR ? "its compressed data are cut short."
                                           : "its compressed data are damaged.");
  return bytes;
}

FieldArrayPtr read_as_text(const std::string_view bytes, const std::size_t n_cells)
{
  std::string text(bytes);
  std::replace(text.begin(), text.end(), ',', ' ');
  std::vector<double> values;
  for (WordReader reader(text, '#'); !reader.at_end();)
    values.push_back(reader.number("a number"));
  if (values.size() != n_cells)
    throw InputError("it has " + counted(values.size(), "value") + ", but the header promises " +
                     std::to_string(n_cells) + ".");
  return make_field_array(std::move(values));
}
} // namespace

ImageHeader::ImageHeader(const std::string_view bytes, const char separator, const std::string &key_of_data)
    : key_of_data(key_of_data)
{
  const std::string decoded = decode_text(std::string(bytes));
  for (const std::string_view line : lines(decoded))
  {
    const std::size_t sign = line.find(separator);
    if (text(key_of_data).rfind("LIST", 0) == 0 && !trim(line).empty())
      listed_files.push_back(trim(line));
    // NRRD has ":=" in the lines that are its user's own.
    else if (sign != std::string::npos && line.front() != '#' && line.substr(sign, 2) != ":=")
    {
      const std::string value = trim(line.substr(sign + 1));
      const auto entry = entries.emplace(as_key(line.substr(0, sign)), value).first;
      if (entry->second != value && entry->first != "comment")
        throw InputError("its header gives " + in_quotes(trim(line.substr(0, sign))) + " two different values.");
    }
  }
}

std::string ImageHeader::text(const std::string &key) const
{
  const auto entry = entries.find(as_key(key));
  return entry != entries.end() ? entry->second : "";
}

void ImageHeader::reject(const std::string &key, const std::string &expected) const
{
  throw InputError(text(key).empty() ? "its header has no " + in_quotes(key) + "."
                                     : in_quotes(key) + " in its header is " + in_quotes(text(key)) +
                                           ", but must be " + expected + ".");
}

std::vector<double> ImageHeader::numbers(const std::string &key, const std::size_t n) const
{
  std::vector<double> values;
  for (const std::string &word : words(text(key)))
    if (to_number(word) || to_lower(word) == "nan")
      values.push_back(to_number(word).value_or(NAN));
  if (!text(key).empty() && (values.size() != n || words(text(key)).size() != n))
    reject(key, counted(n, "number"));
  return values;
}

long long ImageHeader::integer(const std::string &key, const long long least,
                               const std::optional<long long> fallback) const
{
  const std::optional<long long> value = text(key).empty() ? fallback : to_integer(text(key));
  if (!value || *value < least)
    reject(key, "a whole number from " + std::to_string(least) + " up");
  return *value;
}

FieldShape ImageHeader::shape(const std::string &key_of_dimension, const std::string &key_of_sizes) const
{
  const std::size_t dimension = integer(key_of_dimension, 1);
  FieldShape counts;
  for (const std::string &word : words(text(key_of_sizes)))
    counts.push_back(std::max(to_integer(word).value_or(0), 0LL));
  if (counts.size() != dimension || boost::count(counts, 0) > 0)
    reject(key_of_sizes, counted(dimension, "positive whole number"));
  count_cells(counts);
  return counts;
}

std::vector<std::filesystem::path> ImageHeader::data_files(const std::filesystem::path &folder) const
{
  static const std::regex numbered(
      R"(([^%]*%0?\d?[di][^%]*?)\s+(\d{1,9})\s+(\d{1,9})(?:\s+(-?\d{1,9}))?(?:\s+\d)?)");
  const std::string value = text(key_of_data).substr(0, 4096);
  std::vector<std::string> names = value.rfind("LIST", 0) == 0 ? listed_files : std::vector{value};
  if (std::smatch parts; std::regex_match(value, parts, numbered))
  {
    const long long first = std::stoi(parts[2]), last = std::stoi(parts[3]);
    const long long step = parts[4].matched ? std::stoi(parts[4]) : 1;
    constexpr long long most_files = 100'000;
    if (step == 0 || (last - first) / step >= most_files)
      reject(key_of_data, "a range of at most " + std::to_string(most_files) + " files");
    names.clear();
    for (long long k = 0; k <= (last - first) / step; ++k)
      names.push_back(fmt::sprintf(parts.str(1), static_cast<int>(first + k * step)));
  }
  if (names.empty() || names.front().empty())
    reject(key_of_data, "the names of files");
  std::vector<std::filesystem::path> paths;
  for (std::string &name : names)
  {
    std::replace(name.begin(), name.end(), '\\', '/');
    paths.push_back(folder / (name.size() > 2 && name.front() == '"' ? name.substr(1, name.size() - 2) : name));
  }
  return paths;
}

FieldArrayPtr ImageStorage::open(const MappedFile &bytes, std::size_t offset, const FieldShape &shape) const
{
  for (long long line = 0; line < n_skipped_lines && offset < bytes.size(); ++line)
    offset = std::min(bytes.all().find('\n', offset), bytes.size() - 1) + 1;
  const std::size_t n_bytes = count_cells(shape) * (type.n_bits / 8);
  const std::size_t n_skipped = std::clamp(n_skipped_bytes, 0LL, 1LL << 50U);
  if (encoding == Encoding::text)
    return read_as_text(bytes.all().substr(std::min(offset + n_skipped, bytes.size())), count_cells(shape));
  if (encoding == Encoding::packed)
  {
    request.check_fits(shape, static_cast<double>(n_bytes + n_skipped) / static_cast<double>(count_cells(shape)));
    return ImageStorage{type, Encoding::raw, 0, std::max(n_skipped_bytes, 0LL), request}.open(
        MappedFile::holding(inflated(bytes.all().substr(offset), n_skipped + n_bytes)), 0, shape);
  }
  offset = n_skipped_bytes < 0 && bytes.size() > offset + n_bytes ? bytes.size() - n_bytes : offset + n_skipped;
  FieldArrayPtr array = make_plain_array(bytes, offset, type, shape);
  // Too many bytes mean a wrong size or type as surely as too few. An editor may add the end of a line.
  if (const std::string_view rest = bytes.all().substr(offset + n_bytes);
      !rest.empty() && rest != "\n" && rest != "\r\n")
    throw InputError("it goes on for " + counted(rest.size(), "byte") + " after the " + to_text(shape) + " " +
                     type.describe() + " of the header.");
  return array;
}

FieldArrayPtr ImageStorage::open(const std::vector<std::filesystem::path> &files, const FieldShape &shape) const
{
  FieldShape of_file = shape;
  while (of_file.size() > 1 && count_cells(of_file) * files.size() > count_cells(shape))
    if (of_file.back() % files.size() == 0)
      of_file.back() /= files.size();
    else
      of_file.pop_back();
  if (count_cells(of_file) * files.size() != count_cells(shape))
    throw InputError("its " + to_text(shape) + " cells cannot be shared among its " +
                     counted(files.size(), "file") + ".");
  const auto open_part = [storage = *this, files, of_file](const std::size_t k)
  {
    const MappedFile bytes(files[k], storage.encoding == Encoding::packed || files[k].extension() != ".gz");
    try
    {
      return storage.open(bytes, 0, of_file);
    }
    catch (const InputError &error)
    {
      throw InputError("its data file " + in_quotes(files[k].filename().string()) + ": " + error.what());
    }
  };
  if (files.size() == 1)
    return open_part(0);
  for (std::size_t k = 0; k < files.size(); ++k)
    open_part(k);
  return stack_arrays(count_cells(of_file), open_part);
}

void take_directions(const std::vector<std::vector<double>> &directions, FieldFile &file)
{
  const auto product = [&](const std::size_t a, const std::size_t b)
  { return std::inner_product(directions[a].begin(), directions[a].end(), directions[b].begin(), 0.0); };
  bool is_turned = false;
  for (std::size_t a = 0; a < directions.size(); ++a)
  {
    for (std::size_t b = 0; b < a; ++b)
      if (!(std::pow(product(a, b), 2) <= 1e-6 * product(a, a) * product(b, b)))
        file.voxels.doubt = "the axes of its voxels are not at right angles";
    is_turned = is_turned || a >= directions[a].size() || std::pow(directions[a][a], 2) < 0.999 * product(a, a);
  }
  if (is_turned)
    file.axes += ", and x, y and z are its own axes, which are turned in space";
}
} // namespace strata
