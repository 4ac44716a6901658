#include <strata/base/communicator.h>

#include <strata/base/errors.h>

#include <limits>
#include <string>

#include "base/ranges.h"
#include "base/traffic.h"
#include "base/transport.h"

namespace strata
{
namespace
{
/// Parts of these sizes, one after another.
struct PackedParts : Communicator::Stretches
{
  explicit PackedParts(const std::vector<int> &sizes) : Stretches{sizes, sizes}
  {
    if (boost::accumulate(counts, 0.0) > std::numeric_limits<int>::max())
      throw std::length_error("a message has more items than MPI can count");
    std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  }

  std::size_t total() const { return offsets.back() + counts.back(); }
};
} // namespace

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
    transport->reduce(values, count, Transport::Reduction::sum);
}

void Communicator::max_in_place(double *values, const std::size_t count) const
{
  if (n_ranks > 1)
    transport->reduce(values, count, Transport::Reduction::max);
}

std::vector<double> Communicator::sum_before(std::vector<double> values) const
{
  if (n_ranks > 1)
    transport->reduce(values.data(), values.size(), Transport::Reduction::sum_before);
  if (is_root())
    boost::fill(values, 0);
  return values;
}

void Communicator::trade(const double *sent, const Stretches &to, double *received, const Stretches &from) const
{
  if (n_ranks == 1)
    std::copy_n(sent + to.offsets[0], to.counts[0], received + from.offsets[0]);
  else
    transport->trade(sent, to, received, from, sizeof(double));
}

void Communicator::all_gather(const double *own, const Stretches &parts, double *all) const
{
  if (n_ranks == 1)
    std::copy_n(own, parts.counts[0], all);
  else
    transport->all_gather(own, parts, all, sizeof(double));
}

void Communicator::gather_items(const void *own, const std::size_t count, const std::size_t item_bytes,
                                const Room &room) const
{
  const PackedParts parts(transport->gather_counts(static_cast<int>(count)));
  transport->all_gather(own, parts, room(parts.total()), item_bytes);
}

void Communicator::exchange_items(const void *sent, const std::size_t *starts, const std::size_t item_bytes,
                                  const Room &room) const
{
  std::vector<int> counts(n_ranks);
  std::transform(starts + 1, starts + 1 + n_ranks, starts, counts.begin(), std::minus<>());
  const PackedParts from(transport->trade_counts(counts));
  transport->trade(sent, PackedParts(counts), room(from.total()), from, item_bytes);
}

void Communicator::pass_messages(const void *outgoing, const Messages &sends, void *incoming,
                                 const Messages &receives, const std::size_t item_bytes,
                                 const std::function<void()> &work) const
{
  if (!sends.empty() || !receives.empty())
    transport->pass_messages(outgoing, sends, incoming, receives, item_bytes, work);
  else if (work)
    work();
}

void Communicator::abort(const int status) const
{
  if (n_ranks > 1)
    transport->abort(status);
}

int Communicator::n_ranks_on_this_machine() const
{
  return n_ranks > 1 ? transport->n_ranks_on_this_machine() : 1;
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

TrafficCounts &traffic_counts()
{
  static TrafficCounts counts;
  return counts;
}
} // namespace strata
