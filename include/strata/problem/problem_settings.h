#pragma once

#include <strata/base/input_cache.h>
#include <strata/base/omission.h>
#include <strata/base/setting.h>

namespace strata
{
/// How a grid is discretized.
enum class Scheme
{
  elements,
  two_point
};

/// The parameters of the section Problem. They can be understood only once the mesh is known.
struct ProblemSettings
{
  Setting constants;
  Setting coefficient;
  unsigned coefficient_samples = 1;
  Setting materials;
  Setting coefficient_file;
  Setting coefficient_grid;
  Setting reaction;
  Setting right_hand_side;
  Setting dirichlet;
  Setting neumann;
  Setting exact_solution;
  /// Has the coefficient file, if that was read before.
  std::weak_ptr<InputCache> inputs = {};
  Setting coefficient_type = {};
  Setting labels = {};
  /// What the coefficient file may take of this rank's memory.
  double most_bytes = 1e18;

  Setting robin = {};
  Setting coordinates = {};
  bool is_axisymmetric = false;

  /// Above 0, the problem is that of a time step: the reaction is c + sigma C with this sigma, and the data may
  /// use t.
  double step_weight = 0;
  /// Empty means 1 and 0.
  Setting capacity = {}, initial_value = {};
  /// From the key Ignore.
  std::set<Omitted> ignored = {};
  Setting crop = {};
};
} // namespace strata
