#pragma once

#include "app/theory/level_tools.h"
#include "lattice/lattice_box.h"

#include <strata/discretization/cell_means.h>
#include <strata/discretization/level_meshes.h>

#include <optional>

namespace strata
{
/// The extreme eigenvalues of one level's matrices.
struct LevelSpectra
{
  /// A_l
  Range stiffness;
  /// h^-d M_l
  Range mass;
  /// h^2 M_l^-1 A_l, whose upper end is the constant of the inverse inequality.
  Range inverse_inequality;
};

/// For a level with unknowns.
LevelSpectra level_spectra(const TheoryLevel &level, EigenvalueFinder &finder);

/// |A_l - (A assembled on level l with the cell means of the coefficients)| / |A_l|, in the Frobenius norm.
/// For P1 it vanishes unless the reaction varies.
double galerkin_defect(const SparseMatrix &stiffness, const LevelMeshes &meshes, unsigned level,
                       const CellMeans &means);

/// |A - B| / |A|, in that norm.
double relative_distance(const SparseMatrix &a, const SparseMatrix &b);

struct MeshQuality
{
  /// The largest diameter / inradius.
  double shape_regularity;
  /// The largest diameter / the smallest.
  double quasi_uniformity;
};

MeshQuality mesh_quality(const LevelMeshes &meshes, unsigned level);

/// ratios[l][k] is the largest omega_U / omega_T over the cells T of level l and the cells U of level k inside
/// them, with both levels counted from the coarsest, and 0 for k < l. Scherer's theory assumes that it is at most
/// C rho^(k - l) for some rho < 2.
std::vector<std::vector<double>> weight_ratios(const LevelMeshes &meshes, const CellMeans &means);

// The largest |v - (the mean of v on K)|_(infinity,K) / |v|_(1,K) over the cells K of a level and the functions v
// of the finest level, with any boundary values. It tells how unstable nodal interpolation is. Only the values at
// the vertices of K are tried, since a corner is the place where a peak costs the least energy.

/// Collective.
double maximum_norm_constant(const LevelMeshes &meshes, unsigned level);

/// For the cells of this lattice, and the functions of one that is refined so often. Nothing if its oblong cubes
/// have too many shapes of simplices to try them all.
std::optional<double> maximum_norm_constant(const LatticeBox &box, unsigned refinements);
} // namespace strata
