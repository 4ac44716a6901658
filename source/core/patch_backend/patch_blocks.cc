#include "patch_backend/patch_blocks.h"

#include <map>

namespace strata
{
namespace
{
/// The position of a patch in the box, with z first so that a map goes along x.
using PatchPlace = std::array<int, 3>;

/// Calls visit(place) for a block that counts patches.
template <typename Visit>
void for_each_place(const CellBlock &block, const Visit &visit)
{
  for (int z = block.first[2]; z < block.end[2]; ++z)
    for (int y = block.first[1]; y < block.end[1]; ++y)
      for (int x = block.first[0]; x < block.end[0]; ++x)
        visit(PatchPlace{z, y, x});
}

/// Grows a block from the first patch along x, y and z, for as long as they are all there, and takes them out.
CellBlock take_block(std::map<PatchPlace, std::size_t> &left, const std::size_t most_patches)
{
  const auto [z, y, x] = left.begin()->first;
  CellBlock block{{x, y, z}, {x + 1, y + 1, z + 1}};
  for (unsigned d = 0; d < 3; ++d)
    for (bool is_whole = true; is_whole; block.end[d] += is_whole ? 1 : 0)
    {
      CellBlock next = block;
      next.first[d] = next.end[d]++;
      is_whole = next.n_cells(0) * next.n_cells(1) * next.n_cells(2) * (block.n_cells(d) + 1) <= most_patches;
      for_each_place(next, [&](const PatchPlace &place) { is_whole = is_whole && left.count(place) > 0; });
    }
  for_each_place(block, [&](const PatchPlace &place) { left.erase(place); });
  return block;
}

/// Copies the cube of so many values a side that a patch has, a stride apart, to a place in a block.
void copy_patch(const double *values, const std::size_t stride, const std::array<std::size_t, 3> &counts,
                const std::array<std::size_t, 2> &of_block, double *place)
{
  for (std::size_t k = 0; k < counts[2]; ++k)
    for (std::size_t j = 0; j < counts[1]; ++j, values += counts[0] * stride)
      for (std::size_t i = 0, row = (j + k * of_block[1]) * of_block[0]; i < counts[0]; ++i)
        place[row + i] = values[i * stride];
}
} // namespace

BoxSolution in_blocks(const PatchSpace &space, Vector u, const CellField &diffusion, const Problem &problem)
{
  const PatchLayout &layout = space.layout();
  const unsigned dimension = problem.dimension;
  const Cell &any = layout.first_patch();
  const Point sides = difference(any.vertices[any.type.n_vertices() - 1], any.vertices[0]);
  BoxSolution box{dimension, {}, {}, {1, 1, 1}, {}, {}};
  CellBlock patch{};
  for (unsigned d = 0; d < dimension; ++d)
  {
    patch.end[d] = space.n();
    box.whole.end[d] = static_cast<int>(std::lround(problem.extents[d] / sides[d])) * space.n();
    box.origin[d] = problem.corner[d];
    box.spacing[d] = problem.extents[d] / box.whole.end[d];
  }
  std::map<PatchPlace, std::size_t> slots;
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
  {
    PatchPlace place{};
    for (unsigned d = 0; d < dimension; ++d)
      place[2 - d] = static_cast<int>(std::lround((layout.cell(slot).vertices[0][d] - box.origin[d]) / sides[d]));
    slots[place] = slot;
  }
  std::vector<CellBlock> of_patches;
  for (std::map<PatchPlace, std::size_t> left = slots; !left.empty();)
  {
    constexpr std::size_t most_cells = std::size_t{1} << 20U;
    CellBlock &block = box.own_blocks.emplace_back(
        of_patches.emplace_back(take_block(left, most_cells / space.tiling().n_cells())));
    for (unsigned d = 0; d < 3; ++d)
      std::tie(block.first[d], block.end[d]) =
          std::pair(block.first[d] * patch.end[d], block.end[d] * patch.end[d]);
  }

  box.read = [=, &space, &diffusion, blocks = box.own_blocks, u = std::make_shared<Vector>(std::move(u)),
              lanes = layout.lanes()](const std::size_t k, Vector &values, Vector &omega)
  {
    const CellBlock &block = blocks[k];
    values.resize(block.n_nodes(0) * block.n_nodes(1) * block.n_nodes(2));
    omega.resize(block.n_cells(0) * block.n_cells(1) * block.n_cells(2));
    for_each_place(
        of_patches[k],
        [&](const PatchPlace &place)
        {
          const std::size_t slot = slots.at(place);
          const auto start = [&](const unsigned d) { return place[2 - d] * patch.end[d] - block.first[d]; };
          copy_patch(&(*u)[space.index(slot, 0)], lanes, {patch.n_nodes(0), patch.n_nodes(1), patch.n_nodes(2)},
                     {block.n_nodes(0), block.n_nodes(1)},
                     &values[start(0) + block.n_nodes(0) * (start(1) + block.n_nodes(1) * start(2))]);
          const kernels::Field field = diffusion.in_batch(slot / lanes);
          copy_patch(field.values + slot % lanes, field.points_per_cell * lanes,
                     {patch.n_cells(0), patch.n_cells(1), patch.n_cells(2)}, {block.n_cells(0), block.n_cells(1)},
                     &omega[start(0) + block.n_cells(0) * (start(1) + block.n_cells(1) * start(2))]);
        });
  };
  return box;
}
} // namespace strata
