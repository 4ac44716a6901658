#pragma once

#include "dealii/assembled/element_space.h"

// Integrals of a function u, given by ElementSpace::dof_values().

#include <strata/assembled/assembled_discretization.h>

namespace strata
{
/// By Gauss quadrature with two points a direction more than the degree. Collective.
template <int dim>
ErrorNorms element_errors(const ElementSpace<dim> &space, const Vector &u, const Problem &problem);

/// The squares of the residual error indicators of Bernardi and Verfuerth (2000), whose weights keep them robust
/// against jumps of omega:
///
///   h^2 / omega |f - cu + div(omega grad u)|^2 on the cell
///     + h / max(omega) |the jump of omega du/dn|^2 / 2 on each inner face, and the same without the half for the
///       misfit on a Neumann or a Robin face.
///
/// They are by active cell index, and zero on the cells of other ranks. For cubes. Collective.
template <int dim>
std::vector<double> squared_error_indicators(const ElementSpace<dim> &space, const Vector &u,
                                             const Problem &problem);

/// Sets the refine flags of this rank's cells, and returns the number on all ranks. Collective.
template <int dim>
std::uint64_t flag_cells(const ElementSpace<dim> &space, const Vector &x, const Problem &problem,
                         const Marking &marking);
} // namespace strata
