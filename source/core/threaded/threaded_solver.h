#pragma once

#include "base/thread_team.h"
#include "given_matrix/matrix_solver.h"
#include "threaded/caller_rows.h"

#include <atomic>
#include <mutex>
#include <thread>

namespace strata
{
struct SetUpOptions
{
  /// As for a ThreadTeam.
  int threads = 0;
  int block_size = 1;
  std::vector<Strided<const double>> near_null_space = {};
  /// With a method, these are the levels, coarsest first.
  std::optional<LevelMethod> method = {};
  std::vector<CallerMatrix> prolongations = {};
};

struct SolveOptions
{
  /// Throws an InputError if they make no sense.
  void check() const;

  /// In which the first rank calls poll.
  IterationControl control_on(const Communicator &communicator) const;

  /// In the words of these options.
  void explain(SolveResult &result) const;

  double tolerance = 1e-8;
  std::int64_t maximum_iterations = 10000;
  /// The calling thread calls it in each iteration. It may throw to end the work.
  std::function<void()> poll = [] {};
  /// That thread also calls this if it is set, when x has the iterate.
  std::function<void()> callback = {};
};

/// The solver of the interfaces for C and Python. It keeps nothing that refers to the caller's arrays. Bad input
/// is an InputError or a NotPositiveDefinite, after which it is as it was. Calls from several threads take turns.
class ThreadedSolver
{
public:
  ThreadedSolver(const CallerMatrix &matrix, const SetUpOptions &options);

  int n_threads() const { return team.size(); }

  std::size_t n_unknowns() const { return order.order.size(); }

  void update(const CallerMatrix &matrix);

  /// The start may be null, or be x.
  SolveResult solve(Strided<const double> b, Strided<const double> start, Strided<double> x,
                    const SolveOptions &options);

  void precondition(Strided<const double> residual, Strided<double> result);

  Spectrum spectrum(const std::function<void()> &poll);

private:
  using Parts = std::vector<std::unique_ptr<MatrixSolver>>;

  GivenMatrix own_matrix(const CallerMatrix &matrix, const Communicator &communicator) const;
  Vector finite_part(Strided<const double> all, const char *name, const Communicator &communicator) const;
  void run_in_turn(const std::function<void(const Communicator &)> &work, const std::function<void()> &after = {});

  ThreadTeam team;
  SharedOrder order;
  Parts parts;
  std::mutex mutex;
  std::atomic<std::thread::id> user;
};
} // namespace strata
