#pragma once

#include "patches/patch_layout.h"

#include <strata/algebra/space.h>

namespace strata
{
/// The unknowns of a PatchSpace as those of a sparse matrix. Each is on the rank of the copy that counts.
struct PatchNumbering
{
  std::shared_ptr<const Partition> partition;
  /// For each place in a vector: its unknown, or a negative number.
  std::vector<NodeCode> codes;
  /// For each of this rank's unknowns, the place of that copy.
  std::vector<std::size_t> owned_copies;
};

/// One level as a tiling in each patch: values[batch][node][lane], with a copy of each shared node in every
/// patch.
class PatchSpace final : public Space
{
public:
  PatchSpace(std::shared_ptr<const PatchLayout> layout, int n);

  /// For elements of a degree up to kernels::highest_degree, of which n is a multiple.
  PatchSpace(std::shared_ptr<const PatchLayout> layout, int n, int degree);

  const Communicator &communicator() const override { return patch_layout->communicator(); }

  std::uint64_t n_unknowns() const override { return unknown_count; }

  std::size_t local_size() const override { return patch_layout->batches().size() * batch_size(); }

  double dot(const Vector &x, const Vector &y) const override;
  void make_consistent(Vector &x) const override;

  /// Makes a consistent vector of one in which each copy holds its own patch's part of a sum.
  void complete_sums(Vector &x) const;

  /// coarse = P' fine, on coarser().
  void restrict(const Vector &fine, const PatchSpace &coarser, Vector &coarse) const;

  void clear_dirichlet(Vector &x) const;

  /// Where the cells are the patches, it is that of their mesh. Collective.
  PatchNumbering numbering() const;

  /// That of a batch, for integrals. If it is curved or axisymmetric, or if asked to, it has its nodes, in the
  /// room given.
  kernels::Shape shape(std::size_t b, Vector &room, bool is_axisymmetric = false, bool needs_nodes = false) const;

  /// The same space, whose level below cuts its cells in half. The degree is above 2.
  std::shared_ptr<const PatchSpace> above_half_cells() const;

  /// The level below, which has degree 1.
  std::shared_ptr<const PatchSpace> coarser() const
  {
    return std::make_shared<PatchSpace>(patch_layout,
                                        patch_tiling.coarser().n * (below == kernels::Below::half_cells ? 2 : 1));
  }

  const PatchLayout &layout() const { return *patch_layout; }

  const PatchTiling &tiling() const { return patch_tiling; }

  int n() const { return patch_tiling.n; }

  int degree() const { return patch_tiling.degree; }

  /// Those of its degree.
  const kernels::MatrixKernels &passes() const;

  /// Null if there are none.
  const kernels::Passes<float> *single_passes() const
  {
    return layout().kernels().in_single_precision(degree(), below);
  }

  const kernels::HighOrderKernels &high_order_kernels() const
  {
    return *layout().kernels().of_degree(degree(), below);
  }

  std::size_t n_batches() const { return patch_layout->batches().size(); }

  std::size_t batch_size() const { return n_nodes * lanes; }

  const double *batch(const Vector &x, const std::size_t b) const { return x.data() + b * batch_size(); }

  double *batch(Vector &x, const std::size_t b) const { return x.data() + b * batch_size(); }

  std::size_t index(const std::size_t slot, const std::size_t node) const
  {
    return first_index(slot) + node * lanes;
  }

  /// Sets every node of a patch to value(position).
  template <typename Function>
  void fill_patch(Vector &x, const std::size_t slot, const Function &value) const
  {
    double *first = x.data() + first_index(slot);
    patch_tiling.for_each_node([&](const PatchTiling::Position &at)
                               { first[patch_tiling.node(at) * lanes] = value(at); });
  }

private:
  std::size_t first_index(const std::size_t slot) const { return slot / lanes * batch_size() + slot % lanes; }

  std::shared_ptr<const PatchLayout> patch_layout;
  PatchTiling patch_tiling;
  std::size_t n_nodes;
  std::size_t lanes;
  std::uint64_t unknown_count;
  kernels::Below below = kernels::Below::same_cells;
};

using PatchSpacePtr = std::shared_ptr<const PatchSpace>;
} // namespace strata
