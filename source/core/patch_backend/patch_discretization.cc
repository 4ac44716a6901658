#include <strata/patches/patch_discretization.h>

#include "base/ranges.h"
#include "discretization/adaptive_levels.h"
#include "discretization/data_range.h"
#include "mesh/mesh_share.h"
#include "patch_backend/high_order.h"
#include "patch_backend/patch_adaptivity.h"
#include "patch_backend/patch_blocks.h"
#include "patch_backend/patch_coefficients.h"
#include "patch_backend/patch_faces.h"
#include "patch_backend/patch_load.h"
#include "patch_backend/patch_system.h"
#include "patches/patch_level.h"

#include <strata/algebra/builders.h>
#include <strata/discretization/direct_discretization.h>
#include <strata/discretization/galerkin_levels.h>

#include <cmath>

namespace strata
{
namespace
{
/// A batch is only as simple as its least simple patch, so like goes with like. Without coefficients, only the
/// shapes count.
std::vector<MeshIndex> order_patches(const Mesh &mesh, const CellShares &shares,
                                     const std::vector<PatchCoefficients> &coefficients, const Problem &problem)
{
  std::vector<bool> has_robin_face(mesh.n_cells(), false);
  for (const BoundaryFace &face : mesh.boundary)
    has_robin_face[face.cell] = has_robin_face[face.cell] || problem.boundary.robin(face.label) != nullptr;
  const bool has_varying_alpha = any_of(mesh.boundary,
                                        [&](const BoundaryFace &face)
                                        {
                                          const RobinCondition *condition = problem.boundary.robin(face.label);
                                          return condition != nullptr && condition->varies();
                                        });

  std::vector<int> difficulties(shares.end() - shares.first());
  for (std::size_t k = 0; k < difficulties.size(); ++k)
  {
    const std::size_t patch = shares.first() + k;
    const bool minds_values = !coefficients.empty();
    const int of_cells = !is_affine(mesh.cell(patch))                      ? 2
                         : minds_values && !coefficients[k].are_constant() ? 1
                                                                           : 0;
    const bool needs_nodes = mesh.is_curved(patch) || (minds_values && coefficients[k].anisotropy.size() > 1);
    difficulties[k] = needs_nodes                                                    ? 4
                      : has_robin_face[patch] && (of_cells > 0 || has_varying_alpha) ? 3
                                                                                     : of_cells;
  }
  auto patches = consecutive<MeshIndex>(difficulties.size(), shares.first());
  boost::stable_sort(patches, [&](const MeshIndex a, const MeshIndex b)
                     { return difficulties[a - shares.first()] < difficulties[b - shares.first()]; });
  return patches;
}

/// omega times 2 pi x, which is what weighs the levels of an axisymmetric problem.
CellField turned(const PatchSpacePtr &space, const CellField &diffusion, const Coefficients &coefficients)
{
  const std::size_t lanes = space->layout().lanes();
  std::vector<std::vector<double>> values(space->layout().n_patches());
  for (std::size_t slot = 0; slot < values.size(); ++slot)
  {
    const kernels::Field omega = diffusion.in_batch(slot / lanes);
    const std::vector<Point> nodes = space->tiling().node_points(space->layout().curved_cell(slot));
    values[slot].resize(space->tiling().n_cell_slots());
    space->tiling().for_each_cell_with_vertices(
        [&](const std::size_t cell, const PatchTiling::CellVertices &vertices)
        {
          values[slot][cell] = omega.values[cell * omega.points_per_cell * lanes + slot % lanes] *
                               coefficients.turn_at(space->tiling().cell(nodes, vertices).centre());
        });
  }
  return {space, [&](const std::size_t slot) -> const std::vector<double> & { return values[slot]; }};
}

using CoefficientsBySlot = std::function<const PatchCoefficients &(std::size_t)>;

CellField field_on(const PatchSpacePtr &space, const CoefficientsBySlot &in_slot,
                   const std::vector<double> PatchCoefficients::*values)
{
  return {space, [&](const std::size_t slot) -> const std::vector<double> & { return in_slot(slot).*values; }};
}

/// omega and c on the cells of a space of degree 1, as the levels weigh with them.
std::shared_ptr<const std::array<CellField, 2>> cell_coefficients(const PatchSpacePtr &space,
                                                                  const Coefficients &coefficients)
{
  const PatchLayout &layout = space->layout();
  std::vector<PatchCoefficients> by_slot;
  space->communicator().agree_on_errors(
      [&]
      {
        for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
          by_slot.emplace_back(coefficients, layout.curved_cell(slot), layout.material(slot), space->tiling(),
                               false);
      });
  const auto in_slot = [&](const std::size_t slot) -> const PatchCoefficients & { return by_slot[slot]; };
  return std::make_shared<std::array<CellField, 2>>(
      std::array{field_on(space, in_slot, &PatchCoefficients::diffusion),
                 field_on(space, in_slot, &PatchCoefficients::reaction)});
}

/// The levels up to the patch mesh, as sparse matrices.
std::vector<std::shared_ptr<const MatrixLevel>> make_trunk(const PatchLevelData &corners, const double h_0)
{
  const auto sparse = [](const Lazy<PatchMatrix> &matrix)
  { return Lazy<SparseMatrix>([matrix] { return matrix->to_sparse(); }); };
  const Lazy<CellMeans> means(
      [corners]
      {
        const PatchLayout &layout = corners.space->layout();
        const CellShares &shares = layout.meshes()->shares(layout.meshes()->finest);
        std::vector<CellCoefficients> values;
        for (MeshIndex patch = shares.first(); patch < shares.end(); ++patch)
          values.push_back({corners.diffusion->of_patch(layout.slot_of(patch)),
                            corners.reaction->of_patch(layout.slot_of(patch))});
        return std::make_shared<CellMeans>(*layout.meshes(), values);
      });
  return make_galerkin_levels(corners.space->layout().meshes(), h_0,
                              {sparse(corners.stiffness), sparse(corners.mass), means});
}

/// The same for an adaptive patch mesh: its local levels, and then one that has all its nodes.
std::vector<std::shared_ptr<const MatrixLevel>>
make_adaptive_trunk(const PatchLevelData &corners, const Coefficients &coefficients, const unsigned coarsest)
{
  const NestedMeshes &meshes = *corners.space->layout().meshes();
  const SparseMatrixPtr matrix = corners.stiffness->to_sparse();
  auto levels =
      find_adaptive_levels(meshes.mesh(0), meshes.nodes_of(0), matrix, coefficients, coarsest).make_levels(matrix);
  // A single level has them already.
  levels.resize(levels.size() > 1 ? levels.size() : 0);
  levels.push_back(std::make_shared<MatrixLevel>(
      matrix->rows(), Lazy<SparseMatrix>::of(matrix),
      levels.empty() ? nullptr : diagonal_matrix(matrix->rows(), matrix->space().constant(1)), nullptr));
  return levels;
}

/// The patches of an adaptive mesh are its cells.
std::shared_ptr<NestedMeshes> make_patch_meshes(const DiscretizationInput &input, const unsigned patch_level)
{
  const Mesh &mesh = input.coarse_mesh;
  return std::make_shared<NestedMeshes>(
      mesh.lineage ? whole_on_each_rank(refine_repeatedly(mesh, 0), input.communicator)
                   : refine_in_parts(mesh, patch_level, input.communicator),
      input.problem.boundary.dirichlet_entries(), mesh.lineage ? 0 : input.coarsest_level);
}

class PatchDiscretization final : public Discretization
{
public:
  PatchDiscretization(const DiscretizationInput &input, const PatchOptions &options)
      : Discretization(input.problem, options.degree),
        first_problem(input.problem),
        refinements(input.refinements),
        coarsest_level(input.coarsest_level),
        h_0(mean_mesh_size(input.coarse_mesh))
  {
    const unsigned dimension = input.coarse_mesh.type.dimension;
    const unsigned patch_level =
        input.coarse_mesh.lineage ? 0
                                  : options.patch_level.value_or(choose_patch_level(
                                        input.coarse_mesh.type, count_all_cells(input.coarse_mesh), refinements,
                                        input.coarsest_level, input.communicator.size(),
                                        !input.problem.coefficients.are_constant_by_material(), options.degree));
    const auto degree = static_cast<int>(options.degree);
    const PatchTiling tiling{dimension, degree << (refinements - patch_level), input.coarse_mesh.type.shape,
                             degree};
    const kernels::KernelSet &kernel_set = kernels_for(options.instruction_set, tiling.type(), options.degree);
    if (degree != 1 &&
        (kernel_set.of_degree(degree, kernels::Below::same_cells) == nullptr || tiling.n > kernels::most_cells))
      throw InputError("patches have no elements of degree " + std::to_string(degree) +
                       " on these cells. Use the assembled backend.");
    const auto meshes = make_patch_meshes(input, patch_level);
    const Mesh &patch_mesh = meshes->mesh(patch_level);
    const CellShares &shares = meshes->shares(patch_level);

    std::vector<PatchCoefficients> coefficients;
    input.communicator.agree_on_errors(
        [&]
        {
          for (std::size_t patch = shares.first(); degree == 1 && patch < shares.end(); ++patch)
            coefficients.emplace_back(input.problem.coefficients, patch_mesh.curved_cell(patch),
                                      patch_mesh.cell_materials[patch], tiling, input.problem.is_transient());
        });
    const std::vector<MeshIndex> patches = order_patches(patch_mesh, shares, coefficients, input.problem);

    layout = std::make_shared<PatchLayout>(meshes, patches, tiling, input.problem.boundary.dirichlet_entries(),
                                           kernel_set);
    system.space = finest = std::make_shared<PatchSpace>(layout, tiling.n, degree);
    system.first_problem = &first_problem;
    if (degree > 1)
      assemble_high_order();
    else
      assemble_operator([&](const std::size_t slot) -> const PatchCoefficients &
                        { return coefficients[patches[slot] - shares.first()]; });
    coefficients.clear();
    system.faces.emplace(patch_boundary_faces(*finest, input.coarse_mesh, refinements));
    system.faces->solution = &system.iterate;
    system.outlets = dirichlet_outlets(*finest, input.problem.boundary, system.junctions);
    assemble_load(input.problem);
    for (auto [c, end] = own_cells(input.coarse_mesh, Communicator::alone()); c < end; ++c)
      volume += input.coarse_mesh.cell(c).volume() *
                input.problem.coefficients.turn_at(input.coarse_mesh.cell(c).centre());
    volume = sharers_of(input.coarse_mesh).sum(volume);
  }

  const Matrix &matrix() const override { return *system.stiffness; }

  std::shared_ptr<const Matrix> shared_matrix() const override { return system.stiffness; }

  const Vector &rhs() const override { return system.load; }

  void assemble_load(const Problem &data) override
  {
    first_problem.check_same_operator(data);
    system.set_load(data);
    data_range.forget_fixed_values();
    for_each_dirichlet_value(*finest, data.boundary,
                             [&](std::size_t /*index*/, const double value)
                             { data_range.add_fixed_value(value); });
  }

  void renew(const Vector &x) override
  {
    const Coefficients &coefficients = first_problem.coefficients;
    std::vector<PatchCoefficients> by_slot;
    layout->communicator().agree_on_errors(
        [&]
        {
          if (first_problem.operator_uses_solution())
            set_dirichlet_values(*finest, first_problem.boundary, system.iterate = x);
          for (std::size_t slot = 0; finest->degree() == 1 && slot < layout->n_patches(); ++slot)
            by_slot.emplace_back(coefficients, layout->curved_cell(slot), layout->material(slot), finest->tiling(),
                                 false,
                                 coefficients.use_solution() ? cell_solutions(*finest, slot, system.iterate)
                                                             : std::vector<CellSolution>());
        });
    data_range = {};
    system.stiffness = nullptr;
    if (finest->degree() > 1)
      assemble_high_order();
    else
      assemble_operator([&](const std::size_t slot) -> const PatchCoefficients & { return by_slot[slot]; });
    assemble_load(first_problem);
  }

  std::unique_ptr<const CellNodes> cell_nodes() const override { return make_cell_nodes(system); }

  std::optional<double> total_source() const override { return layout->communicator().sum(system.of_source); }

  SystemScales scales() const override { return data_range.scales(*this, first_problem, volume); }

  std::shared_ptr<const DifferenceForm> difference_form() const override { return make_difference_form(system); }

  Vector mean_weights() const override
  {
    if (finest->degree() == 1)
      return Discretization::mean_weights();
    Vector measures = system.measures();
    finest->complete_sums(measures);
    return measures;
  }

  std::unique_ptr<Hierarchy> make_own_hierarchy() const override
  {
    const bool is_linear = finest->degree() == 1;
    const PatchSpacePtr space = is_linear ? finest : finest->coarser();
    const Coefficients &coefficients = first_problem.coefficients;
    const Lazy<std::array<CellField, 2>> sampled([space, &coefficients]
                                                 { return cell_coefficients(space, coefficients); });
    const auto field_of = [&](const std::shared_ptr<const CellField> &own, const std::size_t k)
    {
      return Lazy<CellField>(
          [own, sampled, k]
          { return own ? own : std::shared_ptr<const CellField>(sampled.shared(), &(*sampled)[k]); });
    };
    const Lazy<CellField> weights(
        [space, omega = field_of(system.diffusion, 0), &coefficients]
        {
          return coefficients.is_axisymmetric()
                     ? std::make_shared<const CellField>(turned(space, *omega, coefficients))
                     : omega.shared();
        });
    const Lazy<PatchMatrix> stiffness(
        [space, is_linear, given = system.stiffness]
        { return is_linear ? given : std::make_shared<PatchMatrix>(space, *given); });
    const Lazy<PatchMatrix> mass(
        [space] { return std::make_shared<PatchMatrix>(space, CellField(space, 0), CellField(space, 1)); });
    return make_patch_hierarchy(
        {space, level_scale(space->tiling().dimension, refinements, h_0), stiffness, mass, weights,
         field_of(system.reaction, 1),
         [this](const PatchSpace &level, Vector &u) { set_dirichlet_values(level, system.problem->boundary, u); }},
        is_linear ? nullptr : system.stiffness,
        [this](const PatchLevelData &corners)
        {
          return layout->patch_mesh().lineage
                     ? make_adaptive_trunk(corners, first_problem.coefficients, coarsest_level)
                     : make_trunk(corners, h_0);
        },
        scales().lowest_eigenvalue * static_cast<double>(finest->n_unknowns()));
  }

  ErrorNorms errors(const Vector &x, const Problem &problem) const override
  {
    return finest->degree() == 1 ? Discretization::errors(x, problem)
                                 : high_order_errors(*finest, with_dirichlet_values(x), problem);
  }

  Vector squared_errors(const Vector &x) const override
  {
    return layout->patch_mesh().lineage ? squared_errors_on(system, with_dirichlet_values(x))
                                        : Discretization::squared_errors(x);
  }

  std::optional<Vector> carry_over(const Vector &x) const override
  {
    return in_order_of_patches(*finest, with_dirichlet_values(x));
  }

  Vector start_from(const Vector &carried) const override { return interpolate_earlier(*finest, carried); }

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
    return {layout->communicator().sum(system.stiffness->apply_by_patch(u, product)),
            layout->communicator().max(maximum)};
  }

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override
  {
    const Vector u = with_dirichlet_values(x);
    layout->communicator().agree_on_errors(
        [&]
        {
          finest->degree() == 1 ? show_in_pieces(*finest, u, *system.diffusion, visit)
                                : show_high_order_pieces(*finest, u, visit);
        });
  }

  std::optional<BoxSolution> on_box(const Vector &x) const override
  {
    return in_blocks(*finest, with_dirichlet_values(x), *system.diffusion, first_problem);
  }

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override
  {
    return make_patch_gauge(system, probes);
  }

  Vector interpolate(const Expression &function) const override
  {
    const PatchTiling &tiling = finest->tiling();
    Vector x = finest->zeros();
    layout->communicator().agree_on_errors(
        [&]
        {
          for (std::size_t slot = 0; slot < layout->n_patches(); ++slot)
          {
            const std::vector<Point> points = tiling.node_points(layout->curved_cell(slot));
            finest->fill_patch(x, slot,
                               [&](const PatchTiling::Position &at) { return function(points[tiling.node(at)]); });
          }
        });
    finest->make_consistent(x);
    return x;
  }

private:
  void assemble_high_order()
  {
    layout->communicator().agree_on_errors(
        [&] { system.stiffness = high_order_matrix(finest, first_problem, false, data_range, system.iterate); });
  }

  void assemble_operator(const CoefficientsBySlot &in_slot)
  {
    const auto field_of = [&](const std::vector<double> PatchCoefficients::*values)
    { return std::make_shared<CellField>(field_on(finest, in_slot, values)); };
    system.diffusion = field_of(&PatchCoefficients::diffusion);
    system.reaction = field_of(&PatchCoefficients::reaction);
    if (first_problem.is_transient() && !system.capacity)
      system.capacity = field_of(&PatchCoefficients::capacity);
    for (std::size_t slot = 0; slot < layout->n_patches(); ++slot)
    {
      const PatchCoefficients &patch = in_slot(slot);
      const CellCoefficients least{*boost::min_element(patch.diffusion), *boost::min_element(patch.reaction)};
      data_range.add_cell(least);
      for (const CoefficientTensor &anisotropy : patch.anisotropy)
        data_range.add_cell({least, anisotropy}, finest->tiling().dimension);
    }

    PatchTerms terms{first_problem.coefficients.is_axisymmetric(),
                     robin_terms(*layout, first_problem, system.iterate),
                     {},
                     first_problem.coefficients.lumps_mass()};
    if (first_problem.coefficients.is_anisotropic())
      terms.anisotropy = [&](const std::size_t slot) -> const std::vector<CoefficientTensor> &
      { return in_slot(slot).anisotropy; };
    layout->communicator().agree_on_errors(
        [&]
        { system.stiffness = std::make_shared<PatchMatrix>(finest, *system.diffusion, *system.reaction, terms); });
  }

  Vector with_dirichlet_values(Vector x) const
  {
    set_dirichlet_values(*finest, system.problem->boundary, x);
    return x;
  }

  const Problem &first_problem;

  unsigned refinements, coarsest_level;
  double h_0;
  std::shared_ptr<const PatchLayout> layout;
  PatchSpacePtr finest;
  PatchSystem system;
  DataRange data_range;
  double volume = 0;
};
} // namespace

std::unique_ptr<Discretization> make_patch_discretization(const DiscretizationInput &input,
                                                          const PatchOptions &options)
{
  // Without a refinement there is nothing inside the patches.
  if (input.refinements == 0 && options.degree == 1)
    return make_direct_discretization(input);
  return std::make_unique<PatchDiscretization>(input, options);
}
} // namespace strata
