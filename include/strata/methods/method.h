#pragma once

#include <strata/assembled/assembled_discretization.h>
#include <strata/discretization/discretization.h>
#include <strata/methods/features.h>
#include <strata/multilevel/level_rules.h>
#include <strata/settings/parameters.h>

#include <functional>
#include <string>
#include <vector>

namespace strata
{
/// All that a preconditioner may be made from.
struct PreconditionerInput
{
  const LinearSystem &system;
  const Parameters &parameters;
  /// The matrix has the constants as its kernel.
  bool is_singular;
  /// Null for a matrix from a file.
  const Problem *problem;

  /// A study sets this from Solver/Precision.
  Precision precision = Precision::always_double;
  /// The method is the choice of `auto`, and takes its fastest form where no key says otherwise.
  bool is_chosen = false;

  /// What a method has set up that a nested start needs too.
  struct Shared
  {
    std::shared_ptr<const Hierarchy> hierarchy = {};
    std::shared_ptr<CoarseSolver::Memory> coarse_inverse = std::make_shared<CoarseSolver::Memory>();
  };

  /// If it is set, the next two functions leave that there.
  Shared *shared = nullptr;
  /// For the results. The solver of the next function fills it in, and so does a method that has its own.
  std::shared_ptr<std::string> coarse_solver_used = std::make_shared<std::string>("none");

  /// If it is set, aggregation leaves its prolongators there, or takes those that are there.
  std::vector<SparseMatrixPtr> *prolongators = nullptr;

  PrecisionPolicy policy() const { return {precision, is_chosen}; }

  CoarseSolver coarse_solver() const;

  /// The levels of the mesh, with that policy.
  std::unique_ptr<Hierarchy> make_hierarchy() const;

  /// Whether the matrix is singular in any way.
  bool has_kernel() const { return is_singular || system.has_kernel(); }

  /// For a method that needs mesh_levels, and for one that needs a triangulation. Any other may get an InputError.
  const Discretization &discretization() const;
  const AssembledDiscretization &assembled() const;

  /// The system as the type that the needs of the method have promised. The texts are for one that asks for more.
  template <typename System>
  const System &needed(const std::string &what, const std::string &need) const
  {
    return promised(dynamic_cast<const System *>(&system), what, need);
  }

  template <typename System>
  static const System &promised(const System *found, const std::string &what, const std::string &need)
  {
    if (found != nullptr)
      return *found;
    throw InputError("it asks for " + what + ", but its needs do not have Needs::" + need + ".");
  }
};

/// What a preconditioner keeps, for the estimate of memory.
struct MemoryNeeds
{
  /// On each level.
  double vectors = 1;
  /// Besides the stiffness matrix, and of its size.
  double matrices = 0;
};

/// A method: an entry in the table of the names that Solver/Preconditioners takes.
struct PreconditionerKind
{
  std::string name;
  std::string description;
  std::function<std::unique_ptr<Preconditioner>(const PreconditionerInput &)> make;
  Needs needs = Needs::mesh_levels;
  /// make() may find fault with the user's input, so it is tried before anything is written.
  bool may_reject_input = false;
  /// Its formula has no coarse solve, whatever Solver/Coarse solver says.
  bool ignores_coarse_solver = false;
  MemoryNeeds memory = {};
  /// Keys of its own. They store their values in Parameters::of_method().
  std::vector<Declaration> parameters = {};
  /// Rejects a value of those that does not fit the problem, which is null for a matrix from a file. It is called
  /// before anything is solved, also if the method is not listed, and must not communicate.
  std::function<void(const Parameters &, const Problem *)> check = {};
  /// Its levels are made to suit its smoother.
  bool smooths_aggregation_levels = false;
  /// If they are others on an adaptive mesh.
  std::optional<Needs> adaptive_needs = {};

  /// Unless it says otherwise, one that needs a mesh is taken to ask for the size of its cells.
  Needs needs_for(const Parameters &settings) const
  {
    return settings.adaptivity.cycles == 0
               ? needs
               : adaptive_needs.value_or(needs_mesh() ? needs | Needs::local_levels : needs);
  }

  bool needs_mesh() const { return has_all(needs, Needs::mesh_levels) || has_all(needs, Needs::triangulation); }
};

using Methods = std::vector<PreconditionerKind>;

/// The entry for B = sum_l P_l S_l P_l' with a rule for S_l. It runs on every mesh and backend.
PreconditionerKind additive_kind(const std::string &name, const std::string &description, const LevelRule &rule);

/// Adds to the table. Call it before run_program(). It throws std::invalid_argument if the name or a key is taken.
/// What the method makes is applied once to see that it fits, and a fault is an InputError that names the method.
void register_preconditioner(PreconditionerKind kind);

/// The whole table. A method runs only on a system that has its `needs`.
const std::vector<PreconditionerKind> &preconditioner_kinds();

const PreconditionerKind &preconditioner_kind(const std::string &name);
} // namespace strata
