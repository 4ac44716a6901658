#include <strata/patches/patch_discretization.h>

#include "patches/patch_difference_form.h"
#include <strata/discretization/data_range.h>
#include <strata/discretization/galerkin_levels.h>
#include <strata/patches/patch_load.h>
#include <strata/patches/patch_pieces.h>
#include <strata/patches/patch_sweep.h>
#include <strata/patches/patch_v_cycle.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
class PatchHierarchy final : public Hierarchy
{
public:
  PatchHierarchy(Levels levels, const std::size_t first_inner_level)
      : Hierarchy(std::move(levels)), first_inner_level(first_inner_level)
  {
  }

  std::unique_ptr<Preconditioner> additive_sum(std::vector<LevelScaling> scalings) const override
  {
    check_scalings(levels(), scalings);
    const auto inside_patches = scalings.begin() + static_cast<std::ptrdiff_t>(first_inner_level);
    if (inside_patches == scalings.end() ||
        std::any_of(inside_patches, scalings.end(),
                    [](const LevelScaling &scaling) { return scaling.general != nullptr; }))
      return Hierarchy::additive_sum(std::move(scalings));
    return std::make_unique<PatchSweep>(levels(), std::move(scalings), first_inner_level);
  }

  std::unique_ptr<Preconditioner> fused_v_cycle(const CoarseSolver &coarse_solver,
                                                const unsigned smoothing_degree) const override
  {
    if (first_inner_level == levels().size() || levels()[first_inner_level]->space().n_unknowns() == 0 ||
        smoothing_degree > most_fused_smoothing_steps)
      return nullptr;
    return make_patch_v_cycle(levels(), first_inner_level, coarse_solver, smoothing_degree);
  }

private:
  std::size_t first_inner_level;
};

/// The levels up to the patch mesh, as sparse matrices.
std::vector<std::shared_ptr<const MatrixLevel>> make_trunk(const PatchLevelData &corners, const double h_0)
{
  const auto sparse = [](const Lazy<PatchMatrix> &matrix)
  { return Lazy<SparseMatrix>([matrix] { return matrix->to_sparse(); }); };
  const Lazy<CellMeans> means(
      [corners]
      {
        const PatchLayout &layout = corners.space->layout();
        const CellShares shares = layout.meshes()->shares(layout.meshes()->finest);
        std::vector<CellCoefficients> values;
        for (MeshIndex patch = shares.first(); patch < shares.end(); ++patch)
          values.push_back({corners.diffusion->of_patch(layout.slot_of(patch)),
                            corners.reaction->of_patch(layout.slot_of(patch))});
        return std::make_shared<CellMeans>(*layout.meshes(), values);
      });
  return make_galerkin_levels(corners.space->layout().meshes(), h_0,
                              {sparse(corners.stiffness), sparse(corners.mass), means});
}

class PatchDiscretization final : public Discretization
{
public:
  PatchDiscretization(const DiscretizationInput &input, const PatchOptions &options)
      : first_problem(input.problem), refinements(input.refinements), h_0(mean_mesh_size(input.coarse_mesh))
  {
    const unsigned dimension = input.coarse_mesh.type.dimension;
    const unsigned patch_level = options.patch_level.value_or(
        choose_patch_level(input.coarse_mesh, refinements, input.coarsest_level, input.communicator.size(),
                           !input.problem.coefficients.are_constant_by_material()));
    const PatchGrid grid{dimension, 1 << (refinements - patch_level), input.coarse_mesh.type.shape};
    const auto meshes =
        std::make_shared<NestedMeshes>(refine_repeatedly(input.coarse_mesh, patch_level), input.problem.boundary,
                                       input.coarsest_level, input.communicator);
    const Mesh &patch_mesh = meshes->mesh(patch_level);
    const CellShares shares = meshes->shares(patch_level);

    std::vector<PatchCoefficients> coefficients;
    input.communicator.agree_on_errors(
        [&]
        {
          for (std::size_t patch = shares.first(); patch < shares.end(); ++patch)
            coefficients.emplace_back(input.problem.coefficients, patch_mesh.cell(patch),
                                      patch_mesh.cell_materials[patch], grid);
        });
    const auto coefficients_of = [&](const MeshIndex patch) -> const PatchCoefficients &
    { return coefficients[patch - shares.first()]; };

    // A batch is only as simple as its least simple patch, so like goes with like.
    std::vector<MeshIndex> patches(coefficients.size());
    std::iota(patches.begin(), patches.end(), shares.first());
    const auto curved = std::stable_partition(
        patches.begin(), patches.end(), [&](const MeshIndex patch) { return is_affine(patch_mesh.cell(patch)); });
    std::stable_partition(patches.begin(), curved,
                          [&](const MeshIndex patch) { return coefficients_of(patch).are_constant(); });

    layout = std::make_shared<PatchLayout>(meshes, patches, grid, input.problem.boundary,
                                           kernels_for(options.instruction_set, dimension, !grid.is_cube()));
    finest = std::make_shared<PatchSpace>(layout, grid.n);
    diffusion = std::make_shared<CellField>(finest,
                                            [&](const std::size_t slot) -> const std::vector<double> &
                                            { return coefficients_of(patches[slot]).diffusion; });
    reaction = std::make_shared<CellField>(finest,
                                           [&](const std::size_t slot) -> const std::vector<double> &
                                           { return coefficients_of(patches[slot]).reaction; });
    for (const PatchCoefficients &patch : coefficients)
      data_range.add_cell({*std::min_element(patch.diffusion.begin(), patch.diffusion.end()),
                           *std::min_element(patch.reaction.begin(), patch.reaction.end())});
    coefficients.clear();
    stiffness = std::make_shared<PatchMatrix>(finest, *diffusion, *reaction);
    assemble_load(input.problem);
    volume = std::pow(h_0, dimension) * static_cast<double>(input.coarse_mesh.n_cells()) /
             (grid.is_cube() ? 1 : std::tgamma(dimension + 1));
  }

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return load; }

  void assemble_load(const Problem &data) override
  {
    first_problem.check_same_operator(data);
    load = strata::assemble_load(*stiffness, data);
    problem = &data;
    data_range.forget_fixed_values();
    for_each_dirichlet_value(*finest, data.boundary,
                             [&](std::size_t /*index*/, const double value)
                             { data_range.add_fixed_value(value); });
  }

  SystemScales scales() const override { return data_range.scales(*this, first_problem, volume); }

  std::shared_ptr<const DifferenceForm> difference_form() const override
  {
    return make_difference_form(*stiffness, *reaction, *problem);
  }

  std::unique_ptr<Hierarchy> make_hierarchy() const override
  {
    const Lazy<PatchMatrix> mass(
        [space = finest]
        { return std::make_shared<PatchMatrix>(space, CellField(space, 0), CellField(space, 1)); });
    PatchLevelData data{finest,
                        level_scale(finest->grid().dimension, refinements, h_0),
                        Lazy<PatchMatrix>::of(stiffness),
                        mass,
                        Lazy<CellField>::of(diffusion),
                        Lazy<CellField>::of(reaction)};

    Levels levels; // finest first
    while (data.space->n() > 1)
    {
      const auto coarser = std::make_shared<PatchSpace>(layout, data.space->n() / 2);
      levels.push_back(std::make_shared<InnerLevel>(data, coarser));
      data = data.coarsened(coarser);
    }
    const auto trunk = make_trunk(data, h_0);
    levels.push_back(std::make_shared<CornerLevel>(data, trunk.back()));
    levels.insert(levels.end(), trunk.rbegin() + 1, trunk.rend());
    return std::make_unique<PatchHierarchy>(Levels(levels.rbegin(), levels.rend()), trunk.size());
  }

  SolutionSummary summarize(const Vector &x) const override
  {
    const Vector u = with_dirichlet_values(x);
    double maximum = -HUGE_VAL;
    const std::size_t lanes = layout->lanes();
    for (std::size_t b = 0; b < finest->n_batches(); ++b)
    {
      const std::size_t lanes_in_use = std::min(lanes, layout->n_patches() - b * lanes);
      for (const double *node = finest->batch(u, b), *end = node + finest->batch_size(); node != end;
           node += lanes)
        maximum = std::max(maximum, *std::max_element(node, node + lanes_in_use));
    }
    Vector product = finest->zeros();
    return {layout->communicator().sum(stiffness->apply_by_patch(u, product)),
            layout->communicator().max(maximum)};
  }

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override
  {
    const Vector u = with_dirichlet_values(x);
    layout->communicator().agree_on_errors([&] { show_in_pieces(*finest, u, *diffusion, visit); });
  }

private:
  Vector with_dirichlet_values(Vector x) const
  {
    set_dirichlet_values(*finest, problem->boundary, x);
    return x;
  }

  const Problem &first_problem;
  /// That of the latest load.
  const Problem *problem = nullptr;
  unsigned refinements;
  double h_0;
  std::shared_ptr<const PatchLayout> layout;
  PatchSpacePtr finest;
  std::shared_ptr<const CellField> diffusion, reaction;
  std::shared_ptr<const PatchMatrix> stiffness;
  Vector load;
  DataRange data_range;
  double volume = 0;
};
} // namespace

std::unique_ptr<Discretization> make_patch_discretization(const DiscretizationInput &input,
                                                          const PatchOptions &options)
{
  return std::make_unique<PatchDiscretization>(input, options);
}
} // namespace strata
