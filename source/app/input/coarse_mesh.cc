#include "app/input/coarse_mesh.h"

#include "app/input/request.h"
#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/mesh/box.h>
#include <strata/mesh/readers.h>
#include <strata/settings/setting_values.h>

#include <cmath>

namespace strata
{
namespace
{
BoxDescription describe_box(const Parameters &parameters, const double bytes_per_rank)
{
  const LatticeBox lattice = read_box(parameters, bytes_per_rank);
  BoxDescription box = lattice.leading_part();
  const double n_cells =
      lattice.count_positions(0, 0) * (box.type.is_cube() ? 1 : std::tgamma(lattice.dimension() + 1));

  // The study's own estimate comes later. This is only whether the mesh can be made.
  const std::string description = "the mesh would have " + to_text(n_cells, 3) + " cells";
  check_memory(description, n_cells * reading_bytes(box.type), bytes_per_rank, parameters.mesh.subdivisions);
  if (n_cells > std::numeric_limits<int>::max())
    parameters.mesh.subdivisions.reject(description + ", which is beyond its 32-bit indices.");
  return box;
}
} // namespace

LatticeBox read_box(const Parameters &parameters, const double bytes_per_rank)
{
  const auto &mesh = parameters.mesh;
  const unsigned dimension = parameters.dimension.value_or(2);
  const std::vector<double> lower = read_by_direction(mesh.lower_corner, dimension);
  const std::vector<double> upper = read_by_direction(mesh.upper_corner, dimension);
  const std::vector<double> subdivisions = read_by_direction(mesh.subdivisions, dimension);

  double n_cubes = 1;
  for (unsigned d = 0; d < dimension; ++d)
  {
    const double length = upper[d] - lower[d];
    if (!(length > 0))
      mesh.upper_corner.reject("it must lie above Mesh/Lower corner = " + in_quotes(mesh.lower_corner.value) +
                               " in every direction.");
    if (length < 1e-30 || length > 1e30 || length < 1e-9 * std::abs(upper[d]))
      mesh.upper_corner.reject("the sides of the box must be between 1e-30 and 1e30 long, and at least 1e-9 of "
                               "their distance from the origin.");
    if (subdivisions[d] < 1 || subdivisions[d] != std::floor(subdivisions[d]))
      mesh.subdivisions.reject("it takes whole numbers from 1 up.");
    if (mesh.is_l_shape && std::fmod(subdivisions[d], 2) != 0)
      mesh.subdivisions.reject("the L-shape needs even numbers, so that its inner corner is a vertex.");
    n_cubes *= subdivisions[d];
  }
  if (*boost::max_element(subdivisions) > most_cubes_a_side)
  {
    check_memory("the mesh would have " + to_text(n_cubes, 3) + " cubes", 40 * n_cubes, bytes_per_rank,
                 mesh.subdivisions);
    mesh.subdivisions.reject("there can be at most " + to_text(most_cubes_a_side) + " cubes a side.");
  }
  return {mesh.cells, lower, upper, LatticeIndex(subdivisions.begin(), subdivisions.end()), mesh.is_l_shape};
}

MeshWithNotes make_coarse_mesh(const Parameters &parameters, const double bytes_per_rank,
                               const Communicator &sharers)
{
  if (parameters.mesh.file.empty())
    return {make_box(describe_box(parameters, bytes_per_rank)), {}};
  MeshWithNotes read = parameters.mesh.file.blame_for_errors(
      [&]
      {
        return read_mesh(parameters.mesh.file.input_path(), parameters.mesh.is_curved, parameters.mesh.seams,
                         parameters.mesh.scale, sharers);
      });
  if (const unsigned dimension = read.mesh.type.dimension; parameters.dimension.value_or(dimension) != dimension)
    parameters.origin.dimension.reject("the mesh " + in_quotes(parameters.mesh.file.value) + " has dimension " +
                                       std::to_string(dimension) + ". Use auto.");
  return read;
}
} // namespace strata
