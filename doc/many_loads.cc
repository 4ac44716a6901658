// One set-up and many solves, on the patches. doc/api.md explains it.

#include <strata/base/runtime.h>
#include <strata/mesh/box.h>
#include <strata/multilevel/level_rules.h>
#include <strata/patches/patch_discretization.h>
#include <strata/settings/settings.h>
#include <strata/solver.h>

#include <iostream>

int main()
try
{
  const strata::Runtime runtime;
  const strata::Mesh square =
      strata::make_box({{2, strata::CellShape::cube}, {0, 0, 0}, {1, 1, 0}, {2, 2, 1}, false});
  strata::Settings settings;
  const strata::Problem first(settings.read().problem, square);

  const auto system = strata::make_patch_discretization({square, first, 7, 0, strata::Communicator()});
  const auto levels = system->make_hierarchy({strata::Precision::automatic});
  strata::Solver solver(*system, strata::make_additive(*levels, strata::mds_scaling, {}));

  strata::Vector x;
  for (const std::string source : {"1", "1 + x/1000", "1 + x/500"})
  {
    settings.set_from_argument("Problem/Right-hand side=" + source);
    const strata::Problem problem(settings.read().problem, square);
    system->assemble_load(problem);
    const strata::SolveResult result = solver.solve(system->rhs(), x);
    std::cout << "f = " << source << ": " << result.iterations() << " iterations, energy "
              << solver.summarize(x).energy << '\n';
    if (!result.converged)
      return 1;
  }
  return 0;
}

catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 2;
}
