#pragma once

#include "app/plan/job.h"
#include "app/solving/attempts.h"
#include "stepping/changing_system.h"

#include <set>

namespace strata
{
/// The allocator keeps what a stage has freed, though the next may need blocks of other sizes.
void return_free_memory();

/// A method that is set up for a system.
struct SetUpMethod
{
  /// Call it after the last solve. hypre loses its set-up when it is asked, and a solve would pay for another.
  unsigned count_levels() const
  {
    return solver && input.system.space().n_unknowns() > 0 ? solver->preconditioner().n_levels() : 0;
  }

  PreconditionerInput input;
  /// There is none if rounding has made a level of a mesh's matrix indefinite. Another method may still work then.
  std::optional<Solver> solver = {};
};

/// The stages that all studies which solve go through. Each shows in the line of progress, and adds its time and
/// its figures to a row. All are collective.
class Bench
{
public:
  Bench(const Job &job, const Outlets &outlets)
      : job(job), parameters(job.parameters), terminal(outlets.terminal), results(outlets.results)
  {
  }

  /// For a name in Solver/Preconditioners, on the current mesh.
  Row open_row(const std::string &name, const MethodChoice &choice) const;

  /// Makes the mesh, numbers the unknowns and assembles, by that function. Returns the seconds.
  double discretize(const BackendKind &backend, const std::function<void()> &make);

  /// Does a set-up. Returns false if rounding has made a level of a mesh's matrix indefinite.
  bool unless_indefinite(const std::function<void()> &work) const;

  /// Sets up the current method, and finds its spectrum if that is asked for. The attempts must outlive the
  /// solver. The last argument is that of PreconditionerInput.
  SetUpMethod set_up(const LinearSystem &system, Attempts &attempts, Row &row,
                     std::vector<SparseMatrixPtr> *prolongators = nullptr);

  /// The same whenever a system that changes asks for it. It keeps the method there, and all must outlive it.
  SolverSource source_of_solvers(const LinearSystem &system, Attempts &attempts, Row &row,
                                 std::optional<SetUpMethod> &method);

  /// Adds the time of some work to that of the row's solves, without its set-ups.
  void time_solves(const std::string &what, Row &row, const std::function<void()> &work);

  /// For the load of the system, or for another right-hand side of a file. It starts from x, unless that is empty.
  SolveResult solve(SetUpMethod &method, const Vector *rhs, Vector &x, Row &row);

  /// Gives the row the times of the other stages, and the messages of its solves.
  void close_row(Row &row);

  /// It is printed after the next row.
  void note(std::string text) { notes.push_back(std::move(text)); }

  /// Those that are new, and perhaps a hint on the row's method.
  void print_notes(const Row &row);

  void begin_step(Stage stage, const std::string &what);

  /// Returns the time on the slowest rank.
  double timed(Stage stage, const std::string &what, const std::function<void()> &work);

  /// The traffic from here on belongs to the row.
  void begin_counting() { traffic_before = traffic_after = traffic_counts(); }

  /// And that up to here.
  void end_counting() { traffic_after = traffic_counts(); }

  const Job &job;
  const Parameters &parameters;
  Terminal &terminal;
  ResultFolder &results;
  /// Of the current mesh.
  unsigned refinements = 0, cycle = 0;

private:
  Solver make_solver(PreconditionerInput input, Attempts &attempts) const;
  void measure_spectrum(Solver &solver, Row &row);

  TrafficCounts traffic_before, traffic_after;
  /// Of the set-ups within time_solves().
  double seconds_apart = 0;
  std::vector<std::string> notes;
  std::set<std::string> hinted;
};
} // namespace strata
