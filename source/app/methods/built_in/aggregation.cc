// The four methods on levels from smoothed aggregation.

#include "app/methods/method_table.h"

#include "aggregation/aggregation_cycle.h"
#include "aggregation/sa_bpx.h"
#include "base/ranges.h"

#include <strata/multilevel/v_cycle.h>
#include <strata/settings/setting_values.h>

#include <cmath>

namespace strata
{
namespace
{
using Made = std::unique_ptr<Preconditioner>;

/// The number of each unknown in a grid with this many a side, where the first direction runs fastest.
std::vector<GlobalIndex> grid_places(const Discretization &discretization, const int side)
{
  const auto finest = discretization.make_matrix_levels().back();
  const Communicator &communicator = finest->space().communicator();
  std::vector<GlobalIndex> places(finest->space().local_size(), 0);
  for (unsigned d = finest->geometry().scale().dimension; d-- > 0 && side > 1;)
  {
    const Vector x = finest->geometry().coordinates(d);
    const double low = communicator.min(x.empty() ? HUGE_VAL : *boost::min_element(x));
    const double high = communicator.max(x.empty() ? -HUGE_VAL : *boost::max_element(x));
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = side * places[i] + static_cast<int>(std::lround((x[i] - low) / (high - low) * (side - 1)));
  }
  return places;
}

std::vector<Declaration> aggregation_keys()
{
  return {
      {"Aggregation/Aggregates", "graph",
       "For the `sa-` methods. `graph` works on any matrix. `blocks` are the aggregates of the model problem, "
       "with three unknowns a side, for a box of any dimension with 3^k + 1 cells a side.",
       [](const Setting &s, Parameters &p)
       {
         auto &options = p.of_method<AggregationOptions>();
         options.uses_blocks = read_choice<bool>(options.aggregates = s, {{"graph", false}, {"blocks", true}});
       }},
      {"Aggregation/Strength threshold", "0.48",
       "Two unknowns are always tied if -a_ij exceeds this times sqrt(m_i m_j), where m_i is the largest -a_ik. "
       "In rows without positive entries, half of that is enough.",
       [](const Setting &s, Parameters &p)
       { p.of_method<AggregationOptions>().strength_threshold = read_number(s, 0, 0.99); }},
      {"Aggregation/Smoother", "auto",
       "For `sa-v-cycle`: `chebyshev`, or `gauss-seidel`, which is faster. `auto` takes Gauss-Seidel where "
       "`Solver/Preconditioners = auto` has chosen the method, and for a matrix with blocks or a near null space, "
       "unless the degree below is above 1.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<AggregationOptions>().smoother =
             read_choice<std::optional<Smoother>>(s, {{"auto", std::nullopt},
                                                      {"chebyshev", Smoother::chebyshev},
                                                      {"gauss-seidel", Smoother::gauss_seidel}});
       }},
      {"Aggregation/Smoothing degree", "1", "The degree of the Chebyshev smoother.",
       [](const Setting &s, Parameters &p)
       { p.of_method<AggregationOptions>().smoothing_degree = read_integer(s, 1, 100); }},
      {"Aggregation/Application", "sweep",
       "How the additive `sa-` methods are applied: by a `sweep` through the levels, or by independent tasks for "
       "the coarse `basis-functions`. Both give the same operator.",
       [](const Setting &s, Parameters &p)
       {
         p.of_method<AggregationOptions>().by_basis_functions =
             read_choice<bool>(s, {{"sweep", false}, {"basis-functions", true}});
       }},
      {"Aggregation/Threads", "1", "For those tasks, on each rank.",
       [](const Setting &s, Parameters &p)
       { p.of_method<AggregationOptions>().threads = read_integer(s, 1, 256); }},
  };
}

Smoothing smoothing_for(const PreconditionerInput &input)
{
  const auto &options = input.parameters.of_method<AggregationOptions>();
  const bool is_system =
      input.parameters.matrix.block_size > 1 || !input.parameters.matrix.near_null_space.empty();
  const bool suits_gauss_seidel = (input.is_chosen || is_system) && options.smoothing_degree == 1;
  return {options.smoother.value_or(suits_gauss_seidel ? Smoother::gauss_seidel : Smoother::chebyshev),
          options.smoothing_degree};
}

PreconditionerKind aggregation_kind(
    const std::string &name, const std::string &description,
    const std::function<Made(const AggregationLevels &, const Hierarchy &, const PreconditionerInput &)> &make)
{
  return {name, description,
          [name, make](const PreconditionerInput &input) -> Made
          {
            const AggregationLevels levels = aggregate_for(preconditioner_kind(name), input);
            const auto &settings = input.parameters.of_method<AggregationOptions>();
            const auto hierarchy = settings.by_basis_functions
                                       ? std::make_unique<BasisFunctionHierarchy>(levels, settings.threads)
                                       : std::make_unique<Hierarchy>(levels.as_levels(), input.policy());
            Made method = make(levels, *hierarchy, input);
            method->known_complexity = levels.operator_complexity();
            return method;
          },
          Needs::aggregation};
}

/// Rejects Aggregates = blocks unless every mesh is a box with 3^(L-1) unknowns a side.
void check_blocks(const Parameters &parameters, const Problem *problem)
{
  const Setting &aggregates = parameters.of_method<AggregationOptions>().aggregates;
  if (!parameters.of_method<AggregationOptions>().uses_blocks)
    return;
  if (problem != nullptr && (parameters.degree > 1 || parameters.adaptivity.cycles > 0))
    aggregates.reject("blocks have no adaptive meshes or degrees above 1. Use graph.");
  const std::string sizes = "a box with 4, 10, 28, 82, 244, 730, ... (3^k + 1) cells a side, such as "
                            "Mesh/Subdivisions = 28 with Mesh/Refinements = 0";
  if (problem == nullptr || !parameters.mesh.file.empty() || parameters.mesh.is_l_shape || parameters.needs_grid())
    aggregates.reject("blocks need the built-in geometry: " + sizes + ". Use graph for anything else.");
  const std::vector<double> subdivisions = read_by_direction(parameters.mesh.subdivisions, problem->dimension);
  for (const unsigned refinements : parameters.mesh.refinements)
  {
    const double columns = std::ldexp(subdivisions[0], static_cast<int>(refinements));
    auto counts = mapped<std::string>(subdivisions, [&](const double count)
                                      { return to_text(std::ldexp(count, static_cast<int>(refinements))); });
    if (std::adjacent_find(subdivisions.begin(), subdivisions.end(), std::not_equal_to<>()) !=
            subdivisions.end() ||
        columns < 2 || columns - 1 != std::pow(3, std::round(std::log(columns - 1) / std::log(3))))
      aggregates.reject("this mesh has " + join(counts, " x ") + " cells, and blocks need " + sizes +
                        ". Use graph for anything else.");
  }
  if (!problem->boundary.is_dirichlet_everywhere())
    aggregates.reject("blocks need Dirichlet values on the whole boundary. Use graph for anything else.");
}
} // namespace

Methods aggregation_methods()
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
  Methods methods{
      bpx("sa-bpx", "BPX on levels from smoothed aggregation.", GramInverse::diagonal),
      bpx("sa-bpx-l2", "the same with exact projections.", GramInverse::exact),
      aggregation_kind(
          "sa-mds", "multilevel diagonal scaling on those levels, for rough coefficients and any matrix.",
          [](const AggregationLevels & /*levels*/, const Hierarchy &hierarchy, const PreconditionerInput &input)
          { return make_additive(hierarchy, mds_scaling, for_last_level(input.coarse_solver())); }),
      aggregation_kind(
          "sa-v-cycle", "a symmetric V-cycle on those levels.",
          [](const AggregationLevels & /*levels*/, const Hierarchy &hierarchy, const PreconditionerInput &input) {
            return make_smoothed_cycle(hierarchy, for_last_level(input.coarse_solver()), smoothing_for(input));
          })};
  for (PreconditionerKind &kind : methods)
    kind.memory = {12, 0};
  methods.front().parameters = aggregation_keys(); // All four share them.
  methods.front().check = check_blocks;
  methods.back().smooths_aggregation_levels = true;
  return methods;
}

AggregationLevels aggregate_for(const PreconditionerKind &kind, const PreconditionerInput &input)
{
  if (input.parameters.of_method<AggregationOptions>().uses_blocks)
  {
    const unsigned dimension = input.problem->dimension;
    const auto side = static_cast<int>(std::lround(std::pow(input.system.space().n_unknowns(), 1.0 / dimension)));
    return coarsen_blocks(input.system.sparse_matrix(), grid_places(input.discretization(), side), side,
                          dimension);
  }
  GraphSettings settings = input.system.graph_settings();
  settings.strength_threshold = input.parameters.of_method<AggregationOptions>().strength_threshold;
  settings.is_singular = input.is_singular;
  if (kind.smooths_aggregation_levels && smoothing_for(input).smoother == Smoother::gauss_seidel)
    settings = for_gauss_seidel(std::move(settings), *input.system.sparse_matrix());
  if (kind.ignores_coarse_solver || !input.coarse_solver().solves())
    settings.coarsest_size = 1;
  if (input.prolongators != nullptr && !input.prolongators->empty())
    return coarsen_again(input.system.sparse_matrix(), *input.prolongators, settings);
  AggregationLevels levels = coarsen_graph(input.system.sparse_matrix(), settings);
  for (std::size_t l = 1; input.prolongators != nullptr && l < levels.levels.size(); ++l)
    input.prolongators->push_back(levels.levels[l]->prolongation());
  return levels;
}
} // namespace strata
