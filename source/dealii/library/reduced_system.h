#pragma once

#include "algebra/selection.h"
#include "dealii/library/caller_matrix.h"

namespace strata
{
/// The caller's matrix on the DoFs that are free: not constrained, and coupled to others. All functions are
/// collective, and throw an InputError on all ranks or on none.
class ReducedSystem
{
public:
  using ConstraintTest = std::function<bool(GlobalIndex)>;

  ReducedSystem(const CallerRows &rows, const ConstraintTest &is_constrained, const Communicator &communicator);

  const Selection &free_dofs() const { return selection; }

  /// For each of this rank's unknowns, the position of its DoF among this rank's.
  const std::vector<int> &items() const { return unknown_items; }

  /// The same for the other DoFs.
  const std::vector<int> &other_items() const { return fixed_items; }

  /// Numbers the unknowns front after front, if the matrix shows that they are scattered. They then differ from
  /// those of free_dofs(). Returns the old position of each, or nothing.
  std::vector<int> improve_locality(const SparseMatrix &matrix, const CallerRows &rows);

  /// Whether a matrix has the rows and columns of the first.
  bool has_layout_of(const CallerRows &rows) const;

  /// Whether, in a matrix of that layout, a DoF that was left out for want of neighbours has some now.
  bool has_new_free_dofs(const CallerRows &rows) const;

  struct Values
  {
    SparseMatrixPtr matrix;
    /// Of other_items().
    Vector inverse_diagonal;
    /// All rows sum to zero.
    bool is_singular;
  };

  /// It checks that the matrix is symmetric, with a positive diagonal.
  Values read(const CallerRows &rows) const;

private:
  /// From the number of the unknown at each of this rank's DoFs.
  void map_columns(const std::vector<GlobalIndex> &unknown_of_item, const CallerRows &rows);

  /// Those that are neither constrained nor coupled.
  std::vector<int> lone_items;
  Selection selection;
  std::vector<int> unknown_items, fixed_items;
  std::vector<GlobalIndex> column_dofs;
  /// A few entries that are zero stay, so that new values do not change the pattern.
  bool keeps_zeros;
  /// For each of the caller's columns, the local one or -1.
  std::vector<int> column_map;
  std::vector<GlobalIndex> ghosts;
};
} // namespace strata
