#pragma once

#include <strata/discretization/gauge.h>
#include <strata/patches/patch_matrix.h>

namespace strata
{
/// What a discretization on patches has, and keeps up to date with its load.
struct PatchSystem
{
  /// Assembles b, and notes what the flows need to know of it. Collective.
  void set_load(const Problem &data);

  std::shared_ptr<const PatchMatrix> stiffness = {};
  /// The capacity is null unless the problem is transient.
  std::shared_ptr<const CellField> diffusion = {}, reaction = {}, capacity = {};
  std::vector<NodeWeight> outlets = {};

  /// That of the latest load.
  const Problem *problem = nullptr;
  Vector load = {};
  /// The flows and the surplus of u = 0.
  GaugeReading of_load = {};
};

/// It refers to the system.
std::unique_ptr<Gauge> make_patch_gauge(const PatchSystem &system, const std::vector<Point> &probes);
} // namespace strata
