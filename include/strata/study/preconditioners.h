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
  const Discretization &discretization;
  const Problem &problem;
  const Parameters &parameters;

  CoarseSolver coarse_solver() const { return {parameters.solver.coarse_solver, problem.is_singular()}; }
};

/// An entry in the table of the names that Solver/Preconditioners takes.
struct PreconditionerKind
{
  std::string name;
  std::string description;
  std::function<std::unique_ptr<Preconditioner>(const PreconditionerInput &)> make;
  /// Its discretization is then always an AssembledDiscretization.
  bool needs_assembled_backend = false;
  /// make() may find fault with the user's input, so it is tried before anything is written.
  bool may_reject_input = false;
};

/// The entry for B = sum_l P_l S_l P_l' with a rule for S_l. It runs on every mesh and backend.
PreconditionerKind additive_kind(const std::string &name, const std::string &description, const LevelRule &rule);

/// Adds to the table. Call it before run_program().
void register_preconditioner(PreconditionerKind kind);

const std::vector<PreconditionerKind> &preconditioner_kinds();

const PreconditionerKind &preconditioner_kind(const std::string &name);
} // namespace strata
