// A run reads its input (input/), plans what runs where (plan/), runs its study (studies/) and writes (output/).
// program/program.cc goes through these steps.

#include "base/process.h"

#include <strata/study/program.h>

#include <mpi.h>

#include <cstdio>
#include <cstdlib>

int main(int argc, char **argv)
{
  const auto start = std::chrono::steady_clock::now();
  strata::prepare_process();
  int threading = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
  const int status = strata::run_program({argv + 1, argv + argc}, start);
  MPI_Finalize();
  // The static objects of a module may hold on to MPI.
  std::fflush(nullptr);
  std::_Exit(status);
}
