// The strata program with one more preconditioner, which has a key of its own. doc/extending.md explains it.

#include <strata/base/runtime.h>
#include <strata/methods/method.h>
#include <strata/settings/setting_values.h>
#include <strata/study/program.h>

#include <cmath>

namespace
{
struct Lumped
{
  double exponent;
};

/// BPX with lumped mass matrices: S_l = h_l^s diag(M_l 1)^-1.
strata::LevelScaling lumped_scaling(const strata::Level &level, const double exponent)
{
  const double h = level.geometry().scale().mesh_size;
  strata::Vector row_sums = level.space().zeros();
  level.geometry().mass().apply(level.space().constant(1), row_sums);
  return std::pow(h, exponent) * strata::reciprocal(row_sums);
}

std::unique_ptr<strata::Preconditioner> make_lumped(const strata::PreconditionerInput &input)
{
  const double exponent = input.parameters.of_method<Lumped>().exponent;
  const auto rule = [exponent](const strata::Level &level) { return lumped_scaling(level, exponent); };
  return strata::make_additive(*input.discretization().make_hierarchy(), rule, input.coarse_solver());
}

strata::PreconditionerKind lumped_method()
{
  strata::PreconditionerKind method{"bpx-lumped", "BPX with lumped masses.", make_lumped};
  method.parameters = {{"Lumped/Exponent", "2", "The power of h in the weights of `bpx-lumped`.",
                        [](const strata::Setting &setting, strata::Parameters &parameters)
                        { parameters.of_method<Lumped>().exponent = strata::read_number(setting, 0, 4); }}};
  return method;
}
} // namespace

int main(int argc, char **argv)
{
  const strata::Runtime runtime;
  strata::register_preconditioner(lumped_method());
  return strata::run_program({argv + 1, argv + argc});
}
