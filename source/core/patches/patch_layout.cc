#include "patches/patch_layout.h"

#include <algorithm>
#include <cmath>

namespace strata
{
PatchLayout::PatchLayout(std::shared_ptr<const NestedMeshes> meshes, std::vector<MeshIndex> patches_by_slot,
                         const PatchTiling &tiling, const DirichletEntries &boundary,
                         const kernels::KernelSet &kernel_set)
    : trunk(std::move(meshes)),
      kernel_set(kernel_set),
      n_lanes(kernel_set.lanes()),
      n_classes(tiling.n_classes()),
      shares(trunk->shares(trunk->finest)),
      first_of_all(
          communicator()
              .all_gather(shares.ranges->owns(0) ? std::vector{patch_mesh().cell(0)} : std::vector<Cell>())
              .front()),
      patches(std::move(patches_by_slot)),
      slots(patches.size()),
      dirichlet(patches.size() * n_classes, not_dirichlet),
      copy_counts(dirichlet.size(), 1)
{
  make_batches();
  for (std::size_t slot = 0; slot < patches.size(); ++slot)
  {
    slots[patches[slot] - shares.first()] = slot;
    set_class(slot, tiling.interior_class(), not_dirichlet, true);
  }

  const std::vector<Seam> seams = find_seams(patch_mesh(), shares, tiling, boundary);
  for (const Seam &seam : seams)
    for (const SeamSide &side : seam.sides)
      if (is_mine(side.patch))
      {
        set_class(slot_of(side.patch), side.node_class, seam.dirichlet, side.patch == seam.sides.front().patch);
        copy_counts[slot_of(side.patch) * n_classes + side.node_class] = seam.sides.size();
      }
  seam_exchange = std::make_unique<SeamExchange>(
      seams, patch_mesh(), shares, [&](const MeshIndex patch) { return slot_of(patch); }, kernel_set.lanes(),
      communicator());
}

void PatchLayout::make_batches()
{
  for (std::size_t first = 0; first < patches.size(); first += n_lanes)
  {
    Batch batch{{}, true, Vector(n_classes * n_lanes), Vector(n_classes * n_lanes)};
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
    {
      const Cell patch = cell(std::min(first + lane, patches.size() - 1));
      batch.is_affine = batch.is_affine && is_affine(patch);
      batch.is_curved =
          batch.is_curved || patch_mesh().is_curved(patches[std::min(first + lane, patches.size() - 1)]);
      put_corners(patch, lane, batch.corners);
    }
    all_batches.push_back(std::move(batch));
  }
}

void PatchLayout::set_class(const std::size_t slot, const unsigned node_class, const DirichletEntry entry,
                            const bool is_owner)
{
  Batch &batch = all_batches[slot / n_lanes];
  const std::size_t place = node_class * n_lanes + slot % n_lanes;
  dirichlet[slot * n_classes + node_class] = entry;
  batch.free[place] = entry == not_dirichlet ? 1 : 0;
  batch.owned[place] = entry == not_dirichlet && is_owner ? 1 : 0;
}

unsigned choose_patch_level(const CellType type, const std::uint64_t n_coarse_cells, const unsigned refinements,
                            const unsigned coarsest_level, const int n_ranks, const bool has_varying_coefficients,
                            const unsigned degree)
{
  // Costs in units of one interior node. All ranks must choose alike, so each assumes the widest register.
  constexpr double lanes = 8;
  constexpr double surface_node_cost = 2;
  constexpr double patch_cost = 100;
  const unsigned dimension = type.dimension;
  // Varying coefficients need room for the stencils of a whole batch while the levels are made.
  const int widest = dimension < 3 ? kernels::most_cells : has_varying_coefficients && type.is_cube() ? 32 : 64;

  unsigned best_level = refinements;
  double least_cost = HUGE_VAL;
  int n = static_cast<int>(degree);
  for (unsigned level = refinements + 1; level-- > coarsest_level && n <= widest; n *= 2)
  {
    const double n_patches = std::ldexp(static_cast<double>(n_coarse_cells), static_cast<int>(dimension * level));
    const double n_slots = lanes * std::ceil(n_patches / n_ranks / lanes);
    const PatchTiling tiling{dimension, n, type.shape};
    const auto n_nodes = static_cast<double>(tiling.n_nodes());
    const double n_on_surface = n_nodes - static_cast<double>(tiling.n_nodes_in_class(tiling.interior_class()));
    const double cost = n_slots * (n_nodes + surface_node_cost * n_on_surface + patch_cost);
    if (cost <= least_cost)
    {
      least_cost = cost;
      best_level = level;
    }
  }
  return best_level;
}

void PatchLayout::put_corners(const Cell &patch, const std::size_t lane, Vector &corners) const
{
  const unsigned dimension = patch.type.dimension, n_numbers = patch.type.n_vertices() * dimension;
  corners.resize(lanes() * n_numbers);
  for (unsigned i = 0; i < n_numbers; ++i)
    corners[i * lanes() + lane] = patch.vertices[i / dimension][i % dimension];
}
} // namespace strata
