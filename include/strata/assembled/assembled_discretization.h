#pragma once

#include <strata/discretization/discretization.h>
#include <strata/discretization/galerkin_levels.h>
#include <strata/discretization/marking.h>

#include <variant>

namespace strata
{
template <int dim>
class DofMesh;

/// The assembled backend: Lagrange elements of any degree on a deal.II triangulation, and a sparse matrix for
/// each level. Copies share everything, also a new load or a refinement. What the application calls is virtual,
/// since the program has this class in a module.
class AssembledDiscretization : public Discretization
{
public:
  using AnyDofMesh = std::variant<std::shared_ptr<const DofMesh<1>>, std::shared_ptr<const DofMesh<2>>,
                                  std::shared_ptr<const DofMesh<3>>>;

  /// Only an adaptive one can be refined, and it needs quadrilaterals or hexahedra.
  explicit AssembledDiscretization(const DiscretizationInput &input, unsigned degree = 1,
                                   bool is_adaptive = false);

  const SparseMatrix &matrix() const override;
  const Vector &rhs() const override;
  SparseMatrixPtr sparse_matrix() const override;
  SparseMatrixPtr sparse_mass_matrix() const override;
  Vector mean_weights() const override;
  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;
  void assemble_load(const Problem &problem) override;
  void renew(const Vector &x) override;
  std::unique_ptr<const CellNodes> cell_nodes() const override;
  std::optional<double> total_source() const override;

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override;

  SolutionSummary summarize(const Vector &x) const override;
  ErrorNorms errors(const Vector &x, const Problem &problem) const override;
  Vector squared_errors(const Vector &x) const override;
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;

  /// Flags cells, and returns their number. Cells on the deepest level that p4est has are passed over. Collective.
  virtual std::uint64_t mark(const Vector &x, const Marking &marking);

  virtual std::uint64_t n_cells() const;

  /// Refines the flagged cells and assembles again. Hierarchies made before must be gone. Collective.
  virtual void refine();

  const DiscretizationInput &input() const { return discretization_input; }

  unsigned degree() const { return polynomial_degree(); }

  /// It is also so on a mesh that has been adapted before.
  bool is_adaptive() const { return is_mesh_adaptive || input().coarse_mesh.lineage; }

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override;
  Vector interpolate(const Expression &function) const override;

  /// The degree-1 DoFs and the levels of a uniform mesh. An adaptive one has neither, and throws an InputError.
  const AnyDofMesh &dof_mesh() const;
  virtual std::shared_ptr<const LevelMeshes> make_level_meshes(unsigned coarsest) const;

  /// The levels of degree 1 on those meshes.
  virtual std::vector<std::shared_ptr<const MatrixLevel>>
  make_levels(const std::shared_ptr<const LevelMeshes> &meshes) const;

private:
  struct State;

  std::unique_ptr<Hierarchy> make_own_hierarchy() const override;

  void assemble();
  std::vector<std::shared_ptr<const MatrixLevel>>
  make_all_levels(const std::shared_ptr<const LevelMeshes> &meshes) const;

  DiscretizationInput discretization_input;

  bool is_mesh_adaptive;
  std::shared_ptr<State> state;
};
} // namespace strata
