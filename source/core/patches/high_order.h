#pragma once

#include "patches/patch_matrix.h"

#include <strata/discretization/discretization.h>

// The integrals and the solution on patches whose elements have a degree above 1. Only the errors communicate.
namespace strata
{
/// Whether all cells of a batch have one matrix. The levels below it are then uniform, and else stored.
bool has_alike_cells(const PatchMatrix::BatchMatrix &batch, std::size_t lanes);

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
