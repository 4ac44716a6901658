#include "lattice/lattice_rules.h"

#include "base/ranges.h"

#include <cmath>

namespace strata
{
namespace
{
/// The point's simplex goes from the lowest corner along the directions, in the order of falling coordinates.
ValueAndGradient evaluate_p1(const NodeValues &u, LatticeIndex node, const Coordinates &reference)
{
  auto path = consecutive<unsigned>(node.size());
  boost::sort(path, [&](const unsigned a, const unsigned b) { return reference[a] > reference[b]; });
  double last = u(node);
  ValueAndGradient result{last, Coordinates(node.size())};
  for (const unsigned k : path)
  {
    ++node[k];
    const double next = u(node);
    result.gradient[k] = next - std::exchange(last, next);
    result.value += reference[k] * result.gradient[k];
  }
  return result;
}

/// Interpolates along the first n directions, in place.
double fold(double *values, const std::size_t n, const Coordinates &reference)
{
  for (std::size_t k = n; k-- > 0;)
    for (std::size_t i = 0, half = std::size_t{1} << k; i < half; ++i)
      values[i] += reference[k] * (values[i + half] - values[i]);
  return values[0];
}

ValueAndGradient evaluate_q1(const NodeValues &u, const LatticeIndex &cube, const Coordinates &reference)
{
  IndexBox vertices{cube, cube};
  for (int &end : vertices.end)
    end += 2;
  std::vector<double> values;
  vertices.for_each([&](const LatticeIndex &node) { values.push_back(u(node)); });

  Coordinates gradient(cube.size());
  for (std::size_t k = cube.size(); k-- > 0;)
  {
    const std::size_t half = std::size_t{1} << k;
    for (std::size_t i = 0; i < half; ++i)
    {
      values[i + half] -= values[i];
      values[i] += reference[k] * values[i + half];
    }
    gradient[k] = fold(values.data() + half, k, reference);
  }
  return {values[0], gradient};
}

/// The differences stay inside the cube, where an exact solution has no kink.
ValueAndGradient differentiate(const LatticeBox &box, const ScalarFunction &function, const LatticeIndex &cube,
                               const Coordinates &reference)
{
  constexpr double step = 1e-5;
  Coordinates x(cube.size());
  for (unsigned k = 0; k < x.size(); ++k)
    x[k] = box.coordinate(k, cube[k] + reference[k]);
  ValueAndGradient result{function(x), Coordinates(x.size())};
  for (unsigned k = 0; k < x.size(); ++k)
  {
    const double here = x[k];
    const double behind = x[k] = reference[k] > step ? here - step * box.width(k) : here;
    const double value_behind = function(x);
    x[k] = reference[k] < 1 - step ? here + step * box.width(k) : here;
    result.gradient[k] = (function(x) - value_behind) / (x[k] - behind);
    x[k] = here;
  }
  return result;
}
} // namespace

ValueAndGradient evaluate_in_cube(const LatticeBox &box, const NodeValues &u, const LatticeIndex &cube,
                                  const Coordinates &reference)
{
  ValueAndGradient result =
      box.has_simplices() ? evaluate_p1(u, cube, reference) : evaluate_q1(u, cube, reference);
  for (unsigned k = 0; k < box.dimension(); ++k)
    result.gradient[k] /= box.width(k);
  return result;
}

std::vector<ErrorNorms> lattice_errors(const LatticeBox &box, const std::vector<NodeValues> &functions,
                                       const ScalarFunction &exact, const LatticeRule &rule,
                                       const bool up_to_constant, const Communicator &communicator)
{
  std::vector<ErrorIntegrals> integrals(functions.size());
  for (unsigned pass = 0; pass < (up_to_constant ? 2 : 1); ++pass)
  {
    for (ErrorIntegrals &sums : integrals)
      sums = sums.shifted_to_mean_zero();
    const auto add_point = [&](const LatticeIndex &cube, const Coordinates &reference, const double weight)
    {
      const ValueAndGradient wanted = differentiate(box, exact, cube, reference);
      for (std::size_t f = 0; f < functions.size(); ++f)
      {
        const ValueAndGradient found = evaluate_in_cube(box, functions[f], cube, reference);
        double square = 0;
        for (unsigned k = 0; k < box.dimension(); ++k)
          square += std::pow(found.gradient[k] - wanted.gradient[k], 2);
        integrals[f].add(weight, found.value - wanted.value, square);
      }
    };
    communicator.agree_on_errors([&] { rule(add_point); });
    for (ErrorIntegrals &sums : integrals)
      sums.sum_over_ranks(communicator);
  }
  std::vector<ErrorNorms> norms(functions.size());
  std::transform(integrals.begin(), integrals.end(), norms.begin(), std::mem_fn(&ErrorIntegrals::norms));
  return norms;
}
} // namespace strata
