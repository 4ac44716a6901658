// The strata program with methods as users get them wrong, and a few that are only unusual. plug_ins.py runs it.

#include <strata/base/runtime.h>
#include <strata/methods/method.h>
#include <strata/study/program.h>

#include <cmath>

using namespace strata;

namespace
{
void add_rule(const std::string &name, const LevelRule &rule)
{
  register_preconditioner(additive_kind(name, "", rule));
}

void add_rules()
{
  add_rule("short", [](const Level &level) -> LevelScaling { return Vector(level.space().local_size() / 2, 1); });
  add_rule("long-on-last-rank",
           [](const Level &level) -> LevelScaling
           {
             const Communicator &ranks = level.space().communicator();
             return Vector(level.space().local_size() + (ranks.rank() + 1 == ranks.size() ? 1 : 0), 1);
           });
  add_rule("nan", [](const Level &level) -> LevelScaling { return level.space().constant(NAN); });
  add_rule("null-operator", [](const Level & /*level*/) { return LevelScaling(std::unique_ptr<Operator>()); });
  add_rule("shrinking-operator",
           [](const Level & /*level*/) {
             return LevelScaling(
                 std::make_unique<FunctionOperator>([](const Vector & /*r*/, Vector &z) { z.clear(); }));
           });
  add_rule("short-product",
           [](const Level &level) -> LevelScaling
           {
             Vector result = level.space().zeros();
             level.geometry().mass().apply(Vector(1), result);
             return result;
           });
  // In two dimensions this is bpx, but for the entries that are no unknowns.
  add_rule("ones", [](const Level &level) -> LevelScaling { return Vector(level.space().local_size(), 1); });
}

/// Like hypre, it loses its set-up when it is asked for its levels. Unlike hypre, it does not recover.
class Forgetful final : public Preconditioner
{
public:
  void apply(const Vector &x, Vector &result) const override
  {
    if (has_forgotten)
      throw std::logic_error("it was asked for its levels before a solve");
    result = x;
  }

  unsigned n_levels() const override
  {
    has_forgotten = true;
    return 3;
  }

private:
  mutable bool has_forgotten = false;
};

void add_methods()
{
  register_preconditioner(
      {"forgetful", "", [](const PreconditionerInput & /*input*/) { return std::make_unique<Forgetful>(); }});
  register_preconditioner({"nothing", "", [](const PreconditionerInput & /*input*/) { return nullptr; }});
  register_preconditioner({"short-diagonal", "", [](const PreconditionerInput & /*input*/) {
                             return std::make_unique<DiagonalPreconditioner>(Vector(1, 1));
                           }});
  const auto own_jacobi = [](const PreconditionerInput &input)
  { return std::make_unique<DiagonalPreconditioner>(reciprocal(input.assembled().matrix().diagonal())); };
  register_preconditioner({"assembled", "", own_jacobi, Needs::triangulation});
  register_preconditioner({"undeclared", "", own_jacobi, Needs::mesh_levels});
  register_preconditioner({"few-scalings", "", [](const PreconditionerInput &input) {
                             return input.discretization().make_hierarchy()->additive_sum({});
                           }});
}

/// Whether registering this is refused.
bool is_refused(const PreconditionerKind &kind)
{
  try
  {
    register_preconditioner(kind);
    return false;
  }
  catch (const std::invalid_argument &)
  {
    return true;
  }
}
} // namespace

int main(int argc, char **argv)
{
  const Runtime runtime;
  add_rules();
  add_methods();
  PreconditionerKind thief = additive_kind("thief", "", bpx_scaling);
  thief.parameters = {
      {"solver/tolerance", "1", "", [](const Setting & /*setting*/, Parameters & /*parameters*/) {}}};
  if (!is_refused(thief) || !is_refused(additive_kind("mds", "", bpx_scaling)) ||
      !is_refused({"empty", "", nullptr}))
    return 3;
  return run_program({argv + 1, argv + argc});
}
