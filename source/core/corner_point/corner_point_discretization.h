#pragma once

#include "corner_point/cell_solution.h"
#include "grid/grid_discretization.h"

namespace strata
{
/// A problem on a corner-point grid, by two-point fluxes. It has no coarser meshes, so only `grid-cycle` and the
/// algebraic methods apply.
class CornerPointDiscretization final : public GridSystem
{
public:
  /// The problem must outlive it. Collective.
  CornerPointDiscretization(const CornerPointDomain &domain, const Problem &problem, const GridOptions &options);

  const CellEquations &equations() const { return cell_equations; }

  /// It goes by the index of a cell.
  Vector linear_drop(unsigned k) const override;
  void set_jumps(const Point &jumps) override;
  std::unique_ptr<Preconditioner> make_cycle(const CoarseSolver &solver,
                                             const PrecisionPolicy &policy) const override;

  const Vector &rhs() const override { return load; }

  SolutionSummary summarize(const Vector &x) const override;
  Vector mean_weights() const override;
  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;

  void assemble_load(const Problem &problem) override;
  void renew(const Vector &x) override;
  std::unique_ptr<const CellNodes> cell_nodes() const override;
  std::optional<double> total_source() const override;
  SparseMatrixPtr sparse_mass_matrix() const override;

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;
  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override;
  Vector interpolate(const Expression &function) const override;

private:
  const CellNetwork &cells() const { return *cell_equations.network; }

  /// The matrix and the load.
  void assemble(const CornerPointDomain &domain, GridForm form);

  const Problem *problem;
  KeptPieces pieces;

  CellEquations cell_equations;
  Vector load;
  std::shared_ptr<const NetworkErrorBound> error_bound;
  /// The smallest row sum.
  double least_ground = 0;
};
} // namespace strata
