#pragma once

#include "discretization/data_range.h"
#include "lattice/lattice_problem.h"
#include "lattice/lattice_rules.h"
#include "lattice/tensor_level.h"

#include <strata/discretization/discretization.h>

namespace strata
{
/// P1 or Q1 elements on a box or an L-shape in any dimension, with one value of omega and c for each cube.
/// Constant coefficients need no stored matrix. Others get sparse matrices and their Galerkin products.
class LatticeDiscretization final : public Discretization
{
public:
  /// The problem must outlive it.
  LatticeDiscretization(const LatticeProblem &lattice, unsigned refinements, unsigned coarsest_level,
                        const Communicator &communicator);

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return load; }

  std::optional<double> total_source() const override { return of_source; }

  /// Made when it is first asked for.
  SparseMatrixPtr sparse_matrix() const override { return sparse.shared(); }

  SparseMatrixPtr sparse_mass_matrix() const override;
  Vector interpolate(const Expression &function) const override;
  void assemble_load(const Problem &problem) override;
  SolutionSummary summarize(const Vector &x) const override;
  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;
  std::unique_ptr<Hierarchy> make_own_hierarchy() const override;
  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override;

  /// The first rank gets the one piece. Above three dimensions it is the slice in which the further coordinates
  /// are at the centre, or at the last nodes below it.
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;

  /// Above three dimensions, by sampling.
  ErrorNorms errors(const Vector &x, const Problem &problem) const override;

  /// Coarsest first.
  const std::vector<LatticeNumberingPtr> &numberings() const { return of_level; }

  const CubeCoefficients &coefficients() const { return cube_coefficients; }

private:
  std::shared_ptr<const Matrix> make_matrix(const LatticeNumberingPtr &numbering) const;
  void make_load();
  void subtract_lifting();

  /// u at the vertices of this rank's cubes. Making it is collective.
  NodeValues node_values(const Vector &x) const;

  /// That of the latest load. The first one is not owned.
  std::shared_ptr<const LatticeProblem> lattice;
  unsigned coarsest_level;
  std::vector<LatticeNumberingPtr> of_level;
  CubeCoefficients cube_coefficients;
  Lazy<SparseMatrix> sparse;
  std::shared_ptr<const Matrix> stiffness;
  Vector load;
  double of_source = 0;
  DirichletLifting lifting;
  DataRange data_range;
};
} // namespace strata
