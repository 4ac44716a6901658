#include "formats/fields/tiff_description.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include <cmath>
#include <map>

namespace strata
{
namespace
{
/// The lines "key=value" of ImageJ.
struct ImageJEntries
{
  std::string text(const std::string &key) const { return values.count(key) > 0 ? values.at(key) : ""; }

  double number(const std::string &key, const double fallback) const
  {
    return text(key).empty() ? fallback : to_number(text(key)).value_or(NAN);
  }

  std::map<std::string, std::string> values;
};

std::size_t as_count(const double number)
{
  return number >= 1 ? static_cast<std::size_t>(std::min(number, 1e15)) : 0;
}

/// Programs write some dots to the inch for a picture that has no scale.
bool is_print_size(const double resolution, const std::string &unit)
{
  const std::array customary{72, 75, 96, 100, 120, 150, 200, 300, 600, 1200};
  return unit == "inch" || unit == "inches" ||
         (unit == "cm" &&
          any_of(customary, [&](const int dots) { return std::abs(2.54 * resolution / dots - 1) < 0.015; }));
}

/// Resolutions without a unit give only the shape of a pixel.
VoxelSize size_from_resolutions(const TiffTags &tags)
{
  VoxelSize size{"the ratio of its resolutions"};
  if (tags.x_resolution > 0 && tags.y_resolution > 0 && std::abs(tags.x_resolution / tags.y_resolution - 1) > 1e-5)
    size.widths = {1, tags.x_resolution / tags.y_resolution};
  return size;
}

VoxelSize size_from(const ImageJEntries &entries, const TiffTags &tags, const bool is_stack)
{
  const std::string unit = entries.text("unit");
  const bool has_depth = !entries.text("spacing").empty();
  if (!has_depth && (unit.empty() || is_print_size(tags.x_resolution, unit)))
    return size_from_resolutions(tags);
  VoxelSize size{"ImageJ's calibration"};
  const double x_resolution = tags.x_resolution > 0 ? tags.x_resolution : 1;
  size.set(0, 1 / x_resolution, unit);
  size.set(1, 1 / (tags.y_resolution > 0 ? tags.y_resolution : x_resolution), entries.text("yunit"));
  // ImageJ leaves out a spacing of 1. But that is also what a stack has if only its pixels were given a scale.
  if (has_depth || (is_stack && std::abs(std::log10(x_resolution)) < 1.0001) || !entries.text("zunit").empty())
    size.set(2, std::abs(entries.number("spacing", 1)), entries.text("zunit"));
  return size;
}

/// Whatever the prefix of their namespace.
std::vector<pugi::xml_node> elements_named(const pugi::xml_document &document, const std::string &name)
{
  std::vector<pugi::xml_node> nodes;
  for (const pugi::xpath_node &found : document.select_nodes(("//*[local-name()='" + name + "']").c_str()))
    nodes.push_back(found.node());
  return nodes;
}
} // namespace

TiffDescription::TiffDescription(const TiffTags &tags) : voxels(size_from_resolutions(tags))
{
  if (tags.description.find("<OME") != std::string::npos || tags.description.find(":OME ") != std::string::npos)
    read_ome(tags);
  else if (tags.description.rfind("ImageJ=", 0) == 0 || tags.description.rfind("SCIFIO=", 0) == 0)
    read_image_j(tags);
  else
    read_shape(tags);
}

void TiffDescription::refuse_axis(const double length, const std::string &what)
{
  if (length > 1)
    omissions.push_back({Omitted::metadata,
                         "it says that it has " + to_text(length) + " " + what + ", which are no slices",
                         "Save one of them, or save it with the axes ZYX"});
}

void TiffDescription::read_image_j(const TiffTags &tags)
{
  ImageJEntries entries;
  for (const std::string_view line : lines(tags.description))
    if (const std::size_t sign = line.find('='); sign != std::string::npos)
      entries.values[trim(line.substr(0, sign))] = trim(line.substr(sign + 1));
  refuse_axis(entries.number("channels", 1), "channels");
  refuse_axis(entries.number("frames", 1), "frames in time");
  n_pages = as_count(entries.number("images", 0));
  may_be_described_once = true;
  voxels = size_from(entries, tags, n_pages > 1);
  // The function 0 is a straight line. With it ImageJ stores signed pixels, plus 32768.
  if (entries.number("cf", 1) == 0)
  {
    offset = entries.number("c0", 0);
    factor = entries.number("c1", 1);
  }
  else if (!entries.text("cf").empty())
    omissions.push_back({Omitted::metadata,
                         "ImageJ calibrates its grey values by a curve, which strata cannot follow",
                         "Convert it to 32 bits"});
}

void TiffDescription::read_ome(const TiffTags &tags)
{
  pugi::xml_document document;
  document.load_string(tags.description.c_str());
  const std::vector<pugi::xml_node> images = elements_named(document, "Pixels");
  if (images.empty())
  {
    omissions.push_back({Omitted::metadata, "its OME description is damaged, or stands in another file",
                         "Save it as a single OME-TIFF file"});
    return;
  }
  const pugi::xml_node pixels = images.front();
  refuse_axis(static_cast<double>(images.size()), "separate images");
  refuse_axis(pixels.attribute("SizeC").as_double(1) / static_cast<double>(tags.n_channels), "channels");
  refuse_axis(pixels.attribute("SizeT").as_double(1), "frames in time");
  voxels = {"OME's PhysicalSize"};
  for (std::size_t k = 0; k < 3; ++k)
    if (const std::string key = std::string("PhysicalSize") + "XYZ"[k]; !pixels.attribute(key.c_str()).empty())
      voxels.set(k, to_number(pixels.attribute(key.c_str()).value()).value_or(NAN),
                 pixels.attribute((key + "Unit").c_str()).as_string("um"));
  n_pages = as_count(pixels.attribute("SizeZ").as_double(1));
  if (const std::vector<pugi::xml_node> planes = elements_named(document, "TiffData");
      planes.size() == n_pages && omissions.empty())
  {
    pages_of_slices.assign(n_pages, n_pages);
    for (const pugi::xml_node plane : planes)
      if (const std::size_t z = plane.attribute("FirstZ").as_ullong(); z < n_pages)
        pages_of_slices[z] = plane.attribute("IFD").as_ullong();
  }
}

/// tifffile's JSON, with the shape of the array that was saved, and whatever else its user has added.
void TiffDescription::read_shape(const TiffTags &tags)
{
  const nlohmann::json json = nlohmann::json::parse(tags.description, nullptr, false);
  if (!json.is_object() || !json.contains("shape") || !json["shape"].is_array())
    return;
  ImageJEntries entries;
  for (const auto &[key, value] : json.items())
    entries.values[key] = value.is_string()      ? value.get<std::string>()
                          : value.is_primitive() ? value.dump()
                                                 : "a list";
  const std::string letters = to_lower(entries.text("axes"));
  const nlohmann::json &shape = json["shape"];
  std::string long_axes;
  double n_values = 1;
  for (std::size_t k = shape.size() - (tags.n_channels > 1 && !shape.empty() ? 1 : 0); k-- > 0;)
    if (const double n = shape[k].is_number() ? shape[k].get<double>() : 1; n > 1)
    {
      const char letter = letters.size() == shape.size() ? letters[k] : 'q';
      n_values *= n;
      long_axes += letter;
      if (letter == 't' || letter == 'c' || letter == 's' || long_axes.size() > 3)
        refuse_axis(n, letter == 't' ? "frames in time" : letter == 'q' ? "channels or times" : "channels");
    }
  if (long_axes.size() > 1 && long_axes.size() <= 3 &&
      std::is_permutation(long_axes.begin(), long_axes.end(), axes.begin()))
    axes.replace(0, long_axes.size(), long_axes);
  n_pages = as_count(n_values / static_cast<double>(tags.n_pixels));
  may_be_described_once = entries.text("truncated") == "true";
  voxels = size_from(entries, tags, false);
}
} // namespace strata
