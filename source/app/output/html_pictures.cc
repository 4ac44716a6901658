#include "app/output/html.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <boost/beast/core/detail/base64.hpp>
#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace strata
{
namespace
{
/// The borders between so few colours are the contour lines.
constexpr int n_bands = 20;

/// From dark blue through green to yellow, ever lighter, so that the order shows in grey too.
std::array<unsigned char, 3> band_colour(const int band)
{
  constexpr std::array<std::array<double, 3>, 5> stops{
      {{45, 25, 100}, {45, 90, 150}, {35, 150, 140}, {115, 200, 90}, {250, 230, 60}}};
  const double place = 4.0 * band / (n_bands - 1);
  const std::size_t below = std::min<std::size_t>(static_cast<std::size_t>(place), 3);
  std::array<unsigned char, 3> colour{};
  for (std::size_t k = 0; k < colour.size(); ++k)
    colour[k] = static_cast<unsigned char>(std::lround(
        stops[below][k] + (place - static_cast<double>(below)) * (stops[below + 1][k] - stops[below][k])));
  return colour;
}

/// With a palette, whose first colour is transparent and stands for the outside. The last is for edges.
std::string to_png(const Picture &picture)
{
  std::vector<png_byte> palette{255, 255, 255, 0};
  for (int band = 0; band < n_bands; ++band)
  {
    const auto [red, green, blue] = band_colour(band);
    palette.insert(palette.end(), {red, green, blue, 255});
  }
  palette.insert(palette.end(), {20, 20, 20, 255});
  std::vector<png_byte> pixels(picture.values.size(), 0);
  for (std::size_t k = 0; k < pixels.size(); ++k)
    if (const float share = picture.values[k]; std::isfinite(share))
      pixels[k] = 1 + (share == Picture::on_edge ? n_bands
                                                 : std::clamp(static_cast<int>(share * n_bands), 0, n_bands - 1));

  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = picture.width;
  image.height = picture.height;
  image.format = PNG_FORMAT_RGBA_COLORMAP;
  image.flags = PNG_IMAGE_FLAG_FAST;
  image.colormap_entries = 2 + n_bands;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string png(size, '\0');
  if (png_image_write_to_memory(&image, png.data(), &size, 0, pixels.data(), 0, palette.data()) == 0)
    throw RunError(std::string("cannot draw a picture for the report: ") + image.message + ".");
  png.resize(size);
  return png;
}

std::string colour_scale(const Picture &picture)
{
  std::string html = "<div class=\"bands\">";
  for (int band = 0; band < n_bands; ++band)
  {
    const auto [red, green, blue] = band_colour(band);
    html += "<span style=\"background:rgb(" + std::to_string(red) + "," + std::to_string(green) + "," +
            std::to_string(blue) + ")\"></span>";
  }
  // A thousandth of the range is as much as a picture shows.
  const double range = picture.high - picture.low;
  const double unit = range > 0 ? std::pow(10.0, std::floor(std::log10(range)) - 2) : 0;
  html += "</div><div class=\"ends\">";
  for (const double value : {picture.low, picture.low + range / 2, picture.high})
    html += "<span>" +
            (picture.is_logarithmic ? to_text(std::pow(10, value), 2)
                                    : to_text(unit > 0 ? unit * std::round(value / unit) + 0 : value, 9)) +
            "</span>";
  return html + "</div>";
}

std::string title_of(const PictureGroup &group)
{
  return group.label.empty() ? group.subject : group.subject + ", " + group.label;
}
} // namespace

std::string html_pictures(const std::vector<PictureGroup> &groups)
{
  std::string html;
  for (const PictureGroup &group : groups)
    for (const Picture &picture : group.pictures)
    {
      if (picture.height == 1)
        continue;
      const std::string title = escaped_html(title_of(group)), png = to_png(picture);
      html += "<figure class=\"picture\"><figcaption>" + title + "</figcaption>";
      html += "<img alt=\"" + title + "\" src=\"data:image/png;base64,";
      const std::size_t start = html.size();
      html.resize(start + boost::beast::detail::base64::encoded_size(png.size()));
      boost::beast::detail::base64::encode(html.data() + start, png.data(), png.size());
      html += "\">" + colour_scale(picture) + "<p>" + escaped_html(picture.caption) + "</p></figure>\n";
      // The steps of a sweep are compared in one slice each.
      if (groups.size() > 1)
        break;
    }
  return html.empty() ? "" : "<div class=\"pictures\">\n" + html + "</div>\n";
}

std::vector<Plot> line_plots(const std::vector<PictureGroup> &groups)
{
  Plot plot{"The solution along x", {"x"}, {"u"}};
  plot.palette = Palette::quantities;
  plot.shows_zero = false;
  for (const PictureGroup &group : groups)
    for (const Picture &line : group.pictures)
      for (std::size_t i = 0; line.height == 1 && i < line.width; ++i)
        plot.add(group.label.empty() ? group.subject : group.label,
                 line.left +
                     (static_cast<double>(i) + 0.5) * (line.right - line.left) / static_cast<double>(line.width),
                 line.low + line.values[i] * (line.high - line.low));
  return {plot};
}
} // namespace strata
