#pragma once

#include "app/output/report.h"

#include <strata/discretization/discretization.h>

#include <cmath>

namespace strata
{
inline void widen(BoundingBox &bounds, const Point &point)
{
  for (unsigned d = 0; d < 3; ++d)
  {
    bounds.lower[d] = std::min(bounds.lower[d], point[d]);
    bounds.upper[d] = std::max(bounds.upper[d], point[d]);
  }
}

/// Samples a finite element function at the pixels of pictures. Those show all of a line or a plane domain, and
/// the slices through the middle of a solid one.
class Raster
{
public:
  using VertexValues = std::array<double, most_cell_vertices>;

  /// In three dimensions there is a slice across each of the given axes, or else across each of the three. The
  /// last number counts pixels.
  Raster(const BoundingBox &frame, unsigned dimension, std::vector<unsigned> normals = {}, int longest_side = 480);

  /// Whether a cell inside these bounds may cover a pixel.
  bool sees(const BoundingBox &bounds) const;

  void draw(const Cell &cell, const VertexValues &values);
  void draw(const SolutionPiece &piece);

  /// With u at the nodes of the block.
  void draw(const BoxSolution &box, const CellBlock &block, const Vector &values);

  /// Joins what all ranks have drawn, on one scale. Slices that miss the domain are left out. Collective.
  std::vector<Picture> finish(const Communicator &communicator);

private:
  /// A place in a view: pixels to the right and upwards, which have their centres at whole numbers, the height
  /// above the plane, and u.
  using Sample = std::array<double, 4>;

  struct View
  {
    Sample sample(const Point &point, double value) const;
    bool sees(const BoundingBox &bounds) const;
    void draw_simplex(const std::array<Sample, 4> &corners, unsigned dimension);
    void draw_triangle(const Sample &a, const Sample &b, const Sample &c);

    /// To the right, upwards, and out of the plane.
    std::array<unsigned, 3> axes;
    std::array<int, 2> n_pixels;
    Point origin, scale;
    std::string caption;
    /// Row by row from the bottom. NaN where nothing is drawn.
    std::vector<double> values;
  };

  /// The cells of a piece of degree 1 that may cover a pixel.
  std::vector<MeshIndex> cells_in_sight(const Mesh &mesh) const;
  void add_to_range(const Vector &values);

  BoundingBox frame;
  unsigned dimension;
  int longest_side;
  std::vector<View> views;
  /// The longest side of the frame.
  double longest_extent = 0;
  /// Of a line or a plane, whose extremes are often at the boundary, between the centres of pixels.
  double lowest_vertex_value = HUGE_VAL, highest_vertex_value = -HUGE_VAL;
};
} // namespace strata
