#include <strata/patches/patch_matrix.h>

#include <strata/algebra/builders.h>
#include <strata/discretization/cell_quadrature.h>

#include <algorithm>

namespace strata
{
PatchMatrix::PatchMatrix(PatchSpacePtr space, const CellField &diffusion, const CellField &reaction)
    : patch_space(std::move(space))
{
  for (std::size_t b = 0; b < patch_space->n_batches(); ++b)
    batches.push_back(assemble(b, diffusion.in_batch(b), reaction.in_batch(b)));
}

PatchMatrix::PatchMatrix(PatchSpacePtr space, const PatchMatrix &finer) : patch_space(std::move(space))
{
  for (const BatchMatrix &fine : finer.batches)
    if (fine.is_uniform()) // Quadrature is exact here, so assembling on this level gives the Galerkin matrix.
      batches.push_back(assemble(batches.size(), {fine.diffusion.data(), 0}, {fine.reaction.data(), 0}));
    else
    {
      batches.push_back({stored_zeros(), {}, {}});
      patch_space->layout().kernels().coarsen(finer.space().n(), fine.stencils.data(),
                                              batches.back().stencils.data());
    }
}

Vector PatchMatrix::stored_zeros() const
{
  return Vector((patch_space->layout().kernels().n_offsets() / 2 + 1) * patch_space->batch_size());
}

PatchMatrix::BatchMatrix PatchMatrix::assemble(const std::size_t b, const kernels::Field diffusion,
                                               const kernels::Field reaction) const
{
  const PatchLayout &layout = patch_space->layout();
  const kernels::Shape shape = layout.batches()[b].shape();
  const std::size_t n_classes = patch_space->lattice().n_classes();
  // On the coarsest lattices a stencil for each node takes less room than one for each class.
  const bool is_uniform =
      shape.is_affine && diffusion.points_per_cell == 0 && reaction.points_per_cell == 0 && patch_space->n() > 2;

  BatchMatrix matrix{
      is_uniform ? Vector(n_classes * layout.kernels().n_offsets() * layout.lanes()) : stored_zeros(), {}, {}};
  if (is_uniform)
  {
    matrix.diffusion.assign(diffusion.values, diffusion.values + layout.lanes());
    matrix.reaction.assign(reaction.values, reaction.values + layout.lanes());
  }
  layout.kernels().assemble(patch_space->n(), shape, diffusion, reaction, is_uniform, matrix.stencils.data());
  return matrix;
}

double PatchMatrix::apply_by_patch(const Vector &x, Vector &partial_sums) const
{
  double product = 0;
  for (std::size_t b = 0; b < batches.size(); ++b)
    product += space().layout().kernels().apply(space().n(), stencils(b), space().batch(x, b),
                                                space().batch(partial_sums, b));
  return product;
}

void PatchMatrix::apply(const Vector &x, Vector &result) const
{
  apply_by_patch(x, result);
  space().complete_sums(result);
}

void PatchMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  for (std::size_t b = 0; b < batches.size(); ++b)
    space().layout().kernels().apply(space().n(), {absolute(batches[b].stencils).data(), batches[b].is_uniform()},
                                     space().batch(x, b), space().batch(result, b));
  space().complete_sums(result);
}

Vector PatchMatrix::diagonal() const
{
  Vector entries = space().zeros();
  for (std::size_t b = 0; b < batches.size(); ++b)
    space().layout().kernels().diagonal(space().n(), stencils(b), space().batch(entries, b));
  space().complete_sums(entries);
  return entries;
}

SparseMatrixPtr PatchMatrix::to_sparse() const
{
  const PatchLayout &layout = space().layout();
  const std::shared_ptr<const Partition> partition = layout.meshes()->partition(layout.meshes()->finest);
  const unsigned n = space().lattice().n_nodes();
  const std::size_t lanes = layout.lanes();
  Vector identity(n * n * lanes);
  for (unsigned v = 0; v < n; ++v)
    std::fill_n(&identity[(v * n + v) * lanes], lanes, 1);

  MatrixBuilder builder(partition, partition);
  Vector columns(identity.size());
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
  {
    std::array<NodeCode, most_cell_vertices> nodes{};
    for (unsigned v = 0; v < n; ++v)
    {
      nodes[v] = layout.corner_code(slot, v);
      if (slot % lanes == 0)
        layout.kernels().apply(1, stencils(slot / lanes), &identity[v * n * lanes], &columns[v * n * lanes]);
    }
    CellMatrix entries{};
    for (unsigned i = 0; i < n * n; ++i)
      entries[i] = columns[i * lanes + slot % lanes];
    builder.insert_cell_matrix(n, nodes.data(), entries.data());
  }
  return builder.finish();
}
} // namespace strata
