#pragma once

#include "algebra/selection.h"
#include "given_patches/given_patches.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace strata
{
/// The patches in a caller's mesh: the cells of one level, each with all its active descendants.
///
/// A rank has a *piece* of each patch in which it owns cells. If several ranks do, the patch goes to the one with
/// the most.
template <int dim>
class CallerPatches
{
public:
  using CellIterator = typename dealii::DoFHandler<dim>::cell_iterator;

  /// Nothing unless the mesh is refined uniformly, the element is one that the kernels have, no constraint ties
  /// DoFs together, and a patch has at least so many gaps between the nodes of an edge. Collective.
  static std::optional<CallerPatches> find(const dealii::DoFHandler<dim> &handler,
                                           const dealii::AffineConstraints<double> &constraints,
                                           unsigned coarsest_level, int fewest_gaps);

  /// The slots are this rank's patches in the order of their pieces. Collective.
  std::shared_ptr<const GivenPatches> lay_out(const Selection &free_dofs) const;

  struct Piece
  {
    CellIterator patch;
    int owner;
    /// Of a patch in several pieces: a number that is the same on their ranks. Otherwise it is negative.
    int shared_number = -1;
  };

  /// The first pieces are those of this rank's own patches.
  std::vector<Piece> pieces;
  std::size_t n_own = 0;

  /// The slot of one of those, from its shared number.
  std::size_t slot_of(int shared_number) const { return slots.at(shared_number); }

  /// It gets each of this rank's active cells, with the positions of its vertices in the patch.
  using CellVisitor = std::function<void(const CellIterator &, const PatchTiling::CellVertices &)>;

  void for_each_cell(const Piece &piece, const CellVisitor &visit) const;

private:
  CallerPatches(const dealii::DoFHandler<dim> &handler, unsigned level, const PatchTiling &tiling);

  void descend(const CellIterator &cell, const PatchTiling::CellVertices &vertices,
               const CellVisitor &visit) const;

  /// With -1 at the nodes that this rank's cells do not have.
  std::vector<GlobalIndex> dofs_of(const Piece &piece) const;

  Communicator communicator;
  PatchTiling tiling;
  /// The position of each DoF of a cell.
  std::vector<PatchTiling::Position> dof_positions;
  /// For each child and each of its vertices, the two vertices of the parent that it lies between.
  std::vector<std::array<std::array<unsigned, 2>, most_cell_vertices>> parents;
  std::map<int, std::size_t> slots;
};
} // namespace strata
