#pragma once

#include "app/output/terminal.h"
#include "app/study/method_choice.h"
#include "app/study/solution_output.h"
#include "app/study/solve_row.h"

namespace strata
{
/// The allocator keeps what a stage has freed, though the next may need blocks of other sizes.
void return_free_memory();

/// Takes a method through its stages on one mesh: it discretizes, sets up and solves, and times each for the row.
class MethodRunner
{
public:
  using Outcome = SolutionOutput::Outcome;
  using SystemMaker = std::function<std::unique_ptr<LinearSystem>(const BackendKind &)>;

  MethodRunner(const Case &study, Terminal &terminal)
      : study(study), parameters(study.parameters), terminal(terminal)
  {
  }

  /// Forgets the systems that it has. All methods on a backend share the next one that is made for it.
  void start_mesh(unsigned n_refinements, SystemMaker maker);

  LinearSystem &system_for(const PreconditionerKind &method) { return *discretize(method).equations; }

  /// For an adaptive study, which has one backend. The change counts as discretization.
  LinearSystem &only_system() { return *systems.begin()->second.equations; }

  void change_system(const std::string &what, const std::function<void()> &change);

  /// Only to see whether the method rejects the input.
  void try_set_up(const PreconditionerKind &method);

  /// With the method that was named or chosen, and with the reserve if that is too slow or fails. It adds to the
  /// row.
  Outcome solve_by(const MethodChoice &choice, SolveRow &row);

  /// A method that is set up. There is no Solver if rounding has made a level of a mesh's matrix indefinite.
  struct Prepared
  {
    Outcome outcome;
    std::optional<Solver> solver;
  };

  /// The first half of a solve, which adds to the row. The function may give the Solver another system with the
  /// same matrix.
  Prepared prepare(const PreconditionerKind &method, SolveRow &row,
                   const std::function<const LinearSystem &(LinearSystem &)> &stand_in = {});

  /// Call it after the last solve. hypre loses its set-up when it is asked, and a solve would pay for another.
  static void count_levels(const Solver &solver, SolveRow &row);

  /// They are made again when they are needed.
  void forget_systems() { systems.clear(); }

  /// `auto` must not change to its reserve any more in this row.
  void keep_method() { watch.reset(); }

  /// Gives the row the times of the other stages, and returns it for the results.
  Record close_row(SolveRow &row);

  /// It follows the next row.
  void note(std::string text) { notes.push_back(std::move(text)); }

  /// Those that are new, and perhaps a hint on the row's method.
  void print_notes(const SolveRow &row, ResultFolder &results);

  void begin_step(Stage stage, const std::string &what);

  /// Shows a stage in the line of progress, and returns its time on the slowest rank.
  double timed(Stage stage, const std::string &what, const std::function<void()> &work);

  unsigned refinements = 0, cycle = 0;
  /// Of the rows that were closed.
  bool all_converged = true;
  /// It starts the notes of a system.
  std::string context;
  /// If they are set, these take the place of the start from zero and of Solver::summarize(), for the selected
  /// load.
  std::function<Vector(const LinearSystem &)> first_iterate;
  std::function<SolutionSummary(const LinearSystem &, const Vector &)> summarize;

  /// If it is set, it takes the place of one set-up and a solve for each load.
  std::function<Outcome(const PreconditionerKind &, SolveRow &)> solve_otherwise;

private:
  struct System
  {
    std::unique_ptr<LinearSystem> equations;
    /// Of the loads of a singular system, as a share of their absolute values. It is taken off them.
    double imbalance = 0;
    /// The second is for a sparse matrix that only some methods need.
    double seconds = 0, storing_seconds = 0;
  };

  /// Makes the mesh, numbers the unknowns and assembles, when a method first needs its backend.
  const System &discretize(const PreconditionerKind &method);
  void check_solvable(System &system) const;

  /// Nothing if rounding has made a level of a mesh's matrix indefinite. Another method may still work then.
  std::optional<Solver> set_up(const PreconditionerKind &method, PreconditionerInput input,
                               const LinearSystem &solved);
  void observe(unsigned iteration, double residual);

  /// One set-up, and a solve for each load.
  Outcome solve(const PreconditionerKind &method, SolveRow &row);
  std::vector<Vector> solve_loads(LinearSystem &system, Solver &solver, SolveRow &row);
  void measure_spectrum(Solver &solver, SolveRow &row);

  const Case &study;
  const Parameters &parameters;
  Terminal &terminal;
  SystemMaker make_system;
  std::map<const BackendKind *, System> systems;
  /// While `auto` has a reserve, and the iterations that the latest solve has come to.
  std::optional<ConvergenceWatch> watch;
  unsigned n_watched = 0;
  bool is_nested = false;
  std::vector<std::string> notes;
  std::set<std::string> hinted;
};
} // namespace strata
