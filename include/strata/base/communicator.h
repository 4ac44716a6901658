#pragma once

// The core is compiled without MPI, so that the interfaces for C and Python can do without it.
#ifndef STRATA_WITHOUT_MPI
#include <mpi.h>
#endif

#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <type_traits>
#include <vector>

namespace strata
{
bool is_mpi_running();

class Transport;

/// The operations that strata needs between its ranks. Those are the processes of an MPI communicator, which it
/// does not own, or else threads. A single rank does not call MPI, so a serial program need not start it.
class Communicator
{
public:
#ifndef STRATA_WITHOUT_MPI
  explicit Communicator(MPI_Comm comm = MPI_COMM_WORLD);

  /// The ranks must be no threads.
  MPI_Comm handle() const;
#endif

  Communicator(std::shared_ptr<const Transport> transport, const int rank, const int n_ranks)
      : transport(std::move(transport)), my_rank(rank), n_ranks(n_ranks)
  {
  }

  /// This rank by itself.
  static Communicator alone()
  {
    return {nullptr, 0, 1};
  }

  int rank() const
  {
    return my_rank;
  }

  int size() const
  {
    return n_ranks;
  }

  bool is_root() const
  {
    return my_rank == 0;
  }

  double sum(double value) const;
  double max(double value) const;

  double min(const double value) const
  {
    return -max(-value);
  }

  bool any(const bool value) const
  {
    return max(value ? 1 : 0) > 0;
  }

  void sum_in_place(double *values, std::size_t count) const;
  void max_in_place(double *values, std::size_t count) const;

  /// The sums over the ranks before this one.
  std::vector<double> sum_before(std::vector<double> values) const;

  /// A part of an array for each rank.
  struct Stretches
  {
    std::vector<int> counts, offsets;
  };

  /// Sends each rank its part of one array, and receives the parts of another.
  void trade(const double *sent, const Stretches &to, double *received, const Stretches &from) const;

  /// Fills the part of each rank with that rank's values.
  void all_gather(const double *own, const Stretches &parts, double *all) const;

  /// A part of an array that goes to another rank, or comes from it.
  struct Message
  {
    int rank, first, count;
  };

  using Messages = std::vector<Message>;

  /// Only the ranks that are named take part, with at most one message each way. The work is done while those
  /// travel, and may be null.
  void pass_messages(const void *outgoing, const Messages &sends, void *incoming, const Messages &receives,
                     std::size_t item_bytes, const std::function<void()> &work = {}) const;

  /// Ends all processes with this status, for a fault that the others would wait on for ever.
  void abort(int status) const;

  /// The ranks of this communicator that share a machine's memory with this one, itself included.
  int n_ranks_on_this_machine() const;

  /// Runs work that does not communicate. If it throws an InputError or a RunError on any rank, all ranks throw
  /// that of the lowest one, so that none is left waiting.
  void agree_on_errors(const std::function<void()> &local_work) const;

  /// The lists of all ranks, joined in the order of the ranks.
  template <typename Item>
  std::vector<Item> all_gather(const std::vector<Item> &local) const
  {
    if (n_ranks == 1)
      return local;
    std::vector<Item> all;
    gather_items(local.data(), local.size(), sizeof(Item), room_in(all, 1));
    return all;
  }

  /// Sends outgoing[r] to rank r, and returns what arrives here, in the order of the senders.
  template <typename Item>
  std::vector<Item> exchange(const std::vector<std::vector<Item>> &outgoing) const
  {
    std::vector<Item> sent;
    std::vector<std::size_t> starts{0};
    for (const std::vector<Item> &items : outgoing)
    {
      sent.insert(sent.end(), items.begin(), items.end());
      starts.push_back(sent.size());
    }
    if (n_ranks == 1)
      return sent;
    return exchange(sent, starts.data());
  }

  /// The same for one list of records with so many items each. Those for rank r go from starts[r] to the next.
  template <typename Item>
  std::vector<Item> exchange(const std::vector<Item> &sent, const std::size_t *starts,
                             const unsigned width = 1) const
  {
    if (n_ranks == 1)
      return sent;
    std::vector<Item> received;
    exchange_items(sent.data(), starts, width * sizeof(Item), room_in(received, width));
    return received;
  }

private:
  /// Gives the memory for so many records.
  using Room = std::function<void *(std::size_t)>;

  template <typename Item>
  static Room room_in(std::vector<Item> &items, const std::size_t width)
  {
    static_assert(std::is_trivially_copyable_v<Item>);
    return [&items, width](const std::size_t n)
    {
      items = std::vector<Item>(width * n);
      return items.data();
    };
  }

  void gather_items(const void *own, std::size_t count, std::size_t item_bytes, const Room &room) const;
  void exchange_items(const void *sent, const std::size_t *starts, std::size_t item_bytes, const Room &room) const;

  /// A single rank needs none.
  std::shared_ptr<const Transport> transport;
  int my_rank = 0;
  int n_ranks = 1;
};
} // namespace strata
