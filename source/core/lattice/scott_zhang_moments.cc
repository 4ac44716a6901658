#include "lattice/scott_zhang.h"

#include <algorithm>
#include <numeric>

namespace strata
{
void for_each_simplex(const LatticeBox &box, const Communicator &communicator,
                      const std::function<void(const LatticeIndex &, const Path &)> &visit)
{
  const IndexBox cubes = box.cubes();
  Path path(box.dimension());
  std::iota(path.begin(), path.end(), 0);
  const std::size_t first = cubes.size() * communicator.rank() / communicator.size();
  const std::size_t end = cubes.size() * (communicator.rank() + 1) / communicator.size();
  cubes.for_each(
      [&](const LatticeIndex &cube)
      {
        if (const std::size_t c = cubes.offset(cube); c >= first && c < end && box.has_cube(cube))
          do
            visit(cube, path);
          while (std::next_permutation(path.begin(), path.end()));
      });
}

void for_each_moment_simplex(const LatticeBox &box, const Communicator &communicator,
                             const std::function<void(const MomentSimplex &)> &visit)
{
  const unsigned d = box.dimension();
  const LatticeIndex notch = box.notch().first;
  const auto is_on_boundary = [&](const LatticeIndex &node)
  {
    bool is_on_side = false;
    bool is_on_notch = true;
    for (unsigned k = 0; k < d; ++k)
    {
      is_on_side = is_on_side || node[k] == 0 || node[k] == box.n_cubes[k];
      is_on_notch = is_on_notch && node[k] >= notch[k];
    }
    return is_on_side || is_on_notch;
  };

  MomentSimplex cell{std::vector<LatticeIndex>(d + 1), {}}, face;
  const auto visit_cell = [&](const LatticeIndex &cube, const Path &path)
  {
    cell.takers.clear();
    for (unsigned j = 0; j <= d; ++j)
    {
      cell.vertices[j] = j == 0 ? cube : cell.vertices[j - 1];
      if (j > 0)
        ++cell.vertices[j][path[j - 1]];
      if (!is_on_boundary(cell.vertices[j]))
        cell.takers.push_back({j, 1});
    }
    if (!cell.takers.empty())
      visit(cell);

    // Only the faces without the first vertex or without the last lie on the surface of the cube.
    const LatticeIndex &above = cell.vertices[1];
    const bool has_upper = above[path.front()] == box.n_cubes[path.front()] || !box.has_cube(above);
    const bool has_lower = cube[path.back()] == 0;
    for (const unsigned first : {0U, 1U})
      if (first == 0 ? has_lower : has_upper)
      {
        face.vertices.assign(cell.vertices.begin() + first, cell.vertices.begin() + first + d);
        face.takers.clear();
        const double area = 1 / box.width(first == 0 ? path.back() : path.front()); // up to a common factor
        for (unsigned j = first; j < first + d; ++j)
          face.takers.push_back({j - first, has_lower && has_upper && j > 0 && j < d ? area / 2 : area});
        visit(face);
      }
  };
  for_each_simplex(box, communicator, visit_cell);
}
} // namespace strata
