#pragma once

#include <strata/base/communicator.h>
#include <strata/discretization/marking.h>
#include <strata/mesh/mesh.h>

namespace strata
{
/// The cells that a rank chooses among.
struct Candidates
{
  std::size_t count;
  std::function<bool(std::size_t)> may_refine;
  std::function<Cell(std::size_t)> geometry;
};

/// Whether the halves of an edge would still have a few digits that tell their ends apart.
inline bool can_be_halved(const Point &start, const Point &end)
{
  const Point edge = difference(end, start);
  return inner_product(edge, edge) > 1e-22 * inner_product(start, start);
}

/// The marking has a rule, or else its squared errors. Collective.
std::vector<bool> mark_cells(const Candidates &cells, const Marking &marking, const Communicator &communicator);

/// For an adaptive mesh whose cells will each be refined so many times more. The errors are the parts that this
/// rank has found, and all ranks get all marks. Collective.
std::vector<bool> mark_cells(const Mesh &mesh, unsigned refinements, Marking marking,
                             const Communicator &communicator);
} // namespace strata
