#pragma once

#include "patches/patch_matrix.h"

#include <strata/discretization/discretization.h>

// The integrals and the solution on patches whose elements have a degree above 1. Only the errors communicate.
namespace strata
{
class DataRange;

/// The matrix of a problem, or that of its capacity. It keeps the patches' maps and the coefficients at the Gauss
/// points, and no entries. Those of the first kind are added to the range. Throws an InputError, on this rank
/// only, where they are not valid.
std::shared_ptr<const PatchMatrix> high_order_matrix(const PatchSpacePtr &space, const Problem &problem,
                                                     bool is_capacity, DataRange &range,
                                                     const Vector &solution = {});

/// The Gauss points of the cells of a patch, in the order of kernels::HighOrderTerms.
std::vector<Point> high_order_gauss_points(const PatchSpace &space, std::size_t slot);

/// u at those points.
std::vector<double> high_order_gauss_values(const PatchSpace &space, std::size_t slot, const Vector &u);

/// Those of one side of a patch, with their weights. These have the 2 pi x of an axisymmetric problem.
struct SidePoints
{
  SidePoints(const PatchSpace &space, const BoundaryFace &side, const Coefficients &coefficients);

  /// In space, and in the reference cell.
  std::vector<Point> points, references;
  std::vector<double> weights;
};

/// A function of the place and the material.
struct Density
{
  std::function<double(const Point &, Label)> at;
  bool uses_position;
};

/// (density, psi_i) as partial sums, on the cells of a matrix.
Vector high_order_integrals_by_patch(const PatchMatrix &matrix, const Density &density,
                                     const Coefficients &coefficients);

/// u at a point of a patch is the sum of these weights times its values.
std::vector<NodeWeight> high_order_weights_at(const PatchSpace &space, std::size_t slot, const Point &reference,
                                              unsigned target);

/// Here and below, u has its Dirichlet values.
void show_high_order_pieces(const PatchSpace &space, const Vector &u, const Discretization::PieceVisitor &visit);

ErrorNorms high_order_errors(const PatchSpace &space, const Vector &u, const Problem &problem);
} // namespace strata
