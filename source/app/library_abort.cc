// hypre ends the process when it runs out of memory, and says nothing. So the program takes the place of
// MPI_Abort. Like counted_mpi.cc, this is no part of the library.

#include <strata/study/program.h>

#include <mpi.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

// NOLINTNEXTLINE(readability-identifier-naming): MPI's name.
int MPI_Abort(MPI_Comm comm, const int status)
{
  // strata gives its reason before it aborts.
  if (status != strata::failure)
    std::fputs(errno == ENOMEM ? "strata: out of memory in hypre or another library. Use a smaller problem, or "
                                 "another preconditioner.\n"
                               : "strata: internal error: a library has aborted the run.\n",
               stderr);
  int n_ranks = 0;
  PMPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  if (n_ranks == 1)
    std::_Exit(strata::failure);
  return PMPI_Abort(comm, strata::failure);
}
