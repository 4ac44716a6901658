#include "run_tests.h"

#include <cstdlib>

int main(int argc, char **argv)
{
  // The core runs on one rank without MPI.
  const bool is_launched = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMI_RANK") != nullptr;
  if (is_launched)
    MPI_Init(&argc, &argv);
  const int status = strata::test::run_tests(argc, argv);
  if (is_launched)
    MPI_Finalize();
  return status;
}
