#include "discretization/singular_problem.h"

#include "discretization/cell_quadrature.h"
#include "discretization/narrow_data.h"
#include "mesh/mesh_share.h"
#include "mesh/refinement.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
struct Balance : SourceBalance
{
  /// The uncertainty is the distance of the data to their interpolant. Unlike a second Gauss rule, that shows
  /// every jump.
  void add(const Cell &cell, const std::vector<QuadraturePoint> &points, const Expression &density,
           const Coefficients &coefficients, const std::vector<PointAmount> &correction)
  {
    if (!correction.empty())
      return add_corrected(points, density, coefficients, correction);
    std::array<double, most_cell_vertices> vertex_values{};
    for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    {
      // Just inside the cell, since the data may jump or be infinite at the vertex itself.
      Point near_vertex = cell.vertices[v];
      add_scaled(near_vertex, 1e-4, difference(cell.centre(), cell.vertices[v]));
      vertex_values[v] = density(near_vertex);
    }
    for (const QuadraturePoint &point : points)
    {
      const double value = density(point.position);
      const double interpolated =
          std::inner_product(vertex_values.begin(), vertex_values.end(), point.values.begin(), 0.0);
      const double weight = point.weight * coefficients.turn_at(point.position);
      sum += weight * value;
      size += weight * std::abs(value);
      uncertainty += 2 * weight * std::abs(value - interpolated);
    }
  }

  void add_corrected(const std::vector<QuadraturePoint> &points, const Expression &density,
                     const Coefficients &coefficients, const std::vector<PointAmount> &correction)
  {
    // The correction has the points of Gauss's rule too, with the other sign.
    const auto add_amount = [&](const double amount, const double sign)
    {
      sum += amount;
      size += sign * std::abs(amount);
    };
    for (const QuadraturePoint &point : points)
      add_amount(point.weight * coefficients.turn_at(point.position) * density(point.position), -1);
    for (const PointAmount &point : correction)
      add_amount(point.amount, 1);
    has_corrections = true;
  }

  bool has_corrections = false;
};
} // namespace

SourceSurvey survey_sources(const Mesh &coarse_mesh, const Problem &problem)
{
  constexpr std::size_t most_cells = 300000;
  std::optional<Mesh> finer;
  unsigned refinements = 0;
  for (; !coarse_mesh.share &&
         (finer ? *finer : coarse_mesh).n_cells() * coarse_mesh.type.n_children() <= most_cells;
       ++refinements)
    finer = refine(finer ? *finer : coarse_mesh);
  const Mesh &mesh = finer ? *finer : coarse_mesh;

  Balance balance;
  double source = 0;
  const auto add_own_cells = [&]
  {
    const auto [first, end] = own_cells(mesh, Communicator::alone());
    CellQuadrature cell_rule(mesh.type, 2);
    NarrowData sources(DensityRegion::of_source(coarse_mesh, refinements, problem), problem.coefficients, 1);
    for (std::size_t c = first; c < end; ++c)
      if (const Expression &f = problem.source.on(mesh.cell_materials[c]); !f.is_zero())
      {
        const CurvedCell cell{mesh.cell(c)};
        balance.add(cell.straight, cell_rule.on_cell(cell.straight), f, problem.coefficients,
                    sources.correction(CellPart::whole(cell), f));
      }
    source = balance.sum;
    CellQuadrature face_rule(mesh.type.face_type(), 2);
    NarrowData fluxes(DensityRegion::of_fluxes(coarse_mesh, refinements, problem), problem.coefficients, 1);
    for (const BoundaryFace &face : mesh.boundary)
      if (const Expression *flux = problem.boundary.flux(face.label);
          flux != nullptr && face.cell >= first && face.cell < end)
      {
        const CurvedCell cell{mesh.cell(face.cell)};
        const Cell side = cell.straight.face(face.face);
        balance.add(side, face_rule.on_face(side), *flux, problem.coefficients,
                    fluxes.correction(CellPart::face(cell, face.face), *flux));
      }
  };
  const Communicator sharers = sharers_of(mesh);
  sharers.agree_on_errors(add_own_cells);
  for (double *sum : {&balance.sum, &balance.size, &balance.uncertainty, &source})
    *sum = sharers.sum(*sum);
  if (sharers.any(balance.has_corrections))
    balance.uncertainty += 5e-3 * balance.size;
  return {balance, source, refinements};
}

double SourceSurvey::judge(const double sum, const double size, const Problem &problem) const
{
  if (std::abs(sum) > std::abs(balance.sum) / 2)
    balance.check(source, problem);
  // Loads that all but cancel at each node say nothing about the size of the data.
  const double share = sum == 0 ? 0 : sum / std::max(size, balance.size);
  constexpr double most_removed = 0.1;
  if (std::abs(share) > most_removed)
    problem.origins.right_hand_side.reject("the data are incompatible on this mesh. With no Dirichlet part and "
                                           "no reaction, the integrals of f and of the "
                                           "Neumann flux must add up to zero, but they add up to " +
                                           to_text(sum) + ", which is " + to_text(100 * std::abs(share), 3) +
                                           " % of all sources and sinks. Balance them, refine the mesh until it "
                                           "resolves them, or set Problem/Dirichlet or Problem/Reaction.");
  return share;
}

SourceBalance imbalance_of(const Space &space, const Vector &load)
{
  const Vector one = space.constant(1);
  return {space.dot(one, load), space.dot(one, absolute(load))};
}

void SourceBalance::check(const double source, const Problem &problem) const
{
  // The last term allows for data that were typed with a few digits.
  if (std::abs(sum) > uncertainty + 1e-6 * size)
    problem.origins.right_hand_side.reject(
        "the data are incompatible. With no Dirichlet part and no reaction, the integral of f (" +
        to_text(source) + ") and that of the Neumann flux (" + to_text(sum - source) +
        ") must add up to zero. Balance them, or set Problem/Dirichlet or Problem/Reaction.");
}

void check_reaction_holds(const LinearSystem &system, const Problem &problem)
{
  if (problem.boundary.has_dirichlet_part() || problem.is_singular() ||
      (problem.is_nonlinear() && !problem.is_transient()))
    return;
  const Space &space = system.space();
  if (energy_of_one(system.matrix()) >
      4 * std::numeric_limits<double>::epsilon() * space.dot(space.constant(1), system.matrix().diagonal()))
    return;
  if (problem.is_transient())
    problem.origins.capacity.reject("there is no Dirichlet part, and with steps this long the capacity is too "
                                    "small to count on this mesh. Take shorter steps.");
  if (problem.boundary.has_robin_part())
    problem.origins.robin.reject("there is no Dirichlet part, and on this mesh alpha is zero on every face or "
                                 "too small to count. Leave it empty for the solution with mean zero.");
  problem.origins.reaction.reject("there is no Dirichlet part, and on this mesh the reaction is zero in every "
                                  "cell or too small to count. Set it to 0 for the solution with mean zero.");
}

ConstantKernel::ConstantKernel(const LinearSystem &system)
    : space(system.space()),
      pieces(system.floating_pieces()),
      one(space.constant(1)),
      shares(system.mean_weights())
{
  if (pieces.count == 0)
  {
    const double volume = space.dot(one, shares);
    shares = (1 / volume) * std::move(shares);
    return;
  }
  const std::vector<double> volumes = sums_by_piece(one, shares);
  for (std::size_t i = 0; i < one.size(); ++i)
    if (const int piece = pieces.of_unknown[i]; piece >= 0)
      shares[i] /= volumes[piece];
    else
      shares[i] = one[i] = 0;
}

std::vector<double> ConstantKernel::sums_by_piece(const Vector &x, const Vector &y) const
{
  std::vector<double> sums(pieces.count, 0);
  for (std::size_t i = 0; i < x.size(); ++i)
    if (const int piece = pieces.of_unknown[i]; piece >= 0)
      sums[piece] += x[i] * y[i];
  space.communicator().sum_in_place(sums.data(), sums.size());
  return sums;
}

void ConstantKernel::take_off(Vector &x, const Vector &weights, const Vector &pattern) const
{
  if (pieces.count == 0)
  {
    add_scaled(x, -space.dot(weights, x), pattern);
    return;
  }
  const std::vector<double> sums = sums_by_piece(x, weights);
  for (std::size_t i = 0; i < x.size(); ++i)
    if (const int piece = pieces.of_unknown[i]; piece >= 0)
      x[i] -= sums[piece] * pattern[i];
}

Vector ConstantKernel::balanced(Vector rhs) const
{
  take_off(rhs, one, shares);
  return rhs;
}

void ConstantKernel::remove_mean(Vector &x) const
{
  take_off(x, shares, one);
}
} // namespace strata
