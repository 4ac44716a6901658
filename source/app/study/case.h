#pragma once

#include "app/settings/sweep.h"
#include "lattice/lattice_problem.h"

#include <strata/mesh/element_list.h>
#include <strata/methods/method.h>

namespace strata
{
class Input;
class GridInput;
struct BackendKind;

/// A study with one value of the sweep: its parameters, its input, and the backend for each method, all checked as
/// far as they can be before solving.
class Case
{
public:
  /// It does not communicate, and throws an InputError for whatever is wrong.
  Case(SweepStep step, const Communicator &communicator, double bytes_per_rank);

  /// Null for a matrix from a file.
  const Problem *problem() const;

  bool is_singular() const;

  /// Null unless the study runs on the lattice backend.
  const LatticeProblem *lattice() const;

  /// Null unless it runs on the grid backend.
  const GridInput *grid() const;

  /// Null unless it runs on a backend that has a mesh.
  const Mesh *unrefined_mesh() const;
  /// The unrefined geometry, if it is a built-in one.
  const std::optional<LatticeBox> &box() const;

  /// Those of Output/Probes, which lie in the domain.
  const std::vector<Point> &probes() const { return probe_points; }

  /// Those asked for. A matrix counts as one unrefined mesh.
  std::vector<unsigned> refinements() const;

  /// What the user should know about how the input was taken.
  std::vector<std::string> notes() const;

  /// A line for each coefficient file, with its size, its axes and the share of each label.
  std::string describe_field() const;

  /// What each material and boundary part gets, or the size of a matrix.
  std::string describe_input() const;

  /// The share by which the loads of a singular problem miss their balance. Throws an InputError if that is too
  /// much to be taken off them.
  double imbalance(const SourceBalance &loads) const;

  /// The peak memory over all ranks that its largest uniform mesh takes, without the program. 0 if it has none.
  double memory_estimate() const { return estimated_bytes; }

  /// The files that it has read.
  std::vector<Setting> input_files() const;

  /// Never automatic.
  Backend backend_for(const PreconditionerKind &kind) const;

  const BackendKind &backend_kind_for(const PreconditionerKind &kind) const;

  /// A Discretization if there is a mesh.
  std::unique_ptr<LinearSystem> make_system(unsigned refinements, Backend backend) const;

  PreconditionerInput preconditioner_input(const LinearSystem &system) const
  {
    return {system, parameters, is_singular() && system.floating_pieces().count == 0, problem()};
  }

  /// Evaluates the problem's data on those of the meshes that are small enough to do that at once. A run finds the
  /// same faults as it assembles.
  void check_data() const;

  /// The input in one of the forms that backends start from. It is read when it is first asked for.
  template <typename Form>
  const Form &input() const
  {
    for (const auto &[type, known] : inputs)
      if (type == typeid(Form))
        return static_cast<const Form &>(*known);
    const auto made = std::make_shared<const Form>(*this);
    inputs.emplace_back(typeid(Form), made);
    return *made;
  }

  const Settings settings;
  /// Of the first swept key.
  const std::optional<std::string> sweep_value;
  /// Each swept key with its value.
  const std::vector<Setting> swept;
  const Parameters parameters;
  const Communicator communicator;
  const double bytes_per_rank;
  /// The cases of a sweep share what they have read.
  const std::shared_ptr<InputCache> files;

private:
  void check_combinations() const;
  void check_keys_are_used() const;
  void check_levels() const;
  void check_backends();
  void check_sources();
  void check_physics() const;
  void read_probes();
  std::vector<std::string> notes_on_idle_keys() const;

  /// Those that have what the keys ask for, the preferred one first.
  std::vector<const BackendKind *> backends;
  /// The first is that of the first backend.
  mutable std::vector<std::pair<std::type_index, std::shared_ptr<const Input>>> inputs;
  /// Only for a singular problem.
  std::optional<SourceSurvey> sources;
  double estimated_bytes = 0;
  std::vector<Point> probe_points;
};

std::string name_of(Backend backend);
} // namespace strata
