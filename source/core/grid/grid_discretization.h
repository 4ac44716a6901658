#pragma once

#include "grid/grid_assembly.h"
#include "grid/grid_system.h"
#include "grid/grid_window.h"
#include "grid/kept_pieces.h"
#include "network/error_bound.h"

namespace strata
{
/// A medium as one scheme sees it. All problems on it with these periodic sides share that.
struct GridDomain
{
  /// It does not communicate.
  GridDomain(std::shared_ptr<const Medium> medium, Scheme scheme, Directions periodic);

  /// Whether anything can flow through it in this direction.
  bool connects(unsigned direction) const;

  std::shared_ptr<const Medium> medium;
  std::shared_ptr<const GridPieces> pieces;
};

struct GridUnknowns
{
  KeptPieces pieces;
  GridEquations equations;
};

/// Those of the pieces that are kept. The problem must outlive the result. Collective.
GridUnknowns choose_unknowns(const GridDomain &domain, const Problem &problem, bool has_jumps, PointOrder order);

class ElementMatrix;
struct CycleSettings;

/// A problem on a grid, by elements or by two-point fluxes. It has no mesh, and nothing for a void cell.
class GridDiscretization final : public GridSystem
{
public:
  /// The problem must outlive it. Collective.
  GridDiscretization(const GridDomain &domain, const Problem &problem, const GridOptions &options);

  const GridEquations &equations() const { return unknowns.equations; }

  Vector linear_drop(unsigned k) const override;
  void set_jumps(const Point &jumps) override;
  std::unique_ptr<Preconditioner> make_cycle(const CoarseSolver &solver,
                                             const PrecisionPolicy &policy) const override;

  const Vector &rhs() const override { return load.rhs; }

  SparseMatrixPtr lumped_matrix() const override;
  SolutionSummary summarize(const Vector &x) const override;

  Vector mean_weights() const override { return basis_integrals(equations()); }

  SystemScales scales() const override;
  std::shared_ptr<const DifferenceForm> difference_form() const override;
  void assemble_load(const Problem &problem) override;
  void renew(const Vector &x) override;
  std::unique_ptr<const CellNodes> cell_nodes() const override;

  std::optional<double> total_source() const override { return space().communicator().sum(load.of_source); }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override;
  SparseMatrixPtr sparse_mass_matrix() const override;

  /// Each cell has vertices of its own. With two-point fluxes u is linear on it, with the gradient of its mean
  /// flux.
  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override;

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override;
  Vector interpolate(const Expression &function) const override;

private:
  void assemble_matrix(GridForm form);

  template <typename Number>
  std::unique_ptr<Preconditioner> make_cycle_in(const CycleSettings &settings) const;

  GridUnknowns unknowns;
  unsigned coarsest_level;
  /// The matrix, if it is neither sparse nor a network.
  std::shared_ptr<const ElementMatrix> elements;
  Lazy<NetworkErrorBound> error_bound{{}};
  GridLoad load;
};
} // namespace strata
