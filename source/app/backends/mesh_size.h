#pragma once

#include "app/backends/backend.h"

#include <cmath>

namespace strata
{
/// Those that all backends for meshes have.
constexpr Features on_meshes =
    Features::mesh_levels | Features::mesh_files | Features::heat_problems | Features::axisymmetry;

/// The finest mesh of a study, as far as its memory goes.
struct MeshSize
{
  MeshSize(const MeshInput &input, MethodList methods);

  /// From the values for lines, quadrilaterals, hexahedra, triangles and tetrahedra.
  double by_type(const std::array<double, 5> &values) const
  {
    return values[type.dimension - 1 + (type.is_cube() || type.dimension == 1 ? 0 : 2)];
  }

  double n_vertices() const { return n_cells / (type.is_cube() ? 1 : std::tgamma(type.dimension + 1)); }

  /// Of a sparse matrix.
  double n_entries() const;

  /// All levels over the finest.
  double level_factor() const { return 1 / (1 - std::pow(0.5, type.dimension)); }

  /// The most that one of the methods takes.
  double method_bytes(double n_nodes, double matrix_bytes) const;

  /// Returns the bytes if they fit, and if sparse matrices can be indexed where there are any. Rejects the setting
  /// otherwise.
  double checked(double bytes, bool is_sparse, const Setting &culprit) const;

  const Request &request;
  MethodList methods;
  CellType type;
  unsigned degree;
  /// The second is of the mesh, which they may share.
  int n_ranks, n_copies;
  double n_coarse_cells, n_cells;
  double reading_bytes;
};

/// Those of two backends, which others need too.
double direct_bytes(const MeshSize &size);
double triangulation_bytes(const MeshSize &size);
} // namespace strata
