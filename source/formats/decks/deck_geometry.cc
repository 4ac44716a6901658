#include "formats/decks/deck_geometry.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
std::vector<double> numbers_of(const Deck &deck, const std::string &name, const std::size_t n_needed)
{
  const Opm::DeckKeyword &keyword = deck.last(name);
  if (keyword.getDataSize() != n_needed)
    deck.reject(keyword, "it has " + counted(keyword.getDataSize(), "value") + ", but a grid of " +
                             to_text(deck.shape) + " cells needs " + std::to_string(n_needed) + ".");
  const std::vector<double> &values = keyword.getRawDoubleData();
  for (std::size_t k = 0; k < n_needed; ++k)
    if (keyword.getValueStatus()[k] != Opm::value::status::deck_value || !(std::abs(values[k]) < 1e100))
      deck.reject(keyword, "its value " + std::to_string(k + 1) + " is missing, or no number.");
  return values;
}

Opm::EclipseGrid read_grid_file(const Deck &deck)
{
  Opm::EclipseGrid file(deck.record_of("GDFILE").getItem(0).getTrimmedString(0));
  if (const FieldShape shape{file.getNX(), file.getNY(), file.getNZ()}; shape != deck.shape)
    deck.reject(deck.last("GDFILE"), "its file has " + to_text(shape) + " cells, but " + deck.source_of_shape +
                                         " has " + to_text(deck.shape) + ".");
  return file;
}
} // namespace

std::vector<bool> read_active_cells(const Deck &deck, const DeckArrays &arrays)
{
  std::vector<bool> is_active(count_cells(deck.shape), true);
  const std::vector<double> numbers = arrays["ACTNUM"];
  // A whole new ACTNUM takes the place of that in the file.
  if (deck.has("GDFILE") &&
      !(deck.has("ACTNUM") && deck.keywords.index("ACTNUM").back() > deck.keywords.index("GDFILE").back()))
  {
    const Opm::EclipseGrid file = read_grid_file(deck);
    is_active.assign(file.getACTNUM().begin(), file.getACTNUM().end());
  }
  for (std::size_t cell = 0; cell < numbers.size(); ++cell)
    is_active[cell] = is_active[cell] && numbers[cell] > 0;
  return is_active;
}

DeckGeometry::DeckGeometry(Deck &deck, const DeckArrays &arrays, const std::vector<bool> &is_active)
    : widths(3),
      has_corner_points(deck.has("ZCORN") || deck.has("COORD") || deck.has("GDFILE")),
      deck(deck),
      grid{deck.shape}
{
  if (has_corner_points)
  {
    irregularities.emplace_back(deck.has("ZCORN") ? "ZCORN" : "GDFILE");
    read_corner_points(is_active);
    return;
  }
  for (unsigned k = 0; k < 3; ++k)
    take_widths(k, read_sizes(k, arrays), is_active);
  take_tops(arrays["TOPS"], is_active);
  if (deck.has("DEPTHZ"))
    if (const std::vector<double> &depths = deck.last("DEPTHZ").getRawDoubleData();
        std::adjacent_find(depths.begin(), depths.end(), std::not_equal_to<>()) != depths.end())
      irregularities.emplace_back("DEPTHZ");
}

void DeckGeometry::read_corner_points(const std::vector<bool> &is_active)
{
  if (deck.has("ZCORN") != deck.has("COORD"))
    throw InputError("it has only one of COORD and ZCORN, and corner points need both.");
  if (deck.has("ZCORN"))
  {
    grid.pillars = numbers_of(deck, "COORD", 6 * (deck.shape[0] + 1) * (deck.shape[1] + 1));
    grid.depths = numbers_of(deck, "ZCORN", 8 * count_cells(deck.shape));
  }
  else
  {
    const Opm::EclipseGrid file = read_grid_file(deck);
    grid = {deck.shape, file.getCOORD(), file.getZCORN()};
    for (std::vector<double> *lengths : {&grid.pillars, &grid.depths})
      for (double &length : *lengths)
        length /= deck.length_unit;
  }
  repair_depths(is_active);
}

/// Down each corner of a column the depths must not turn back. Inactive cells may have any, and give way.
void DeckGeometry::repair_depths(const std::vector<bool> &is_active)
{
  double total = 0;
  for (std::size_t cell = 0; cell < is_active.size(); ++cell)
    total += is_active[cell] ? grid.thickness(cell) : 0;
  const double sign = total < 0 ? -1 : 1;
  for (std::size_t cell = 0; cell < is_active.size(); ++cell)
    if (is_active[cell] &&
        sign * grid.thickness(cell) < -0.1 * sign * total / static_cast<double>(is_active.size()))
      throw InputError("ZCORN turns the active cell " + grid.name_of(cell) +
                       " inside out: its bottom lies above its top.");

  // Each plane of ZCORN has the tops or the bottoms of a layer.
  const std::size_t layer = deck.shape[0] * deck.shape[1], plane = 4 * layer, row = 2 * deck.shape[0];
  std::size_t n_moved = 0;
  const auto sweep = [&](const bool is_downwards)
  {
    const double along = is_downwards ? sign : -sign;
    std::vector<double> limits(plane, -HUGE_VAL);
    for (std::size_t step = 0; step < 2 * deck.shape[2]; ++step)
      for (std::size_t at = 0, k = is_downwards ? step : 2 * deck.shape[2] - 1 - step; at < plane; ++at)
      {
        const bool is_own = is_active[k / 2 * layer + at / row / 2 * deck.shape[0] + at % row / 2];
        double &depth = grid.depths[k * plane + at];
        n_moved += is_own && along * depth < limits[at] - 1e-6 * std::abs(depth) ? 1 : 0;
        depth = along * std::max(along * depth, limits[at]);
        limits[at] = is_own ? along * depth : limits[at];
      }
  };
  sweep(true);
  sweep(false);
  if (n_moved > 0)
    deck.notes.push_back("ZCORN lets active cells overlap, so " + counted(n_moved, "corner") +
                         " had to be moved down, as simulators do");
}

double DeckGeometry::thickness(const std::size_t cell) const
{
  return has_corner_points ? std::abs(grid.thickness(cell)) : heights[cell];
}

/// One for each cell, or none.
std::vector<double> DeckGeometry::read_sizes(const unsigned direction, const DeckArrays &arrays) const
{
  const std::string name{'D', static_cast<char>('X' + direction)};
  const std::size_t n_cells = count_cells(deck.shape), layer = deck.shape[0] * deck.shape[1];
  const std::vector<double> &given = deck.request.cell_size;
  std::vector<double> sizes = arrays[name];
  if (given.size() == 1 || given.size() == 3)
    sizes.assign(n_cells, given[direction % given.size()]);
  else if (deck.has(name + "V"))
  {
    const std::vector<double> list = numbers_of(deck, name + "V", deck.shape[direction]);
    sizes.resize(n_cells, NAN);
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      sizes[cell] = std::isnan(sizes[cell]) ? list[grid.indices_of(cell)[direction]] : sizes[cell];
  }
  for (std::size_t cell = layer; cell < sizes.size(); ++cell)
    sizes[cell] = std::isnan(sizes[cell]) ? sizes[cell - layer] : sizes[cell];
  return sizes;
}

/// Boxes in rows have one width for all cells with the same index in a direction.
void DeckGeometry::take_widths(const unsigned direction, std::vector<double> sizes,
                               const std::vector<bool> &is_active)
{
  const std::string name{'D', static_cast<char>('X' + direction)};
  const bool is_given = !sizes.empty();
  sizes.resize(is_active.size(), 1);
  // The mean over the active cells, or over the others where there are none.
  std::vector<double> means(deck.shape[direction], 0), counts(means.size(), 0);
  for (const bool of_active : {false, true})
  {
    std::fill(counts.begin(), counts.end(), 0);
    for (std::size_t cell = 0; cell < sizes.size(); ++cell)
      if (is_active[cell] && !(sizes[cell] >= 0 && sizes[cell] < 1e100))
        throw InputError(name + (std::isnan(sizes[cell]) ? " has no value" : " is " + to_text(sizes[cell])) +
                         " in the active cell " + grid.name_of(cell) + ".");
      else if (const std::size_t i = grid.indices_of(cell)[direction];
               is_active[cell] == of_active && sizes[cell] > 0 && sizes[cell] < 1e100)
        means[i] = ++counts[i] == 1 ? sizes[cell] : means[i] + (sizes[cell] - means[i]) / counts[i];
  }
  const double largest = *boost::max_element(means);
  const auto lacking = std::find(means.begin(), means.end(), 0);
  if (largest == 0 || (direction < 2 && lacking != means.end()))
    throw InputError(name + " has no positive value for the cells with the index " +
                     std::to_string(lacking - means.begin() + 1) + " in its direction.");

  bool varies = lacking != means.end();
  for (std::size_t cell = 0; cell < sizes.size(); ++cell)
  {
    const double mean = means[grid.indices_of(cell)[direction]];
    sizes[cell] =
        sizes[cell] >= 0 && sizes[cell] < 1e100 && (is_active[cell] || direction == 2) ? sizes[cell] : mean;
    varies = varies || std::abs(sizes[cell] - mean) > 1e-9 * mean;
  }
  if (varies && direction < 2)
    deck.omissions.push_back({Omitted::deck_keywords,
                              name + " differs between cells that lie side by side, so they do not fit together",
                              "Give their corner points"});
  else if (varies)
    irregularities.emplace_back("a DZ that is 0 or differs within a layer");
  std::replace(means.begin(), means.end(), 0.0, 1e-9 * largest);
  widths[direction] = is_given ? means : std::vector<double>();
  if (direction == 2)
    heights = std::move(sizes);
}

/// Room that is the same all over a layer changes nothing, since boxes always conduct to the one below.
void DeckGeometry::take_tops(const std::vector<double> &tops, const std::vector<bool> &is_active)
{
  const std::size_t layer = deck.shape[0] * deck.shape[1];
  std::vector<bool> counts = is_active;
  for (std::size_t cell = layer; cell < tops.size(); ++cell)
    counts[cell % layer] = counts[cell % layer] || is_active[cell];
  std::vector<double> bottoms(layer, 0), room(layer);
  for (std::size_t first = 0; first < tops.size(); first += layer)
  {
    double least = HUGE_VAL, most = -HUGE_VAL, thickest = 0;
    for (std::size_t at = 0, cell = first; at < layer; ++at, ++cell)
    {
      room[at] = counts[cell] && std::abs(tops[cell]) < 1e100 ? tops[cell] - bottoms[at] : NAN;
      least = std::min(least, room[at]);
      most = std::max(most, room[at]);
      thickest = std::max(thickest, heights[cell]);
    }
    // TOPS is often written with fewer digits than DZ.
    const bool has_steps = most - least > 0.01 * thickest;
    drops.resize(has_steps ? tops.size() : drops.size(), 0);
    for (std::size_t at = 0; at < layer; ++at)
    {
      room[at] = !std::isnan(room[at]) ? room[at] : std::isfinite(least) ? least : 0;
      bottoms[at] += room[at] + heights[first + at];
      if (has_steps)
        drops[first + at] = room[at] - least;
    }
  }
  if (drops.empty())
    return;
  if (deck.has("OLDTRAN") || deck.has("NEWTRAN"))
  {
    irregularities.emplace_back("a TOPS that is not flat");
    return;
  }
  drops.clear();
  deck.omissions.push_back({Omitted::deck_keywords,
                            "its TOPS has steps, which Eclipse takes for a dip and OPM Flow for faults",
                            "Add the keyword OLDTRAN if each layer hangs together, add NEWTRAN if cells conduct "
                            "only where they touch"});
}

const CornerPoints &DeckGeometry::corner_points()
{
  if (grid.depths.empty())
    stack_boxes();
  return grid;
}

void DeckGeometry::stack_boxes()
{
  std::array<std::vector<double>, 2> planes{{{0}, {0}}};
  for (std::size_t k = 0; k < 2; ++k)
    for (std::size_t i = 0; i < deck.shape[k]; ++i)
      planes[k].push_back(planes[k].back() + (widths[k].empty() ? 1 : widths[k][i]));
  for (const double y : planes[1])
    for (const double x : planes[0])
      grid.pillars.insert(grid.pillars.end(), {x, y, 0, x, y, 1});
  const std::size_t n_pillars = grid.pillars.size() / 6, layer = deck.shape[0] * deck.shape[1];
  const std::vector<double> surface =
      deck.has("DEPTHZ") ? numbers_of(deck, "DEPTHZ", n_pillars) : std::vector(n_pillars, 0.0);
  const double highest = *boost::min_element(surface);

  grid.depths.resize(8 * heights.size());
  for (std::size_t cell = 0; cell < heights.size(); ++cell)
  {
    const std::array<std::size_t, 8> corners = grid.corners_of(cell);
    for (unsigned v = 0; v < 4; ++v)
    {
      const double above =
          cell < layer ? surface[grid.pillar_of(cell, v)] - highest : grid.depths[corners[v] - 4 * layer];
      grid.depths[corners[v]] = above + (drops.empty() ? 0 : drops[cell]);
      grid.depths[corners[v + 4]] = grid.depths[corners[v]] + heights[cell];
    }
  }
}
} // namespace strata
