#pragma once

#include <strata/base/communicator.h>

namespace strata
{
/// Ranks that are threads, so that all which runs under MPI runs on the cores of one process too. Sums are taken
/// in the order of the ranks, so the results of a team of one size repeat exactly.
///
/// No thread outlives a piece of work. So an idle team takes no processor, and a process may fork.
class ThreadTeam
{
public:
  static constexpr int most_threads = 256;

  /// Throws an InputError for one beyond that, or below 0.
  static void check_wish(int wanted);

  /// For 0 it takes the cores that OpenMP would, as far as so many unknowns keep them busy.
  ThreadTeam(int wanted, std::size_t n_unknowns);

  int size() const { return static_cast<int>(ranks.size()); }

  /// Runs the work on each rank. The first is the calling thread. If one throws, the others give up at their next
  /// message, and the exception comes out of here. The communicators stay valid for later work.
  void run(const std::function<void(const Communicator &)> &work) const;

private:
  class Mailboxes;
  class ByMailbox;

  std::shared_ptr<Mailboxes> mailboxes;
  std::vector<Communicator> ranks;
};
} // namespace strata
