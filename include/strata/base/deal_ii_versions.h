#pragma once

// What differs between the releases of deal.II from 9.4 on. No other file of the library tests a version.

#include <deal.II/base/config.h>
#include <deal.II/base/index_set.h>
#include <deal.II/base/subscriptor.h>

namespace strata::deal_ii
{
/// The base of the classes that deal.II's own may keep a checked pointer to.
#if DEAL_II_VERSION_GTE(9, 7, 0)
using Observable = dealii::EnableObserverPointer;
#else
using Observable = dealii::Subscriptor;
#endif

template <typename DoFHandler>
MPI_Comm communicator_of(const DoFHandler &handler)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return handler.get_mpi_communicator();
#else
  return handler.get_communicator();
#endif
}

template <typename AffineConstraints>
void reinit(AffineConstraints &constraints, [[maybe_unused]] const dealii::IndexSet &owned,
            const dealii::IndexSet &relevant)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

/// A PETScWrappers::PreconditionBase whose PC has been made for a matrix.
template <typename PreconditionBase>
class WithPetscPc : public PreconditionBase
{
protected:
  template <typename MatrixBase>
  explicit WithPetscPc(const MatrixBase &system_matrix)
  {
#if DEAL_II_VERSION_GTE(9, 5, 0)
    this->create_pc_with_mat(system_matrix);
#else
    this->matrix = system_matrix;
    this->create_pc();
#endif
  }
};
} // namespace strata::deal_ii
