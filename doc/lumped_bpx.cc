// The strata program with one more preconditioner. doc/extending.md explains it.

#include <strata/base/runtime.h>
#include <strata/study/preconditioners.h>
#include <strata/study/program.h>

namespace
{
/// BPX with lumped mass matrices: S_l = h_l^2 diag(M_l 1)^-1.
strata::LevelScaling lumped_scaling(const strata::Level &level)
{
  const double h = level.geometry().scale().mesh_size;
  strata::Vector row_sums = level.space().zeros();
  level.geometry().mass().apply(level.space().constant(1), row_sums);
  return h * h * strata::reciprocal(row_sums);
}
} // namespace

int main(int argc, char **argv)
{
  const strata::Runtime runtime;
  strata::register_preconditioner(strata::additive_kind("bpx-lumped", "BPX with lumped masses.", lumped_scaling));
  return strata::run_program({argv + 1, argv + argc});
}
