#pragma once

#include "grid/kept_pieces.h"

#include <strata/discretization/discretization.h>

namespace strata
{
class Network;

enum class GridForm
{
  /// A Network or an ElementMatrix, for the grid's own cycle.
  compact,
  /// Compressed rows in the natural order, for all other methods.
  sparse
};

struct GridOptions
{
  GridForm form;
  /// Of a hierarchy.
  unsigned coarsest_level = 0;
  /// Those of u across the periodic sides, if they drive it.
  std::optional<Point> jumps = {};
};

/// A problem on a grid of either kind: boxes in rows, or corner points. All functions are collective.
class GridSystem : public Discretization
{
public:
  using Discretization::Discretization;

  /// u falls from 1 to 0 along a direction. It is the solution wherever the medium does not vary along it.
  virtual Vector linear_drop(unsigned direction) const = 0;

  /// Assembles the load for other jumps of u across the periodic sides. It must have been made with some.
  virtual void set_jumps(const Point &jumps) = 0;

  /// That of network/network_cycle.h, for the compact form. It refers to this object.
  virtual std::unique_ptr<Preconditioner> make_cycle(const CoarseSolver &solver,
                                                     const PrecisionPolicy &policy) const = 0;

  const Matrix &matrix() const override { return *stiffness; }

  std::shared_ptr<const Matrix> shared_matrix() const override { return stiffness; }

  SparseMatrixPtr sparse_matrix() const override { return sparse; }

protected:
  std::shared_ptr<const Matrix> stiffness;
  /// The same matrix, if it has that form.
  SparseMatrixPtr sparse;
  std::shared_ptr<const Network> network;
};
} // namespace strata
