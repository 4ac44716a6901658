// A run reads its input (input/), plans what runs where (plan/), runs its study (studies/) and writes (output/).
// program/program.cc goes through these steps.

#include <strata/base/runtime.h>
#include <strata/study/program.h>

int main(int argc, char **argv)
{
  const auto start = std::chrono::steady_clock::now();
  const strata::Runtime runtime;
  return strata::run_program({argv + 1, argv + argc}, start);
}
