#include <strata/methods/method.h>

#include "aggregation/aggregation_cycle.h"
#include "app/methods/method_table.h"
#include "base/ranges.h"
#include "dealii/baselines/module.h"

#include <strata/base/text.h>

namespace strata
{
/// The build writes this function. It calls NAME_methods() for each file built_in/NAME.cc.
Methods built_in_methods();

namespace
{
Methods &table()
{
  static Methods kinds = built_in_methods();
  return kinds;
}

/// Makes a user's preconditioner, and sees that it maps the system's vectors to such vectors.
std::unique_ptr<Preconditioner> make_and_try(const PreconditionerKind &kind, const PreconditionerInput &input)
{
  const Space &space = input.system.space();
  std::unique_ptr<Preconditioner> made = kind.make(input);
  if (space.communicator().any(!made))
    throw InputError("its function make returned no preconditioner.");
  Vector result = space.zeros();
  made->apply(input.system.rhs(), result);
  if (space.communicator().any(result.size() != space.local_size()))
    throw InputError("its apply() changes the length of the result.");
  return made;
}

std::unique_ptr<Preconditioner> make_checked(const PreconditionerKind &kind, const PreconditionerInput &input)
{
  const std::string culprit = "the method " + in_quotes(kind.name) + " cannot be set up: ";
  try
  {
    return make_and_try(kind, input);
  }
  catch (const InputError &error)
  {
    throw InputError(culprit + error.what());
  }
  catch (const std::length_error &error)
  {
    // Other ranks may not have met it, and only an abort ends their wait.
    if (input.system.space().communicator().size() > 1)
      throw std::length_error(culprit + error.what());
    throw InputError(culprit + error.what());
  }
}
} // namespace

CoarseSolver PreconditionerInput::coarse_solver() const
{
  GraphSettings settings;
  settings.is_singular = is_singular;
  CoarseSolver solver =
      balanced_coarse_solver(parameters.solver.coarse_solver, settings, system.space().n_unknowns(), policy());
  if (solver.method == CoarseMethod::amg)
    solver = strata_deal_ii()->with_ml(std::move(solver));
  // A spectrum is to be that of the method's formula, if at all possible.
  if (parameters.needs_spectrum())
    solver.most_operations = CoarseSolver().most_operations;
  if (shared != nullptr)
    solver.memory = shared->coarse_inverse;
  solver.used = coarse_solver_used;
  return solver;
}

std::unique_ptr<Hierarchy> PreconditionerInput::make_hierarchy() const
{
  std::unique_ptr<Hierarchy> hierarchy = discretization().make_hierarchy(policy());
  if (shared != nullptr)
    shared->hierarchy = hierarchy->first_levels(hierarchy->all_levels().size());
  return hierarchy;
}

const Discretization &PreconditionerInput::discretization() const
{
  return needed<Discretization>("the levels of a mesh", "mesh_levels");
}

const AssembledDiscretization &PreconditionerInput::assembled() const
{
  return promised(strata_deal_ii()->as_assembled(system), "the assembled backend", "triangulation");
}

std::unique_ptr<Preconditioner> make_studied_sum(const PreconditionerInput &input,
                                                 const std::function<LevelRule(unsigned)> &rule_for)
{
  const std::unique_ptr<Hierarchy> hierarchy = input.make_hierarchy();
  hierarchy->keeps_cg_in_double = true;
  return make_additive(*hierarchy, rule_for(hierarchy->levels().back()->geometry().scale().number),
                       input.coarse_solver());
}

PreconditionerKind additive_kind(const std::string &name, const std::string &description, const LevelRule &rule)
{
  return {name, description, [rule](const PreconditionerInput &input) {
            return make_studied_sum(input, [&](unsigned /*finest*/) { return rule; });
          }};
}

void register_preconditioner(PreconditionerKind kind)
{
  if (any_of(table(), [&](const PreconditionerKind &known) { return known.name == kind.name; }))
    throw std::invalid_argument("a preconditioner named " + kind.name + " is already registered");
  if (!kind.make)
    throw std::invalid_argument("the preconditioner " + kind.name + " has no function make");
  std::vector<Declaration> known = declare_parameters();
  for (const Declaration &own : kind.parameters)
  {
    if (any_of(known, [&](const Declaration &other) { return comparable(other.key) == comparable(own.key); }))
      throw std::invalid_argument("the key " + own.key + " of " + kind.name + " is already declared");
    if (boost::count(own.key, '/') != 1 || !own.read)
      throw std::invalid_argument("the key " + own.key + " of " + kind.name +
                                  " needs the form Section/Name, and a function read");
    known.push_back(own);
  }

  table().push_back(kind);
  table().back().make = [kind = std::move(kind)](const PreconditionerInput &input)
  { return make_checked(kind, input); };
}

const std::vector<PreconditionerKind> &preconditioner_kinds()
{
  return table();
}

const PreconditionerKind &preconditioner_kind(const std::string &name)
{
  const auto kind = boost::find_if(table(), [&](const PreconditionerKind &known) { return known.name == name; });
  if (kind == table().end())
    throw std::invalid_argument("no preconditioner named " + name + " is registered");
  return *kind;
}
} // namespace strata
