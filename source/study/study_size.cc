#include <strata/study/study_size.h>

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
} // namespace

double check_study_size(const Case &study, const Mesh &mesh, double estimated_bytes, const double bytes_per_rank)
{
  const Parameters &parameters = study.parameters;
  const Communicator &communicator = study.communicator;
  const Coefficients &coefficients = study.problem()->coefficients;
  const unsigned finest =
      *std::max_element(parameters.mesh.refinements.begin(), parameters.mesh.refinements.end());
  SizeEstimate assembled{mesh.type, static_cast<double>(mesh.n_cells()), finest, true, false, parameters.degree};
  assembled.writes_solution = parameters.output.solution;
  SizeEstimate patches = assembled;
  patches.is_assembled = false;
  for (const std::string &name : parameters.solver.preconditioners)
    if (const PreconditionerKind &kind = preconditioner_kind(name); study.backend_for(kind) != Backend::lattice)
      (study.backend_for(kind) == Backend::assembled ? assembled : patches).methods.push_back(kind.memory);

  if (!patches.methods.empty())
  {
    std::size_t n_curved = 0;
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      n_curved += is_affine(mesh.cell(c)) ? 0 : 1;
    patches.is_curved = 2 * n_curved > mesh.n_cells();
    const unsigned patch_level =
        finest >= 30 ? 0
                     : choose_patch_level(mesh, finest, parameters.solver.coarsest_level, communicator.size(),
                                          !coefficients.are_constant_by_material());
    patches.patch_depth = std::min(finest - patch_level, 8U);
    patches.has_cell_values = varies_within_patches(mesh, coefficients, patch_level);
    // Quadrilaterals that are not affine do without stencils unless there is a reaction.
    patches.has_stored_stencils =
        (patches.is_curved && (mesh.type.dimension == 3 || coefficients.has_reaction())) ||
        (patches.has_cell_values && !mesh.type.is_cube());
  }

  // The two systems are kept side by side, but only one preconditioner at a time.
  for (const SizeEstimate *size : {&assembled, &patches})
    if (!size->methods.empty())
    {
      check_size(*size, bytes_per_rank, communicator.size(), study.settings["Mesh/Refinements"]);
      const double own = estimate_bytes(*size, communicator.size());
      estimated_bytes = std::max(estimated_bytes, own) + std::min(estimated_bytes, own) / 2;
    }
  check_memory("the study would have two backends", estimated_bytes, bytes_per_rank, communicator.size(),
               study.settings["Mesh/Refinements"]);
  return estimated_bytes;
}
} // namespace strata
