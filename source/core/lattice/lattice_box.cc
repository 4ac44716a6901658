#include "lattice/lattice_box.h"

#include "base/ranges.h"

#include <cmath>

namespace strata
{
namespace
{
int notch_id(const unsigned dimension)
{
  return std::max(6, 2 * static_cast<int>(dimension));
}

/// 1 / inradius is the sum of the |grad lambda_j|. These are sqrt(g + g') for the neighbours g, g' in a cycle
/// through 0 and all the 1 / width^2, in the order of the simplex's path. The longest such cycle alternates
/// between large and small ones (Supnick, 1957).
double smallest_simplex_inradius(const LatticeBox &box)
{
  std::vector<double> squares{0};
  for (unsigned k = 0; k < box.dimension(); ++k)
    squares.push_back(1 / (box.width(k) * box.width(k)));
  boost::sort(squares);

  const std::size_t n = squares.size();
  for (std::size_t i = 0; i < n / 2; i += 2)
    std::swap(squares[i], squares[n - 1 - i]);
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i)
    sum += std::sqrt(squares[i] + squares[(i + 1) % n]);
  return 1 / sum;
}
} // namespace

double LatticeBox::cube_volume() const
{
  double volume = 1;
  for (unsigned k = 0; k < dimension(); ++k)
    volume *= width(k);
  return volume;
}

double LatticeBox::mesh_size() const
{
  return std::pow(cube_volume(), 1.0 / dimension());
}

LatticeBox LatticeBox::refined(const unsigned times) const
{
  LatticeBox fine = *this;
  for (int &n : fine.n_cubes)
    n <<= times;
  return fine;
}

IndexBox LatticeBox::nodes() const
{
  IndexBox all = cubes();
  for (int &end : all.end)
    ++end;
  return all;
}

IndexBox LatticeBox::notch() const
{
  IndexBox corner{n_cubes, n_cubes};
  for (int &first : corner.first)
    first /= is_l_shape ? 2 : 1;
  return corner;
}

bool LatticeBox::has_cube(const LatticeIndex &cube) const
{
  for (unsigned k = 0; is_l_shape && k < dimension(); ++k)
    if (2 * cube[k] < n_cubes[k])
      return true;
  return !is_l_shape;
}

double LatticeBox::coordinate(const unsigned k, const double position) const
{
  return position == n_cubes[k] ? upper[k] : lower[k] + (upper[k] - lower[k]) * position / n_cubes[k];
}

Coordinates LatticeBox::point(const LatticeIndex &node) const
{
  Coordinates x(dimension());
  for (unsigned k = 0; k < dimension(); ++k)
    x[k] = coordinate(k, node[k]);
  return x;
}

std::vector<Side> LatticeBox::sides() const
{
  std::vector<Side> all;
  const auto add = [&](const int id, const unsigned k, const int plane, IndexBox layer)
  {
    layer.first[k] = std::max(plane - 1, 0);
    layer.end[k] = layer.first[k] + 1;
    all.push_back({id, k, plane, layer});
  };
  for (unsigned k = 0; k < dimension(); ++k)
  {
    add(static_cast<int>(2 * k), k, 0, cubes());
    if (!is_l_shape || dimension() > 1)
      add(static_cast<int>(2 * k + 1), k, n_cubes[k], cubes());
    if (is_l_shape)
      add(notch_id(dimension()), k, n_cubes[k] / 2, notch());
  }
  return all;
}

BoxDescription LatticeBox::leading_part() const
{
  BoxDescription slice;
  slice.type = {std::min(dimension(), 3U), cells};
  slice.is_l_shape = is_l_shape && dimension() <= 3;
  for (unsigned k = 0; k < slice.type.dimension; ++k)
  {
    slice.lower[k] = lower[k];
    slice.upper[k] = upper[k];
    slice.subdivisions[k] = n_cubes[k];
  }
  return slice;
}

double LatticeBox::count_positions(const unsigned refinements, const int added) const
{
  double count = 1;
  for (const int n : n_cubes)
    count *= std::ldexp(n, static_cast<int>(refinements)) + added;
  return count;
}

Domain LatticeBox::domain() const
{
  Domain region{{dimension(), cells}, lower, upper, {}, {}};
  region.materials.label_for({});

  for (const Side &side : sides())
  {
    region.boundary_parts.label_for({side.id});
    const std::string numbered = "x" + std::to_string(side.direction + 1) + (side.plane == 0 ? "-low" : "-high");
    region.boundary_parts.set_name(side.id, side.id == notch_id(dimension()) ? "notch"
                                            : side.direction < 3             ? side_name(side.id)
                                                                             : numbered);
  }
  if (is_l_shape && dimension() == 1)
    region.upper[0] = coordinate(0, 0.5 * n_cubes[0]);
  return region;
}

CellFigures cell_figures(const LatticeBox &box, const unsigned refinements)
{
  double square_of_diameter = 0;
  double surface_over_volume = 0;
  for (unsigned k = 0; k < box.dimension(); ++k)
  {
    square_of_diameter += box.width(k) * box.width(k);
    surface_over_volume += 2 / box.width(k);
  }
  const double scale = std::ldexp(1.0, -static_cast<int>(refinements));
  const double cells_per_cube = box.has_simplices() ? std::tgamma(box.dimension() + 1) : 1;
  return {std::pow(scale, box.dimension()) * box.cube_volume() / cells_per_cube,
          scale * std::sqrt(square_of_diameter),
          scale * (box.has_simplices() ? smallest_simplex_inradius(box) : box.dimension() / surface_over_volume)};
}
} // namespace strata
