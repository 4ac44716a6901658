#include "stepping/initial_value.h"

#include "base/ranges.h"

#include "discretization/lagrange_basis.h"
#include "mesh/point_tree.h"
#include "stepping/element_measures.h"
#include "stepping/mean_capacity.h"

namespace strata
{
namespace
{
/// What one cell gives to one of its nodes.
struct NodeShare
{
  Point place;
  double weight, value;
};

/// The mean of the shares at a place, of those that all ranks have given.
Expression mean_of_shares(const std::vector<NodeShare> &own, const Problem &problem,
                          const Communicator &communicator)
{
  const auto shares = std::make_shared<const std::vector<NodeShare>>(communicator.all_gather(own));
  const auto value = [shares, tree = PointTree(mapped<Point>(*shares, &NodeShare::place)),
                      dimension = problem.dimension,
                      margin = 1e-9 * *boost::max_element(problem.extents)](const double *coordinates)
  {
    Point place{};
    std::copy_n(coordinates, dimension, place.begin());
    double weight = 0, sum = 0;
    tree.search({place, place}, margin + 1e-14 * distance(place, {}),
                [&](const MeshIndex k)
                {
                  weight += (*shares)[k].weight;
                  sum += (*shares)[k].weight * (*shares)[k].value;
                  return true;
                });
    return sum / weight;
  };
  return {{value, problem.dimension}, problem.origins.initial_value};
}

class MaterialMixer
{
public:
  MaterialMixer(const Discretization &discretization, const Problem &problem)
      : problem(problem),
        space(discretization.space()),
        nodes(discretization.cell_nodes()),
        basis(nodes->type, nodes->degree),
        measures(*nodes, problem.coefficients),
        at_fixed(nodes->values(space.constant(NAN))),
        of_solution(problem)
  {
  }

  /// A capacity that uses u weighs with its mean between the cell's value and the node's, so that is repeated.
  InitialValue mix()
  {
    Vector x, u;
    for (unsigned n = 0; n < (problem.capacity_of_solution.uses_solution() ? 12 : 1); ++n)
    {
      Vector weights(nodes->n_values, 0), sums(nodes->n_values, 0);
      fixed_shares.clear();
      space.communicator().agree_on_errors(
          [&] { nodes->for_each([&](const CellNodes::Element &element) { add(element, u, weights, sums); }); });
      x = nodes->collect(std::move(sums)).at_unknowns;
      multiply_entries(x, reciprocal(nodes->collect(std::move(weights)).at_unknowns), x);
      u = nodes->values(x);
    }
    return {std::move(x), mean_of_shares(fixed_shares, problem, space.communicator())};
  }

private:
  double mean_capacity(const Cell &cell, const Label material, const double from, const double to)
  {
    return problem.capacity_of_solution.on(material).uses_solution()
               ? of_solution(material, cell.centre(), from, to)
               : problem.coefficients.capacity_on_cell(cell, material);
  }

  void add(const CellNodes::Element &element, const Vector &u, Vector &weights, Vector &sums)
  {
    const std::vector<double> &of_nodes = measures.of(element);
    const double volume = boost::accumulate(of_nodes, 0.0);
    for (std::size_t k = 0; k < of_nodes.size(); ++k)
    {
      const std::size_t node = element.nodes[k];
      if (node >= nodes->n_values)
        continue;
      const Point place = element.geometry.map(basis.nodes[k]);
      const double value = problem.initial_value->on(element.material)(place);
      const bool is_fixed = !std::isnan(at_fixed[node]);
      // The functions of a quadratic simplex have no positive integrals to weigh with.
      const double weight =
          (nodes->degree > 1 && !nodes->type.is_cube() ? volume : std::max(of_nodes[k], 1e-12 * volume)) *
          mean_capacity(element.geometry.straight, element.material, value,
                        u.empty() || is_fixed ? value : u[node]);
      weights[node] += weight;
      sums[node] += weight * value;
      if (is_fixed)
        fixed_shares.push_back({place, weight, value});
    }
  }

  const Problem &problem;
  const Space &space;
  std::unique_ptr<const CellNodes> nodes;
  LagrangeBasis basis;
  ElementMeasures measures;
  /// It is a number only at the Dirichlet nodes.
  Vector at_fixed;
  MeanCapacity of_solution;
  std::vector<NodeShare> fixed_shares;
};
} // namespace

InitialValue initial_value_on(const Discretization &discretization, const Problem &problem)
{
  if (const Expression *common = problem.initial_value->common())
    return {discretization.interpolate(*common), *common};
  return MaterialMixer(discretization, problem).mix();
}
} // namespace strata
