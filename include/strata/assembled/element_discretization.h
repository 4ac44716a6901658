#pragma once

#include <strata/discretization/discretization.h>

namespace strata
{
/// How to choose the cells to refine.
struct Marking
{
  /// Those at whose centre this is not zero. Its one variable is the cell's longest edge. If it is null, the cells
  /// with the largest error indicators.
  Expression *where = nullptr;
  /// These then make up this share of the squared estimate (Doerfler, 1996).
  double fraction = 0.5;
};

/// A discretization whose mesh can be refined locally.
class ElementDiscretization : public Discretization
{
public:
  /// Flags cells, and returns their number. Cells on the deepest level that p4est has are passed over. Collective.
  virtual std::uint64_t mark(const Vector &x, const Marking &marking) = 0;

  virtual std::uint64_t n_cells() const = 0;

  /// Refines the flagged cells and assembles again. Hierarchies made before must be gone. Collective.
  virtual void refine() = 0;
};

// Superseded by the constructor of AssembledDiscretization, and defined in compat.
std::unique_ptr<ElementDiscretization> make_element_discretization(const DiscretizationInput &input,
                                                                   unsigned degree, bool is_adaptive);
} // namespace strata
