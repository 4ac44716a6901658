#pragma once

#include "app/output/raster.h"

namespace strata
{
/// Shows an adapted mesh in the views of a Raster: the size of its cells in colour, and the edges of those that
/// are some pixels wide.
class MeshPicture
{
public:
  MeshPicture(const BoundingBox &frame, unsigned dimension);

  /// A range of the cells, which may lie on any rank.
  void draw(const Mesh &mesh, std::size_t first, std::size_t end);

  /// Collective.
  std::vector<Picture> finish(const Communicator &communicator);

private:
  Raster raster;
  double pixel_size;
};
} // namespace strata
