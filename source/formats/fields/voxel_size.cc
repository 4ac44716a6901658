#include "formats/fields/voxel_size.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// 0 for a unit that is no known length.
double in_metres(const std::string &unit)
{
  // ImageJ escapes the micro sign, and older files have it in Latin-1.
  static const std::vector<std::pair<double, std::string>> spellings{
      {1e-12, "pm"},
      {1e-10, "\u00C5 \u212B \\u00c5 \xC5 angstrom"},
      {1e-9, "nm nanometer nanometre"},
      {1e-6, "um \u00B5m \u03BCm \\u00b5m \xB5m micron micrometer micrometre"},
      {1e-3, "mm millimeter millimetre"},
      {1e-2, "cm centimeter centimetre"},
      {0.0254, "in inch inches"},
      {1, "m meter metre"}};
  for (const auto &[metres, names] : spellings)
    for (const std::string &name : words(names))
      if (to_lower(unit) == name || (name.size() > 4 && to_lower(unit) == name + "s"))
        return metres;
  return 0;
}
} // namespace

void VoxelSize::set(const std::size_t direction, const double width, const std::string &its_unit)
{
  const std::string own = in_metres(its_unit) == 1e-6 ? "\u00B5m" : printable(its_unit.substr(0, 20));
  unit = unit.empty() ? own : unit;
  const double factor = own.empty() || own == unit ? 1 : in_metres(own) / in_metres(unit);
  const std::string subject = std::string("the width of its voxels along ") + "xyz"[direction];
  if (!(width > 0 && width < HUGE_VAL))
    doubt = subject + " is no positive number";
  else if (!(factor > 0 && factor < HUGE_VAL))
    doubt = subject + " is in " + in_quotes(own) + ", which strata cannot convert to " + in_quotes(unit);
  else
    widths[direction] = factor * width;
}

std::string VoxelSize::doubt_for(const FieldShape &shape) const
{
  std::vector<std::string> known, unknown;
  for (std::size_t k = 0; k < std::min(shape.size(), widths.size()); ++k)
    if (shape[k] > 1)
      (widths[k] > 0 ? known : unknown).emplace_back(1, "xyz"[k]);
  return !doubt.empty() || known.empty() || unknown.empty()
             ? doubt
             : "its voxels have a size along " + listing(known) + ", from " + source + ", but none along " +
                   listing(unknown);
}

std::vector<std::vector<double>> VoxelSize::as_widths(const FieldShape &shape) const
{
  const auto *const first = boost::find_if(widths, [](const double width) { return width > 0; });
  std::vector<std::vector<double>> all;
  // A resolution has only single precision, so a voxel that is a cube within that is taken as one.
  const double depth = shape.size() > 2 ? widths[2] : 0;
  for (std::size_t k = 0; first != widths.end() && k < std::min(shape.size(), widths.size()); ++k)
    all.push_back({widths[k] == 0 ? *first : std::abs(depth / widths[k] - 1) < 1e-5 ? depth : widths[k]});
  return all;
}
} // namespace strata
