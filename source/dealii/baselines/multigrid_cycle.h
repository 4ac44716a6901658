#pragma once

#include "dealii/baselines/gmg.h"

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/multigrid.h>

#include <functional>

namespace strata
{
/// deal.II's Multigrid with its smoothers and coarse solver, as both forms of gmg use it. A LevelMatrix has
/// vmult(), initialize_dof_vector() and get_matrix_diagonal_inverse().
template <typename LevelMatrix, typename LevelVector>
class MultigridCycle
{
public:
  using CoarseSolve = std::function<void(LevelVector &, const LevelVector &)>;

  /// Without a coarse solve, the coarsest level is smoothed. deal.II estimates the largest eigenvalues that are
  /// not given, or are 0.
  MultigridCycle(const dealii::MGLevelObject<LevelMatrix> &matrices,
                 const dealii::MGTransferBase<LevelVector> &transfer, CoarseSolve coarse_solve,
                 const unsigned smoothing_degree, const std::vector<double> &largest_eigenvalues = {})
      : level_matrices(matrices), solver(std::move(coarse_solve))
  {
    const unsigned coarsest = matrices.min_level();
    const unsigned finest = matrices.max_level();
    dealii::MGLevelObject<typename Smoother::AdditionalData> data(coarsest, finest);
    for (unsigned level = coarsest; level <= finest; ++level)
    {
      data[level].degree = smoothing_degree;
      data[level].smoothing_range = 2 + 3 * smoothing_degree;
      const bool is_given = !largest_eigenvalues.empty() && largest_eigenvalues[level] > 0;
      data[level].eig_cg_n_iterations = is_given ? 0 : 10;
      data[level].max_eigenvalue = is_given ? largest_eigenvalues[level] : 1;
      data[level].preconditioner = matrices[level].get_matrix_diagonal_inverse();
    }
    smoother.initialize(matrices, data);
    // deal.II would put this off until the first cycle, where it would count as solving.
    for (unsigned level = solver.solve ? coarsest + 1 : coarsest; level <= finest; ++level)
    {
      LevelVector vector;
      matrices[level].initialize_dof_vector(vector);
      smoother[level].estimate_eigenvalues(vector);
    }
    if (!solver.solve)
      solver.solve = [this, coarsest](LevelVector &x, const LevelVector &rhs)
      { smoother.apply(coarsest, x, rhs); };
    multigrid = std::make_unique<dealii::Multigrid<LevelVector>>(level_matrices, solver, transfer, smoother,
                                                                 smoother, coarsest, finest);
  }

  dealii::Multigrid<LevelVector> &get() const { return *multigrid; }

  unsigned n_levels() const { return multigrid->get_maxlevel() - multigrid->get_minlevel() + 1; }

private:
  using Smoother = dealii::PreconditionChebyshev<LevelMatrix, LevelVector>;

  struct Solver final : dealii::MGCoarseGridBase<LevelVector>
  {
    explicit Solver(CoarseSolve solve) : solve(std::move(solve)) {}

    void operator()(unsigned /*level*/, LevelVector &x, const LevelVector &rhs) const override { solve(x, rhs); }

    CoarseSolve solve;
  };

  dealii::mg::Matrix<LevelVector> level_matrices;
  dealii::mg::SmootherRelaxation<Smoother, LevelVector> smoother;
  Solver solver;
  std::unique_ptr<dealii::Multigrid<LevelVector>> multigrid;
};

/// Multigrid on the levels from this one up. There must be at least two, on quadrilaterals or hexahedra.
std::unique_ptr<Preconditioner> make_matrix_free_gmg(const AssembledDiscretization &discretization,
                                                     const LevelMeshes &meshes, unsigned coarsest,
                                                     const CoarseSolver &coarse_solver, unsigned smoothing_degree);
} // namespace strata
