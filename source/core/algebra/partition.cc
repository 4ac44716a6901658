#include <strata/algebra/partition.h>
#include <strata/base/errors.h>

#include "algebra/halo.h"
#include "base/ranges.h"

#include <limits>

namespace strata
{
namespace
{
/// What one range has in common with the range of each rank.
struct Overlaps : Communicator::Stretches
{
  Overlaps(const GlobalIndex first, const GlobalIndex end, const GlobalIndex *firsts, const GlobalIndex *ends,
           const int n_ranks)
  {
    for (int rank = 0; rank < n_ranks; ++rank)
    {
      const GlobalIndex low = std::max(first, firsts[rank]), high = std::min(end, ends[rank]);
      counts.push_back(low < high ? static_cast<int>(high - low) : 0);
      offsets.push_back(low < high ? static_cast<int>(low - first) : 0);
    }
  }
};

/// Of this rank's range with the unknowns of each rank, and of this rank's unknowns with the range of each.
std::pair<Overlaps, Overlaps> find_overlaps(const GlobalIndex first, const GlobalIndex end,
                                            const std::vector<GlobalIndex> &starts, const Communicator &comm)
{
  const std::vector<GlobalIndex> firsts = comm.all_gather(std::vector<GlobalIndex>{first});
  const std::vector<GlobalIndex> ends = comm.all_gather(std::vector<GlobalIndex>{end});
  return {Overlaps(first, end, starts.data(), starts.data() + 1, comm.size()),
          Overlaps(starts[comm.rank()], starts[comm.rank() + 1], firsts.data(), ends.data(), comm.size())};
}

template <typename Values>
Values fetch_from(const Partition &partition, const Values &values, const std::vector<GlobalIndex> &unknowns,
                  const typename Values::value_type filler)
{
  LocalColumns columns(partition);
  auto wanted = mapped<int>(unknowns, std::ref(columns));
  const Halo halo(partition, columns.sort_ghosts(wanted));
  Values at_ghosts(halo.ghosts().size()), found(wanted.size());
  halo.fill(values.data(), halo.shared(), at_ghosts.data());
  const auto n_own = static_cast<int>(partition.local_size());
  for (std::size_t k = 0; k < found.size(); ++k)
    found[k] = wanted[k] < 0 ? filler : wanted[k] < n_own ? values[wanted[k]] : at_ghosts[wanted[k] - n_own];
  return found;
}
} // namespace

Partition::Partition(const Communicator &communicator, const std::size_t n_owned)
    : comm(communicator), starts(comm.all_gather(std::vector{static_cast<GlobalIndex>(n_owned)}))
{
  if (*boost::max_element(starts) > std::numeric_limits<int>::max())
    throw InputError("a rank would have more unknowns than its 32-bit indices can count. Use more ranks.");
  starts.insert(starts.begin(), 0);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

int Partition::owner(const GlobalIndex unknown) const
{
  return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), unknown) - starts.begin()) - 1;
}

Vector Partition::fetch(const Vector &x, const std::vector<GlobalIndex> &unknowns, const double filler) const
{
  return fetch_from(*this, x, unknowns, filler);
}

std::vector<GlobalIndex> Partition::fetch_indices(const std::vector<GlobalIndex> &indices,
                                                  const std::vector<GlobalIndex> &unknowns) const
{
  return fetch_from(*this, indices, unknowns, -1);
}

Vector Partition::fetch_range(const Vector &x, const GlobalIndex first, const GlobalIndex end) const
{
  const auto [wanted, owned] = find_overlaps(first, end, starts, comm);
  Vector values(end - first);
  comm.trade(x.data(), owned, values.data(), wanted);
  return values;
}

Vector Partition::sum_ranges(const Vector &values, const GlobalIndex first) const
{
  const auto [given, owned] = find_overlaps(first, first + static_cast<GlobalIndex>(values.size()), starts, comm);
  Communicator::Stretches packed = owned;
  std::exclusive_scan(owned.counts.begin(), owned.counts.end(), packed.offsets.begin(), 0);
  Vector received(packed.offsets.back() + packed.counts.back());
  comm.trade(values.data(), given, received.data(), packed);
  Vector sums = zeros();
  for (int rank = 0; rank < comm.size(); ++rank)
    for (int i = 0; i < owned.counts[rank]; ++i)
      sums[owned.offsets[rank] + i] += received[packed.offsets[rank] + i];
  return sums;
}

void Partition::replicate(const Vector &x, double *all) const
{
  comm.all_gather(x.data(), Overlaps(0, starts.back(), starts.data(), starts.data() + 1, comm.size()), all);
}

int LocalColumns::of_ghost(const GlobalIndex index)
{
  if (index < 0)
    return -1;
  const auto [known, is_new] = column_of_ghost.try_emplace(index, static_cast<int>(size()));
  if (is_new)
    ghosts.push_back(index);
  return known->second;
}

std::vector<int> LocalColumns::reorder_ghosts()
{
  boost::sort(ghosts);
  std::vector<int> moved(ghosts.size());
  for (std::size_t k = 0; k < ghosts.size(); ++k)
  {
    int &column = column_of_ghost[ghosts[k]];
    moved[column - n_own] = static_cast<int>(n_own + k);
    column = static_cast<int>(n_own + k);
  }
  return moved;
}

std::pair<GlobalIndex, GlobalIndex> even_range(const Communicator &communicator, const GlobalIndex n)
{
  const auto start_of = [&](const int rank) { return rank * n / communicator.size(); };
  return {start_of(communicator.rank()), start_of(communicator.rank() + 1)};
}

std::shared_ptr<const Partition> even_partition(const Communicator &communicator, const GlobalIndex n)
{
  const auto [first, end] = even_range(communicator, n);
  return std::make_shared<Partition>(communicator, end - first);
}
} // namespace strata
