#pragma once

#include "patches/cell_field.h"

#include <strata/algebra/operator.h>
#include <strata/algebra/sparse_matrix.h>
#include <strata/problem/problem.h>

#include <functional>

namespace strata
{
class DataRange;
class SplitStencils;

/// What a matrix may have besides a scalar omega and c.
struct PatchTerms
{
  bool is_axisymmetric = false;
  /// Its Robin conditions count, unless it is null. It must outlive the matrix and those of the coarser levels.
  const Problem *problem = nullptr;
  /// By slot, as in PatchCoefficients. It may be null.
  std::function<const std::vector<CoefficientTensor> &(std::size_t)> anisotropy = {};
  bool lumps_mass = false;
  /// u at the nodes, for films that use it. It may be null or empty.
  const Vector *solution = nullptr;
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

  /// On a space of a higher degree, with the coefficients at the Gauss points: the matrix of a problem, or that of
  /// its capacity. It keeps the patches' maps and the coefficients, and no entries. Those of the first kind are
  /// added to the range. Throws an InputError, on this rank only, where they are not valid.
  PatchMatrix(PatchSpacePtr space, const Problem &problem, bool is_capacity, DataRange &range,
              const Vector &solution = {});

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

  /// On the level whose cells are the patches: the same matrix over the unknowns of the patch mesh.
  SparseMatrixPtr to_sparse() const;

  /// Rewrites two stored batches in their own memory, so that the first holds both in single precision, divided by
  /// a power of two, and the second all further digits. The result gives the memory back when it ends, and the
  /// matrix stays the same meanwhile. It is null if either is lent out already.
  std::shared_ptr<float> lend_in_single_precision(std::size_t first, double unit) const;

  /// What a batch keeps.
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

  const BatchMatrix &in_batch(const std::size_t b) const { return batches[b]; }

private:
  /// It completes a batch that has its corners and faces.
  void assemble(kernels::Shape shape, kernels::Field diffusion, kernels::Field reaction, BatchMatrix &matrix,
                const Vector *solution = nullptr) const;
  kernels::Form choose_form(kernels::Shape shape, kernels::Field diffusion, kernels::Field reaction,
                            const std::vector<BoundaryFace> &robin_faces) const;

  /// With those corners.
  kernels::Shape shape_of(std::size_t b, const BatchMatrix &matrix) const;
  kernels::Field field_of(const Vector &values) const;
  std::size_t stored_size() const;

  /// Uniform or stored. Any other form is assembled into the room given.
  kernels::Stencils written_out(std::size_t b, Vector &room) const;

  PatchSpacePtr patch_space;
  const Problem *robin_problem = nullptr;
  bool lumps_mass = false;
  mutable std::vector<BatchMatrix> batches;
  mutable Vector put_together;
  mutable std::optional<double> largest_on_rank;
};
} // namespace strata
