#include <strata/study/adaptive_cycles.h>

#include <strata/study/memory_check.h>

namespace strata
{
void check_degree_and_adaptivity(const Parameters &parameters, const Settings &settings, const CellType type)
{
  const Setting &degree = settings["Problem/Degree"];
  const Setting &cycles = settings["Adaptivity/Cycles"];
  const bool is_adaptive = parameters.adaptivity.cycles > 0;
  if (parameters.degree == 1 && !is_adaptive)
    return;

  const Setting &culprit = is_adaptive ? cycles : degree;
  const std::string what = is_adaptive ? "adaptive meshes" : "degrees above 1";
  if (parameters.study != StudyKind::solve)
    culprit.reject("this study is for degree 1 on uniform meshes. For " + what + ", use Study = solve.");
  if (type.dimension > 3)
    culprit.reject("above three dimensions, meshes are uniform and the degree is 1. For " + what +
                   ", use Dimension = 2 or 3.");
  if (parameters.solver.backend == Backend::patches || parameters.solver.backend == Backend::lattice)
    settings["Solver/Backend"].reject("it has no " + what + ". Use assembled or auto.");
  if (parameters.aggregation.uses_blocks)
    settings["Aggregation/Aggregates"].reject("blocks have no " + what + ". Use graph.");
  if (is_adaptive && (!type.is_cube() || type.dimension == 1))
    cycles.reject(
        std::string(type.dimension == 1 ? "lines" : "simplices") +
        " are refined uniformly only. Use Mesh/Refinements, or quadrilaterals or hexahedra (Mesh/Cells = cubes).");
  if (parameters.degree > 2 && !type.is_cube() && type.dimension > 1)
    degree.reject("simplices go up to degree 2. Cubes go up to 8.");
}

AdaptiveCycles::AdaptiveCycles(const Case &study) : study(study)
{
  if (const Setting &setting = study.parameters.adaptivity.refine_where;
      !setting.empty() && study.problem() != nullptr)
    where.emplace(setting, Scope{study.problem()->scope.dimension, study.problem()->scope.constants, {"h"}});
}

bool AdaptiveCycles::goes_on(const unsigned cycle, const Space &space) const
{
  const auto &limits = study.parameters.adaptivity;
  return cycle < limits.cycles && static_cast<double>(space.n_unknowns()) <= limits.maximum_unknowns;
}

bool AdaptiveCycles::mark(ElementDiscretization &discretization, const Vector &solution)
{
  const std::uint64_t n_flagged =
      discretization.mark(solution, {where ? &*where : nullptr, study.parameters.adaptivity.fraction});
  const CellType type{study.problem()->scope.dimension, CellShape::cube};
  const double n_cells = static_cast<double>(discretization.n_cells() + n_flagged * (type.n_children() - 1));
  SizeEstimate size{type, 0, 0, true, false, study.parameters.degree};
  size.n_adaptive_cells = n_cells;
  for (const std::string &name : study.parameters.solver.preconditioners)
    size.methods.push_back(preconditioner_kind(name).memory);
  check_size(size, memory_per_rank(study.communicator), study.communicator.size(),
             study.settings["Adaptivity/Cycles"]);
  return n_flagged > 0;
}
} // namespace strata
