#include "base/thread_team.h"

#include <gtest/gtest.h>

#include <strata/base/errors.h>

#include <random>

namespace strata::test
{
namespace
{
TEST(Threads, TheirCollectivesGiveWhatThoseOfMpiDo)
{
  for (const int n : {1, 2, 5})
    ThreadTeam(n, 0).run(
        [&](const Communicator &communicator)
        {
          const int rank = communicator.rank();
          EXPECT_EQ(communicator.sum(rank + 1), n * (n + 1) / 2);
          EXPECT_EQ(communicator.min(3 - rank), 4 - n);
          EXPECT_EQ(communicator.sum_before({1, 2}), (std::vector{1.0 * rank, 2.0 * rank}));
          std::vector<int> gathered;
          for (int other = 0; other < n; ++other)
            gathered.insert(gathered.end(), other, other);
          EXPECT_EQ(communicator.all_gather(std::vector(rank, rank)), gathered);

          // All draw the same lengths, of which many are 0, so that a rank may run rounds ahead of another.
          std::minstd_rand random(1);
          for (int round = 0; round < 200; ++round)
          {
            std::vector<std::vector<int>> outgoing(n);
            std::vector<int> expected;
            for (int pair = 0; pair < n * n; ++pair)
            {
              const std::vector<int> message(random() % 3, 100 * round + pair);
              if (pair / n == rank)
                outgoing[pair % n] = message;
              if (pair % n == rank)
                expected.insert(expected.end(), message.begin(), message.end());
            }
            ASSERT_EQ(communicator.exchange(outgoing), expected);
          }
        });
}

TEST(Threads, AFailureEndsAllAndLeavesTheTeamSound)
{
  const ThreadTeam team(3, 0);
  for (int culprit = 0; culprit < team.size(); ++culprit)
  {
    EXPECT_THROW(team.run(
                     [&](const Communicator &communicator)
                     {
                       for (int round = 0; round < 7 || communicator.rank() != culprit; ++round)
                         communicator.sum(round);
                       throw std::bad_alloc();
                     }),
                 std::bad_alloc);
    team.run([](const Communicator &communicator) { EXPECT_EQ(communicator.sum(1), 3); });
  }
  EXPECT_THROW(ThreadTeam(-1, 0), InputError);
  EXPECT_EQ(ThreadTeam(0, 100).size(), 1);
}
} // namespace
} // namespace strata::test
