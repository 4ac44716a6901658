#pragma once

#include "estimator/indicator_sums.h"

namespace strata
{
/// What Discretization::squared_errors() is for degree 1 on a whole mesh, from u at all its vertices. A group is
/// so many consecutive cells. Collective.
Vector squared_errors_on(const Mesh &mesh, std::size_t group_size, const Vector &u, const Problem &problem,
                         const Communicator &communicator);

/// Goes through the boundary of a mesh along with its cells.
class FaceLabels
{
public:
  explicit FaceLabels(const Mesh &mesh) : next(mesh.boundary.begin()), end(mesh.boundary.end()) {}

  /// The cells must ascend.
  LabelsOfFaces of(const std::size_t cell)
  {
    LabelsOfFaces labels{};
    labels.fill(inner_face);
    for (; next != end && next->cell <= cell; ++next)
      if (next->cell == cell)
        labels[next->face] = next->label;
    return labels;
  }

private:
  std::vector<BoundaryFace>::const_iterator next, end;
};
} // namespace strata
