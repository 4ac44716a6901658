// What a study on a mesh will store, in the terms of memory_check.h.

#include "app/study/backends.h"
#include "app/study/grid_input.h"
#include "app/study/memory_check.h"
#include "patches/patch_layout.h"

#include <strata/base/text.h>

#include <algorithm>
#include <random>

namespace strata
{
namespace
{

/// Whether omega or c varies within a good share of the patches, which are the cells of this level.
bool varies_within_patches(const Mesh &mesh, const Coefficients &coefficients, const unsigned patch_level)
{
  constexpr std::size_t n_samples = 100;
  std::minstd_rand random(1);
  std::size_t n_varying = 0;
  for (std::size_t k = 0; k < n_samples && !coefficients.are_constant_by_material(); ++k)
  {
    Cell patch = mesh.cell(k * mesh.n_cells() / n_samples);
    for (unsigned level = 0; level < patch_level; ++level)
      patch = child_of(patch, random() % patch.type.n_children());
    try
    {
      const CellCoefficients first = coefficients.at_point(patch.centre(), 0);
      bool varies = false;
      for (unsigned child = 0; child < patch.type.n_children(); ++child)
      {
        const CellCoefficients other = coefficients.at_point(child_of(child_of(patch, child), child).centre(), 0);
        varies = varies || other.diffusion != first.diffusion || other.reaction != first.reaction;
      }
      n_varying += varies ? 1 : 0;
    }
    catch (const InputError &)
    {
      return false; // Only the centres of the finest cells have to be valid.
    }
  }
  return 5 * n_varying > 2 * n_samples;
}

SizeEstimate size_of(const Case &study, const Mesh &mesh, const MethodList &methods, const bool is_assembled)
{
  const Parameters &parameters = study.parameters;
  SizeEstimate size{
      mesh.type,        static_cast<double>(mesh.n_cells()), parameters.most_refinements(), is_assembled, false,
      parameters.degree};
  size.writes_solution = parameters.output.solution;
  for (const PreconditionerKind *method : methods)
  {
    // Time steps keep earlier solutions, their heat and the matrix of the capacity.
    const bool is_transient = parameters.study == StudyKind::transient;
    size.methods.push_back(
        {method->memory.vectors + (is_transient ? 12 : 0), method->memory.matrices + (is_transient ? 1 : 0)});
  }
  return size;
}

double checked_bytes(const Case &study, const SizeEstimate &size)
{
  check_size(size, study.bytes_per_rank, study.communicator.size(), study.parameters.origin.refinements);
  return estimate_bytes(size, study.communicator.size());
}
} // namespace

double check_assembled_size(const Case &study, const Mesh &mesh, const MethodList &methods)
{
  return checked_bytes(study, size_of(study, mesh, methods, true));
}

double check_direct_size(const Case &study, const Mesh &mesh, const MethodList &methods)
{
  SizeEstimate size = size_of(study, mesh, methods, true);
  // The geometric levels of the hierarchy study are those of a triangulation.
  size.is_direct = study.parameters.study != StudyKind::hierarchy;
  return checked_bytes(study, size);
}

double check_patches_size(const Case &study, const Mesh &mesh, const MethodList &methods)
{
  const Coefficients &coefficients = study.problem()->coefficients;
  SizeEstimate size = size_of(study, mesh, methods, false);
  std::size_t n_curved = 0;
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    n_curved += is_affine(mesh.cell(c)) && !mesh.is_curved(c) ? 0 : 1;
  size.is_curved = 2 * n_curved > mesh.n_cells();
  const unsigned patch_level =
      size.refinements >= 30
          ? 0
          : choose_patch_level(mesh, size.refinements, study.parameters.solver.coarsest_level,
                               study.communicator.size(), !coefficients.are_constant_by_material(), size.degree);
  size.patch_depth = std::min(size.refinements - patch_level, 8U);
  size.has_cell_values = varies_within_patches(mesh, coefficients, patch_level);
  size.has_cell_values = size.has_cell_values || (size.degree > 1 && coefficients.is_axisymmetric());
  // Quadrilaterals that are not affine do without stencils unless there is a reaction.
  const bool is_general = coefficients.is_axisymmetric() ||
                          (coefficients.is_anisotropic() && !coefficients.are_constant_by_material());
  size.has_stored_stencils =
      is_general || (size.is_curved && (mesh.type.dimension == 3 || coefficients.has_reaction() || mesh.bulges)) ||
      (size.has_cell_values && !mesh.type.is_cube());
  return checked_bytes(study, size);
}

double check_grid_size(const Case &study, const GridForm form, const MethodList &methods)
{
  const auto &input = study.input<GridInput>();
  const Parameters &parameters = study.parameters;
  const unsigned dimension = input.unrefined.dimension;
  const int refinements = static_cast<int>(parameters.most_refinements());
  const bool has_nodes = parameters.schemes.back() == Scheme::elements;
  double n_cells = 1, n_points = 1;
  for (unsigned k = 0; k < dimension; ++k)
  {
    n_cells *= std::ldexp(input.unrefined.n_cells(k), refinements);
    n_points *= std::ldexp(input.unrefined.n_cells(k), refinements) + (has_nodes ? 1 : 0);
  }
  const double n_unknowns = input.conducting_share * n_points;
  const double n_entries = n_unknowns * (has_nodes ? std::pow(3, dimension) : 2 * dimension + 1);
  double of_method = 0;
  for (const PreconditionerKind *method : methods)
    of_method =
        std::max(of_method,
                 8 * (method->memory.vectors + (parameters.study == StudyKind::transient ? 11 : 0)) * n_unknowns +
                     12 * method->memory.matrices * n_entries);
  const double of_matrix = form == GridForm::sparse ? 9 * n_entries : 14 * dimension * n_unknowns;
  const int n_ranks = study.communicator.size();
  // Every rank keeps the corners and the links of a whole deck.
  const double bytes =
      of_matrix + 48 * n_unknowns + of_method +
      n_ranks * (input.block_sizes ? 250 : 1) * std::ldexp(n_cells, -static_cast<int>(dimension) * refinements);

  const std::string grid = "the grid would have " + to_text(n_cells, 3) + " cells";
  const Setting &culprit = refinements > 0              ? parameters.origin.refinements
                           : parameters.has_file_grid() ? parameters.problem.coefficient_file
                                                        : parameters.mesh.subdivisions;
  check_memory(grid, bytes, study.bytes_per_rank, n_ranks, culprit);
  const double most = std::numeric_limits<int>::max();
  if (n_points > most || (form == GridForm::sparse && n_entries > most * n_ranks))
    culprit.reject(grid + ", which is beyond its 32-bit indices.");
  return bytes;
}
} // namespace strata
