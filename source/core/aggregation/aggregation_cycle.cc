#include "aggregation/aggregation_cycle.h"

#include <strata/multilevel/v_cycle.h>

#include <algorithm>

namespace strata
{
GraphSettings for_gauss_seidel(GraphSettings settings, const SparseMatrix &matrix)
{
  settings.is_for_gauss_seidel = true;
  // Coarse matrices are nearly full, and one of a thousand rows takes as long to factorize as a solve with a
  // hundred thousand unknowns.
  if (matrix.space().n_unknowns() > settings.coarsest_size)
    settings.coarsest_size = std::min<std::uint64_t>(settings.coarsest_size, 300);
  return settings;
}

CoarseSolver for_last_level(CoarseSolver solver)
{
  if (solver.method == CoarseMethod::automatic)
    solver.amg = [](const SparseMatrixPtr &matrix, const bool is_singular)
    {
      const Hierarchy alone(
          {std::make_shared<MatrixLevel>(matrix->rows(), Lazy<SparseMatrix>::of(matrix), nullptr, nullptr)});
      return make_smoothed_cycle(alone, {CoarseMethod::none, is_singular}, {Smoother::gauss_seidel});
    };
  solver.amg_name = solver.method == CoarseMethod::automatic ? "none" : solver.amg_name;
  solver.most_operations = CoarseSolver().most_operations;
  return solver;
}

std::unique_ptr<Preconditioner>
make_aggregation_cycle(const SparseMatrixPtr &matrix, const GraphSettings &settings, const PrecisionPolicy &policy)
{
  const Hierarchy hierarchy(coarsen_graph(matrix, for_gauss_seidel(settings, *matrix)).as_levels(), policy);
  return make_smoothed_cycle(hierarchy, for_last_level({CoarseMethod::automatic, settings.is_singular}),
                             {Smoother::gauss_seidel});
}

CoarseSolver balanced_coarse_solver(const CoarseMethod method, const GraphSettings &settings,
                                    const std::uint64_t n_finest, const PrecisionPolicy &policy)
{
  CoarseSolver solver{method, settings.is_singular};
  solver.amg = [settings, policy](const SparseMatrixPtr &matrix, bool /*is_singular*/)
  { return make_aggregation_cycle(matrix, settings, policy); };

  solver.most_operations = std::clamp(300 * static_cast<double>(n_finest), 2e7, solver.most_operations);
  return solver;
}
} // namespace strata
