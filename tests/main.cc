#include "run_tests.h"

#include <strata/base/runtime.h>

int main(int argc, char **argv)
{
  const strata::Runtime runtime;
  return strata::test::run_tests(argc, argv);
}
