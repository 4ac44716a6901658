#pragma once

#include "stepping/point_terms.h"

#include <strata/discretization/discretization.h>
#include <strata/solver.h>

namespace strata
{
/// How a study provides its method.
struct SolverSource
{
  /// Sets it up for the present matrix, in the place of the one before. With the flag, that differs only by a
  /// factor from cell to cell, so levels may be kept. It returns null if rounding makes a level indefinite.
  std::function<Solver *(bool)> set_up;
  /// The method does not bear another matrix than its own.
  bool needs_own_matrix = false;
};

/// A discretization whose data change with the time, the step and u. It assembles only what has changed, and keeps
/// the preconditioner for as long as the matrix stays near its own. All functions are collective.
class ChangingSystem
{
public:
  ChangingSystem(Discretization &discretization, const Problem &problem, const std::vector<Point> &probes,
                 SolverSource source);

  /// For the present state, with the data at this u. The heat of earlier times counts as a load, and may be null.
  void assemble(const Vector &x, const NodalLoad *past = nullptr);

  /// With all loads.
  const Vector &rhs() const { return added != nullptr ? own_rhs : discretization.rhs(); }

  /// Null if the set-up has failed. It keeps the preconditioner while the matrix is within a factor of its own,
  /// which it chooses itself unless one is given.
  Solver *solver(std::optional<double> factor = {});

  /// Sets up for the matrix that has the data at a single u, and returns that. It is null if that has failed, or
  /// if the method bears no other.
  std::shared_ptr<const Matrix> set_up_at(double u);

  /// The linear system as it was assembled, from x.
  SolveResult solve(Vector &x, double tolerance);

  /// It lasts until the next assembly.
  Gauge &gauge();

  /// These two are for the x of the latest solve. Before any, they are for that of the assembly.
  SolutionFigures measure(const Vector &x);

  /// The enthalpy of u with its correction.
  void find_heat(const Vector &x, double correction, NodalLoad &heat);

  /// The integral of f.
  double total_source() const;

  /// The message of the first datum on any rank that was not valid in the latest assembly.
  std::optional<std::string> fault() const;

  /// The latest assembly is one of a true solution. Throws an InputError if its data were not valid.
  void accept();

  /// Takes the capacity and the shift out of the matrix, so that the energy is a(u, u). It ends the solves.
  SolutionSummary finish(const Vector &x);

  const Space &space() const { return discretization.space(); }

  Discretization &discretization;
  const Problem &problem;
  /// Null unless the problem is nonlinear, and unless it has such terms.
  const std::unique_ptr<const CellNodes> nodes;
  std::unique_ptr<PointTerms> point_terms;

private:
  void renew(const Vector &x);
  bool has_left_preconditioner(const Vector &diagonal, double of_constant, double factor) const;

  ProblemState &state;
  const std::vector<Point> &probes;
  SolverSource source;
  /// That of the latest assembly.
  std::optional<ProblemState> assembled;
  /// It lasts until the next assembly of a load.
  std::optional<Load> load;
  const NodalLoad *added = nullptr;
  NodalLoad sum_of_added;
  Vector own_rhs, ones, corrected;
  std::unique_ptr<Gauge> own_gauge;

  Solver *own_solver = nullptr;
  bool is_matrix_new = true, has_solved = false;

  /// What the matrix had when the solver was set up.
  struct
  {
    Vector diagonal;
    double of_constant, step_weight, shift;
  } at_set_up = {};
};
} // namespace strata
