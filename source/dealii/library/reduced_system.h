#pragma once

#include "algebra/selection.h"
#include "dealii/library/caller_matrix.h"
#include "given_patches/gathered_matrix.h"

namespace strata
{
/// The caller's matrix on the DoFs that are free: not constrained, and coupled to others. All functions are
/// collective, and throw an InputError on all ranks or on none.
class ReducedSystem
{
public:
  using ConstraintTest = std::function<bool(GlobalIndex)>;

  ReducedSystem(const CallerRows &rows, const ConstraintTest &is_constrained, const Communicator &communicator);

  /// For an operator without a matrix, all of whose DoFs are coupled.
  ReducedSystem(const std::vector<GlobalIndex> &owned_dofs, const ConstraintTest &is_constrained,
                const Communicator &communicator);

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
    SparseMatrixPtr matrix = {};
    /// Of other_items().
    Vector other_diagonal = {};
    /// All rows sum to zero.
    bool is_singular = false;
    /// The row of an unknown on this rank has an entry in the column of another DoF.
    bool has_ties = false;
  };

  /// It checks that the matrix is symmetric, with a positive diagonal.
  Values read(const CallerRows &rows) const;

  /// The rows of that matrix one at a time. They refer to the arguments, and note the ties in the second.
  GivenRows view(const CallerRows &rows, bool &has_ties) const;

  Vector other_diagonal(const CallerRows &rows) const;

  /// The entries in the columns of the other DoFs, as a matrix that takes a value for each of this rank's DoFs.
  SparseMatrixPtr read_ties(const CallerRows &rows) const;

  /// Throws unless the rows of the other DoFs have only their diagonal.
  void check_others_stand_alone(const CallerRows &rows) const;

private:
  /// Returns the number of entries that are left. It needs room for all.
  int copy_row(const SparseRow &row, int *columns, double *values, bool &has_ties) const;

  void list_items();

  /// From the number of the unknown at each of this rank's DoFs.
  void map_columns(const std::vector<GlobalIndex> &unknown_of_item, const CallerRows &rows);

  /// Those that are neither constrained nor coupled.
  std::vector<int> lone_items;
  Selection selection;
  std::vector<int> unknown_items, fixed_items;
  std::vector<GlobalIndex> column_dofs;
  /// A few entries that are zero stay, so that new values do not change the pattern.
  bool keeps_zeros = true;
  /// For each of the caller's columns, the local one or -1.
  std::vector<int> column_map;
  std::vector<GlobalIndex> ghosts;
};
} // namespace strata
