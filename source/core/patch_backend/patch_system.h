#pragma once

#include "discretization/boundary_terms.h"
#include "discretization/cell_nodes.h"
#include "patches/patch_matrix.h"

#include <strata/algebra/difference_form.h>
#include <strata/base/lazy.h>
#include <strata/discretization/gauge.h>

namespace strata
{
/// What a discretization on patches has, and keeps up to date with its load. The integrals are partial sums, at
/// any degree.
struct PatchSystem
{
  /// Assembles b, and notes what the flows need to know of it. Collective.
  void set_load(const Problem &data);

  /// (f, psi_i) + (flux, psi_i), with this rank's parts of their sums. Collective.
  struct Sources
  {
    Vector partial_sums;
    double of_source;
    BoundaryInflows inflows;
  };

  Sources sources(const Problem &data) const;

  /// (1, psi_i)
  Vector measures() const;

  /// (c, psi_i), or nothing without a reaction.
  Vector reaction_integrals() const;

  /// Those with the Robin terms, or nothing without either.
  Vector row_sums() const;

  std::shared_ptr<const PatchMatrix> capacity_matrix() const;

  PatchSpacePtr space = {};
  /// That of the matrix.
  const Problem *first_problem = nullptr;
  std::shared_ptr<const PatchMatrix> stiffness = {};
  /// Only at degree 1, and the capacity only if the problem is transient.
  std::shared_ptr<const CellField> diffusion = {}, reaction = {}, capacity = {};
  std::optional<BoundaryFaces> faces = {};
  std::vector<NodeWeight> outlets = {};
  Junctions junctions = {};
  /// The u of the data, with its Dirichlet values. It is empty if they have none.
  Vector iterate = {};

  /// That of the latest load.
  const Problem *problem = nullptr;
  Vector load = {};
  double of_source = 0;
  BoundaryInflows inflows = {};
  /// What the Dirichlet nodes take of it, as flows, and the integral of f less that as the surplus.
  GaugeReading of_load = {};
};

/// It refers to the system.
std::unique_ptr<Gauge> make_patch_gauge(const PatchSystem &system, const std::vector<Point> &probes);

/// It refers to the system.
std::unique_ptr<const CellNodes> make_cell_nodes(const PatchSystem &system);

/// For the load that the system has now. It refers to the system.
std::shared_ptr<const DifferenceForm> make_difference_form(const PatchSystem &system);
} // namespace strata
