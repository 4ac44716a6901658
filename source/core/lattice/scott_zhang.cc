#include "lattice/scott_zhang.h"

#include <cmath>

namespace strata
{
namespace
{
/// Step j of the path counts for the vertices after it.
void to_reference(const Path &path, const std::vector<double> &lambda, Coordinates &reference)
{
  double sum = 0;
  for (std::size_t j = path.size(); j-- > 0;)
    reference[path[j]] = sum += lambda[j + 1];
}

class Interpolator
{
public:
  Interpolator(const LatticeBox &box, const ScalarFunction &v, const unsigned degree)
      : box(box),
        d(box.dimension()),
        nodes(box.nodes()),
        v(v),
        cell_rule(simplex_rule(d, degree)),
        face_rule(simplex_rule(d - 1, degree)),
        values{std::vector<double>(nodes.size()), std::vector<double>(nodes.size())},
        weights(nodes.size()),
        point(d)
  {
  }

  void add_simplex(const MomentSimplex &simplex)
  {
    const std::vector<double> moments = dual_integrals(simplex.vertices);
    for (const auto &[vertex, weight] : simplex.takers)
    {
      const std::size_t node = nodes.offset(simplex.vertices[vertex]);
      if (weights[node] == 0)
        values.standard[node] = moments[vertex];
      values.averaged[node] += weight * moments[vertex];
      weights[node] += weight;
    }
  }

  ScottZhangValues finish(const Communicator &communicator)
  {
    // The lowest rank that has seen a node has its first simplex.
    const std::vector<double> seen_before = communicator.sum_before(weights);
    for (std::size_t i = 0; i < weights.size(); ++i)
      values.standard[i] = seen_before[i] > 0 ? 0 : values.standard[i];
    for (std::vector<double> *sums : {&values.standard, &values.averaged, &weights})
      communicator.sum_in_place(sums->data(), sums->size());
    for (std::size_t i = 0; i < weights.size(); ++i)
      values.averaged[i] /= weights[i] > 0 ? weights[i] : 1;
    return std::move(values);
  }

private:
  std::vector<double> dual_integrals(const std::vector<LatticeIndex> &vertices)
  {
    const std::size_t n = vertices.size();
    std::vector<double> integrals(n);
    for (const SimplexPoint &node : n == d ? face_rule : cell_rule)
    {
      for (unsigned k = 0; k < d; ++k)
      {
        double position = vertices[0][k];
        for (std::size_t j = 1; j < n; ++j)
          position += node.lambda[j] * (vertices[j][k] - vertices[0][k]);
        point[k] = box.coordinate(k, position);
      }
      const double value = node.weight * v(point);
      for (std::size_t j = 0; j < n; ++j)
        integrals[j] += dual_basis_value(static_cast<double>(n), node.lambda[j]) * value;
    }
    return integrals;
  }

  const LatticeBox &box;
  unsigned d;
  IndexBox nodes;
  const ScalarFunction &v;
  std::vector<SimplexPoint> cell_rule, face_rule;
  ScottZhangValues values;
  std::vector<double> weights;

  Coordinates point;
};
} // namespace

ScottZhangValues scott_zhang(const LatticeBox &box, const ScalarFunction &v, const unsigned degree,
                             const Communicator &communicator)
{
  Interpolator interpolator(box, v, degree);
  communicator.agree_on_errors(
      [&]
      {
        for_each_moment_simplex(box, communicator,
                                [&](const MomentSimplex &simplex) { interpolator.add_simplex(simplex); });
      });
  return interpolator.finish(communicator);
}

LatticeRule rule_on_simplices(const LatticeBox &box, const unsigned degree, const Communicator &communicator)
{
  return [&box, rule = simplex_rule(box.dimension(), degree), communicator](const PointVisitor &visit)
  {
    const double volume = cell_figures(box).volume;
    Coordinates reference(box.dimension());
    for_each_simplex(box, communicator,
                     [&](const LatticeIndex &cube, const Path &path)
                     {
                       for (const SimplexPoint &point : rule)
                       {
                         to_reference(path, point.lambda, reference);
                         visit(cube, reference, volume * point.weight);
                       }
                     });
  };
}

BubbleRatios bubble_ratios(const unsigned dimension)
{
  // The integral of the product of the lambda_j^(b_j) is d! |K| (the product of the b_j!) / (d + the sum of the
  // b_j)!, and d! |K| is the volume of a cube. Iw is a multiple of the centre's basis function phi.
  const long double d = dimension;
  const auto factorial = [](const long double n) { return std::tgamma(n + 1); };
  const long double volume = std::pow(0.5L, d);
  const long double w_w = volume * std::pow(2.0L, d + 1) / factorial(3 * d + 2);
  const long double w_phi = volume * 2 / factorial(2 * d + 2);
  const long double phi_phi = volume * 2 / (d + 2);
  const long double scale = std::sqrt(d) / 2 * std::sqrt(4 * d / factorial(3 * d));
  const auto ratio = [&](const long double alpha)
  { return static_cast<double>(std::sqrt(w_w - 2 * alpha * w_phi + alpha * alpha * phi_phi) / scale); };

  // The average has one such integral among (d + 1)! simplices.
  const long double alpha = factorial(d) / factorial(2 * d + 1);
  return {ratio(alpha), ratio(alpha / factorial(d + 1)),
          static_cast<double>(alpha * std::sqrt(volume / (d + 2)) / scale)};
}
} // namespace strata
