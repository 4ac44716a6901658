// Takes the place of the MPI functions that solvers send with, counts each call, and passes it on. It is part of
// the program and not of the library, whose users may have profilers of their own.

#include "base/traffic.h"

#include <mpi.h>

namespace
{
using strata::Traffic;
using strata::traffic_counts;

[[maybe_unused]] const bool is_announced = (traffic_counts().is_counted = true);

void count_message(const int count, MPI_Datatype type)
{
  int size = 0;
  PMPI_Type_size(type, &size);
  traffic_counts().add(&Traffic::messages, 1);
  traffic_counts().add(&Traffic::bytes, 1.0 * count * size);
}

void count_collective(double Traffic::*kind, MPI_Comm comm)
{
  int n_ranks = 0;
  PMPI_Comm_size(comm, &n_ranks);
  traffic_counts().add(kind, n_ranks > 1 ? 1 : 0);
}
} // namespace

// NOLINTBEGIN(readability-identifier-naming): MPI's names.
int MPI_Send(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm)
{
  count_message(count, type);
  return PMPI_Send(data, count, type, rank, tag, comm);
}

int MPI_Rsend(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm)
{
  count_message(count, type);
  return PMPI_Rsend(data, count, type, rank, tag, comm);
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request)
{
  count_message(count, type);
  return PMPI_Isend(data, count, type, rank, tag, comm, request);
}

int MPI_Allreduce(const void *data, void *result, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm)
{
  count_collective(&Traffic::reductions, comm);
  return PMPI_Allreduce(data, result, count, type, operation, comm);
}

int MPI_Barrier(MPI_Comm comm)
{
  count_collective(&Traffic::other_collectives, comm);
  return PMPI_Barrier(comm);
}

int MPI_Allgather(const void *data, int count, MPI_Datatype type, void *all, int each, MPI_Datatype all_type,
                  MPI_Comm comm)
{
  count_collective(&Traffic::other_collectives, comm);
  return PMPI_Allgather(data, count, type, all, each, all_type, comm);
}

int MPI_Allgatherv(const void *data, int count, MPI_Datatype type, void *all, const int *counts, const int *starts,
                   MPI_Datatype all_type, MPI_Comm comm)
{
  count_collective(&Traffic::other_collectives, comm);
  return PMPI_Allgatherv(data, count, type, all, counts, starts, all_type, comm);
}

/// strata uses it between neighbours, so its parts count as messages too.
int MPI_Alltoallv(const void *data, const int *counts, const int *starts, MPI_Datatype type, void *result,
                  const int *result_counts, const int *result_starts, MPI_Datatype result_type, MPI_Comm comm)
{
  int rank = 0;
  int n_ranks = 0;
  PMPI_Comm_rank(comm, &rank);
  PMPI_Comm_size(comm, &n_ranks);
  for (int other = 0; other < n_ranks; ++other)
    if (other != rank && counts[other] > 0)
      count_message(counts[other], type);
  count_collective(&Traffic::other_collectives, comm);
  return PMPI_Alltoallv(data, counts, starts, type, result, result_counts, result_starts, result_type, comm);
}

// NOLINTEND(readability-identifier-naming)
