#include <strata/base/communicator.h>

#include <strata/base/errors.h>

#include <limits>
#include <string>

#include "base/ranges.h"
#include "base/traffic.h"

namespace strata
{
bool is_mpi_running()
{
  int has_started = 0;
  int has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  return has_started != 0 && has_ended == 0;
}

Communicator::Communicator(MPI_Comm comm) : comm(comm)
{
  if (!is_mpi_running())
    return;
  MPI_Comm_rank(comm, &my_rank);
  MPI_Comm_size(comm, &n_ranks);
}

double Communicator::sum(double value) const
{
  sum_in_place(&value, 1);
  return value;
}

double Communicator::max(double value) const
{
  max_in_place(&value, 1);
  return value;
}

void Communicator::sum_in_place(double *values, const std::size_t count) const
{
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, comm);
}

void Communicator::max_in_place(double *values, const std::size_t count) const
{
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_MAX, comm);
}

std::vector<double> Communicator::sum_before(const std::vector<double> &values) const
{
  std::vector<double> sums(values.size());
  if (n_ranks > 1)
    MPI_Exscan(values.data(), sums.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, comm);
  // MPI leaves those of the first rank undefined.
  return is_root() ? std::vector(values.size(), 0.0) : sums;
}

void Communicator::trade(const double *sent, const Stretches &to, double *received, const Stretches &from) const
{
  if (n_ranks == 1)
    std::copy_n(sent + to.offsets[0], to.counts[0], received + from.offsets[0]);
  else
    MPI_Alltoallv(sent, to.counts.data(), to.offsets.data(), MPI_DOUBLE, received, from.counts.data(),
                  from.offsets.data(), MPI_DOUBLE, comm);
}

void Communicator::all_gather(const double *own, const Stretches &parts, double *all) const
{
  if (n_ranks == 1)
    std::copy_n(own, parts.counts[0], all);
  else
    MPI_Allgatherv(own, parts.counts[my_rank], MPI_DOUBLE, all, parts.counts.data(), parts.offsets.data(),
                   MPI_DOUBLE, comm);
}

void Communicator::abort(const int status) const
{
  if (n_ranks > 1)
    MPI_Abort(comm, status);
}

int Communicator::n_ranks_on_this_machine() const
{
  if (n_ranks == 1)
    return 1;
  MPI_Comm machine{};
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int count = Communicator(machine).size();
  MPI_Comm_free(&machine);
  return count;
}

void Communicator::agree_on_errors(const std::function<void()> &local_work) const
{
  // The first letter tells the kind of error, and the rest is its message.
  std::string failure;
  try
  {
    local_work();
  }
  catch (const InputError &error)
  {
    failure = std::string("I") + error.what();
  }
  catch (const RunError &error)
  {
    failure = std::string("R") + error.what();
  }

  const int first_to_fail = static_cast<int>(min(failure.empty() ? n_ranks : my_rank));
  if (first_to_fail == n_ranks)
    return;
  if (my_rank != first_to_fail)
    failure.clear();
  const std::vector<char> agreed = all_gather(std::vector<char>(failure.begin(), failure.end()));
  const std::string message(agreed.begin() + 1, agreed.end());
  if (agreed.front() == 'I')
    throw InputError(message);
  throw RunError(message);
}

std::vector<int> Communicator::starts_of(const std::vector<int> &counts)
{
  if (boost::accumulate(counts, 0.0) > std::numeric_limits<int>::max())
    throw std::length_error("a message has more items than MPI can count");
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

TrafficCounts &traffic_counts()
{
  static TrafficCounts counts;
  return counts;
}
} // namespace strata
