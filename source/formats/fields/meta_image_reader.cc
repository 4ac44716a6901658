// ITK's MetaImage: a header (.mhd) that names its data, or has them after it (.mha).

#include "formats/fields/formats.h"
#include "formats/fields/image_header.h"

#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
namespace
{
constexpr std::string_view meta_data_key = "ElementDataFile";

bool is_true(const ImageHeader &header, const std::string &key, const bool fallback)
{
  const std::string value = to_lower(header.text(key));
  if (!value.empty() && value != "true" && value != "false" && value != "1" && value != "0")
    header.reject(key, "True or False");
  return value.empty() ? fallback : value == "true" || value == "1";
}

SampleType meta_type(const ImageHeader &header)
{
  // The format's long has four bytes on every machine.
  static const std::map<std::string, std::string> types{
      {"met_char", "i1"},      {"met_uchar", "u1"},      {"met_short", "i2"}, {"met_ushort", "u2"},
      {"met_int", "i4"},       {"met_uint", "u4"},       {"met_long", "i4"},  {"met_ulong", "u4"},
      {"met_long_long", "i8"}, {"met_ulong_long", "u8"}, {"met_float", "f4"}, {"met_double", "f8"}};
  const auto type = types.find(to_lower(header.text("ElementType")));
  if (type == types.end())
    header.reject("ElementType", "a type of single numbers, such as MET_UCHAR or MET_FLOAT");
  const bool is_big_endian =
      is_true(header, "BinaryDataByteOrderMSB", is_true(header, "ElementByteOrderMSB", false));
  return SampleType::named((is_big_endian ? ">" : "<") + type->second).value();
}

void read_meta_geometry(const ImageHeader &header, FieldFile &file)
{
  const std::size_t dimension = file.shape.size(), n_in_space = std::min<std::size_t>(dimension, 3);
  const std::string key = header.text("ElementSpacing").empty() ? "ElementSize" : "ElementSpacing";
  file.voxels.source = "its " + key;
  const std::vector<double> widths = header.numbers(key, dimension);
  for (std::size_t k = 0; k < n_in_space && !widths.empty(); ++k)
    file.voxels.set(k, std::abs(widths[k]));
  for (const char *synonym : {"TransformMatrix", "Rotation", "Orientation"})
    if (const std::vector<double> matrix = header.numbers(synonym, dimension * dimension); !matrix.empty())
    {
      std::vector<std::vector<double>> directions;
      for (std::size_t k = 0; k < n_in_space; ++k)
        directions.emplace_back(&matrix[k * dimension], &matrix[k * dimension] + dimension);
      return take_directions(directions, file);
    }
}

bool is_meta_image(const std::string_view start)
{
  const std::string_view text = start.substr(0, start.find('\0'));
  return text.find("DimSize") != std::string::npos && text.find("ElementType") != std::string::npos;
}

FieldFile open_meta_image(const MappedFile &bytes, const std::filesystem::path &path, const FieldRequest &request)
{
  // Data in the same file start on the line after the one that says so.
  const std::string_view all = bytes.all();
  const std::size_t key = std::min(all.find(meta_data_key), all.size());
  const std::size_t end = std::min(all.find('\n', key), all.size() - 1) + 1;
  const std::string key_of_data(meta_data_key);
  const bool is_local =
      to_lower(ImageHeader(all.substr(key, end - key), '=', key_of_data).text(key_of_data)) == "local";
  const ImageHeader header(is_local ? all.substr(0, end) : all, '=', key_of_data);

  if (const long long n = header.integer("ElementNumberOfChannels", 1, 1); n > 1)
    throw InputError("it has " + std::to_string(n) + " channels for each voxel. Save one of them.");
  using Encoding = ImageStorage::Encoding;
  const ImageStorage storage{meta_type(header),
                             !is_true(header, "BinaryData", true)       ? Encoding::text
                             : is_true(header, "CompressedData", false) ? Encoding::packed
                                                                        : Encoding::raw,
                             0, header.integer("HeaderSize", -1, 0), request};
  FieldFile file{"a MetaImage of " + storage.type.describe(),
                 "x runs fastest",
                 header.shape("NDims", "DimSize"),
                 {},
                 storage.type.is_short_integer()};
  // HeaderSize counts from the start of the file, also if that has the header.
  file.arrays = {is_local ? storage.open(bytes, storage.n_skipped_bytes > 0 ? 0 : end, file.shape)
                          : storage.open(header.data_files(path.parent_path()), file.shape)};
  read_meta_geometry(header, file);
  for (const auto &[name, neutral] : {std::pair{"Slope", 1}, {"Offset", 0}})
    for (const double value : header.numbers(std::string("ElementToIntensityFunction") + name, 1))
      if (value != neutral)
        file.omissions.push_back({Omitted::metadata, "its header rescales the values, which only some programs do",
                                  "Save the values that are meant"});
  return file;
}
} // namespace

ImageFormats meta_image_image_formats()
{
  return {{"MetaImage", is_meta_image, open_meta_image}};
}
} // namespace strata
