#pragma once

#include <strata/discretization/discretization.h>
#include <strata/multilevel/level_rules.h>
#include <strata/study/parameters.h>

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

  CoarseSolver coarse_solver() const { return {parameters.solver.coarse_solver, is_singular}; }

  /// For the kinds that need them.
  const Discretization &discretization() const { return dynamic_cast<const Discretization &>(system); }

  const AssembledDiscretization &assembled() const
  {
    return dynamic_cast<const AssembledDiscretization &>(system);
  }
};

/// What a preconditioner is made from, which decides where it can run.
enum class Needs
{
  /// Any backend, or a matrix file.
  any_matrix,
  /// Any backend.
  mesh_levels,
  /// The assembled backend.
  triangulation,
  /// The assembled or the lattice backend, or a matrix file.
  sparse_matrix,
  /// The same, and it makes its levels by aggregation.
  aggregation
};

/// What a preconditioner keeps, for the estimate of memory.
struct MemoryNeeds
{
  /// On each level.
  double vectors = 1;
  /// Besides the stiffness matrix, and of its size.
  double matrices = 0;
};

/// An entry in the table of the names that Solver/Preconditioners takes.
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

  bool needs_mesh() const { return needs == Needs::mesh_levels || needs == Needs::triangulation; }

  bool runs_on_patches() const { return needs == Needs::any_matrix || needs == Needs::mesh_levels; }
};

/// The entry for B = sum_l P_l S_l P_l' with a rule for S_l. It runs on every mesh and backend.
PreconditionerKind additive_kind(const std::string &name, const std::string &description, const LevelRule &rule);

/// Adds to the table. Call it before run_program().
void register_preconditioner(PreconditionerKind kind);

const std::vector<PreconditionerKind> &preconditioner_kinds();

const PreconditionerKind &preconditioner_kind(const std::string &name);
} // namespace strata
