// The pixels of TIFF stacks, through libtiff.

#include "formats/fields/formats.h"
#include "formats/fields/plain_array.h"
#include "formats/fields/tiff_description.h"

#include <strata/algebra/vector.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <tiffio.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <boost/core/noncopyable.hpp>
#include <cmath>

namespace strata
{
namespace
{
/// An open file. It turns libtiff's messages into InputErrors.
class Tiff : boost::noncopyable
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
        n_channels(file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1)),
        orientation(file.tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT)),
        n_colours(file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_RGB ? 3 : 1)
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
    const bool is_interleaved =
        file.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_CONTIG;
    std::uint16_t n_extra = 0;
    const std::uint16_t *extra = nullptr;
    const bool has_alpha = TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &n_extra, &extra) != 0 && n_extra == 1 &&
                           *extra != EXTRASAMPLE_UNSPECIFIED;
    if (n_channels != n_colours + (has_alpha ? 1 : 0) || (n_channels > 1 && !is_interleaved))
      reject_channels();
    constexpr double most_padding = 1 << 24;
    file.check(tile_width > 0 && tile_height > 0 &&
               static_cast<double>(tile_width) * static_cast<double>(tile_height) <=
                   static_cast<double>(count_cells({width, height})) + most_padding);
  }

  [[noreturn]] void reject_channels() const
  {
    throw InputError(
        "it has " + counted(n_channels, "channel") +
        " for each pixel, as a colour picture has. Save it as grey, with one label for each material.");
  }

  /// Many programs save grey as three equal colours, and add that all is opaque.
  void reduce_to_grey(double *values, const std::size_t n) const
  {
    const double opaque = type.kind == 'f' ? 1 : std::ldexp(1.0, static_cast<int>(type.n_bits)) - 1;
    for (std::size_t i = 0; n_channels > 1 && i < n; ++i)
    {
      const double *pixel = values + i * n_channels;
      for (std::size_t channel = 1; channel < n_channels; ++channel)
        if (pixel[channel] != (channel < n_colours ? pixel[0] : opaque))
          reject_channels();
      values[i] = pixel[0];
    }
  }

  std::size_t row_bytes() const { return (tile_width * n_channels * type.n_bits + 7) / 8; }

  std::uint64_t offset;
  std::size_t width, height;
  bool is_tiled;
  std::size_t tile_width, tile_height, n_channels;
  unsigned orientation, n_colours;
  SampleType type{};
};

class TiffStack
{
public:
  using Visitor = FieldArray::Visitor;

  TiffStack(std::shared_ptr<Tiff> file, std::vector<Page> pages) : file(std::move(file)), pages(std::move(pages))
  {
  }

  void operator()(const std::size_t first, const std::size_t end, const Visitor &visit) const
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
          page.reduce_to_grey(values.data(), n);
          visit({first_cell + (top + row) * page.width + left, 1, values.data(), n});
        }
      }
  }

  std::shared_ptr<Tiff> file;
  std::vector<Page> pages;
};

bool is_preview_or_mask(const Tiff &file)
{
  return (file.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0 ||
         file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_MASK;
}

/// All but the previews and the masks. Each has its bytes in the file.
std::vector<Page> list_pages(Tiff &file)
{
  std::vector<Page> pages;
  do
  {
    if (is_preview_or_mask(file))
      continue;
    const Page &page = pages.emplace_back(file);
    if (page.width != pages.front().width || page.height != pages.front().height)
      throw InputError("its page " + std::to_string(pages.size()) + " has " + to_text({page.width, page.height}) +
                       " pixels, but the first has " + to_text({pages.front().width, pages.front().height}) + ".");
    if (page.orientation != pages.front().orientation)
      throw InputError("its page " + std::to_string(pages.size()) + " has another orientation than the first.");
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
  if (pages.empty())
    throw InputError("all of its pages are marked as previews or masks.");
  return pages;
}

/// Compares the pages with their description, and puts them into its order.
FieldArrayPtr open_pages(const std::shared_ptr<Tiff> &file, std::vector<Page> pages,
                         const TiffDescription &described, FieldFile &field)
{
  const Page first = pages.front();
  const bool is_plain = file->tag<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
                        !first.is_tiled && first.n_channels == 1 && first.type.n_bits % 8 == 0;
  if (const std::size_t n_pages = std::max(pages.size(), described.n_pages); n_pages > 1)
    field.shape.push_back(n_pages);
  if (described.n_pages > 1 && described.may_be_described_once && pages.size() == 1 && is_plain)
    return make_plain_array(file->bytes, TIFFGetStrileOffset(file->get(), 0),
                            {first.type.kind, first.type.n_bits, TIFFIsBigEndian(file->get()) != 0}, field.shape);
  const std::string mismatch =
      "it has " + counted(pages.size(), "page") + ", but says that it has " + std::to_string(described.n_pages);
  if (described.n_pages > pages.size())
    throw InputError(mismatch +
                     ". It is truncated, or one of several files, which a pattern like scan/*.tif names.");
  if (described.n_pages > 1 && described.n_pages < pages.size())
    field.omissions.push_back({Omitted::metadata, mismatch, "Save it again as one stack"});
  if (described.pages_of_slices.size() == pages.size())
  {
    std::vector<Page> ordered;
    for (const std::size_t page : described.pages_of_slices)
      if (page < pages.size())
        ordered.push_back(pages[page]);
    if (ordered.size() < pages.size())
      throw InputError("its OME description does not give each slice a page of this file.");
    pages = ordered;
  }
  return array_read_by(TiffStack(file, std::move(pages)));
}

FieldArrayPtr calibrated(FieldArrayPtr pixels, const double offset, const double factor)
{
  return array_read_by(
      [=, pixels = std::move(pixels)](const std::size_t first, const std::size_t end,
                                      const FieldArray::Visitor &visit)
      {
        std::vector<double> values;
        pixels->read(first, end,
                     [&](const CellRun &run)
                     {
                       values.assign(run.values, run.values + run.count);
                       for (double &value : values)
                         value = offset + factor * value;
                       visit({run.first, run.stride, values.data(), run.count});
                     });
      });
}

/// The tag Orientation says where the first row and the first column are shown. From 5 on, rows are shown upright.
void turn_as_shown(const unsigned orientation, const std::string &axes, FieldFile &field)
{
  View view;
  for (std::size_t k = 0; k < field.shape.size(); ++k)
    view.push_back({k, 0, field.shape[k]});
  if (orientation >= ORIENTATION_LEFTTOP)
    std::swap(view[0], view[1]);
  view[0].is_reversed = (orientation - 1) % 4 == 1 || (orientation - 1) % 4 == 2;
  view[1].is_reversed = (orientation - 1) % 4 >= 2;
  const View shown = view;
  const bool are_named = axes != "xyz" && (view.size() == 3 || axes[2] == 'z');
  for (std::size_t k = 0; are_named && k < view.size(); ++k)
    view[axes[k] - 'x'] = shown[k];
  field.axes = "columns are " + axes.substr(0, 1) + ", rows " + axes[1] + " and pages " + axes[2] +
               (orientation == ORIENTATION_TOPLEFT ? "" : ", once it is turned as it asks to be shown");
  if (are_named || orientation != ORIENTATION_TOPLEFT)
    field.change_to(view);
}

bool is_tiff(const std::string_view start)
{
  using namespace std::string_view_literals;
  const std::string_view mark = start.substr(0, 4);
  return mark == "II*\0"sv || mark == "MM\0*"sv || mark == "II+\0"sv || mark == "MM\0+"sv;
}

FieldFile open_tiff(const MappedFile &bytes, const std::filesystem::path & /*path*/, const FieldRequest &request)
{
  const auto file = std::make_shared<Tiff>(bytes);
  const std::string of_file = file->tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, "");
  const std::vector<Page> pages = list_pages(*file);
  const Page &first = pages.front();
  request.check_fits({first.width, first.height}, 1);
  file->check(TIFFSetSubDirectory(file->get(), first.offset) != 0);
  TiffDescription described({file->tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, of_file.c_str()),
                             file->tag<float>(TIFFTAG_XRESOLUTION, 0), file->tag<float>(TIFFTAG_YRESOLUTION, 0),
                             first.width * first.height, first.n_channels});
  described.n_pages = request.is_slice ? 0 : described.n_pages;

  FieldFile field{"a TIFF stack of " + first.type.describe(),
                  "",
                  {first.width, first.height},
                  {},
                  first.type.is_short_integer(),
                  described.voxels};
  field.omissions = described.omissions;
  if (file->tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) == PHOTOMETRIC_MINISWHITE)
    field.notes.emplace_back("the file shows its value 0 as white. The values are taken as they are stored");
  field.arrays = {open_pages(file, pages, described, field)};
  if (described.offset != 0 || described.factor != 1)
    field.arrays = {calibrated(field.arrays.front(), described.offset, described.factor)};
  turn_as_shown(first.orientation, described.axes, field);
  return field;
}
} // namespace

ImageFormats tiff_image_formats()
{
  return {{"TIFF", is_tiff, open_tiff}};
}
} // namespace strata
