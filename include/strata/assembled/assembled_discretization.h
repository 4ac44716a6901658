#pragma once

#include <strata/assembled/assembled_system.h>
#include <strata/discretization/discretization.h>
#include <strata/discretization/galerkin_levels.h>

#include <variant>

namespace strata
{
/// The assembled backend for degree 1 on a uniform mesh: a deal.II triangulation, and a Trilinos matrix for each
/// level.
class AssembledDiscretization final : public Discretization
{
public:
  using AnyDofMesh = std::variant<std::shared_ptr<const DofMesh<1>>, std::shared_ptr<const DofMesh<2>>,
                                  std::shared_ptr<const DofMesh<3>>>;

  explicit AssembledDiscretization(const DiscretizationInput &input);

  const SparseMatrix &matrix() const override { return *system.matrix; }

  const Vector &rhs() const override { return system.rhs; }

  SparseMatrixPtr sparse_matrix() const override { return system.matrix; }

  Vector mean_weights() const override { return system.basis_integrals; }

  std::shared_ptr<const DifferenceForm> difference_form() const override { return system.differences; }

  SystemScales scales() const override { return system.data.scales(*this, input().problem, system.volume); }

  std::unique_ptr<Hierarchy> make_hierarchy() const override;
  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override;
  SolutionSummary summarize(const Vector &x) const override;
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;

  const DiscretizationInput &input() const { return discretization_input; }

  const AnyDofMesh &dof_mesh() const { return mesh; }

  /// This backend has one piece on each rank. These are the entries of x at its vertices, with a filler at the
  /// Dirichlet nodes.
  Vector at_vertices(const Vector &x, double filler) const;

  /// The two halves of make_hierarchy(), for those who need the cells or the matrices themselves.
  std::shared_ptr<const LevelMeshes> make_level_meshes(unsigned coarsest) const;
  std::vector<std::shared_ptr<const MatrixLevel>>
  make_levels(const std::shared_ptr<const LevelMeshes> &meshes) const;

private:
  /// This rank's finest cells, and the node at each of their vertices.
  Mesh own_cells(std::vector<NodeCode> &nodes) const;
  DiscretizationInput discretization_input;
  AnyDofMesh mesh;
  AssembledSystem system;
};
} // namespace strata
