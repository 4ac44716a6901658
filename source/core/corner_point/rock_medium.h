#pragma once

#include "corner_point/body.h"
#include "grid/grid_pieces.h"

#include <strata/problem/coefficients.h>

namespace strata
{
/// omega and c on the cells of a body. omega is the product of the permeability and the coefficients, and is
/// diagonal in the directions of each cell. Every rank has all of it.
class CornerPointMedium
{
public:
  /// The coefficients must outlive it. It does not communicate, and throws an InputError if they are faulty
  /// anywhere. Those that use u have it by cell, unless that is empty or no number.
  CornerPointMedium(std::shared_ptr<const CornerPointBody> body, const Coefficients &coefficients,
                    const Communicator &communicator, std::vector<CellSolution> solution = {});

  /// The same for the present state of the coefficients.
  std::shared_ptr<const CornerPointMedium> renewed(std::vector<CellSolution> new_solution) const
  {
    return std::make_shared<CornerPointMedium>(body, coefficients, communicator, std::move(new_solution));
  }

  Point diffusion(std::size_t cell) const;

  /// c and C, times the volume.
  double reaction(const std::size_t cell) const { return grid.volumes[cell] * terms_of(cell).reaction; }

  double capacity(std::size_t cell) const;

  /// That of one of the reservoir's links.
  double conductance(const CellLink &link) const;

  /// From the centre of a cell to its face on a side.
  double half(std::size_t cell, unsigned side) const;

  /// The rank that has the unknown of a cell. Each has a slab across the direction with the most cells.
  int owner(const std::size_t cell) const { return slice_owners[grid.points().indices_of(cell)[slab_axis]]; }

private:
  std::shared_ptr<const CornerPointBody> body;

public:
  const CornerPointBody &grid;
  const Communicator communicator;
  const std::vector<CellSolution> solution;
  /// As in a Medium.
  double volume_fraction = 0;
  Point mean_diffusion{};

private:
  struct Terms
  {
    /// On the permeability.
    Point factors;
    double reaction;
  };

  const Terms &terms_of(const std::size_t cell) const { return terms[terms.size() == 1 ? 0 : cell]; }

  void share_out();

  const Coefficients &coefficients;
  /// One for all cells, or one for each.
  std::vector<Terms> terms;
  std::size_t slab_axis = 0;
  std::vector<int> slice_owners;
};

/// A medium with some periodic directions, and the pieces that it falls into.
struct CornerPointDomain
{
  /// The body must repeat in those, and the scheme is two-point. It does not communicate.
  CornerPointDomain(std::shared_ptr<const CornerPointMedium> medium, Scheme scheme, Directions periodic);

  /// Whether anything can flow through it in this direction.
  bool connects(unsigned direction) const;

  std::shared_ptr<const CornerPointMedium> medium;
  Directions periodic;
  /// From the high sides to the low ones, with their whole conductance.
  std::vector<CellLink> periodic_links;
  std::vector<GridPiece> pieces;
  /// -1 in the void.
  std::vector<int> piece_of_cell;

private:
  void join_sides(unsigned direction);
  void find_windings(const std::vector<std::uint32_t> &parts);
};
} // namespace strata
