#include <strata/lattice/scott_zhang.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
/// A simplex of a cube is the order of the directions on its path from the lowest corner to the highest.
using Path = std::vector<unsigned>;

void for_each_simplex(const LatticeBox &box, const Communicator &communicator,
                      const std::function<void(const GridIndex &, const Path &)> &visit)
{
  const IndexBox cubes = box.cubes();
  Path path(box.dimension());
  std::iota(path.begin(), path.end(), 0);
  const std::size_t first = cubes.size() * communicator.rank() / communicator.size();
  const std::size_t end = cubes.size() * (communicator.rank() + 1) / communicator.size();
  cubes.for_each(
      [&](const GridIndex &cube)
      {
        if (const std::size_t c = cubes.offset(cube); c >= first && c < end && box.has_cube(cube))
          do
            visit(cube, path);
          while (std::next_permutation(path.begin(), path.end()));
      });
}

/// Step j of the path counts for the vertices after it. The barycentric coordinates are those of the vertices
/// from this one on, and the others are zero.
void to_reference(const Path &path, const std::vector<double> &lambda, const std::size_t first_vertex,
                  Coordinates &reference)
{
  double sum = 0;
  for (std::size_t j = path.size(); j-- > 0;)
  {
    sum += j + 1 - first_vertex < lambda.size() ? lambda[j + 1 - first_vertex] : 0;
    reference[path[j]] = j < first_vertex ? 1 : sum;
  }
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
        vertices(d + 1),
        point(d)
  {
    const GridIndex notch = box.notch().first;
    nodes.for_each(
        [&](const GridIndex &node)
        {
          bool is_on_side = false;
          bool is_on_notch = true;
          for (unsigned k = 0; k < d; ++k)
          {
            is_on_side = is_on_side || node[k] == 0 || node[k] == box.n_cubes[k];
            is_on_notch = is_on_notch && node[k] >= notch[k];
          }
          is_on_boundary.push_back(is_on_side || is_on_notch);
        });
  }

  void add_simplex(const GridIndex &cube, const Path &path)
  {
    GridIndex node = cube;
    vertices[0] = nodes.offset(node);
    for (unsigned j = 0; j < d; ++j)
    {
      ++node[path[j]];
      vertices[j + 1] = nodes.offset(node);
    }
    if (std::any_of(vertices.begin(), vertices.end(), [&](const std::size_t i) { return !is_on_boundary[i]; }))
    {
      const std::vector<double> duals = dual_integrals(cube, path, cell_rule, 0);
      for (unsigned j = 0; j <= d; ++j)
        if (!is_on_boundary[vertices[j]])
          add(vertices[j], duals[j], 1);
    }

    // Only the faces without the first vertex or without the last lie on the surface of the cube.
    GridIndex above = cube;
    ++above[path.front()];
    const bool has_upper = above[path.front()] == box.n_cubes[path.front()] || !box.has_cube(above);
    const bool has_lower = cube[path.back()] == 0;
    for (const unsigned first : {0U, 1U})
      if (first == 0 ? has_lower : has_upper)
      {
        const std::vector<double> duals = dual_integrals(cube, path, face_rule, first);
        const double area = 1 / box.width(first == 0 ? path.back() : path.front()); // up to a common factor
        for (unsigned j = first; j < first + d; ++j)
          add(vertices[j], duals[j - first], has_lower && has_upper && j > 0 && j < d ? area / 2 : area);
      }
  }

  ScottZhangValues finish(const Communicator &communicator)
  {
    // The lowest rank that has seen a node has its first simplex.
    std::vector<double> seen_before(weights.size());
    MPI_Exscan(weights.data(), seen_before.data(), static_cast<int>(weights.size()), MPI_DOUBLE, MPI_SUM,
               communicator.handle());
    for (std::size_t i = 0; i < weights.size() && !communicator.is_root(); ++i)
      values.standard[i] = seen_before[i] > 0 ? 0 : values.standard[i];
    for (std::vector<double> *sums : {&values.standard, &values.averaged, &weights})
      communicator.sum_in_place(sums->data(), sums->size());
    for (std::size_t i = 0; i < weights.size(); ++i)
      values.averaged[i] /= weights[i] > 0 ? weights[i] : 1;
    return std::move(values);
  }

private:
  /// On a simplex K with n vertices, the dual of lambda_j is n ((n + 1) lambda_j - 1) / |K|.
  std::vector<double> dual_integrals(const GridIndex &cube, const Path &path,
                                     const std::vector<SimplexPoint> &rule, const std::size_t first_vertex)
  {
    std::vector<double> integrals(rule.front().lambda.size());
    const auto n = static_cast<double>(integrals.size());
    for (const SimplexPoint &node : rule)
    {
      to_reference(path, node.lambda, first_vertex, point);
      for (unsigned k = 0; k < d; ++k)
        point[k] = box.coordinate(k, cube[k] + point[k]);
      const double value = node.weight * v(point);
      for (std::size_t j = 0; j < integrals.size(); ++j)
        integrals[j] += n * ((n + 1) * node.lambda[j] - 1) * value;
    }
    return integrals;
  }

  void add(const std::size_t node, const double integral, const double weight)
  {
    if (weights[node] == 0)
      values.standard[node] = integral;
    values.averaged[node] += weight * integral;
    weights[node] += weight;
  }

  const LatticeBox &box;
  unsigned d;
  IndexBox nodes;
  const ScalarFunction &v;
  std::vector<SimplexPoint> cell_rule, face_rule;
  ScottZhangValues values;
  std::vector<double> weights;
  std::vector<bool> is_on_boundary;
  std::vector<std::size_t> vertices;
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
        for_each_simplex(box, communicator,
                         [&](const GridIndex &cube, const Path &path) { interpolator.add_simplex(cube, path); });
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
                     [&](const GridIndex &cube, const Path &path)
                     {
                       for (const SimplexPoint &point : rule)
                       {
                         to_reference(path, point.lambda, 0, reference);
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
