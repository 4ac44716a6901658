#pragma once

#include "app/solving/bench.h"
#include "discretization/exact_values.h"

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

  /// For an adaptive study. The first returns the number of cells, which the second takes, with the times that
  /// each simplex is to be bisected. All systems are then of the new mesh.
  std::uint64_t mark(const Marking &marking);
  void refine(std::uint64_t n_marked, unsigned bisections);

  /// Of an adaptive mesh: this rank's share of the cells that can be marked, as ranges of meshes.
  void show_own_cells(const std::function<void(const Mesh &, std::size_t, std::size_t)> &visit);

private:
  MadeSystem make(const BackendKind &backend);
  void check_solvable(System &system) const;
  void check_fits(double n_cells) const;

  /// Without an adapted mesh, an adaptive study has this one system, which refines itself.
  System &on_forest() { return systems.begin()->second; }

  Bench &bench;
  /// Its cells are those that are marked.
  std::optional<Mesh> adapted;
  std::vector<bool> is_marked;
  std::shared_ptr<ExactValues> exact_values = std::make_shared<ExactValues>();
  /// It counts as a part of making each system.
  double refining_seconds = 0;
  std::map<const BackendKind *, System> systems;
};
} // namespace strata
