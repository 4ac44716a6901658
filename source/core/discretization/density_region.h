#pragma once

#include "discretization/cell_part.h"

#include <strata/problem/problem.h>

#include <functional>

namespace strata
{
/// The unrefined cells or faces on which some data are given. It refers to the mesh and the data.
struct DensityRegion
{
  struct Piece
  {
    CellPart part() const { return face < 0 ? CellPart::whole(cell) : CellPart::face(cell, face); }

    CurvedCell cell;
    /// Or -1 for the cell itself.
    int face;
    /// It may be null.
    const Expression *density;
  };

  static DensityRegion on_cells(const Mesh &coarse_mesh, unsigned refinements,
                                const std::function<const Expression &(Label)> &on_material);
  static DensityRegion on_faces(const Mesh &coarse_mesh, unsigned refinements,
                                const std::function<const Expression *(Label)> &on_label);
  static DensityRegion of_source(const Mesh &coarse_mesh, unsigned refinements, const Problem &problem);
  static DensityRegion of_fluxes(const Mesh &coarse_mesh, unsigned refinements, const Problem &problem);

  /// Of the domain, and that of a piece.
  unsigned dimension;
  CellType type;
  /// 0 if no density uses the position.
  std::size_t n_pieces;
  std::function<Piece(std::size_t)> piece;
  /// The finest cells are so much smaller than the pieces, in each direction.
  Point fineness;
};
} // namespace strata
