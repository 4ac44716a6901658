#include "discretization/narrow_data.h"

#include "base/ranges.h"

#include <map>
#include <numeric>
#include <utility>

namespace strata
{
namespace
{
/// Of the mean of |f|: the bound on the error of Gauss's rule that does not matter. The error itself is far
/// smaller.
constexpr double negligible_share = 3e-3;
/// Of the integral of |f|: the root of the squared bounds of the pieces that stay unresolved. Their errors are
/// independent, and about a fifth of the bounds.
constexpr double scattered_share = 4e-3;
/// Of a cell's own integral: what Gauss's rule may miss there and yet be kept, so that smooth data keep their
/// rule.
constexpr double kept_share = 5e-3;
constexpr std::size_t most_pieces = 400'000;

/// By how much the mean over a cell may differ from that by two Gauss points a direction.
double error_bound(const Enclosure &f)
{
  const double range = f.upper - f.lower;
  return f.breaks != 0 ? range : std::min(range, 4.0 / 45 * f.terms[3]);
}

bool has_useful_series(const Enclosure &f)
{
  return error_bound(f) < f.upper - f.lower;
}

/// A direction along which no mesh is laid out, so that it tells any two of its points apart.
constexpr Point skew{1, 0.7548776662466927, 0.5698402909980532};

/// With its vertices in an order that their places decide, since the backends differ in theirs.
CellPart in_standard_order(const CellPart &part)
{
  Cell place = part.place;
  const auto height = [&](const Point &reference) { return inner_product(skew, part.cell.map(reference)); };
  if (!place.type.is_cube())
  {
    std::stable_sort(place.vertices.begin(), place.vertices.begin() + place.type.n_vertices(),
                     [&](const Point &a, const Point &b) { return height(a) < height(b); });
    return {part.cell, place};
  }
  const Cell given = place;
  unsigned lowest = 0;
  for (unsigned v = 1; v < place.type.n_vertices(); ++v)
    lowest = height(given.vertices[v]) < height(given.vertices[lowest]) ? v : lowest;
  std::vector<unsigned> axes{1, 2, 4};
  axes.resize(place.type.dimension);
  boost::sort(axes, [&](const unsigned a, const unsigned b)
              { return height(given.vertices[lowest ^ a]) < height(given.vertices[lowest ^ b]); });
  for (unsigned v = 0; v < place.type.n_vertices(); ++v)
  {
    unsigned old = lowest;
    for (unsigned k = 0; k < axes.size(); ++k)
      old ^= contains(v, k) ? axes[k] : 0;
    place.vertices[v] = given.vertices[old];
  }
  return {part.cell, place};
}

/// A bit for each axis of a part along which some of these coordinates change. A simplex has all its axes.
unsigned axes_changing(const CellPart &part, const unsigned coordinates, const Point &reach)
{
  const CellType type = part.place.type;
  if (!type.is_cube() || part.cell.is_curved())
    return (1U << type.dimension) - 1;
  const Cell &image = part.corners;
  unsigned axes = 0;
  for (unsigned k = 0; k < type.dimension; ++k)
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      for (unsigned d = 0; d < 3; ++d)
        if (contains(coordinates, d) &&
            std::abs(image.vertices[v][d] - image.vertices[v ^ (1U << k)][d]) > 1e-3 * reach[d])
          axes |= 1U << k;
  return axes;
}

/// Numbers between 0 and 1 that look random, and depend on nothing but a place (SplitMix64; Steele, Lea and Flood,
/// 2014).
class PlaceNoise
{
public:
  PlaceNoise(const BoundingBox &box, const BoundingBox &domain, const unsigned coordinates)
  {
    for (unsigned d = 0; d < 3; ++d)
      for (const double side : {box.lower[d], box.upper[d]})
        if (const double width = domain.upper[d] - domain.lower[d]; contains(coordinates, d) && width > 0)
        {
          state ^= step_of_place((side - domain.lower[d]) / width);
          (*this)();
        }
  }

  double operator()()
  {
    state += 0x9E3779B97F4A7C15U;
    state = (state ^ state >> 30U) * 0xBF58476D1CE4E5B9U;
    state = (state ^ state >> 27U) * 0x94D049BB133111EBU;
    return std::ldexp(static_cast<double>((state ^ state >> 31U) >> 11U), -53);
  }

private:
  std::uint64_t state = 0;
};

/// The sum of the amounts, and of their sizes.
std::pair<double, double> totals_of(const PointAmount *first, const PointAmount *last)
{
  return std::accumulate(first, last, std::pair{0.0, 0.0},
                         [](const auto &sums, const PointAmount &point) {
                           return std::pair{sums.first + point.amount, sums.second + std::abs(point.amount)};
                         });
}
} // namespace

NarrowData::NarrowData(const DensityRegion &region, const Coefficients &coefficients, const unsigned degree)
    : coefficients(coefficients),
      dimension(region.dimension),
      gauss(region.type, degree + 1),
      finer_gauss(region.type, degree + 2),
      gauss_on_line({1, CellShape::cube}, degree + 1),
      middle(reference_cell(region.type).centre()),
      reference_measure(region.type.is_cube() ? 1 : 1 / std::tgamma(region.type.dimension + 1))
{
  for (unsigned child = 0; !region.type.is_cube() && region.type.dimension > 0 && child < region.type.n_children();
       ++child)
    children.push_back(child_of(reference_cell(region.type), child));
  if (region.n_pieces > 0 && region.type.dimension > 0 && !is_smooth_throughout(region))
    survey(region);
}

bool NarrowData::is_smooth_throughout(const DensityRegion &region)
{
  constexpr std::size_t n_samples = 32;
  std::map<const Expression *, BoundingBox> boxes;
  std::vector<Point> corners;
  Point reach{};
  double measure = 0;
  for (std::size_t k = 0, stride = region.n_pieces / n_samples + 1; k < region.n_pieces; ++k)
  {
    const DensityRegion::Piece piece = region.piece(k);
    if (piece.density == nullptr)
      continue;
    const CellPart part = piece.part();
    const BoundingBox own = part.bounds();
    BoundingBox &all = boxes.try_emplace(piece.density, own).first->second;
    for (unsigned d = 0; d < 3; ++d)
    {
      all.lower[d] = std::min(all.lower[d], own.lower[d]);
      all.upper[d] = std::max(all.upper[d], own.upper[d]);
      reach[d] = std::max(reach[d], half_widths(own)[d] / region.fineness[d]);
    }
    if (k % stride != 0)
      continue;
    add_gauss_points(part, *piece.density, 1, amounts);
    measure += reference_measure * part.measure_at(middle) * coefficients.turn_at(part.map(middle));
  }
  for (const auto &[density, box] : boxes)
    corners.insert(corners.end(), {box.lower, box.upper});
  domain = corners.empty() ? BoundingBox() : bounding_box(corners);
  negligible = measure > 0
                   ? negligible_share * totals_of(amounts.data(), amounts.data() + amounts.size()).second / measure
                   : 0;
  unsigned boxes_left = 4000;
  return all_of(boxes, [&](const auto &entry)
                { return is_resolved_in_halves(*entry.first, entry.second, reach, boxes_left); });
}

bool NarrowData::is_resolved_in_halves(const Expression &density, const BoundingBox &box, const Point &reach,
                                       unsigned &boxes_left) const
{
  if (is_resolved(density, box, reach))
    return true;
  // Bounds get sharper as the box shrinks.
  Point n_cells = half_widths(box);
  for (unsigned d = 0; d < 3; ++d)
    n_cells[d] = reach[d] > 0 ? n_cells[d] / reach[d] : 0;
  const auto longest = boost::max_element(n_cells) - n_cells.begin();
  if (n_cells[longest] < 1.5 || boxes_left == 0)
    return false;
  --boxes_left;
  BoundingBox first = box, second = box;
  first.upper[longest] = second.lower[longest] = (box.lower[longest] + box.upper[longest]) / 2;
  return is_resolved_in_halves(density, first, reach, boxes_left) &&
         is_resolved_in_halves(density, second, reach, boxes_left);
}

void NarrowData::survey(const DensityRegion &region)
{
  is_surveyed = true;
  // The first samples may have hit a peak.
  negligible /= 1000;
  Tally of_resolved;
  std::vector<std::size_t> unresolved;
  for (std::size_t k = 0; k < region.n_pieces; ++k)
  {
    const DensityRegion::Piece piece = region.piece(k);
    if (piece.density == nullptr)
      continue;
    const CellPart part = piece.part();
    const Point centre = part.map(middle);
    if (!is_resolved_nearby(*piece.density, part.bounds()))
      unresolved.push_back(k);
    else if (const double measure = reference_measure * part.measure_at(middle) * coefficients.turn_at(centre);
             measure > 0)
    {
      of_resolved.measure += measure;
      of_resolved.size += measure * std::abs(piece.density->value_or_zero(centre));
    }
  }

  for (bool is_done = false; !is_done;)
  {
    Tally tally = of_resolved;
    for (const std::size_t k : unresolved)
    {
      const DensityRegion::Piece piece = region.piece(k);
      amounts.clear();
      subdivide(in_standard_order(piece.part()), *piece.density, tally);
    }
    const double assumed =
        std::exchange(negligible, tally.measure > 0 ? negligible_share * tally.size / tally.measure : 0);
    const bool is_precise = std::sqrt(tally.squared_errors) <= scattered_share * tally.size;
    is_done = (is_precise && assumed <= 2 * negligible) || tally.n_pieces > most_pieces + unresolved.size() ||
              (tally.largest_error == 0 && assumed == 0);
    if (!is_done && tally.largest_error > 0)
      tolerance = std::min({tolerance, tally.largest_error, 1e300}) / 4;
  }
  latest = {};
}

bool NarrowData::is_resolved(const Enclosure &f, const bool is_of_one_cell) const
{
  if (!has_useful_series(f))
    return error_bound(f) <= std::max({negligible, 1e-3 * f.lower, -1e-3 * f.upper});
  // The errors that a series bounds change their sign from place to place, and mostly cancel.
  const double size = is_of_one_cell ? std::max(f.upper, -f.lower) : std::max(f.lower, -f.upper);
  return error_bound(f) <= 5 * std::max(negligible, 1e-3 * size);
}

bool NarrowData::is_resolved(const Expression &density, const BoundingBox &box, const Point &reach) const
{
  return !density.uses_position() || is_resolved(density.enclose(box.lower, box.upper, reach),
                                                 encloses({{}, times(1.5, reach)}, {{}, half_widths(box)}));
}

bool NarrowData::is_resolved_nearby(const Expression &density, const BoundingBox &box)
{
  const Point reach = half_widths(box);
  if (latest.density == &density && encloses(latest.box, box) && encloses({{}, latest.reach}, {{}, reach}))
    return true;
  if (!is_resolved(density, box, reach))
    return false;
  for (const double n_cells : {64, 8})
    if (const BoundingBox around = widened(box, times(2 * n_cells, reach));
        is_resolved(density, around, times(1.5, reach)))
    {
      latest = {&density, around, times(1.5, reach)};
      break;
    }
  return true;
}

void NarrowData::subdivide(const CellPart &part, const Expression &density, Tally &tally)
{
  const BoundingBox box = part.bounds();
  const Point reach = half_widths(box), centre = difference(box.upper, reach);
  const Enclosure f = density.enclose(box.lower, box.upper, reach);
  const double measure = reference_measure * part.measure_at(middle) * coefficients.turn_at(centre);

  // A cube is split only along the axes that matter. Its error then repeats in the pieces beside it, across the
  // domain.
  unsigned coordinates = f.breaks != 0 ? f.breaks : f.coordinates;
  const unsigned axes = is_resolved(f, true) ? 0 : axes_changing(part, coordinates, reach);
  coordinates = count(axes) == part.place.type.dimension ? ~0U : coordinates;
  double share = 0, n_alike = 1;
  for (unsigned d = 0; d < 3; ++d)
    if (const double own = reach[d] > 0 ? reach[d] / half_widths(domain)[d] : 0; contains(coordinates, d))
      share = std::max(share, own);
    else if (own > 0)
      n_alike /= own;

  // Where the series gives the bound, the error of the finer rule is smaller by far. Close to a singular point
  // there is none, and the value must do.
  const bool is_smooth = has_useful_series(f);
  const double bound = is_smooth ? error_bound(f) / 40
                       : std::isfinite(error_bound(f)) || share > narrowest_share(dimension)
                           ? error_bound(f)
                           : 4 * std::abs(density.value_or_zero(centre));
  const double error = axes == 0 || share < 1e-9 || measure == 0 ? 0 : n_alike * measure * bound;

  // Along a single axis the pieces stay few, however small they get.
  if (error > (count(axes) == 1 ? 1e-3 : 1) * tolerance)
  {
    for (unsigned child = 0; child < part.place.type.n_children(); ++child)
      if ((child & ~axes) == 0)
        subdivide(part.child(child, axes), density, tally);
    return;
  }
  const std::size_t first = amounts.size();
  if (axes != 0 && !is_smooth)
    add_scattered_points(part, axes, coordinates, density);
  else if (f.lower != 0 || f.upper != 0)
    for (const QuadraturePoint &point : (f.is_constant() ? gauss : finer_gauss).on_reference())
      add_point(part, point.position, point.weight, density, amounts);
  tally.size += totals_of(amounts.data() + first, amounts.data() + amounts.size()).second;
  tally.measure += measure;
  tally.squared_errors += error * error;
  tally.largest_error = std::max(tally.largest_error, error);
  ++tally.n_pieces;
}

void NarrowData::add_point(const CellPart &part, const Point &own, const double weight, const Expression &density,
                           std::vector<PointAmount> &points) const
{
  const Point point = part.map(own);
  if (const double value = density.value_or_zero(point); value != 0)
    points.push_back({part.place.map(own), value * weight * part.measure_at(own) * coefficients.turn_at(point)});
}

void NarrowData::add_gauss_points(const CellPart &part, const Expression &density, const double sign,
                                  std::vector<PointAmount> &points) const
{
  for (const QuadraturePoint &point : gauss.on_reference())
    add_point(part, point.position, sign * point.weight, density, points);
}

void NarrowData::add_scattered_points(const CellPart &part, const unsigned axes, const unsigned coordinates,
                                      const Expression &density)
{
  // With fixed points, all pieces along a plane would err alike. So each child gets a point at random.
  PlaceNoise noise(part.bounds(), domain, coordinates);
  const CellType type = part.place.type;
  if (!type.is_cube())
  {
    for (const Cell &child : children)
    {
      const Point x{noise(), type.dimension > 1 ? noise() : 0, type.dimension > 2 ? noise() : 0};
      add_point(part, child.map(folded_into(type, x)), reference_measure / type.n_children(), density, amounts);
    }
    return;
  }
  std::array<std::vector<std::pair<double, double>>, 3> rules;
  for (unsigned k = 0; k < 3; ++k)
    if (k >= type.dimension)
      rules[k] = {{0, 1}};
    else if (contains(axes, k))
      rules[k] = {{noise() / 2, 0.5}, {(1 + noise()) / 2, 0.5}};
    else
      for (const QuadraturePoint &point : gauss_on_line.on_reference())
        rules[k].emplace_back(point.position[0], point.weight);
  for (const auto &[z, of_z] : rules[2])
    for (const auto &[y, of_y] : rules[1])
      for (const auto &[x, of_x] : rules[0])
        add_point(part, {x, y, z}, of_x * of_y * of_z, density, amounts);
}

const std::vector<PointAmount> &NarrowData::correction(const CellPart &part, const Expression &density)
{
  amounts.clear();
  if (!is_surveyed || is_resolved_nearby(density, part.bounds()))
    return amounts;
  Tally tally;
  subdivide(in_standard_order(part), density, tally);
  const std::size_t n_fine = amounts.size();
  add_gauss_points(part, density, -1, amounts);
  const double size_by_gauss = totals_of(amounts.data() + n_fine, amounts.data() + amounts.size()).second;
  // A source and a sink in one cell leave its total as it is.
  if (std::abs(totals_of(amounts.data(), amounts.data() + amounts.size()).first) <= kept_share * tally.size &&
      size_by_gauss >= tally.size / 2)
    amounts.clear();
  return amounts;
}

void NarrowData::add_correction(const CellPart &part, const Expression &density, const LagrangeBasis &basis,
                                const std::function<void(std::size_t, double)> &add)
{
  correction(part, density);
  for (std::size_t node = 0; !amounts.empty() && node < basis.size(); ++node)
    add(node, boost::accumulate(amounts, 0.0,
                                [&](const double sum, const PointAmount &point)
                                { return sum + point.amount * basis.value(node, point.reference); }));
}
} // namespace strata
