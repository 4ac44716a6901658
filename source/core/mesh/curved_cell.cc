#include <strata/mesh/curved_cell.h>

#include <algorithm>

namespace strata
{
namespace
{
std::vector<MidNode> list_mid_nodes(const CellType type)
{
  std::vector<MidNode> nodes;
  for (unsigned to = 1; to < type.n_vertices(); ++to)
    for (unsigned from = 0; from < to; ++from)
      if (!type.is_cube() || (from & ~to) == 0)
        nodes.push_back({from, to});
  return nodes;
}

Point reference_vertex(const CellType type, const unsigned vertex)
{
  const unsigned directions = type.is_cube() ? vertex : 1U << vertex >> 1U;
  return {contains(directions, 0) ? 1.0 : 0, contains(directions, 1) ? 1.0 : 0, contains(directions, 2) ? 1.0 : 0};
}

/// The Lagrange basis function of degree 2 that belongs to a mid node.
double mid_node_value(const CellType type, const MidNode node, const Point &x)
{
  if (!type.is_cube())
    return 4 * type.shape_value(node.from, x) * type.shape_value(node.to, x);
  double value = 1;
  for (unsigned d = 0; d < type.dimension; ++d)
    value *= contains(node.from, d) ? x[d] * (2 * x[d] - 1)
             : contains(node.to, d) ? 4 * x[d] * (1 - x[d])
                                    : (1 - x[d]) * (1 - 2 * x[d]);
  return value;
}

Point bulge_at(const CurvedCell &cell, const Point &reference)
{
  const std::vector<MidNode> &nodes = mid_nodes(cell.straight.type);
  Point sum{};
  for (std::size_t k = 0; k < cell.bulges.size(); ++k)
    if (cell.bulges[k] != Point{})
      add_scaled(sum, mid_node_value(cell.straight.type, nodes[k], reference), cell.bulges[k]);
  return sum;
}

double triple_product(const Point &a, const Point &b, const Point &c)
{
  return inner_product(a, cross_product(b, c));
}
} // namespace

const std::vector<MidNode> &mid_nodes(const CellType type)
{
  static const auto lists = []
  {
    std::array<std::vector<MidNode>, 8> all;
    for (unsigned k = 0; k < all.size(); ++k)
      all[k] = list_mid_nodes({k % 4, k < 4 ? CellShape::cube : CellShape::simplex});
    return all;
  }();
  return lists[type.dimension + (type.is_cube() ? 0 : 4)];
}

Point CurvedCell::map(const Point &reference) const
{
  Point point = straight.map(reference);
  if (is_curved())
    add_scaled(point, 1, bulge_at(*this, reference));
  return point;
}

std::array<Point, 3> CurvedCell::tangents(const Point &reference) const
{
  // Central differences are exact for a parabola.
  std::array<Point, 3> columns = straight.tangents(reference);
  for (unsigned d = 0; is_curved() && d < straight.type.dimension; ++d)
    for (const double side : {-1, 1})
    {
      Point beside = reference;
      beside[d] += side / 2;
      add_scaled(columns[d], side, bulge_at(*this, beside));
    }
  return columns;
}

CurvedCell CurvedCell::part(const Cell &in_reference) const
{
  const CellType type = straight.type;
  CurvedCell image{{type, {}}};
  Cell of_bulges{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
  {
    image.straight.vertices[v] = straight.map(in_reference.vertices[v]);
    add_scaled(image.straight.vertices[v], 1, of_bulges.vertices[v] = bulge_at(*this, in_reference.vertices[v]));
  }
  for (std::size_t k = 0; k < bulges.size(); ++k)
  {
    Point middle{};
    for (const unsigned end : {mid_nodes(type)[k].from, mid_nodes(type)[k].to})
      add_scaled(middle, 0.5, reference_vertex(type, end));
    image.bulges.push_back(difference(bulge_at(*this, in_reference.map(middle)), of_bulges.map(middle)));
  }
  return image;
}

std::optional<Point> CurvedCell::inverse(const Point &point) const
{
  // Counting from a vertex keeps the digits of a small cell far from the origin.
  CurvedCell shifted = *this;
  for (Point &vertex : shifted.straight.vertices)
    vertex = difference(vertex, straight.vertices[0]);
  const Point target = difference(point, straight.vertices[0]);

  constexpr unsigned most_steps = 40;
  Point reference = reference_cell(straight.type).centre();
  for (unsigned n = 0; n < most_steps; ++n)
  {
    const std::array<Point, 3> t = shifted.tangents(reference);
    const Point miss = difference(target, shifted.map(reference));
    Point step{};
    add_scaled(
        step, 1 / triple_product(t[0], t[1], t[2]),
        {triple_product(miss, t[1], t[2]), triple_product(t[0], miss, t[2]), triple_product(t[0], t[1], miss)});
    const double length = distance(step, {});
    add_scaled(reference, std::min(1.0, 0.5 / length), step);
    if (length < 1e-9)
      return reference;
  }
  return std::nullopt;
}

std::optional<Point> CurvedCell::find_fold() const
{
  const CellType type = straight.type;
  const double volume = straight.signed_volume();
  const int n = type.dimension == 2 ? 16 : type.is_cube() ? 4 : 8;
  for (int k = 0; is_curved() && k <= (type.dimension == 3 ? n : 0); ++k)
    for (int j = 0; j <= n; ++j)
      for (int i = 0; i <= (type.is_cube() ? n : n - j - k); ++i)
      {
        const Point reference{1.0 * i / n, 1.0 * j / n, 1.0 * k / n};
        if (const std::array<Point, 3> t = tangents(reference);
            !(triple_product(t[0], t[1], t[2]) / volume > -1e-6))
          return map(reference);
      }
  return std::nullopt;
}

Cell reference_cell(const CellType type)
{
  Cell cell{type, {}};
  for (unsigned v = 0; v < type.n_vertices(); ++v)
    cell.vertices[v] = reference_vertex(type, v);
  return cell;
}

Cell child_of(const Cell &cell, const unsigned child)
{
  Cell part{cell.type, {}};
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned w = 0, parents = cell.type.parent_vertices(child, v); w < cell.type.n_vertices(); ++w)
      add_scaled(part.vertices[v], contains(parents, w) ? 1.0 / count(parents) : 0, cell.vertices[w]);
  return part;
}

double distance_outside(const CellType type, const Point &reference)
{
  double outside = type.is_cube() ? -1 : reference[0] + reference[1] + reference[2] - 1;
  for (unsigned d = 0; d < type.dimension; ++d)
    outside = std::max({outside, -reference[d], reference[d] - 1});
  return outside;
}
} // namespace strata
