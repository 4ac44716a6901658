#include "formats/meshes/abaqus_elements.h"

#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata::abaqus
{
namespace
{
std::optional<ElementKind> kind_with(const unsigned dimension, const long long n_nodes, const bool is_axisymmetric)
{
  struct Shape
  {
    unsigned dimension, n_corners;
    std::vector<long long> node_counts;
  };

  static const std::vector<Shape> shapes{{1, 2, {2, 3}},  {2, 3, {3, 6}},  {2, 4, {4, 8, 9}},  {3, 4, {4, 10}},
                                         {3, 5, {5, 13}}, {3, 6, {6, 15}}, {3, 8, {8, 20, 27}}};
  for (const Shape &shape : shapes)
    if (shape.dimension == dimension && boost::count(shape.node_counts, n_nodes) > 0)
      return ElementKind{
          {dimension, dimension > 1 && shape.n_corners == dimension + 1 ? CellShape::simplex : CellShape::cube},
          shape.n_corners,
          static_cast<unsigned>(n_nodes),
          is_axisymmetric};
  return std::nullopt;
}
} // namespace

std::optional<unsigned> ElementKind::side(const long long number) const
{
  const bool is_collapsed = n_corners < type.n_vertices();
  if (number < 1 || number > (is_collapsed ? 5 : type.n_faces()))
    return std::nullopt;
  // A pyramid lacks the second side of a hexahedron, and a prism the fifth.
  const long long missing = !is_collapsed ? 7 : n_corners == 5 ? 2 : 5;
  return number < missing ? number - 1 : number;
}

std::optional<ElementKind> element_kind(const Keyword &keyword)
{
  const std::string name = to_lower(keyword.option("type"));
  for (const std::string &family : words("mass rotaryi heatcap spring dashpot conn dcoup gap dgap joint itt its"))
    if (name.rfind(family, 0) == 0)
      return std::nullopt;

  // A name is a family, the number of nodes, and letters that do not concern the geometry.
  static const std::array<std::vector<std::string>, 3> families{
      words("t2d t3d dc1d dcc1d ac1d r2d rb2d rb3d b2 b3 pipe2 pipe3"),
      words("cps cpe cpeg cax cgax dcax dccax acax dc2d dcc2d ac2d coh2d m3d r3d sfm3d s ds stri"),
      words("c3d dc3d ac3d dcc3d q3d emc3d coh3d sc css")};
  for (unsigned dimension = 1; dimension <= 3; ++dimension)
    for (const std::string &family : families[dimension - 1])
    {
      if (name.rfind(family, 0) != 0)
        continue;
      const std::string rest = name.substr(family.size());
      const long long n = to_integer(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
      const bool is_beam = family.front() == 'b' || family.front() == 'p';
      const long long n_nodes = is_beam && n > 0 ? (n == 2 ? 3 : 2) : n == 65 ? 6 : n;
      if (const auto kind = kind_with(dimension, n_nodes, family.find("ax") != std::string::npos))
        return kind;
    }
  keyword.line.reject(
      "the element type " + in_quotes(keyword.option("type")) +
      " is not supported. Solid, plane, shell, truss and beam elements are, such as C3D8, C3D4, CPS4 and CPS3.");
}
} // namespace strata::abaqus
