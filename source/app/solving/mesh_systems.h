#pragma once

#include "app/solving/bench.h"

namespace strata
{
/// The user's own problem on one mesh. All methods on a backend share one system, which is made when the first
/// needs it. All functions are collective.
class MeshSystems
{
public:
  struct System : MadeSystem
  {
    /// Of the loads of a singular system, as a share of their absolute values. It is taken off them.
    std::optional<double> imbalance;
    /// The second is for a sparse matrix that only some methods need.
    double seconds = 0, storing_seconds = 0;
  };

  explicit MeshSystems(Bench &bench) : bench(bench) {}

  /// It adds the time for it to the row.
  System &system_for(const Assignment &assignment, Row &row);

  /// Sets up those that may find fault with the input, so that they do it before any row is written.
  void try_doubtful_methods();

  /// An adaptive study has one backend, and refines the cells that it has marked.
  AssembledDiscretization &triangulated() { return *systems.begin()->second.triangulated; }

  void refine();

private:
  void check_solvable(System &system) const;

  Bench &bench;
  std::map<const BackendKind *, System> systems;
};
} // namespace strata
