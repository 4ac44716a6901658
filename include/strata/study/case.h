#pragma once

#include <strata/mesh/element_list.h>
#include <strata/study/preconditioners.h>
#include <strata/study/sweep.h>

namespace strata
{
/// A study with one value of the sweep: its parameters, unrefined mesh and problem, all checked as far as they can
/// be before solving.
class Case
{
public:
  /// It does not communicate, and throws an InputError for whatever is wrong.
  Case(SweepStep step, const Communicator &communicator, double bytes_per_rank);
  Case(const Case &) = delete;
  Case &operator=(const Case &) = delete;
  ~Case() = default;

  const Mesh &mesh() const { return mesh_with_notes.mesh; }

  /// What the user should know about how the input was taken.
  std::vector<std::string> notes() const;

  /// Either assembled or patches.
  Backend backend_for(const PreconditionerKind &kind) const;

  DiscretizationInput discretization_input(unsigned refinements) const;
  std::unique_ptr<Discretization> discretize(unsigned refinements, Backend backend) const;

  /// Evaluates the problem's data on those of the meshes that are small enough to do that at once. A run finds the
  /// same faults as it assembles.
  void check_data() const;

  const Settings settings;
  const std::optional<std::string> sweep_value;
  const Parameters parameters;
  const Communicator communicator;

private:
  void check_backends() const;
  void check_sizes(double bytes_per_rank) const;

  const MeshWithNotes mesh_with_notes;

public:
  const Problem problem;
};

std::string name_of(Backend backend);
} // namespace strata
