#pragma once

#include <strata/base/communicator.h>

namespace strata
{
/// How one rank of a Communicator reaches the others. The functions mean what they mean there.
class Transport
{
public:
  using Stretches = Communicator::Stretches;
  using Messages = Communicator::Messages;

  enum class Reduction
  {
    sum,
    max,
    /// Its result on the first rank is undefined.
    sum_before
  };

  virtual ~Transport() = default;

  virtual void reduce(double *values, std::size_t count, Reduction reduction) const = 0;

  /// The same as the next two, for one number from each rank.
  virtual std::vector<int> gather_counts(int own) const = 0;
  virtual std::vector<int> trade_counts(const std::vector<int> &sent) const = 0;

  virtual void all_gather(const void *own, const Stretches &parts, void *all, std::size_t item_bytes) const = 0;
  virtual void trade(const void *sent, const Stretches &to, void *received, const Stretches &from,
                     std::size_t item_bytes) const = 0;

  virtual void pass_messages(const void *outgoing, const Messages &sends, void *incoming, const Messages &receives,
                             std::size_t item_bytes, const std::function<void()> &work) const = 0;

  virtual void abort(int status) const = 0;
  virtual int n_ranks_on_this_machine() const = 0;
};
} // namespace strata
