// Teem's NRRD: a header, and its data after a blank line (.nrrd) or in other files (.nhdr).

#include "base/ranges.h"
#include "formats/fields/formats.h"
#include "formats/fields/image_header.h"

#include <strata/base/text.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace strata
{
namespace
{
ImageStorage::Encoding nrrd_encoding(const ImageHeader &header)
{
  const std::string name = to_lower(header.text("encoding"));
  if (name == "raw")
    return ImageStorage::Encoding::raw;
  if (name == "gzip" || name == "gz")
    return ImageStorage::Encoding::packed;
  if (name != "ascii" && name != "text" && name != "txt")
    header.reject("encoding", "raw, gzip or ascii");
  return ImageStorage::Encoding::text;
}

SampleType nrrd_type(const ImageHeader &header)
{
  static const std::map<std::string, std::string> of_c{
      {"char", "int8"}, {"short", "int16"},   {"long long", "int64"}, {"longlong", "int64"},
      {"int", "int32"}, {"float", "float32"}, {"double", "float64"}};
  // C's types have many spellings: "unsigned short int", "ushort", "uint16_t".
  std::string name = comparable(header.text("type"));
  const bool is_unsigned = name.rfind('u', 0) == 0;
  for (const std::string_view prefix : {"unsigned ", "signed ", "u"})
    name.erase(0, name.rfind(prefix, 0) == 0 ? prefix.size() : 0);
  name = name.substr(0, std::min(name.find(" int"), name.find("_t")));
  std::optional<SampleType> type =
      SampleType::named((is_unsigned ? "u" : "") + (of_c.count(name) > 0 ? of_c.at(name) : name));
  if (!type)
    header.reject("type", "a type of numbers, such as uint8 or float");
  const std::string order = to_lower(header.text("endian"));
  if (type->n_bits > 8 && nrrd_encoding(header) != ImageStorage::Encoding::text && order != "little" &&
      order != "big")
    header.reject("endian", "little or big");
  type->is_big_endian = order == "big";
  return *type;
}

/// One for each axis, which is empty for "none".
std::vector<std::vector<double>> space_directions(const ImageHeader &header, const std::size_t dimension)
{
  const std::string key = "space directions";
  std::vector<std::vector<double>> directions;
  for (const std::string &entry : split(comparable(header.text(key)), ' '))
  {
    std::vector<double> &direction = directions.emplace_back();
    if (entry != "none" && (entry.front() != '(' || entry.back() != ')'))
      header.reject(key, "vectors in brackets");
    for (const std::string &number : split(entry == "none" ? "" : entry.substr(1, entry.size() - 2), ','))
      direction.push_back(to_number(number).value_or(NAN));
  }
  if (!directions.empty() && directions.size() != dimension)
    header.reject(key, counted(dimension, "vector"));
  return directions;
}

/// The words between the quotes.
std::vector<std::string> quoted_words(const std::string &text)
{
  std::vector<std::string> found;
  for (std::size_t open = text.find('"'), close = 0;
       open != std::string::npos && (close = text.find('"', open + 1)) != std::string::npos;
       open = text.find('"', close + 1))
    found.push_back(text.substr(open + 1, close - open - 1));
  return found;
}

/// It drops the axes that do not lie in space, which must have one cell.
void read_nrrd_axes(const ImageHeader &header, FieldFile &file)
{
  const FieldShape all = std::exchange(file.shape, {});
  const std::vector<std::vector<double>> directions = space_directions(header, all.size());
  const std::vector<double> spacings = header.numbers("spacings", all.size());
  std::vector<std::string> kinds = words(to_lower(header.text("kinds"))),
                           units = quoted_words(header.text("units"));
  std::vector<std::string> space_units = quoted_words(header.text("space units"));
  kinds.resize(all.size(), "domain");
  units.resize(all.size());
  file.voxels.source = directions.empty() ? "its spacings" : "its space directions";
  std::vector<std::vector<double>> in_space;
  for (std::size_t axis = 0; axis < all.size(); ++axis)
  {
    const bool is_in_space =
        (kinds[axis] == "domain" || kinds[axis] == "space" || kinds[axis] == "???" || kinds[axis] == "none") &&
        (directions.empty() || !directions[axis].empty()) && file.shape.size() < 3;
    if (!is_in_space && all[axis] > 1)
      throw InputError("its axis " + std::to_string(axis) + " does not lie in space, but has " +
                       std::to_string(all[axis]) + " channels or times. Save one of them.");
    if (!is_in_space)
      continue;
    const std::size_t k = file.shape.size();
    file.shape.push_back(all[axis]);
    if (!directions.empty())
    {
      const std::vector<double> &step = in_space.emplace_back(directions[axis]);
      if (step.size() != in_space.front().size())
        header.reject("space directions", "vectors of one length");
      space_units.resize(step.size());
      const auto main = boost::max_element(step, [](const double a, const double b) { return a * a < b * b; });
      file.voxels.set(k, std::sqrt(std::inner_product(step.begin(), step.end(), step.begin(), 0.0)),
                      space_units[main - step.begin()]);
    }
    else if (!spacings.empty() && !std::isnan(spacings[axis]))
      file.voxels.set(k, std::abs(spacings[axis]), units[axis]);
  }
  file.shape.resize(std::max<std::size_t>(file.shape.size(), 1), 1);
  take_directions(in_space, file);
}

bool is_nrrd(const std::string_view start)
{
  return start.substr(0, 7) == "NRRD000";
}

FieldFile open_nrrd(const MappedFile &bytes, const std::filesystem::path &path, const FieldRequest &request)
{
  const std::string_view all = bytes.all();
  std::size_t end = 0;
  for (bool is_blank = false; !is_blank && end < all.size();)
  {
    const std::size_t start = std::exchange(end, std::min(all.find('\n', end), all.size() - 1) + 1);
    is_blank = all.substr(start, 1) == "\n" || all.substr(start, 2) == "\r\n";
  }
  const ImageHeader header(all.substr(0, end), ':', "data file");
  const ImageStorage storage{nrrd_type(header), nrrd_encoding(header), header.integer("line skip", 0, 0),
                             header.integer("byte skip", -1, 0), request};
  FieldFile file{"an NRRD image of " + storage.type.describe(),
                 "x runs fastest",
                 header.shape("dimension", "sizes"),
                 {},
                 storage.type.is_short_integer()};
  read_nrrd_axes(header, file);
  file.arrays = {header.text("data file").empty()
                     ? storage.open(bytes, end, file.shape)
                     : storage.open(header.data_files(path.parent_path()), file.shape)};
  return file;
}
} // namespace

ImageFormats nrrd_image_formats()
{
  return {{"NRRD", is_nrrd, open_nrrd}};
}
} // namespace strata
