#include "app/study/adaptive_cycles.h"

#include "app/study/memory_check.h"
#include "app/study/method_choice.h"

namespace strata
{
AdaptiveCycles::AdaptiveCycles(const Case &study) : study(study)
{
  if (const Setting &setting = study.parameters.adaptivity.refine_where;
      !setting.empty() && study.problem() != nullptr)
    where.emplace(setting,
                  Scope{study.problem()->dimension, read_constants(study.parameters.problem.constants), {"h"}});
}

bool AdaptiveCycles::goes_on(const unsigned cycle, const Space &space) const
{
  const auto &limits = study.parameters.adaptivity;
  return cycle < limits.cycles && static_cast<double>(space.n_unknowns()) <= limits.maximum_unknowns;
}

bool AdaptiveCycles::mark(AssembledDiscretization &discretization, const Vector &solution)
{
  Marking marking{{}, study.parameters.adaptivity.fraction};
  if (where)
    marking.where = [&](const Point &centre, const double longest_edge)
    {
      where->set_variable(0, longest_edge);
      return (*where)(centre) != 0;
    };
  const std::uint64_t n_flagged = discretization.mark(solution, marking);
  const CellType type{study.problem()->dimension, CellShape::cube};
  const double n_cells = static_cast<double>(discretization.n_cells() + n_flagged * (type.n_children() - 1));
  SizeEstimate size{type, 0, 0, true, false, study.parameters.degree};
  size.n_adaptive_cells = n_cells;
  for (const std::string &name : study.parameters.solver.preconditioners)
    size.methods.push_back(preconditioner_kind(name == automatic_method ? "sa-v-cycle" : name).memory);
  check_size(size, memory_per_rank(study.communicator), study.communicator.size(), study.parameters.origin.cycles);
  return n_flagged > 0;
}
} // namespace strata
