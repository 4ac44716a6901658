#pragma once

#include "grid/grid_load.h"
#include "grid/grid_unknowns.h"
#include "network/error_bound.h"

#include <strata/discretization/discretization.h>

namespace strata
{
enum class GridForm
{
  /// A Network or an ElementMatrix, for the grid's own cycle.
  compact,
  /// Compressed rows in the natural order, for all other methods.
  sparse
};

/// A problem on a grid, by elements or by two-point fluxes. It has no mesh, and nothing for a void cell.
class GridDiscretization final : public Discretization
{
public:
  /// The problem must outlive it. If there are jumps, it has one load for each of them. Collective.
  GridDiscretization(const GridDomain &domain, const Problem &problem, GridForm form, unsigned coarsest_level,
                     std::vector<Point> jumps = {});

  /// Those of the load that is selected.
  const GridEquations &equations() const { return unknowns.equations; }

  /// u = 1 - x_k / L_k. It is the solution wherever the medium does not vary along k.
  Vector linear_drop(unsigned k) const;

  const std::shared_ptr<const Matrix> &shared_matrix() const { return stiffness; }

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return load.rhs; }

  SparseMatrixPtr sparse_matrix() const override
  {
    return std::dynamic_pointer_cast<const SparseMatrix>(stiffness);
  }

  SparseMatrixPtr lumped_matrix() const override;
  SolutionSummary summarize(const Vector &x) const override;

  Vector mean_weights() const override { return basis_integrals(equations()); }

  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;
  FloatingPieces floating_pieces() const override;
  std::vector<std::string> notes() const override;

  std::size_t n_loads() const override { return jumps.size(); }

  void select_load(std::size_t number) override;
  void assemble_load(const Problem &problem) override;

  std::optional<double> total_source() const override { return space().communicator().sum(load.of_source); }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override;
  SparseMatrixPtr sparse_mass_matrix() const override;
  std::unique_ptr<Hierarchy> make_hierarchy() const override;

  /// Each cell has vertices of its own. With two-point fluxes u is linear on it, with the gradient of its mean
  /// flux.
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override;
  Vector interpolate(const Expression &function) const override;

private:
  GridUnknowns unknowns;
  unsigned coarsest_level;
  std::vector<Point> jumps;
  std::shared_ptr<const Matrix> stiffness;
  Lazy<NetworkErrorBound> error_bound;
  GridLoad load;
};
} // namespace strata
