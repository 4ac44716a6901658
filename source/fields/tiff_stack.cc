// TIFF stacks through libtiff, with what ImageJ adds to the format.

#include "fields/formats.h"
#include "fields/samples.h"

#include <strata/algebra/vector.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <tiffio.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace strata
{
namespace
{
/// An open file. It turns libtiff's messages into InputErrors.
class Tiff
{
public:
  explicit Tiff(MappedFile source) : bytes(std::move(source))
  {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_warning, this);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), tmsize_t{1} << 31U);
    // The letters forbid mapping the file, and cutting its strips into smaller ones.
    handle.reset(TIFFClientOpenExt(
        "the file", "rmc", this, read, [](thandle_t, void *, tmsize_t) { return tmsize_t{0}; }, seek,
        [](thandle_t) { return 0; },
        [](thandle_t self) -> toff_t { return static_cast<Tiff *>(self)->bytes.size(); }, nullptr, nullptr,
        options.get()));
    check(handle != nullptr);
  }

  Tiff(const Tiff &) = delete;
  Tiff &operator=(const Tiff &) = delete;

  TIFF *get() const { return handle.get(); }

  /// The fallback is for a tag that the page lacks.
  template <typename Value>
  Value tag(const std::uint32_t number, Value fallback) const
  {
    TIFFGetField(get(), number, &fallback);
    return fallback;
  }

  void check(const bool has_worked) const
  {
    if (!has_worked)
      throw InputError("it is a TIFF file that is truncated or damaged" +
                       (error.empty() ? "" : ": " + printable(error)) + ".");
  }

  /// Returns false after the last one.
  bool next_page()
  {
    const bool is_last = TIFFLastDirectory(get()) != 0;
    check(is_last || TIFFReadDirectory(get()) != 0);
    return !is_last;
  }

  /// From now on a warning counts as an error, since a decoder warns where it fills in what is missing.
  bool is_strict = false;
  std::string error;
  const MappedFile bytes;

private:
  static int keep_error(TIFF * /*file*/, void *self, const char * /*module*/, const char *format,
                        va_list arguments)
  {
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    static_cast<Tiff *>(self)->error = text.data();
    return 1;
  }

  static int keep_warning(TIFF *file, void *self, const char *module, const char *format, va_list arguments)
  {
    const bool is_harmless =
        !static_cast<Tiff *>(self)->is_strict || std::string_view(format).find("Old-style") == 0;
    return is_harmless ? 1 : keep_error(file, self, module, format, arguments);
  }

  static tmsize_t read(thandle_t self, void *target, const tmsize_t n)
  {
    Tiff &file = *static_cast<Tiff *>(self);
    const std::size_t n_copied = file.position < file.bytes.size()
                                     ? file.bytes.all().copy(static_cast<char *>(target), n, file.position)
                                     : 0;
    file.position += n_copied;
    return static_cast<tmsize_t>(n_copied);
  }

  static toff_t seek(thandle_t self, const toff_t offset, const int origin)
  {
    Tiff &file = *static_cast<Tiff *>(self);
    return file.position = offset + (origin == SEEK_CUR   ? file.position
                                     : origin == SEEK_END ? file.bytes.size()
                                                          : 0);
  }

  toff_t position = 0;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> handle{nullptr, TIFFClose};
};

/// How the current page is stored. A strip is a tile as wide as the page.
struct Page
{
  explicit Page(const Tiff &file)
      : offset(TIFFCurrentDirOffset(file.get())),
        width(file.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0)),
        height(file.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0)),
        is_tiled(TIFFIsTiled(file.get()) != 0),
        tile_width(is_tiled ? file.tag<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : width),
        tile_height(is_tiled
                        ? file.tag<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
                        : std::min<std::size_t>(file.tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, height), height)),
        n_channels(file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1))
  {
    const auto format = file.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    // libtiff hands out whole bytes in the order of this machine.
    type = {format == SAMPLEFORMAT_IEEEFP ? 'f'
            : format == SAMPLEFORMAT_INT  ? 'i'
                                          : 'u',
            file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1), __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    if (!type.is_known() || type.n_bits > 64 || format > SAMPLEFORMAT_VOID)
      throw InputError("its pixels are of a kind that strata does not read. Save 1 to 32 bits of grey.");
    if (file.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1)
      throw InputError("it has a whole volume on one page. Save it with a page for each slice.");
    const bool is_plain_colour =
        file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_RGB &&
        file.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_CONTIG;
    if (n_channels != 1 && !(is_plain_colour && n_channels == 3))
      reject_channels();
    constexpr double most_padding = 1 << 24;
    file.check(tile_width > 0 && tile_height > 0 &&
               static_cast<double>(tile_width) * static_cast<double>(tile_height) <=
                   static_cast<double>(count_cells({width, height})) + most_padding);
  }

  [[noreturn]] void reject_channels() const
  {
    throw InputError(
        "it has " + counted(n_channels, "value") +
        " for each pixel, as a colour picture has. Save it as grey, with one label for each material.");
  }

  std::size_t row_bytes() const { return (tile_width * n_channels * type.n_bits + 7) / 8; }

  std::uint64_t offset;
  std::size_t width, height;
  bool is_tiled;
  std::size_t tile_width, tile_height, n_channels;
  SampleType type{};
};

class TiffStack final : public FieldArray
{
public:
  TiffStack(std::unique_ptr<Tiff> file, std::vector<Page> pages) : file(std::move(file)), pages(std::move(pages))
  {
  }

  void read(const std::size_t first, const std::size_t end, const Visitor &visit) const override
  {
    const std::size_t page_size = pages.front().width * pages.front().height;
    for (std::size_t z = first / page_size; z * page_size < end; ++z)
    {
      file->is_strict = false;
      file->check(TIFFSetSubDirectory(file->get(), pages[z].offset) != 0);
      file->is_strict = true;
      file->error.clear();
      read_page(pages[z], z * page_size, visit);
    }
  }

private:
  /// libtiff stops unpacking when it has its pixels, before the checksum that would show damage.
  void check_sum(const std::uint32_t tile, Buffer<unsigned char> &room) const
  {
    const auto compression = file->tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    if ((compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE) ||
        file->tag<std::uint16_t>(TIFFTAG_FILLORDER, FILLORDER_MSB2LSB) != FILLORDER_MSB2LSB)
      return;
    const std::string_view packed =
        file->bytes.part(TIFFGetStrileOffset(file->get(), tile), TIFFGetStrileByteCount(file->get(), tile));
    uLongf size = room.size();
    file->check(uncompress(room.data(), &size, reinterpret_cast<const Bytef *>(packed.data()), packed.size()) ==
                Z_OK);
  }

  void read_page(const Page &page, const std::size_t first_cell, const Visitor &visit) const
  {
    Buffer<unsigned char> stored(page.row_bytes() * page.tile_height);
    Buffer<double> values(std::min(page.tile_width, page.width) * page.n_channels);
    std::uint32_t tile = 0;
    for (std::size_t top = 0; top < page.height; top += page.tile_height)
      for (std::size_t left = 0; left < page.width; left += page.tile_width, ++tile)
      {
        check_sum(tile, stored);
        const std::size_t n_rows = std::min(page.tile_height, page.height - top);
        const auto n_bytes = static_cast<tmsize_t>(n_rows * page.row_bytes());
        const tmsize_t n_read = (page.is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
            file->get(), tile, stored.data(), page.is_tiled ? static_cast<tmsize_t>(stored.size()) : n_bytes);
        file->check(n_read >= n_bytes && file->error.empty());
        const std::size_t n = std::min(page.tile_width, page.width - left);
        for (std::size_t row = 0; row < n_rows; ++row)
        {
          page.type.decode(&stored[row * page.row_bytes()], n * page.n_channels, values.data());
          // Many programs save grey as three equal colours.
          for (std::size_t i = 0; page.n_channels == 3 && i < n; ++i)
          {
            if (values[3 * i] != values[3 * i + 1] || values[3 * i] != values[3 * i + 2])
              page.reject_channels();
            values[i] = values[3 * i];
          }
          visit({first_cell + (top + row) * page.width + left, 1, values.data(), n});
        }
      }
  }

  std::unique_ptr<Tiff> file;
  std::vector<Page> pages;
};

/// The lines "key=value" that ImageJ puts into the description.
class ImageJEntries
{
public:
  explicit ImageJEntries(const std::string &description)
  {
    for (const std::string_view line : lines(description))
      if (const std::size_t sign = line.find('=');
          sign != std::string::npos && description.rfind("ImageJ=", 0) == 0)
        entries[trim(line.substr(0, sign))] = line.substr(sign + 1);
  }

  bool has(const std::string &key) const { return entries.count(key) > 0; }

  double number(const std::string &key) const { return has(key) ? to_number(entries.at(key)).value_or(1) : 1; }

private:
  std::map<std::string, std::string> entries;
};

/// The size of the voxels, and what else the first page says.
void read_tags(const Tiff &file, const std::string &description, const ImageJEntries &image_j, FieldFile &field)
{
  const double x_resolution = file.tag<float>(TIFFTAG_XRESOLUTION, 1);
  const double y_resolution = file.tag<float>(TIFFTAG_YRESOLUTION, static_cast<float>(x_resolution));
  // The resolution has only single precision, so a voxel that is a cube within that is taken as one.
  const auto near = [](const double width, const double other)
  { return std::abs(width / other - 1) < 1e-5 ? other : width; };
  const double depth = std::abs(image_j.number("spacing"));
  if ((image_j.has("unit") || image_j.has("spacing")) && x_resolution > 0 && y_resolution > 0)
    field.widths = {{near(1 / x_resolution, depth)}, {near(1 / y_resolution, depth)}, {depth}};
  else if (x_resolution != y_resolution || description.find("PhysicalSize") != std::string::npos)
    field.notes.emplace_back(
        "the file gives a size for its pixels, but only ImageJ's is used. Mesh/Cell size sets it");
  if (image_j.has("cf"))
    field.notes.emplace_back("ImageJ's calibration of the grey values is not applied");
  if (file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) == PHOTOMETRIC_MINISWHITE)
    field.notes.emplace_back("the file shows its value 0 as white. The values are taken as they are stored");
  if (file.tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT) != ORIENTATION_TOPLEFT)
    field.notes.emplace_back(
        "the file asks to be shown turned or mirrored. Its rows are taken as they are stored");
}

/// All but the previews. Each has its bytes in the file.
std::vector<Page> list_pages(Tiff &file)
{
  std::vector<Page> pages;
  do
  {
    if (!pages.empty() && (file.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0)
      continue;
    const Page &page = pages.emplace_back(file);
    if (page.width != pages.front().width || page.height != pages.front().height)
      throw InputError("its page " + std::to_string(pages.size()) + " has " + to_text({page.width, page.height}) +
                       " pixels, but the first has " + to_text({pages.front().width, pages.front().height}) + ".");
    const std::uint32_t n_tiles = page.is_tiled ? TIFFNumberOfTiles(file.get()) : TIFFNumberOfStrips(file.get());
    for (std::uint32_t tile = 0; tile < n_tiles; ++tile)
    {
      const std::uint64_t n_bytes = TIFFGetStrileByteCount(file.get(), tile);
      file.check(n_bytes > 0);
      file.bytes.part(TIFFGetStrileOffset(file.get(), tile), n_bytes);
    }
    // libtiff takes a page whose link to the next is cut off for the last one.
    const bool is_big = TIFFIsBigTIFF(file.get()) != 0;
    const std::string_view count = file.bytes.part(page.offset, is_big ? 8 : 2);
    double n_tags = 0;
    SampleType{'u', is_big ? 64U : 16U, TIFFIsBigEndian(file.get()) != 0}.decode(
        reinterpret_cast<const unsigned char *>(count.data()), 1, &n_tags);
    file.bytes.part(page.offset, static_cast<std::size_t>(is_big ? 16 + 20 * n_tags : 6 + 12 * n_tags));
  } while (file.next_page());
  return pages;
}
} // namespace

bool is_tiff(const std::string_view start)
{
  using namespace std::string_view_literals;
  const std::string_view mark = start.substr(0, 4);
  return mark == "II*\0"sv || mark == "MM\0*"sv || mark == "II+\0"sv || mark == "MM\0+"sv;
}

FieldFile open_tiff(const MappedFile &bytes, const FieldRequest &request)
{
  auto file = std::make_unique<Tiff>(bytes);
  const Page first(*file);
  const std::string description = file->tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, "");
  const ImageJEntries image_j(description);
  if (image_j.number("channels") > 1 || (image_j.number("slices") > 1 && image_j.number("frames") > 1))
    throw InputError("it is a hyperstack with several channels or times. Save one of them.");
  FieldFile field{"a TIFF stack of " + first.type.describe(),
                  "columns are x, rows y and pages z",
                  {first.width, first.height},
                  {}};
  read_tags(*file, description, image_j, field);

  SampleType stored = first.type;
  stored.is_big_endian = TIFFIsBigEndian(file->get()) != 0;
  const std::uint64_t start = TIFFGetStrileOffset(file->get(), 0);
  const bool is_plain = file->tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
                        !first.is_tiled && first.n_channels == 1 && stored.n_bits % 8 == 0;
  std::vector<Page> pages = list_pages(*file);
  const auto n_images = static_cast<std::size_t>(std::clamp(image_j.number("images"), 1.0, 1e15));
  // Beyond 4 GB, ImageJ describes only the first page, and the others follow its bytes.
  const bool is_described_once = n_images > 1 && pages.size() == 1 && is_plain;
  if (n_images > pages.size() && !is_described_once)
    throw InputError("it is truncated: it has " + counted(pages.size(), "page") + ", but says that it has " +
                     std::to_string(n_images) + ".");
  if (const std::size_t n_pages = std::max(pages.size(), n_images); n_pages > 1)
    field.shape.push_back(n_pages);
  request.check_fits(field.shape, 1);
  field.arrays = {is_described_once ? make_plain_array(bytes, start, stored, field.shape)
                                    : std::make_shared<TiffStack>(std::move(file), std::move(pages))};
  return field;
}
} // namespace strata
