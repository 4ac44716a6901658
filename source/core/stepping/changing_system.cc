#include "stepping/changing_system.h"

#include <utility>

namespace strata
{
ChangingSystem::ChangingSystem(Discretization &discretization, const Problem &problem,
                               const std::vector<Point> &probes, SolverSource source)
    : discretization(discretization),
      problem(problem),
      nodes(problem.is_nonlinear() ? discretization.cell_nodes() : nullptr),
      point_terms(problem.has_point_terms() ? std::make_unique<PointTerms>(*nodes, problem, space()) : nullptr),
      state(*problem.state),
      probes(probes),
      source(std::move(source)),
      ones(space().constant(1))
{
  state.shift = 0;
}

void ChangingSystem::renew(const Vector &x)
{
  load.reset();
  own_gauge.reset();
  discretization.renew(x);
  discretization.facts.step_weight = state.step_weight;
  discretization.facts.is_renewed = is_matrix_new = true;
}

std::shared_ptr<const Matrix> ChangingSystem::set_up_at(const double u)
{
  if (source.needs_own_matrix)
    return nullptr;
  // A new discretization has such a matrix.
  if (discretization.facts.is_renewed || problem.is_transient())
  {
    const Interval bounds = std::exchange(state.bounds, {u, u});
    renew(space().constant(u));
    state.bounds = bounds;
  }
  return solver() != nullptr ? discretization.shared_matrix() : nullptr;
}

void ChangingSystem::assemble(const Vector &x, const NodalLoad *past)
{
  const bool is_first = !assembled;
  const bool needs_matrix = problem.operator_uses_solution() ||
                            state.step_weight != discretization.facts.step_weight ||
                            (problem.has_point_terms() && (is_first || state.shift != assembled->shift)) ||
                            (problem.operator_depends_on_time() && (is_first || state.time != assembled->time));
  const bool needs_load = is_first || state.at_start != assembled->at_start ||
                          (problem.load_depends_on_time() && state.n_moves != assembled->n_moves);
  state.fault.reset();
  has_solved = false;
  if (needs_load)
    load.reset();
  if (needs_matrix)
    renew(x);
  else if (needs_load)
    discretization.assemble_load(problem);
  if (point_terms)
    point_terms->evaluate(x);
  assembled = state;

  added = point_terms ? &point_terms->load : past;
  if (point_terms && past != nullptr)
  {
    (sum_of_added = *past).combine(1, 1, point_terms->load);
    added = &sum_of_added;
  }
  if (added == nullptr)
    return;
  own_rhs.resize(added->at_unknowns.size());
  std::transform(added->at_unknowns.begin(), added->at_unknowns.end(), discretization.rhs().begin(),
                 own_rhs.begin(), std::plus<>());
}

bool ChangingSystem::has_left_preconditioner(const Vector &diagonal, const double of_constant,
                                             const double factor) const
{
  const auto differ = [factor](const double a, const double b) { return a > factor * b || b > factor * a; };
  // Without a sparse matrix, a preconditioner is quick to make and fastest with its own matrix.
  bool has_left = (state.step_weight != at_set_up.step_weight && !discretization.sparse_matrix()) ||
                  differ(state.step_weight, at_set_up.step_weight) || differ(state.shift, at_set_up.shift) ||
                  differ(of_constant, at_set_up.of_constant);
  for (std::size_t i = 0; i < diagonal.size() && !has_left; ++i)
    has_left = differ(diagonal[i], at_set_up.diagonal[i]);
  return space().communicator().any(has_left);
}

Solver *ChangingSystem::solver(const std::optional<double> factor)
{
  if (!std::exchange(is_matrix_new, false))
    return own_solver;
  const Matrix &matrix = discretization.matrix();
  Vector diagonal = matrix.diagonal();
  const double of_constant = problem.has_floating_piece ? energy_of_one(matrix) : 1;
  // Within these factors the iterations grow by less than a set-up costs, which is dearer with sparse matrices.
  if (own_solver != nullptr && !source.needs_own_matrix &&
      !has_left_preconditioner(diagonal, of_constant,
                               factor.value_or(discretization.sparse_matrix() ? 2.1 : 1.25)))
  {
    own_solver->take_new_matrix();
    return own_solver;
  }
  own_solver = source.set_up(own_solver != nullptr && state.step_weight == at_set_up.step_weight &&
                             state.shift == at_set_up.shift && !problem.operator_depends_on_time());
  at_set_up = {std::move(diagonal), of_constant, state.step_weight, state.shift};
  return own_solver;
}

SolveResult ChangingSystem::solve(Vector &x, const double tolerance)
{
  if (solver() == nullptr)
    return {false, indefinite_level};
  if (!load)
    load.emplace(discretization);
  load->rhs = &rhs();
  load->added = added != nullptr ? &added->at_unknowns : nullptr;
  own_solver->set_tolerance(tolerance);
  has_solved = true;
  return own_solver->solve(*load, x);
}

Gauge &ChangingSystem::gauge()
{
  if (!own_gauge)
    own_gauge = discretization.make_gauge(probes);
  return *own_gauge;
}

SolutionFigures ChangingSystem::measure(const Vector &x)
{
  const double offset = has_solved ? own_solver->offset() : 0;
  return gauge().measure(offset != 0 ? own_solver->deviation() : x, added, offset);
}

void ChangingSystem::find_heat(const Vector &x, const double correction, NodalLoad &heat)
{
  corrected.resize(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    corrected[i] = x[i] + correction * ones[i];
  gauge().find_stored_heat(corrected, heat);
  if (problem.capacity_of_solution.uses_solution())
    heat.combine(1, 1, point_terms->heat);
}

double ChangingSystem::total_source() const
{
  return discretization.total_source().value() + (point_terms ? point_terms->source : 0);
}

std::optional<std::string> ChangingSystem::fault() const
{
  try
  {
    space().communicator().agree_on_errors(
        [&]
        {
          if (assembled->fault)
            throw InputError(*assembled->fault);
        });
    return std::nullopt;
  }
  catch (const InputError &error)
  {
    return error.what();
  }
}

void ChangingSystem::accept()
{
  if (const std::optional<std::string> message = problem.is_nonlinear() ? fault() : std::nullopt)
    throw InputError(*message);
  if (point_terms && state.step_weight > 0)
    point_terms->settle();
}

SolutionSummary ChangingSystem::finish(const Vector &x)
{
  if (std::exchange(state.shift, 0) != 0 || discretization.facts.step_weight != 0)
  {
    state.step_weight = 0;
    renew(x);
  }
  if (!has_solved)
    return discretization.summarize(x);
  own_solver->take_new_matrix();
  return own_solver->summarize(x);
}
} // namespace strata
