#include <strata/base/communicator.h>
#include <strata/base/runtime.h>

#include <gtest/gtest.h>

int main(int argc, char **argv)
{
  const strata::Runtime runtime;
  const strata::Communicator world;
  testing::InitGoogleTest(&argc, argv);
  if (!world.is_root())
    delete testing::UnitTest::GetInstance()->listeners().Release(
        testing::UnitTest::GetInstance()->listeners().default_result_printer());
  const bool has_failed = RUN_ALL_TESTS() != 0 || testing::UnitTest::GetInstance()->test_to_run_count() == 0;
  return world.any(has_failed) ? 1 : 0;
}
