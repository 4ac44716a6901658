#pragma once

#include <strata/multilevel/matrix_level.h>

// The levels of a locally refined mesh.
//
// The mesh cut off at level l has a conforming degree-1 space V_l. A node enters on one level and keeps its value
// on all finer ones. Its basis function changes for as long as cells around it are refined, and then never again.
// So level l holds only the nodes that are new or changed there, and all levels together have O(N) nodes however
// deep the refinement goes.

namespace strata
{
/// Where the unknowns of the finest degree-1 space come from.
struct Genealogy
{
  /// For each of this rank's unknowns, the level that it is new on.
  std::vector<unsigned> birth;
  /// Row i has the weights with which older nodes give node i its value there.
  SparseMatrixPtr parents;
  /// Nodes are neighbours even if their entry in the matrix is zero, as it is across a right angle.
  bool counts_zero_entries = false;
};

/// What the finest degree-1 space hands down. Only what a level rule asks for is computed.
struct NodalData
{
  /// That of level 0.
  LevelScale scale;
  SparseMatrixPtr stiffness;
  Lazy<SparseMatrix> mass;
  /// With omega itself, and not its means on the cells of a level. The same goes for the measures.
  Lazy<SparseMatrix> weighted_mass;
  std::function<Vector()> weighted_measures;
  std::function<Vector(unsigned)> coordinates;
};

/// The level of a higher degree, and the whole degree-1 space that its prolongation starts from.
struct DegreeLevel
{
  std::shared_ptr<const MatrixLevel> level;
  std::shared_ptr<const MatrixLevel> linear;
};
} // namespace strata
