#include <strata/study/aggregation_methods.h>

#include <strata/aggregation/basis_function_sum.h>
#include <strata/aggregation/sa_bpx.h>
#include <strata/multilevel/v_cycle.h>
#include <strata/study/setting_values.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
using Made = std::unique_ptr<Preconditioner>;

/// Adds the operator complexity of its levels to a preconditioner.
class WithComplexity final : public Preconditioner
{
public:
  WithComplexity(Made method, const AggregationLevels &levels)
      : method(std::move(method)), complexity(levels.operator_complexity())
  {
  }

  void apply(const Vector &x, Vector &result) const override { method->apply(x, result); }

  unsigned n_levels() const override { return method->n_levels(); }

  std::optional<std::uint64_t> n_level_nodes() const override { return method->n_level_nodes(); }

  std::optional<double> operator_complexity() const override { return complexity; }

private:
  Made method;
  double complexity;
};

std::vector<GridPosition> grid_positions(const AssembledDiscretization &discretization, const int side)
{
  const BoundingBox box = bounding_box(discretization.input().coarse_mesh.vertices);
  const auto finest =
      discretization.make_levels(discretization.make_level_meshes(discretization.input().refinements)).back();
  std::vector<GridPosition> positions(finest->space().local_size());
  for (unsigned d = 0; d < 2; ++d)
  {
    const Vector coordinates = finest->geometry().coordinates(d);
    for (std::size_t i = 0; i < positions.size(); ++i)
      positions[i][d] = static_cast<int>(std::lround((coordinates[i] - box.lower[d]) /
                                                     (box.upper[d] - box.lower[d]) * (side + 1))) -
                        1;
  }
  return positions;
}

PreconditionerKind aggregation_kind(
    const std::string &name, const std::string &description,
    const std::function<Made(const AggregationLevels &, const Hierarchy &, const PreconditionerInput &)> &make)
{
  return {name, description,
          [name, make](const PreconditionerInput &input) -> Made
          {
            const AggregationLevels levels = aggregate_for(preconditioner_kind(name), input);
            const auto &settings = input.parameters.aggregation;
            const auto hierarchy = settings.by_basis_functions
                                       ? std::make_unique<BasisFunctionHierarchy>(levels, settings.threads)
                                       : std::make_unique<Hierarchy>(levels.as_levels());
            return std::make_unique<WithComplexity>(make(levels, *hierarchy, input), levels);
          },
          Needs::aggregation};
}

/// The aggregate of the given level that each of this rank's finest unknowns ends up in, or -1.
Vector composite_aggregates(const AggregationLevels &levels, const std::size_t k)
{
  Vector numbers = levels.aggregates.back().of_unknown;
  for (std::size_t finer = levels.levels.size() - 2; finer > k; --finer)
    numbers = levels.levels[finer]->space().fetch(levels.aggregates[finer].of_unknown,
                                                  std::vector<GlobalIndex>(numbers.begin(), numbers.end()), -1);
  return numbers;
}
} // namespace

std::vector<PreconditionerKind> aggregation_kinds()
{
  const auto bpx = [](const std::string &name, const std::string &description, const GramInverse inverse)
  {
    PreconditionerKind kind =
        aggregation_kind(name, description,
                         [inverse](const AggregationLevels &levels, const Hierarchy &hierarchy,
                                   const PreconditionerInput & /*input*/)
                         { return hierarchy.additive_sum(sa_bpx_scalings(levels, inverse)); });
    kind.ignores_coarse_solver = true;
    return kind;
  };
  return {
      bpx("sa-bpx", "BPX on levels from smoothed aggregation.", GramInverse::diagonal),
      bpx("sa-bpx-l2", "the same with exact projections.", GramInverse::exact),
      aggregation_kind(
          "sa-mds", "multilevel diagonal scaling on those levels, for rough coefficients and any matrix.",
          [](const AggregationLevels & /*levels*/, const Hierarchy &hierarchy, const PreconditionerInput &input)
          { return make_additive(hierarchy, mds_scaling, input.coarse_solver()); }),
      aggregation_kind(
          "sa-v-cycle", "a symmetric V-cycle on those levels.",
          [](const AggregationLevels & /*levels*/, const Hierarchy &hierarchy, const PreconditionerInput &input) {
            return make_v_cycle(hierarchy, input.coarse_solver(), input.parameters.aggregation.smoothing_degree);
          })};
}

AggregationLevels aggregate_for(const PreconditionerKind &kind, const PreconditionerInput &input)
{
  if (input.parameters.aggregation.uses_blocks)
  {
    const int side = static_cast<int>(std::lround(std::sqrt(input.system.space().n_unknowns())));
    return coarsen_blocks(input.system.sparse_matrix(), grid_positions(input.assembled(), side), side);
  }
  GraphSettings settings;
  settings.strength_threshold = input.parameters.aggregation.strength_threshold;
  settings.is_singular = input.is_singular;
  if (kind.ignores_coarse_solver || !input.coarse_solver().solves())
    settings.coarsest_size = 1;
  return coarsen_graph(input.system.sparse_matrix(), settings);
}

void check_blocks_fit(const Setting &aggregates, const Parameters &parameters, const Mesh *mesh,
                      const Problem *problem)
{
  const std::string sizes = "a square with 4, 10, 28, 82, 244, 730, ... (3^k + 1) cells a side, such as "
                            "Mesh/Subdivisions = 28 with Mesh/Refinements = 0";
  if (mesh == nullptr || mesh->type.dimension != 2 || !parameters.mesh.file.empty() || parameters.mesh.is_l_shape)
    aggregates.reject("blocks need the built-in box in two dimensions: " + sizes +
                      ". Use graph for anything else.");
  const std::vector<double> subdivisions = read_by_direction(parameters.mesh.subdivisions, 2);
  for (const unsigned refinements : parameters.mesh.refinements)
  {
    const double columns = std::ldexp(subdivisions[0], static_cast<int>(refinements));
    const double rows = std::ldexp(subdivisions[1], static_cast<int>(refinements));
    if (rows != columns || columns < 2 ||
        columns - 1 != std::pow(3, std::round(std::log(columns - 1) / std::log(3))))
      aggregates.reject("this mesh has " + to_text(columns) + " x " + to_text(rows) + " cells, and blocks need " +
                        sizes + ". Use graph for anything else.");
  }
  for (Label label = 0; label < mesh->boundary_parts.n_labels(); ++label)
    if (problem->boundary.dirichlet_entry(label) == not_dirichlet)
      aggregates.reject("blocks need Dirichlet values on the whole boundary. Use graph for anything else.");
}

std::vector<PointField> aggregation_fields(const AggregationLevels &levels,
                                           const AssembledDiscretization &discretization)
{
  const std::size_t finest = levels.levels.size() - 1;
  std::vector<PointField> fields;
  std::size_t k = finest;
  for (const char *name : {"aggregate", "coarse_aggregate"})
    if (k > 0 && levels.levels[k - 1]->space().n_unknowns() > 0)
      fields.push_back({name, discretization.at_vertices(composite_aggregates(levels, --k), -1)});

  const Partition &coarse = levels.levels[k]->space();
  Vector unit = coarse.zeros();
  if (const auto middle = static_cast<GlobalIndex>(coarse.n_unknowns() / 2); coarse.owns(middle))
    unit[middle - coarse.first()] = 1;
  fields.push_back(
      {"basis_function", discretization.at_vertices(prolongated(levels.as_levels(), unit, k, finest), 0)});
  return fields;
}
} // namespace strata
