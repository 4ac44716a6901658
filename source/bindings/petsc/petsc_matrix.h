#pragma once

#include "given_matrix/given_matrix.h"

#include <strata/aggregation/aggregation_levels.h>

#include <petscmat.h>

namespace strata
{
/// A call of PETSc has failed, and has told why.
struct PetscFault : std::exception
{
  explicit PetscFault(const PetscErrorCode code) : code(code) {}

  PetscErrorCode code;
};

inline void check(const PetscErrorCode code)
{
  if (code != 0)
    throw PetscFault(code);
}

/// The unknowns of PETSc's matrices with one pattern. They stay on their ranks, but are numbered anew there if
/// they are scattered. All functions but the last two are collective.
class PetscUnknowns
{
public:
  /// The first matrix decides on the order. Throws an InputError for one that strata cannot take.
  GivenMatrix read(Mat matrix, const Communicator &communicator);

  /// From its near null space, or else its null space, and its block size.
  NearNullSpace near_null_space(Mat matrix, const GivenMatrix &given) const;

  void enter(Vec vector, Vector &values) const;
  void leave(const Vector &values, Vec vector) const;

private:
  void choose_order(const LocalRows &rows, const Partition &range, int block_size);
  LocalRows in_order(LocalRows rows, const Partition &range) const;

  /// It is empty if nothing has moved.
  std::optional<std::vector<int>> order;
};
} // namespace strata
