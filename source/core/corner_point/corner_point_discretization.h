#pragma once

#include "corner_point/cell_solution.h"
#include "grid/grid_discretization.h"

namespace strata
{
/// A problem on a corner-point grid, by two-point fluxes. It has no coarser meshes, so only `grid-cycle` and the
/// algebraic methods apply.
class CornerPointDiscretization final : public Discretization
{
public:
  /// The problem must outlive it. If there are jumps, it has one load for each of them. Collective.
  CornerPointDiscretization(const CornerPointDomain &domain, const Problem &problem, GridForm form,
                            std::vector<Point> jumps = {});

  /// Those of the load that is selected.
  const CellEquations &equations() const { return cell_equations; }

  /// u falls from 1 to 0 with the index in a direction.
  Vector linear_drop(unsigned k) const;

  /// That of network/network_cycle.h. Collective.
  std::unique_ptr<Preconditioner> make_cycle(const CoarseSolver &solver, Precision precision) const;

  const Matrix &matrix() const override { return sparse ? static_cast<const Matrix &>(*sparse) : *network; }

  const Vector &rhs() const override { return load; }

  SparseMatrixPtr sparse_matrix() const override { return sparse; }

  SolutionSummary summarize(const Vector &x) const override;
  Vector mean_weights() const override;
  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;

  FloatingPieces floating_pieces() const override { return floating; }

  std::vector<std::string> notes() const override { return pieces.notes(Scheme::two_point); }

  std::size_t n_loads() const override { return jumps.size(); }

  void select_load(std::size_t number) override;
  void assemble_load(const Problem &problem) override;
  std::optional<double> total_source() const override;
  SparseMatrixPtr sparse_mass_matrix() const override;
  std::unique_ptr<Hierarchy> make_hierarchy() const override;
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;
  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override;
  Vector interpolate(const Expression &function) const override;

private:
  const CellNetwork &cells() const { return *cell_equations.network; }

  const Problem *problem;
  KeptPieces pieces;
  FloatingPieces floating;
  std::vector<Point> jumps;
  CellEquations cell_equations;
  std::shared_ptr<const Network> network;
  /// Null in compact form.
  SparseMatrixPtr sparse;
  Vector load;
  std::shared_ptr<const NetworkErrorBound> error_bound;
  /// The smallest row sum.
  double least_ground = 0;
};
} // namespace strata
