// What a study on a mesh will store, in the terms of memory_check.h.

#include "study/backends.h"

#include <strata/patches/patch_layout.h>
#include <strata/study/memory_check.h>

#include <algorithm>
#include <random>

namespace strata
{
namespace
{
Cell child_of(const Cell &cell, const unsigned child)
{
  Cell part{cell.type, {}};
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned w = 0, parents = cell.type.parent_vertices(child, v); w < cell.type.n_vertices(); ++w)
      add_scaled(part.vertices[v], contains(parents, w) ? 1.0 / count(parents) : 0, cell.vertices[w]);
  return part;
}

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
    size.methods.push_back(method->memory);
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
    n_curved += is_affine(mesh.cell(c)) ? 0 : 1;
  size.is_curved = 2 * n_curved > mesh.n_cells();
  const unsigned patch_level =
      size.refinements >= 30
          ? 0
          : choose_patch_level(mesh, size.refinements, study.parameters.solver.coarsest_level,
                               study.communicator.size(), !coefficients.are_constant_by_material());
  size.patch_depth = std::min(size.refinements - patch_level, 8U);
  size.has_cell_values = varies_within_patches(mesh, coefficients, patch_level);
  // Quadrilaterals that are not affine do without stencils unless there is a reaction.
  size.has_stored_stencils = (size.is_curved && (mesh.type.dimension == 3 || coefficients.has_reaction())) ||
                             (size.has_cell_values && !mesh.type.is_cube());
  return checked_bytes(study, size);
}
} // namespace strata
