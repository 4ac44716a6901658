#include "random_meshes.h"

#include <strata/base/text.h>
#include <strata/mesh/box.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace strata::test
{
namespace
{
double uniform(std::mt19937 &random, const double low, const double high)
{
  return std::uniform_real_distribution<>(low, high)(random);
}

/// A symmetry of the reference cell, as the vertex that takes each place. That of a cube keeps it right-handed.
std::vector<unsigned> random_turn(const CellType type, std::mt19937 &random)
{
  std::vector<unsigned> places(type.n_vertices());
  std::iota(places.begin(), places.end(), 0);
  if (!type.is_cube())
    std::shuffle(places.begin(), places.end(), random);
  for (unsigned turn = random() % 8; type.is_cube() && type.dimension > 1 && turn > 0; --turn)
  {
    // A quarter turn in the plane of two axes.
    const unsigned a = random() % type.dimension;
    const unsigned b = (a + 1) % type.dimension;
    for (unsigned &v : places)
      v = (v & ~(1U << a | 1U << b)) | (contains(v, b) ? 0 : 1U << a) | (contains(v, a) ? 1U << b : 0);
  }
  return places;
}
} // namespace

Mesh random_mesh(const CellType type, const unsigned subdivisions, std::mt19937 &random)
{
  const bool is_l_shape = subdivisions % 2 == 0 && type.dimension > 1 && random() % 2 == 0;
  const Mesh box = make_box({type, {0, 0, 0}, {1, 1, 1}, {subdivisions, subdivisions, subdivisions}, is_l_shape});

  std::vector<MeshIndex> number(box.vertices.size());
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), random);
  Mesh mesh{type, box.vertices};
  const double share_moved = uniform(random, -0.2, 0.6);
  for (std::size_t v = 0; v < number.size(); ++v)
  {
    const double reach = uniform(random, 0, 1) < share_moved ? 0.12 / subdivisions : 0;
    for (unsigned d = 0; d < type.dimension; ++d)
      mesh.vertices[number[v]][d] = box.vertices[v][d] + reach * uniform(random, -1, 1);
  }

  const std::array<Label, 2> materials{mesh.materials.label_for({1}), mesh.materials.label_for({2})};
  for (std::size_t c = 0; c < box.n_cells(); ++c)
  {
    for (const unsigned v : random_turn(type, random))
      mesh.cell_vertices.push_back(number[box.vertex_of(c, v)]);
    mesh.cell_materials.push_back(materials[random() % 2]);
  }

  std::map<FaceKey, int> sides;
  for (int side = 0; side < static_cast<int>(2 * type.dimension); ++side)
    for (const BoundaryFace &face : box.boundary)
      if (face.label == box.boundary_parts.labels_in(std::to_string(side), {}, "side").front())
      {
        FaceKey key = box.key_of(face.cell, type.face_vertices(face.face));
        for (MeshIndex &v : key)
          v = v == no_index ? v : number[v];
        std::sort(key.begin(), key.end());
        sides[key] = side;
      }
  finish_mesh(mesh,
              [&](const FaceKey &face) { return std::vector<int>{sides.count(face) > 0 ? sides[face] : 6}; });
  return mesh;
}

std::vector<bool> random_marks(const Mesh &mesh, std::mt19937 &random)
{
  // The newest vertices lie in the smallest cells, so the refinement goes deep there.
  const std::size_t centre = mesh.vertices.size() - 1 - random() % 2;
  const double share = std::pow(uniform(random, 0, 0.6), 3);
  std::vector<bool> is_marked;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
  {
    is_marked.push_back(uniform(random, 0, 1) < share);
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      is_marked[c] = is_marked[c] || mesh.vertex_of(c, v) == centre;
  }
  return is_marked;
}

Settings random_problem(const Mesh &mesh, std::mt19937 &random)
{
  const auto one_of = [&](const std::vector<std::string> &choices) { return choices[random() % choices.size()]; };
  const std::string y = mesh.type.dimension > 1 ? "y" : "x";
  const std::string last = "x" + std::to_string(mesh.type.dimension);
  const std::string jump = to_text(uniform(random, 0.2, 0.8));

  Settings settings;
  settings.set_from_argument("Problem/Coefficient=" + one_of({"2", "exp(3*sin(9*x)*cos(7*" + last + "))",
                                                              "x + " + y + "/3 < " + jump + " ? 1000 : 1"}));
  settings.set_from_argument("Problem/Coefficient samples=" + one_of({"1", "3"}));
  settings.set_from_argument("Problem/Materials=" + one_of({"", "1: 0.05; all: 1", "2: 30; 1: 2; all: 1"}));
  settings.set_from_argument("Problem/Reaction=" + one_of({"0", "5", "40*x^2"}));
  settings.set_from_argument("Problem/Right-hand side=" + one_of({"1", "sin(4*x) + " + last}));
  settings.set_from_argument("Problem/Dirichlet=" +
                             one_of({"all: 0", "0: 1 + " + y, "all: x*" + last + "; 0: -1"}));
  settings.set_from_argument("Problem/Neumann=" + one_of({"", "1: 2 - " + last}));
  return settings;
}
} // namespace strata::test
