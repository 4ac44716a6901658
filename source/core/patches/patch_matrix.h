#pragma once

#include "patches/cell_field.h"

#include <strata/algebra/operator.h>
#include <strata/algebra/sparse_matrix.h>

#include <functional>

namespace strata
{
class SplitStencils;

/// The terms (alpha u, v) on the boundary.
struct RobinTerms
{
  /// By batch, or none at all. They have the slot in the place of the cell.
  std::vector<std::vector<BoundaryFace>> faces = {};
  /// Whether alpha may differ from cell to cell on such a face.
  std::function<bool(const BoundaryFace &)> varies = {};
  /// Adds its term to the stencils of its batch, which are uniform or stored. Unless alpha varies, the matrices of
  /// the coarser levels call it too.
  std::function<void(const PatchSpace &, const BoundaryFace &, kernels::Form, Vector &)> add = {};
};

/// What a matrix may have besides a scalar omega and c.
struct PatchTerms
{
  bool is_axisymmetric = false;
  RobinTerms robin = {};
  /// By slot: that of each cell, or one for all. It may be null.
  std::function<const std::vector<CoefficientTensor> &(std::size_t)> anisotropy = {};
  bool lumps_mass = false;
};

/// What a PatchMatrix keeps of a batch.
struct BatchMatrix
{
  kernels::Form form;
  /// Empty if it is mapped.
  Vector stencils;
  /// Empty if it is stored. Otherwise every level's stencils follow from them.
  Vector diffusion = {}, reaction = {};
  /// In the coordinates in which the medium is isotropic, unless those are the given ones.
  Vector corners = {};
  std::vector<BoundaryFace> robin_faces = {};
  /// The HighOrderTerms of a higher degree.
  kernels::CellMaps maps = kernels::CellMaps::none;
  Vector anisotropy = {};
  std::array<Vector, 6> robin = {};
  /// While it is lent out.
  std::shared_ptr<const SplitStencils> split = {};
};

/// The matrix of omega (grad u, grad v) + c (u, v) as the sum of the patches' own matrices. A batch of affine
/// patches with constant coefficients keeps one stencil for each class of nodes. Affine cubes with varying
/// coefficients keep just those, and so do other quadrilaterals without a reaction. Any other batch keeps a
/// stencil for each node.
///
/// A constant anisotropy is a change of coordinates, and leaves all that as it is. A constant alpha fits into the
/// stencils of the classes.
class PatchMatrix final : public Matrix
{
public:
  PatchMatrix(PatchSpacePtr space, const CellField &diffusion, const CellField &reaction,
              const PatchTerms &terms = {});

  /// From batches that are complete. It lends none of them: a copy is faster, and small beside the matrix or the
  /// mesh that they come from.
  PatchMatrix(PatchSpacePtr space, std::vector<BatchMatrix> batches)
      : patch_space(std::move(space)), may_lend(false), batches(std::move(batches))
  {
  }

  /// The Galerkin matrix P'AP on the level below that of a given matrix.
  PatchMatrix(PatchSpacePtr space, const PatchMatrix &finer);

  const PatchSpace &space() const override { return *patch_space; }

  void apply(const Vector &x, Vector &result) const override;
  /// Above degree 1 there are no entries, and a multiple of the diagonal stands in for |A|.
  void apply_absolute(const Vector &x, Vector &result) const override;
  Vector diagonal() const override;
  double largest_entry() const override;
  double find_residual(const Vector &rhs, const Vector &x, Vector &residual) const override;

  /// Leaves each patch's part of the product in its copies, Dirichlet rows and columns included.
  /// Returns this rank's part of x'Ax.
  double apply_by_patch(const Vector &x, Vector &partial_sums) const;

  /// The same with sum_j a_ij (x_j - x_i) for each row, and with the energy of those differences.
  double differences_by_patch(const Vector &x, Vector &partial_sums) const;

  /// For the products. While a batch is lent out, the result holds only until the next call.
  kernels::Stencils stencils(std::size_t b) const;

  /// At degree 1: the same matrix over the numbering of its space. Collective.
  SparseMatrixPtr to_sparse() const;

  /// Rewrites two stored batches in their own memory, so that the first holds both in single precision, divided by
  /// a power of two, and the second all further digits. The result gives the memory back when it ends, and the
  /// matrix stays the same meanwhile. It is null if either is lent out already, or the matrix does not lend.
  std::shared_ptr<float> lend_in_single_precision(std::size_t first, double unit) const;

  const BatchMatrix &in_batch(const std::size_t b) const { return batches[b]; }

private:
  /// It completes a batch that has its corners and faces.
  void assemble(kernels::Shape shape, kernels::Field diffusion, kernels::Field reaction,
                BatchMatrix &matrix) const;
  kernels::Form choose_form(kernels::Shape shape, kernels::Field diffusion, kernels::Field reaction,
                            const std::vector<BoundaryFace> &robin_faces) const;

  /// With those corners.
  kernels::Shape shape_of(std::size_t b, const BatchMatrix &matrix) const;
  kernels::Field field_of(const Vector &values) const;
  std::size_t stored_size() const;

  /// Uniform or stored. Any other form is assembled into the room given.
  kernels::Stencils written_out(std::size_t b, Vector &room) const;

  PatchSpacePtr patch_space;
  RobinTerms robin;
  bool lumps_mass = false;
  bool may_lend = true;
  mutable std::vector<BatchMatrix> batches;
  mutable Vector put_together;
  mutable std::optional<double> largest_on_rank;
};
} // namespace strata
