#pragma once

#include <strata/base/communicator.h>

#include <gtest/gtest.h>

namespace strata::test
{
/// Once MPI runs. Only the first rank prints, and all return the same status.
inline int run_tests(int argc, char **argv)
{
  const Communicator world;
  testing::InitGoogleTest(&argc, argv);
  testing::UnitTest &tests = *testing::UnitTest::GetInstance();
  if (!world.is_root())
    delete tests.listeners().Release(tests.listeners().default_result_printer());
  const bool has_failed = RUN_ALL_TESTS() != 0 || tests.test_to_run_count() == 0;
  return world.any(has_failed) ? 1 : 0;
}
} // namespace strata::test
