#include "dealii/baselines/multigrid_cycle.h"

#include <strata/assembled/dof_mesh.h>
#include <strata/base/deal_ii_versions.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>
#include <deal.II/matrix_free/operators.h>
#include <deal.II/multigrid/mg_constrained_dofs.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>

#include <algorithm>

namespace strata
{
namespace
{
using Number = double;
using LevelVector = dealii::LinearAlgebra::distributed::Vector<Number>;

/// omega (grad u, grad v) + c (u, v) on one level, with the means of the coefficients over its cells.
template <int dim>
class LevelOperator final : public dealii::MatrixFreeOperators::Base<dim, LevelVector>
{
public:
  using Data = dealii::MatrixFree<dim, Number>;

  void set_up(const dealii::DoFHandler<dim> &handler, const dealii::MGConstrainedDoFs &dirichlet,
              const unsigned level, const std::vector<CellCoefficients> &means, const bool with_reaction)
  {
    dealii::AffineConstraints<Number> constraints;
    deal_ii::reinit(constraints, handler.locally_owned_mg_dofs(level),
                    dealii::DoFTools::extract_locally_relevant_level_dofs(handler, level));
    for (const dealii::types::global_dof_index dof : dirichlet.get_boundary_indices(level))
      constraints.add_line(dof);
    constraints.close();

    typename Data::AdditionalData options;
    options.tasks_parallel_scheme = Data::AdditionalData::none;
    options.mapping_update_flags = dealii::update_gradients | dealii::update_JxW_values;
    options.mg_level = level;
    const auto level_data = std::make_shared<Data>();
    level_data->reinit(dealii::MappingQ1<dim>(), handler, constraints, dealii::QGauss<1>(2), options);
    this->initialize(level_data, dirichlet, level);

    terms = with_reaction ? dealii::EvaluationFlags::gradients | dealii::EvaluationFlags::values
                          : dealii::EvaluationFlags::gradients;
    set_coefficients(handler.get_triangulation(), level, means);
    compute_diagonal();
  }

  void compute_diagonal() override
  {
    this->inverse_diagonal_entries = std::make_shared<dealii::DiagonalMatrix<LevelVector>>();
    LevelVector &diagonal = this->inverse_diagonal_entries->get_vector();
    this->data->initialize_dof_vector(diagonal);
    Evaluation cell(*this->data);
    for (unsigned batch = 0; batch < this->data->n_cell_batches(); ++batch)
    {
      cell.reinit(batch);
      std::array<Values, 1U << dim> entries;
      for (unsigned i = 0; i < entries.size(); ++i)
      {
        for (unsigned j = 0; j < entries.size(); ++j)
          cell.submit_dof_value(Values(i == j ? 1 : 0), j);
        cell.evaluate(terms);
        weigh(cell, batch);
        cell.integrate(terms);
        entries[i] = cell.get_dof_value(i);
      }
      std::copy(entries.begin(), entries.end(), cell.begin_dof_values());
      cell.distribute_local_to_global(diagonal);
    }
    diagonal.compress(dealii::VectorOperation::add);
    this->set_constrained_entries_to_one(diagonal);
    for (Number &entry : diagonal)
      entry = 1 / entry;
  }

private:
  using Values = dealii::VectorizedArray<Number>;
  using Evaluation = dealii::FEEvaluation<dim, 1, 2, 1, Number>;

  void set_coefficients(const dealii::Triangulation<dim> &triangulation, const unsigned level,
                        const std::vector<CellCoefficients> &means)
  {
    if (means.empty())
      return;
    std::vector<CellCoefficients> by_index(triangulation.n_raw_cells(level));
    auto mean = means.begin();
    for (const auto &cell : triangulation.cell_iterators_on_level(level))
      if (cell->is_locally_owned_on_level())
        by_index[cell->index()] = *mean++;

    diffusion.resize(this->data->n_cell_batches());
    reaction.resize(this->data->n_cell_batches());
    for (unsigned batch = 0; batch < diffusion.size(); ++batch)
      for (unsigned lane = 0; lane < this->data->n_active_entries_per_cell_batch(batch); ++lane)
      {
        const CellCoefficients &value = by_index[this->data->get_cell_level_and_index(batch, lane).second];
        diffusion[batch][lane] = value.diffusion;
        reaction[batch][lane] = value.reaction;
      }
  }

  void weigh(Evaluation &cell, const unsigned batch) const
  {
    for (unsigned q = 0; q < Evaluation::static_n_q_points; ++q)
    {
      cell.submit_gradient(diffusion[batch] * cell.get_gradient(q), q);
      if ((terms & dealii::EvaluationFlags::values) != 0)
        cell.submit_value(reaction[batch] * cell.get_value(q), q);
    }
  }

  void apply_on_cells(const Data &level_data, LevelVector &result, const LevelVector &x,
                      const std::pair<unsigned, unsigned> &batches) const
  {
    Evaluation cell(level_data);
    for (unsigned batch = batches.first; batch < batches.second; ++batch)
    {
      cell.reinit(batch);
      cell.gather_evaluate(x, terms);
      weigh(cell, batch);
      cell.integrate_scatter(terms, result);
    }
  }

  void apply_add(LevelVector &result, const LevelVector &x) const override
  {
    this->data->cell_loop(&LevelOperator::apply_on_cells, this, result, x);
  }

  dealii::EvaluationFlags::EvaluationFlags terms = dealii::EvaluationFlags::gradients;
  dealii::AlignedVector<Values> diffusion, reaction;
};

/// Moves values between this rank's unknowns and the DoFs that they are.
struct Embedding
{
  std::vector<unsigned> dofs;

  void scatter(const Vector &unknowns, LevelVector &all) const
  {
    for (std::size_t i = 0; i < dofs.size(); ++i)
      all.local_element(dofs[i]) = unknowns[i];
  }

  void gather(const LevelVector &all, Vector &unknowns) const
  {
    for (std::size_t i = 0; i < dofs.size(); ++i)
      unknowns[i] = all.local_element(dofs[i]);
  }
};

/// For each of this rank's unknowns, the position of its DoF among this rank's.
template <int dim>
std::vector<unsigned> dofs_of_unknowns(const DofMesh<dim> &mesh)
{
  const dealii::IndexSet &owned = mesh.dof_handler().locally_owned_dofs();
  std::vector<unsigned> positions;
  for (const auto dof : owned)
    if (mesh.node(dof) >= 0)
      positions.push_back(owned.index_within_set(dof));
  return positions;
}

template <int dim>
class MatrixFreeGmg final : public Preconditioner
{
public:
  MatrixFreeGmg(const AssembledDiscretization &discretization, const LevelMeshes &meshes, const unsigned coarsest,
                const CoarseSolver &coarse_solver, const unsigned smoothing_degree)
      : forest(*std::get<dim - 1>(discretization.dof_mesh())),
        operators(coarsest, meshes.finest),
        embedding{dofs_of_unknowns(forest)}
  {
    const dealii::DoFHandler<dim> &handler = forest.dof_handler();
    const Problem &problem = discretization.input().problem;
    std::set<dealii::types::boundary_id> dirichlet_ids;
    for (Label label = 0; label < discretization.input().coarse_mesh.boundary_parts.n_labels(); ++label)
      if (problem.boundary.dirichlet_entry(label) != not_dirichlet)
        dirichlet_ids.insert(boundary_id_of(label));
    dirichlet.initialize(handler);
    dirichlet.make_zero_boundary_constraints(handler, dirichlet_ids);

    const CellMeans means(meshes, problem.coefficients);
    std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>> partitioners(meshes.finest + 1);
    for (unsigned level = coarsest; level <= meshes.finest; ++level)
    {
      operators[level].set_up(handler, dirichlet, level, means.on_level(level),
                              problem.coefficients.has_reaction());
      partitioners[level] = operators[level].get_matrix_free()->get_vector_partitioner();
    }
    transfer.initialize_constraints(dirichlet);
    transfer.build(handler, partitioners);

    typename Cycle::CoarseSolve coarse_solve;
    if (coarse_solver.solves())
      coarse_solve = make_coarse_solve(coarse_solver.invert(
          assemble_on_level(meshes, coarsest, [&](const std::size_t c) { return means.on_level(coarsest)[c]; })));
    cycle = std::make_unique<Cycle>(operators, transfer, coarse_solve, smoothing_degree);
    preconditioner =
        std::make_unique<dealii::PreconditionMG<dim, LevelVector, Transfer>>(handler, cycle->get(), transfer);

    dof_rhs.reinit(handler.locally_owned_dofs(), discretization.input().communicator.handle());
    dof_solution.reinit(dof_rhs);
  }

  void apply(const Vector &rhs, Vector &x) const override
  {
    embedding.scatter(rhs, dof_rhs);
    preconditioner->vmult(dof_solution, dof_rhs);
    embedding.gather(dof_solution, x);
  }

  unsigned n_levels() const override { return cycle->n_levels(); }

private:
  using Cycle = MultigridCycle<LevelOperator<dim>, LevelVector>;
  using Transfer = dealii::MGTransferMatrixFree<dim, Number>;

  typename Cycle::CoarseSolve make_coarse_solve(const std::shared_ptr<const Operator> &inverse) const
  {
    const unsigned level = operators.min_level();
    const dealii::IndexSet &owned = forest.dof_handler().locally_owned_mg_dofs(level);
    Embedding coarse;
    for (unsigned i = 0; i < owned.n_elements(); ++i)
      if (!dirichlet.is_boundary_index(level, owned.nth_index_in_set(i)))
        coarse.dofs.push_back(i);
    return [inverse, coarse](LevelVector &x, const LevelVector &rhs)
    {
      Vector unknowns_rhs(coarse.dofs.size());
      Vector solution(coarse.dofs.size());
      coarse.gather(rhs, unknowns_rhs);
      inverse->apply(unknowns_rhs, solution);
      x = 0;
      coarse.scatter(solution, x);
    };
  }

  const DofMesh<dim> &forest;
  dealii::MGConstrainedDoFs dirichlet;
  dealii::MGLevelObject<LevelOperator<dim>> operators;
  Transfer transfer;
  std::unique_ptr<Cycle> cycle;
  std::unique_ptr<dealii::PreconditionMG<dim, LevelVector, Transfer>> preconditioner;
  Embedding embedding;
  mutable LevelVector dof_rhs, dof_solution;
};
} // namespace

std::unique_ptr<Preconditioner> make_matrix_free_gmg(const AssembledDiscretization &discretization,
                                                     const LevelMeshes &meshes, const unsigned coarsest,
                                                     const CoarseSolver &coarse_solver,
                                                     const unsigned smoothing_degree)
{
  if (meshes.type.dimension == 2)
    return std::make_unique<MatrixFreeGmg<2>>(discretization, meshes, coarsest, coarse_solver, smoothing_degree);
  return std::make_unique<MatrixFreeGmg<3>>(discretization, meshes, coarsest, coarse_solver, smoothing_degree);
}
} // namespace strata
