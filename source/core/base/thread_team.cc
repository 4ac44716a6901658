#include "base/thread_team.h"

#include "base/ranges.h"
#include "base/transport.h"

#include <strata/base/errors.h>

#include <omp.h>

#include <atomic>
#include <thread>

namespace strata
{
namespace
{
/// Ends the work of a rank that waits for one which has failed.
struct Abandoned : std::exception
{
};
} // namespace

/// One for each sender and receiver, which holds one message at a time.
class ThreadTeam::Mailboxes
{
public:
  explicit Mailboxes(const int n_ranks) : n_ranks(n_ranks), boxes(std::size_t{1} * n_ranks * n_ranks) {}

  void send(const int from, const int to, const char *bytes, const std::size_t count)
  {
    Box &box = boxes[from * n_ranks + to];
    wait_until(box, false);
    box.bytes.assign(bytes, bytes + count);
    box.is_full.store(true, std::memory_order_release);
  }

  void receive(const int from, const int to, char *bytes)
  {
    constexpr std::size_t most_kept = 1U << 20U;
    Box &box = boxes[from * n_ranks + to];
    wait_until(box, true);
    boost::copy(box.bytes, bytes);
    if (box.bytes.size() > most_kept)
      box.bytes = std::vector<char>();
    box.is_full.store(false, std::memory_order_release);
  }

  void clear()
  {
    for (Box &box : boxes)
      box.is_full = false;
    has_failed = false;
  }

  const int n_ranks;
  std::atomic<bool> has_failed = false;

private:
  struct alignas(64) Box
  {
    std::atomic<bool> is_full = false;
    std::vector<char> bytes;
  };

  /// Most waits are far shorter than a sleep. In a long one, the rank that is late may need this core.
  void wait_until(const Box &box, const bool is_full) const
  {
    constexpr unsigned n_spins = 2000, n_yields = 20000;
    for (std::uint64_t n = 0; box.is_full.load(std::memory_order_acquire) != is_full; ++n)
      if (has_failed.load(std::memory_order_relaxed))
        throw Abandoned();
      else if (n > n_spins + n_yields)
        std::this_thread::sleep_for(std::chrono::microseconds(100));
      else if (n > n_spins)
        std::this_thread::yield();
  }

  std::vector<Box> boxes;
};

class ThreadTeam::ByMailbox final : public Transport
{
public:
  ByMailbox(const std::shared_ptr<Mailboxes> &mailboxes, const int rank)
      : mailboxes(mailboxes),
        rank(rank),
        n_ranks(mailboxes->n_ranks),
        one_each{std::vector(n_ranks, 1), consecutive<int>(n_ranks)}
  {
  }

  void reduce(double *values, const std::size_t count, const Reduction reduction) const override
  {
    std::vector<double> all(n_ranks * count);
    all_gather(values, one_each, all.data(), count * sizeof(double));
    std::copy_n(all.begin(), count, values);
    for (int other = 1; other < (reduction == Reduction::sum_before ? rank : n_ranks); ++other)
      for (std::size_t k = 0; k < count; ++k)
        values[k] = reduction == Reduction::max ? std::max(values[k], all[other * count + k])
                                                : values[k] + all[other * count + k];
  }

  std::vector<int> gather_counts(const int own) const override { return trade_counts(std::vector(n_ranks, own)); }

  std::vector<int> trade_counts(const std::vector<int> &sent) const override
  {
    std::vector<int> counts(n_ranks);
    trade(sent.data(), one_each, counts.data(), one_each, sizeof(int));
    return counts;
  }

  void all_gather(const void *own, const Stretches &parts, void *all, const std::size_t item_bytes) const override
  {
    trade(own, {std::vector(n_ranks, parts.counts[rank]), std::vector(n_ranks, 0)}, all, parts, item_bytes);
  }

  void trade(const void *sent, const Stretches &to, void *received, const Stretches &from,
             const std::size_t item_bytes) const override
  {
    pass_messages(sent, as_messages(to), received, as_messages(from), item_bytes, {});
  }

  void pass_messages(const void *outgoing, const Messages &sends, void *incoming, const Messages &receives,
                     const std::size_t item_bytes, const std::function<void()> &work) const override
  {
    for (const auto &[other, first, count] : sends)
      mailboxes->send(rank, other, static_cast<const char *>(outgoing) + item_bytes * first, item_bytes * count);
    if (work)
      work();
    for (const auto &[other, first, count] : receives)
      mailboxes->receive(other, rank, static_cast<char *>(incoming) + item_bytes * first);
  }

  void abort(int /*status*/) const override { throw RunError("a thread cannot go on."); }

  int n_ranks_on_this_machine() const override { return n_ranks; }

private:
  static Messages as_messages(const Stretches &parts)
  {
    Messages messages;
    for (std::size_t other = 0; other < parts.counts.size(); ++other)
      if (parts.counts[other] > 0)
        messages.push_back({static_cast<int>(other), parts.offsets[other], parts.counts[other]});
    return messages;
  }

  std::shared_ptr<Mailboxes> mailboxes;
  int rank, n_ranks;
  Stretches one_each;
};

void ThreadTeam::check_wish(const int wanted)
{
  if (wanted < 0 || wanted > most_threads)
    throw InputError("the number of threads is " + std::to_string(wanted) + ", but must lie between 1 and " +
                     std::to_string(most_threads) + ".");
}

ThreadTeam::ThreadTeam(const int wanted, const std::size_t n_unknowns)
{
  constexpr std::size_t fewest_each = 25000;
  check_wish(wanted);
  const auto n_busy = static_cast<int>(std::clamp<std::size_t>(n_unknowns / fewest_each, 1, most_threads));
  const int n = wanted > 0 ? wanted : std::min(omp_get_max_threads(), n_busy);
  mailboxes = std::make_shared<Mailboxes>(n);
  for (int rank = 0; rank < n; ++rank)
    ranks.emplace_back(std::make_shared<ByMailbox>(mailboxes, rank), rank, n);
}

void ThreadTeam::run(const std::function<void(const Communicator &)> &work) const
{
  std::vector<std::exception_ptr> failures(ranks.size());
  const auto guarded = [&](const int rank, const auto &action)
  {
    try
    {
      action();
    }
    catch (const Abandoned &)
    {
      return; // The rank that has failed tells why.
    }
    catch (...)
    {
      failures[rank] = std::current_exception();
      mailboxes->has_failed = true;
    }
  };
  std::vector<std::thread> others;
  guarded(0,
          [&]
          {
            for (int rank = 1; rank < size(); ++rank)
              others.emplace_back([&, rank] { guarded(rank, [&] { work(ranks[rank]); }); });
            work(ranks.front());
          });
  boost::for_each(others, std::mem_fn(&std::thread::join));
  for (const std::exception_ptr &failure : failures)
    if (failure)
    {
      mailboxes->clear();
      std::rethrow_exception(failure);
    }
}
} // namespace strata
