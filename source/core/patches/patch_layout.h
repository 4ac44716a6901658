#pragma once

#include "patches/seam_exchange.h"

#include "patches/kernels.h"

#include <memory>

namespace strata
{
/// The patches that fill the lanes of one SIMD register.
struct Batch
{
  Vector corners;
  bool is_affine = true;
  /// Masks by class: the nodes that are unknowns, and those of which this patch has the copy that counts.
  Vector free, owned;
  /// Its corners then do not tell where its nodes are.
  bool is_curved = false;

  kernels::Shape shape() const { return {corners.data(), is_affine}; }
};

/// This rank's patches, which are cells of the finest of some nested meshes, and how they are stored and joined.
/// A patch's slot is its batch times the number of lanes, plus its lane. Spare lanes repeat the shape of the last
/// patch, and have no unknowns.
class PatchLayout
{
public:
  /// The patches are all of this rank's, in the order of their slots. The tiling is that of the finest level.
  PatchLayout(std::shared_ptr<const NestedMeshes> meshes, std::vector<MeshIndex> patches,
              const PatchTiling &tiling, const DirichletEntries &boundary, const kernels::KernelSet &kernel_set);

  const std::shared_ptr<const NestedMeshes> &meshes() const { return trunk; }

  /// It has this rank's patches, and at least those that touch them.
  const Mesh &patch_mesh() const { return trunk->mesh(trunk->finest); }

  const Communicator &communicator() const { return trunk->partition(trunk->finest)->communicator(); }

  const kernels::KernelSet &kernels() const { return kernel_set; }

  const SeamExchange &exchange() const { return *seam_exchange; }

  const std::vector<Batch> &batches() const { return all_batches; }

  std::size_t lanes() const { return n_lanes; }

  /// The slot of the patch in a lane of a batch. Spare lanes repeat the last patch.
  std::size_t slot_in(const std::size_t b, const std::size_t lane) const
  {
    return std::min(b * lanes() + lane, n_patches() - 1);
  }

  /// Writes the corners of a patch into its lane, as kernels::Shape has them.
  void put_corners(const Cell &patch, std::size_t lane, Vector &corners) const;

  std::size_t n_patches() const { return patches.size(); }

  std::uint64_t n_all_patches() const { return shares.ranges->n_unknowns(); }

  /// The same on all ranks.
  const Cell &first_patch() const { return first_of_all; }

  MeshIndex patch(const std::size_t slot) const { return patches[slot]; }

  Cell cell(const std::size_t slot) const { return patch_mesh().cell(patches[slot]); }

  CurvedCell curved_cell(const std::size_t slot) const { return patch_mesh().curved_cell(patches[slot]); }

  Label material(const std::size_t slot) const { return patch_mesh().cell_materials[patches[slot]]; }

  std::size_t slot_of(const MeshIndex patch) const { return slots[patch - shares.first()]; }

  bool is_mine(const MeshIndex patch) const { return shares.is_mine(patch); }

  DirichletEntry dirichlet_entry(const std::size_t slot, const unsigned node_class) const
  {
    return dirichlet[slot * n_classes + node_class];
  }

  bool owns(const std::size_t slot, const unsigned node_class) const
  {
    return all_batches[slot / n_lanes].owned[node_class * n_lanes + slot % n_lanes] != 0;
  }

  /// The patches that have a copy of those nodes.
  unsigned n_copies(const std::size_t slot, const unsigned node_class) const
  {
    return copy_counts[slot * n_classes + node_class];
  }

  /// The node of the patch mesh at a vertex of a patch.
  NodeCode corner_code(const std::size_t slot, const unsigned vertex) const
  {
    return trunk->node(trunk->finest, patch_mesh().vertex_of(patches[slot], vertex));
  }

private:
  void make_batches();
  void set_class(std::size_t slot, unsigned node_class, DirichletEntry entry, bool is_owner);

  std::shared_ptr<const NestedMeshes> trunk;
  const kernels::KernelSet &kernel_set;
  std::size_t n_lanes;
  unsigned n_classes;
  const CellShares &shares;
  Cell first_of_all;
  std::vector<MeshIndex> patches;
  std::vector<std::size_t> slots;
  std::vector<Batch> all_batches;
  std::vector<DirichletEntry> dirichlet;
  std::vector<unsigned> copy_counts;
  std::unique_ptr<SeamExchange> seam_exchange;
};

/// The level whose cells should be the patches. Large patches have few shared nodes, but must stay within the
/// cache, and be numerous enough to fill the lanes of every rank.
unsigned choose_patch_level(CellType type, std::uint64_t n_coarse_cells, unsigned refinements,
                            unsigned coarsest_level, int n_ranks, bool has_varying_coefficients, unsigned degree);
} // namespace strata
