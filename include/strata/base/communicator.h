#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <numeric>
#include <type_traits>
#include <vector>

namespace strata
{
bool is_mpi_running();

/// The collective operations that strata needs, on an MPI communicator that it does not own. With a single rank
/// they do not call MPI, so a serial program need not start it.
class Communicator
{
public:
  explicit Communicator(MPI_Comm comm = MPI_COMM_WORLD);

  MPI_Comm handle() const { return comm; }

  /// This rank by itself.
  static Communicator alone() { return Communicator(MPI_COMM_SELF); }

  int rank() const { return my_rank; }

  int size() const { return n_ranks; }

  bool is_root() const { return my_rank == 0; }

  double sum(double value) const;
  double max(double value) const;

  double min(const double value) const { return -max(-value); }

  bool any(const bool value) const { return max(value ? 1 : 0) > 0; }

  void sum_in_place(double *values, std::size_t count) const;
  void max_in_place(double *values, std::size_t count) const;

  /// The sums over the ranks before this one.
  std::vector<double> sum_before(const std::vector<double> &values) const;

  /// A part of an array for each rank.
  struct Stretches
  {
    std::vector<int> counts, offsets;
  };

  /// Sends each rank its part of one array, and receives the parts of another.
  void trade(const double *sent, const Stretches &to, double *received, const Stretches &from) const;

  /// Fills the part of each rank with that rank's values.
  void all_gather(const double *own, const Stretches &parts, double *all) const;

  /// Ends all ranks with this status, for a fault that the others would wait on for ever.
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
    const ItemType<Item> type;
    const int count = static_cast<int>(local.size());
    std::vector<int> counts(n_ranks);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    const std::vector<int> starts = starts_of(counts);
    std::vector<Item> all(starts.back());
    MPI_Allgatherv(local.data(), count, type.handle, all.data(), counts.data(), starts.data(), type.handle, comm);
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
    const ItemType<Item> type(width);
    std::vector<int> sent_counts(n_ranks), counts(n_ranks);
    for (int rank = 0; rank < n_ranks; ++rank)
      sent_counts[rank] = static_cast<int>(starts[rank + 1] - starts[rank]);
    MPI_Alltoall(sent_counts.data(), 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    const std::vector<int> places = starts_of(counts);
    std::vector<Item> received(std::size_t{width} * places.back());
    MPI_Alltoallv(sent.data(), sent_counts.data(), starts_of(sent_counts).data(), type.handle, received.data(),
                  counts.data(), places.data(), type.handle, comm);
    return received;
  }

private:
  /// Counting in items, not bytes, keeps large messages within MPI's int.
  template <typename Item>
  struct ItemType
  {
    static_assert(std::is_trivially_copyable_v<Item>);

    explicit ItemType(const unsigned width = 1)
    {
      MPI_Type_contiguous(static_cast<int>(width * sizeof(Item)), MPI_BYTE, &handle);
      MPI_Type_commit(&handle);
    }

    ItemType(const ItemType &) = delete;
    ItemType &operator=(const ItemType &) = delete;

    ~ItemType() { MPI_Type_free(&handle); }

    MPI_Datatype handle{};
  };

  static std::vector<int> starts_of(const std::vector<int> &counts);

  MPI_Comm comm;
  int my_rank = 0;
  int n_ranks = 1;
};
} // namespace strata
