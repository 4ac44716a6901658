#pragma once

#include <strata/discretization/gauge.h>
#include <strata/discretization/linear_system.h>
#include <strata/mesh/mesh.h>
#include <strata/multilevel/matrix_level.h>
#include <strata/problem/problem.h>

#include <functional>
#include <memory>

namespace strata
{
struct CellNodes;
class ExactValues;

/// What to discretize. The mesh and the problem must outlive the discretization.
struct DiscretizationInput
{
  const Mesh &coarse_mesh;
  const Problem &problem;
  unsigned refinements;
  /// The hierarchy starts here. At most the number of refinements, with those that an adaptive mesh began
  /// with.
  unsigned coarsest_level;
  Communicator communicator;
};

/// Some of a rank's finest cells, without boundary faces, and the solution at their vertices.
struct SolutionPiece
{
  Mesh mesh;
  Vector values;
  /// omega on each cell. If it is empty, the problem's coefficients say it.
  std::vector<double> diffusion = {};
  /// Above 1, the values are those at these points: the lagrange_nodes() of one cell after another.
  unsigned degree = 1;
  std::vector<Point> nodes = {};
  /// The simplices are known to be so, as cubes always are.
  bool is_right_handed = false;
  /// Of u at the centre of each cell, if the degree is above 1.
  std::vector<Point> gradients = {};
};

/// Cells in rows along the axes. A direction beyond the dimension has no cells, and one plane of nodes.
struct CellBlock
{
  std::size_t n_nodes(const unsigned direction) const { return end[direction] - first[direction] + 1; }

  std::size_t n_cells(const unsigned direction) const { return std::max(end[direction] - first[direction], 1); }

  std::array<int, 3> first, end;
};

/// u on a box of equal cells.
struct BoxSolution
{
  unsigned dimension;
  CellBlock whole;
  Point origin, spacing;
  std::vector<CellBlock> own_blocks;
  /// For one of those: u at its nodes and omega on its cells, with x running fastest. It does not communicate.
  std::function<void(std::size_t, Vector &, Vector &)> read;
};

struct ErrorNorms
{
  double l2;
  /// The seminorm, without omega.
  double h1;
};

/// The system A x = b of a problem on a refined mesh, where x holds the nodes that are not Dirichlet nodes.
/// The function u has the values x there, and the boundary data at the others. All functions are collective.
class Discretization : public LinearSystem
{
public:
  using PieceVisitor = std::function<void(const SolutionPiece &)>;

  explicit Discretization(const Problem &problem, const unsigned degree = 1) : element_degree(degree)
  {
    facts.has_constants_in_kernel = problem.is_singular();
    facts.step_weight = problem.state->step_weight;
    facts.rests_on_capacity = problem.rests_on_capacity;
  }

  /// The integrals of the basis functions.
  Vector mean_weights() const override;

  /// Makes rhs() and u those of other data: f, the flux and the Dirichlet values. The matrix stays, and with it
  /// every preconditioner and Solver. The problem must outlive its use. It is refused with an InputError unless it
  /// has the coefficients and the Dirichlet parts of the first, whose `Constants` those go on using.
  virtual void assemble_load(const Problem &problem) = 0;

  /// Assembles the matrix and the load again, for the present state of the problem and with its data at this u.
  /// The unknowns stay, and an earlier preconditioner keeps the matrix that it was made for. A Gauge does not
  /// last.
  virtual void renew(const Vector &x);

  /// The present matrix, for whoever wants to keep it beyond that.
  virtual std::shared_ptr<const Matrix> shared_matrix() const { return sparse_matrix(); }

  /// It refers to this object.
  virtual std::unique_ptr<const CellNodes> cell_nodes() const;

  /// The integral of f in the present load.
  virtual std::optional<double> total_source() const = 0;

  /// New levels on each call, so that each preconditioner pays for what it uses. They refer to this object.
  std::unique_ptr<Hierarchy> make_hierarchy(const PrecisionPolicy &policy = {}) const;

  /// The same levels as sparse matrices, or none if the backend has no such thing.
  virtual std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const { return {}; }

  /// (psi_i, psi_j) for the unknowns, or null if the backend has no sparse matrices.
  virtual SparseMatrixPtr sparse_mass_matrix() const { return nullptr; }

  /// The distance of u from the problem's exact solution. Unless a backend knows better, it is error_norms().
  virtual ErrorNorms errors(const Vector &x, const Problem &problem) const;

  /// On an adaptive mesh: this rank's part of the squared error indicator of each cell that can be marked. All
  /// together estimate the squared error in the energy norm.
  virtual Vector squared_errors(const Vector &x) const;

  /// u in a form that outlasts this object, and from that a start on the next mesh of an adaptive study. There is
  /// none if the backend has no such form.
  virtual std::optional<Vector> carry_over(const Vector & /*x*/) const { return std::nullopt; }

  virtual Vector start_from(const Vector & /*carried*/) const { return {}; }

  /// Shows u on all of this rank's cells, a piece at a time. The visitor must not communicate. If it throws an
  /// InputError or a RunError, all ranks do.
  virtual void for_each_piece(const Vector &x, const PieceVisitor &visit) const = 0;

  /// For a mesh that the caller knows to be a box of cubes, at degree 1. Nothing if the backend has no such form.
  virtual std::optional<BoxSolution> on_box(const Vector & /*x*/) const { return std::nullopt; }

  /// The entries of x at the nodes of this rank's pieces, with a filler at those that have no unknown.
  Vector at_vertices(const Vector &x, double filler) const;

  /// It refers to this object, and gives u at these points too. Unless a backend knows better, it has only the
  /// minimum, the maximum and the mean, from the pieces, which count as one material.
  virtual std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const;

  /// The values of a function at the unknowns.
  virtual Vector interpolate(const Expression &function) const = 0;

  /// That of its elements.
  unsigned polynomial_degree() const { return element_degree; }

  /// If it is set, errors() keeps there what it can use again on the next mesh of an adaptive study.
  std::shared_ptr<ExactValues> exact_values = {};

protected:
  /// Unless a backend knows better, that of make_matrix_levels().
  virtual std::unique_ptr<Hierarchy> make_own_hierarchy() const;

private:
  unsigned element_degree;
};
} // namespace strata
