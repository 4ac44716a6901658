// Regular arrays of nodes inside the cells of a coarse mesh.

#include "app/backends/mesh_size.h"
#include "mesh/mesh_share.h"
#include "patches/patch_layout.h"

#include <strata/patches/patch_discretization.h>
#include <strata/settings/setting_values.h>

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

struct PatchSize : MeshSize
{
  explicit PatchSize(const MeshSize &size) : MeshSize(size)
  {
    const Mesh &mesh = input.mesh();
    const Coefficients &coefficients = input.problem()->coefficients;
    const unsigned refinements = input.all_refinements(request.parameters.most_refinements());
    std::size_t n_curved = 0;
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      n_curved += is_affine(mesh.cell(c)) && !mesh.is_curved(c) ? 0 : 1;
    is_curved = sharers_of(mesh).any(2 * n_curved > mesh.n_cells());
    const unsigned patch_level = refinements >= 30 ? 0
                                 : request.parameters.adaptivity.cycles > 0
                                     ? refinements - input.patch_depth().refinements
                                     : choose_patch_level(mesh.type, count_all_cells(mesh), refinements,
                                                          request.parameters.solver.coarsest_level, n_ranks,
                                                          !coefficients.are_constant_by_material(), degree);
    depth = std::min(refinements - patch_level, 8U);
    has_cell_values =
        coefficients.use_solution() ||
        sharers_of(mesh).any(mesh.n_cells() > 0 && varies_within_patches(mesh, coefficients, patch_level));
    has_cell_values = has_cell_values || (degree > 1 && coefficients.is_axisymmetric());
    // Quadrilaterals that are not affine do without stencils unless there is a reaction.
    const bool is_general = coefficients.is_axisymmetric() ||
                            (coefficients.is_anisotropic() && !coefficients.are_constant_by_material());
    has_stored_stencils =
        is_general || (is_curved && (mesh.type.dimension == 3 || coefficients.has_reaction() || mesh.bulges)) ||
        (has_cell_values && !mesh.type.is_cube());
  }

  /// The refinements that are done inside the patches.
  unsigned depth = 0;
  /// They are not affine, so a mass matrix has a stencil for each node.
  bool is_curved = false;
  /// omega or c has a value for each cell.
  bool has_cell_values = false;
  bool has_stored_stencils = false;
};

/// Above degree 1, only the levels below the finest can have stencils.
double high_order_patch_bytes(const PatchSize &size)
{
  const CellType type = size.type;
  const PatchTiling cells{type.dimension, 1 << size.depth},
      tiling{type.dimension, cells.n * static_cast<int>(size.degree)};
  const double n_patches = size.n_cells / static_cast<double>(cells.n_cells());
  const double n_nodes = n_patches * static_cast<double>(tiling.n_nodes());
  const double n_points = size.n_cells * std::pow(size.degree + 1, type.dimension);
  const double stencils =
      8 * size.by_type({2, 5, 14}) * n_patches * static_cast<double>(cells.n_nodes()) * size.level_factor();
  const double of_variation = size.has_cell_values || size.is_curved ? 4 * n_nodes + stencils : 0;
  const double solving = 30 * n_nodes + of_variation + (size.has_cell_values ? 4 * n_points : 0) +
                         size.method_bytes(n_nodes, size.is_curved ? stencils : 0);
  const double writing = size.request.parameters.output.solution
                             ? 24 * n_nodes + 120 * std::min(n_points, size.n_ranks * std::pow(2, 19))
                             : 0;
  return n_patches * size.by_type({520, 720, 1450}) + (size.has_cell_values ? 8 * n_points : 0) +
         std::max(solving, writing);
}

double patch_bytes(const PatchSize &size)
{
  const CellType type = size.type;

  const PatchTiling tiling{type.dimension, 1 << size.depth, type.shape};
  const double n_patches = size.n_cells / static_cast<double>(tiling.n_cells());
  const double n_nodes = n_patches * static_cast<double>(tiling.n_nodes());
  const double n_slots = size.has_cell_values ? n_patches * static_cast<double>(tiling.n_cell_slots()) : 0;

  const double stencils = 8 * size.by_type({2, 5, 14, 4, 8}) * n_nodes * size.level_factor();
  const bool has_stencils = size.has_stored_stencils || tiling.n <= 2;
  // Without stencils of its own, a level that varies still has its diagonal, and the one below it has stencils.
  const double of_variation =
      size.has_cell_values || size.is_curved ? 8 * n_nodes + stencils * (1 - 1 / size.level_factor()) : 0;
  const double kept = n_patches * size.by_type({520, 720, 1450, 520, 640}) +
                      8 * n_slots * (type.is_cube() ? 2 : 1) + (has_stencils ? stencils : 0);
  const double solving = (type.dimension == 1 ? 60 : 36) * n_nodes + (has_stencils ? 8 * n_nodes : of_variation) +
                         size.method_bytes(n_nodes, size.is_curved ? stencils : 0);
  // The solution is written in pieces of up to this many cells.
  const double n_written = std::min(size.n_cells, size.n_ranks * std::pow(2, 18));
  const double writing = size.request.parameters.output.solution
                             ? 24 * n_nodes + n_written * size.by_type({200, 250, 420, 130, 150})
                             : 0;
  return kept + std::max({solving, writing, 8 * n_slots});
}

struct PatchBackend final : MeshBackend
{
  PatchBackend() : MeshBackend("patches", Backend::patches, Features::higher_degrees)
  {
    description = "regular grids inside coarse cells, by far the fastest";
    parameters = {
        {"Solver/Instruction set", "auto",
         "For the kernels of the patches backend: `portable`, `avx2` or `avx512`. `auto` is the widest that the "
         "processor has, but no more than `avx2` above degree 1.",
         [](const Setting &s, Parameters &p)
         {
           p.of_method<InstructionSet>() = read_choice<InstructionSet>(s, {{"auto", InstructionSet::automatic},
                                                                           {"portable", InstructionSet::portable},
                                                                           {"avx2", InstructionSet::avx2},
                                                                           {"avx512", InstructionSet::avx512}});
           if (!is_available(p.of_method<InstructionSet>()))
             s.reject("this processor lacks it. Use auto.");
         }}};
  }

  std::string why_not(const Input &input, const PreconditionerKind &method) const override
  {
    const unsigned degree = input.request.parameters.degree;
    if (input.request.parameters.adaptivity.cycles > 0 && input.as_mesh().patch_depth().refinements == 0)
      return "its adaptive meshes need simplices, and Adaptivity/Patch refinements above 0";
    if (degree > 1 && (!input.as_mesh().mesh().type.is_cube() || input->problem()->dimension == 1))
      return "it has no degrees above 1 on lines and simplices";
    return degree > kernels::highest_degree ? "it has no degrees above " + std::to_string(kernels::highest_degree)
                                            : BackendKind::why_not(input, method);
  }

  double checked_bytes_on(const MeshSize &of_mesh, const Setting &culprit) const override
  {
    if (of_mesh.n_cells == of_mesh.n_coarse_cells && of_mesh.degree == 1)
      return of_mesh.checked(direct_bytes(of_mesh), true, culprit);
    const PatchSize size(of_mesh);
    return size.checked(size.reading_bytes + (size.degree > 1 ? high_order_patch_bytes(size) : patch_bytes(size)),
                        false, culprit);
  }

  MadeSystem make_on(const DiscretizationInput &where, const Parameters &parameters) const override
  {
    return MadeSystem(
        make_patch_discretization(where, {parameters.of_method<InstructionSet>(), {}, parameters.degree}));
  }
};
} // namespace

Backends patches_backends()
{
  return {std::make_shared<PatchBackend>()};
}
} // namespace strata
