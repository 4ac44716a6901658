#include "stepping/point_terms.h"

#include "discretization/lagrange_basis.h"
#include "stepping/element_measures.h"

namespace strata
{
PointTerms::PointTerms(const CellNodes &nodes, const Problem &problem, const Space &space)
    : nodes(nodes),
      problem(problem),
      state(*problem.state),
      space(space),
      ones(space.constant(1)),
      mean_capacity(problem)
{
  space.communicator().agree_on_errors([&] { nodes.degree > 1 ? add_gauss_sites() : add_nodal_sites(); });
  for (const Site &site : sites)
    volume += site.weight;
  volume = space.communicator().sum(volume);
}

bool PointTerms::has_terms(const Label material) const
{
  return problem.source_of_solution.uses_solution() || problem.capacity_of_solution.on(material).uses_solution();
}

/// Data that use the position are sampled in each cell, as the reaction is. For any others the cells of one
/// material share the site of a node.
void PointTerms::add_nodal_sites()
{
  const Coefficients &coefficients = problem.coefficients;
  ElementMeasures measures(nodes, coefficients);
  std::vector<std::size_t> latest_at_node(nodes.n_values, no_index);
  nodes.for_each(
      [&](const CellNodes::Element &element)
      {
        const Label material = element.material;
        if (!has_terms(material))
          return;
        const Cell &cell = element.geometry.straight;
        const Expression &capacity = problem.capacity_of_solution.on(material);
        const bool varies = problem.source_of_solution.on(material).uses_position() ||
                            (capacity.uses_solution() && capacity.uses_position());
        const std::vector<Point> points =
            varies ? coefficients.sample_points_on(cell) : std::vector{cell.centre()};
        const double typical = coefficients.capacity_on_cell(cell, material);
        const std::vector<double> &weights = measures.of(element);
        for (std::size_t k = 0; k < weights.size(); ++k)
          for (std::size_t n = 0, node = element.nodes[k]; n < points.size() && node < nodes.n_values; ++n)
            if (std::size_t &latest = latest_at_node[node];
                !varies && latest != no_index && sites[latest].material == material)
              sites[latest].weight += weights[k];
            else
            {
              latest = sites.size();
              sites.push_back({static_cast<std::uint32_t>(site_nodes.size()), 0, material, points[n],
                               weights[k] / static_cast<double>(points.size()), typical});
              site_nodes.push_back(node);
            }
      });
}

void PointTerms::add_gauss_sites()
{
  const ElementMeasures measures(nodes, problem.coefficients);
  shapes = measures.shapes;
  n_site_nodes = LagrangeBasis(nodes.type, nodes.degree).size();
  nodes.for_each(
      [&](const CellNodes::Element &element)
      {
        if (!has_terms(element.material))
          return;
        const auto first = static_cast<std::uint32_t>(site_nodes.size());
        site_nodes.insert(site_nodes.end(), element.nodes.begin(), element.nodes.end());
        measures.for_each_point(element.geometry,
                                [&](const std::size_t q, const Point &place, const double weight)
                                {
                                  sites.push_back({first, static_cast<std::uint32_t>(q * n_site_nodes),
                                                   element.material, place, weight,
                                                   problem.coefficients.capacity_at(place, element.material)});
                                });
      });
}

double PointTerms::value_at(const Site &site, const Vector &values) const
{
  double sum = 0;
  for (std::size_t k = 0; k < n_site_nodes; ++k)
    sum += shapes[site.first_shape + k] * values[site_nodes[site.first_node + k]];
  return sum;
}

void PointTerms::spread(const Site &site, const double density, Vector &sums) const
{
  for (std::size_t k = 0; k < n_site_nodes; ++k)
    sums[site_nodes[site.first_node + k]] += shapes[site.first_shape + k] * site.weight * density;
}

NodalLoad PointTerms::collected(Vector sums) const
{
  NodalLoad all = nodes.collect(std::move(sums));
  space.communicator().sum_in_place(all.at_dirichlet.data(), all.at_dirichlet.size());
  all.sum_at_unknowns = space.dot(ones, all.at_unknowns);
  return all;
}

void PointTerms::find_heat(Site &site)
{
  site.capacity = mean_capacity(site.material, site.position, site.u, site.u);
  site.settled_u = std::isnan(site.settled_u) ? site.u : site.settled_u;
  site.heat = site.settled_heat +
              (site.u - site.settled_u) *
                  (mean_capacity(site.material, site.position, site.settled_u, site.u) - site.typical_capacity);
}

void PointTerms::evaluate(const Vector &x)
{
  const Vector values = nodes.values(x);
  const bool has_heat = state.step_weight > 0 && problem.capacity_of_solution.uses_solution();
  Vector of_load(values.size(), 0), of_heat(has_heat ? values.size() : 0, 0);
  source = 0;
  space.communicator().agree_on_errors(
      [&]
      {
        for (Site &site : sites)
        {
          site.u = value_at(site, values);
          if (has_heat && problem.capacity_of_solution.on(site.material).uses_solution())
          {
            find_heat(site);
            spread(site, site.heat, of_heat);
          }
          state.set_solution(site.u);
          const double f = problem.source_of_solution.on(site.material)(site.position);
          source += site.weight * f;
          spread(site, f + state.shift * site.u - state.step_weight * site.heat, of_load);
        }
      });
  source = space.communicator().sum(source);
  load = collected(std::move(of_load));
  heat = has_heat ? collected(std::move(of_heat)) : NodalLoad();
}

void PointTerms::settle()
{
  for (Site &site : sites)
  {
    site.settled_u = site.u;
    site.settled_heat = site.heat;
  }
}

double PointTerms::find_slopes()
{
  at_zero = has_diagonal_jacobian() ? Vector() : nodes.values(space.zeros());
  if (!problem.source_of_solution.uses_solution())
    return 0;
  double sum = 0, fastest = 0;
  space.communicator().agree_on_errors(
      [&]
      {
        for (Site &site : sites)
        {
          const Expression &f = problem.source_of_solution.on(site.material);
          state.set_solution(site.u);
          site.source_slope = state.solution == site.u ? state.slope_of([&] { return f(site.position); }) : 0;
          sum += site.weight * std::max(-site.source_slope, 0.0);
          fastest = std::max(fastest, site.source_slope / site.typical_capacity);
        }
      });
  growth_rate = space.communicator().max(fastest);
  return space.communicator().sum(sum) / volume;
}

double PointTerms::slope_at(const Site &site, const bool is_cautious) const
{
  const double of_source = -site.source_slope - state.shift;
  return (is_cautious ? std::max(of_source, 0.0) : of_source) +
         (site.capacity > 0 ? state.step_weight * (site.capacity - site.typical_capacity) : 0);
}

Vector PointTerms::jacobian_diagonal(const bool is_cautious) const
{
  Vector sums(nodes.n_values, 0);
  for (const Site &site : sites)
    spread(site, slope_at(site, is_cautious), sums);
  return nodes.collect(std::move(sums)).at_unknowns;
}

void PointTerms::add_jacobian_product(const Vector &y, const bool is_cautious, Vector &result) const
{
  // A correction is zero at the Dirichlet nodes. It takes the size of u, so that it keeps its digits beside them.
  const double size = std::max(space.largest(y), 1e-300) / state.size_of_solution;
  Vector values = nodes.values((1 / size) * y), sums(values.size(), 0);
  add_scaled(values, -1, at_zero);
  for (const Site &site : sites)
    spread(site, size * slope_at(site, is_cautious) * value_at(site, values), sums);
  add_scaled(result, 1, nodes.collect(std::move(sums)).at_unknowns);
}
} // namespace strata
