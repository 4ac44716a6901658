#pragma once

#include "app/backends/backend.h"

#include <cmath>

namespace strata
{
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

  const MeshInput &input;
  const Request &request;
  MethodList methods;
  CellType type;
  unsigned degree;
  /// The second is of the mesh, which they may share.
  int n_ranks, n_copies;
  double n_coarse_cells, n_cells;
  double reading_bytes;
};

/// Those of the direct backend, which the patches need too.
double direct_bytes(const MeshSize &size);

/// A backend for meshes, which takes those of an adaptive study too.
class MeshBackend : public BackendKind
{
public:
  /// With the features that only it has.
  MeshBackend(std::string name, std::string family, const Features own)
      : BackendKind(std::move(name), std::move(family),
                    own | Features::mesh_levels | Features::mesh_files | Features::heat_problems |
                        Features::axisymmetry | Features::adaptivity)
  {
  }

  double checked_bytes(const Input &input, const MethodList &methods) const final
  {
    return checked_bytes_on(MeshSize(input.as_mesh(), methods), input.request.parameters.origin.refinements);
  }

  MadeSystem make(const Input &input, const unsigned refinements) const final
  {
    return make_on(input.as_mesh().refined(refinements), input.request.parameters);
  }

  /// The same two for any mesh. The setting is the one to blame.
  virtual double checked_bytes_on(const MeshSize &size, const Setting &culprit) const = 0;
  virtual MadeSystem make_on(const DiscretizationInput &where, const Parameters &parameters) const = 0;
};
} // namespace strata
