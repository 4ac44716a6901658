#pragma once

#include "formats/vtk/solution_series.h"

namespace strata
{
/// The cells of a box in rows. Without a spacing they are a rectilinear grid, whose pieces list their planes.
struct ImageLayout
{
  CellBlock whole;
  Point origin;
  std::optional<Point> spacing;
};

/// Adds a step whose pieces are these blocks of each rank. add_arrays(file, k) is called for each of them, and for
/// the list of all with a k of 0. Collective.
void write_image(SolutionSeries &series, const ImageLayout &layout, const std::vector<CellBlock> &own_blocks,
                 const std::function<void(VtkFile &, std::size_t)> &add_arrays, const Communicator &communicator);

/// Adds a step with the fields of SolutionSeries::add_step(). The last argument is shown each block, and u at its
/// nodes. Collective.
void write_box(SolutionSeries &series, const BoxSolution &solution, bool has_single_fluxes,
               const Communicator &communicator,
               const std::function<void(const CellBlock &, const Vector &)> &onlooker);
} // namespace strata
