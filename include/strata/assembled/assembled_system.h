#pragma once

#include <strata/discretization/linear_system.h>

// Superseded by AssembledDiscretization. The function is defined in compat.

namespace strata
{
/// With g the function that has the Dirichlet values and is zero at the unknowns, u = x + g.
struct AssembledSystem
{
  SparseMatrixPtr matrix;
  /// (f, psi_i) + (flux, psi_i) - a(g, psi_i)
  Vector rhs;
  /// a(g, psi_i)
  Vector lifting;
  /// a(g, g)
  double lifting_energy;
  double largest_dirichlet_value;
  /// (1, psi_i)
  Vector basis_integrals = {};

  /// Of u.
  SolutionSummary summarize(const Vector &x) const
  {
    return DirichletLifting{lifting, lifting_energy, largest_dirichlet_value}.summarize(*matrix, x);
  }
};

struct DiscretizationInput;
template <int dim>
class DofMesh;

template <int dim>
AssembledSystem assemble_system(const DofMesh<dim> &mesh, const DiscretizationInput &input);
} // namespace strata
