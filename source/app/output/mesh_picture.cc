#include "app/output/mesh_picture.h"

#include "algebra/probe_bits.h"
#include "base/ranges.h"

namespace strata
{
namespace
{
constexpr int pixels_across_mesh = 960;
} // namespace

MeshPicture::MeshPicture(const BoundingBox &frame, const unsigned dimension)
    : raster(frame, dimension, {}, pixels_across_mesh)
{
  const Point sides = difference(frame.upper, frame.lower);
  pixel_size = *boost::max_element(sides) / pixels_across_mesh;
}

void MeshPicture::draw(const Mesh &mesh, const std::size_t first, const std::size_t end)
{
  for (std::size_t c = first; c < end; ++c)
  {
    BoundingBox bounds{mesh.vertices[mesh.vertex_of(c, 0)], mesh.vertices[mesh.vertex_of(c, 0)]};
    for (unsigned v = 1; v < mesh.type.n_vertices(); ++v)
      widen(bounds, mesh.vertices[mesh.vertex_of(c, v)]);
    if (!raster.sees(bounds))
      continue;
    // An offset that is too small to change its colour tells a cell from its neighbours.
    const Cell cell = mesh.cell(c);
    Raster::VertexValues values{};
    values.fill(std::log10(cell.diameter()) + 1e-2 * std::ldexp(probe_bits(c) >> 48U, -16));
    raster.draw(cell, values);
  }
}

std::vector<Picture> MeshPicture::finish(const Communicator &communicator)
{
  constexpr double fewest_pixels = 7;
  const double smallest_with_edges = std::log10(fewest_pixels * pixel_size);
  std::vector<Picture> pictures = raster.finish(communicator);
  for (Picture &picture : pictures)
  {
    const auto decades = mapped<double>(picture.values, [&](const float share)
                                        { return picture.low + share * (picture.high - picture.low); });
    // At least one decade, so that equal cells have one colour.
    picture.low = std::min(picture.low, picture.high - 1);
    picture.is_logarithmic = true;
    for (std::size_t k = 0; k < decades.size(); ++k)
    {
      const auto is_edge_to = [&](const std::size_t other)
      {
        return other < decades.size() && std::abs(decades[other] - decades[k]) > 1e-5 &&
               std::min(decades[other], decades[k]) > smallest_with_edges;
      };
      const bool is_edge = picture.height > 1 &&
                           (is_edge_to(k + picture.width) || ((k + 1) % picture.width > 0 && is_edge_to(k + 1)));
      picture.values[k] = is_edge ? Picture::on_edge
                                  : static_cast<float>((decades[k] - picture.low) / (picture.high - picture.low));
    }
  }
  return pictures;
}
} // namespace strata
