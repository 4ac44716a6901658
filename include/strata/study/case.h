#pragma once

#include <strata/lattice/lattice_problem.h>
#include <strata/mesh/element_list.h>
#include <strata/problem/matrix_problem.h>
#include <strata/study/preconditioners.h>
#include <strata/study/sweep.h>

namespace strata
{
/// An unrefined mesh and the problem on it.
struct MeshProblem
{
  MeshProblem(std::shared_ptr<const MeshWithNotes> shared, const ProblemSettings &settings)
      : read(std::move(shared)), mesh(read->mesh), notes(read->notes), problem(settings, mesh)
  {
  }

  MeshProblem(MeshWithNotes own, const ProblemSettings &settings)
      : MeshProblem(std::make_shared<const MeshWithNotes>(std::move(own)), settings)
  {
  }

  /// The cases of a sweep share it.
  std::shared_ptr<const MeshWithNotes> read;
  const Mesh &mesh;
  std::vector<std::string> notes;
  Problem problem;
};

/// A study with one value of the sweep: its parameters, and either a mesh with a problem or a matrix, all checked
/// as far as they can be before solving.
class Case
{
public:
  /// It does not communicate, and throws an InputError for whatever is wrong.
  Case(SweepStep step, const Communicator &communicator, double bytes_per_rank);

  /// Null for a matrix from a file.
  const Problem *problem() const
  {
    return on_lattice ? &on_lattice->problem : on_mesh ? &on_mesh->problem : nullptr;
  }

  bool is_singular() const { return from_file ? from_file->is_singular : problem()->is_singular(); }

  /// Null unless the study runs on the lattice backend.
  const LatticeProblem *lattice() const { return on_lattice.get(); }

  /// The unrefined geometry, if it is a built-in one.
  const std::optional<LatticeBox> &box() const { return built_in_box; }

  /// Those asked for. A matrix counts as one unrefined mesh.
  std::vector<unsigned> refinements() const
  {
    return from_file ? std::vector<unsigned>{0} : parameters.mesh.refinements;
  }

  /// What the user should know about how the input was taken.
  std::vector<std::string> notes() const;

  /// What each material and boundary part gets, or the size of a matrix.
  std::string describe_input() const;

  /// For a singular problem, with the sum of the loads and that of their absolute values: the share by which they
  /// miss the balance. Throws an InputError if that is too much to be taken off them.
  double imbalance(double sum, double size) const;

  /// The peak memory over all ranks that its largest uniform mesh takes, without the program. 0 if it has none.
  double memory_estimate() const { return estimated_bytes; }

  /// The files that it has read.
  std::vector<Setting> input_files() const;

  /// Never automatic.
  Backend backend_for(const PreconditionerKind &kind) const;

  /// A Discretization if there is a mesh.
  std::unique_ptr<LinearSystem> make_system(unsigned refinements, Backend backend) const;

  PreconditionerInput preconditioner_input(const LinearSystem &system) const
  {
    return {system, parameters, is_singular(), problem()};
  }

  /// Evaluates the problem's data on those of the meshes that are small enough to do that at once. A run finds the
  /// same faults as it assembles.
  void check_data() const;

  const Settings settings;
  const std::optional<std::string> sweep_value;
  const Parameters parameters;
  const Communicator communicator;

private:
  void read_matrix(InputCache &inputs);
  void read_mesh_problem(double bytes_per_rank, const std::shared_ptr<InputCache> &inputs);
  void read_lattice_problem(double bytes_per_rank, const std::shared_ptr<InputCache> &inputs);
  ProblemSettings problem_settings(const std::shared_ptr<InputCache> &inputs) const;
  void check_sources(const SourceSurvey &survey);
  std::vector<std::string> notes_on_input() const;
  void check_levels() const;
  void check_backends() const;

  std::unique_ptr<const MeshProblem> on_mesh;
  std::unique_ptr<const LatticeProblem> on_lattice;
  std::shared_ptr<const MatrixProblem> from_file;
  /// Only for a singular problem.
  std::optional<SourceSurvey> sources;
  std::optional<LatticeBox> built_in_box;
  double estimated_bytes = 0;
};

std::string name_of(Backend backend);
} // namespace strata
