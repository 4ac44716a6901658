#include "discretization/boundary_terms.h"

#include "algebra/summed_weights.h"
#include "base/ranges.h"
#include "discretization/narrow_data.h"

namespace strata
{
namespace
{
/// Gauss's rule on one face after another.
class FaceRule
{
public:
  /// What a face of the reference cell has: the nodes on it, its points, and by point the values of those nodes'
  /// functions.
  struct Side
  {
    Cell place;
    std::vector<std::size_t> nodes = {};
    std::vector<Point> points = {};
    std::vector<double> values = {};
  };

  FaceRule(const LagrangeBasis &basis, const Coefficients &coefficients)
      : coefficients(coefficients), gauss(basis.type.face_type(), basis.degree + 1)
  {
    for (unsigned face = 0; face < basis.type.n_faces(); ++face)
    {
      Side &own = sides.emplace_back(Side{reference_cell(basis.type).face(face)});
      const Point normal = reference_normal(basis.type, face);
      for (std::size_t node = 0; node < basis.size(); ++node)
        if (std::abs(inner_product(normal, difference(basis.nodes[node], own.place.vertices[0]))) < 1e-9)
          own.nodes.push_back(node);
      for (const QuadraturePoint &point : gauss.on_reference())
      {
        own.points.push_back(own.place.map(point.position));
        for (const std::size_t node : own.nodes)
          own.values.push_back(basis.value(node, own.points.back()));
      }
    }
  }

  /// It points outward.
  static Point reference_normal(const CellType type, const unsigned face)
  {
    Point normal{};
    if (type.is_cube())
      normal[face / 2] = face % 2 == 0 ? -1 : 1;
    return type.is_cube() ? normal : times(-1, type.shape_gradient(face, {}));
  }

  /// Calls visit(point, its place, its weight with that of the coordinates) for each point.
  template <typename Visitor>
  void for_each_point(const CurvedCell &cell, const unsigned face, const Visitor &visit)
  {
    const std::vector<QuadraturePoint> &points =
        cell.is_curved() ? gauss.on_reference() : gauss.on_face(cell.straight.face(face));
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      const Point place = cell.is_curved() ? cell.map(sides[face].points[q]) : points[q].position;
      const double measure = cell.is_curved() ? CellPart::face(cell, face).measure_at(points[q].position) : 1;
      visit(q, place, points[q].weight * measure * coefficients.turn_at(place));
    }
  }

  /// Calls add(node, psi_i at a point) for this rank's nodes on the face, and returns the sum of those psi_i.
  template <typename Add>
  double spread(const BoundaryElement &element, const std::size_t q, const std::size_t n_values,
                const Add &add) const
  {
    const Side &side = sides[element.face];
    double share = 0;
    for (std::size_t k = 0; k < side.nodes.size(); ++k)
      if (const std::size_t node = element.nodes[side.nodes[k]]; node < n_values)
      {
        add(node, side.values[q * side.nodes.size() + k]);
        share += side.values[q * side.nodes.size() + k];
      }
    return share;
  }

  /// Gives the data the u at a point, if the faces have one.
  void set_solution(const BoundaryFaces &faces, const BoundaryElement &element, const std::size_t q) const
  {
    if (faces.solution == nullptr || faces.solution->empty())
      return;
    double u = 0;
    spread(element, q, no_index,
           [&](const std::size_t node, const double psi) { u += psi * (*faces.solution)[node]; });
    coefficients.set_solution(u);
  }

  std::vector<Side> sides;

private:
  const Coefficients &coefficients;
  CellQuadrature gauss;
};

template <typename Test>
std::vector<bool> labels_where(const Problem &problem, const Test &holds)
{
  std::vector<bool> marks(problem.boundary.n_labels());
  for (Label label = 0; label < marks.size(); ++label)
    marks[label] = holds(label);
  return marks;
}

/// Sorted, with one term for each node and target.
std::vector<NodeWeight> merged(std::vector<NodeWeight> terms)
{
  return sum_weights_by(std::move(terms),
                        [](const NodeWeight &term) { return std::pair(term.target, term.node); });
}

/// -omega dpsi_j/dn at a point of a face, for each function of the cell.
std::vector<double> outflows_at(const Point &reference, const BoundaryElement &element, const CurvedCell &cell,
                                const LagrangeBasis &basis, const Coefficients &coefficients)
{
  const std::array<Point, 3> t = cell.tangents(reference);
  const auto in_space = [&](const Point &slopes)
  {
    Point gradient{};
    for (unsigned d = 0; d < basis.type.dimension; ++d)
      add_scaled(gradient, slopes[d] / inner_product(t[0], cross_product(t[1], t[2])),
                 cross_product(t[(d + 1) % 3], t[(d + 2) % 3]));
    return gradient;
  };
  // Just inside, since omega may jump or vanish on the face.
  Point inside = reference;
  add_scaled(inside, 1e-10, difference(reference_cell(basis.type).centre(), reference));
  const CellTerms terms = basis.degree == 1 ? coefficients.terms_on_cell(cell.straight, element.material)
                                            : coefficients.terms_at(cell.map(inside), element.material);
  const Point normal = in_space(FaceRule::reference_normal(basis.type, element.face));
  const Point conormal = times(-terms.scalars.diffusion / distance(normal, {}), terms.anisotropy.times(normal));
  std::vector<double> outflows(basis.size());
  for (std::size_t j = 0; j < outflows.size(); ++j)
    outflows[j] = inner_product(conormal, in_space(basis.gradient(j, reference)));
  return outflows;
}

/// The residual of a node is the flow through all its faces, weighted with its function. At a junction each face
/// takes what the gradient in its own cell gives it, which is exact if u is.
std::vector<NodeWeight> junction_weights(const BoundaryFaces &faces, const Problem &problem,
                                         const Junctions &junctions)
{
  FaceRule rule(faces.basis, problem.coefficients);
  std::vector<NodeWeight> terms;
  std::vector<std::pair<std::size_t, NodeWeight>> taken;
  const auto add_face = [&](const BoundaryElement &element)
  {
    const FaceRule::Side &side = rule.sides[element.face];
    taken.clear();
    for (std::size_t k = 0; k < side.nodes.size(); ++k)
      if (const auto junction = junctions.find(element.nodes[side.nodes[k]]); junction != junctions.end())
        for (const NodeWeight &outlet : junction->second)
          if (outlet.target != element.label)
            taken.emplace_back(k, outlet);
    if (taken.empty())
      return;
    const CurvedCell cell = element.geometry();
    std::vector<double> moved(taken.size() * element.nodes.size());
    rule.for_each_point(cell, element.face,
                        [&](const std::size_t q, const Point & /*place*/, const double weight)
                        {
                          rule.set_solution(faces, element, q);
                          const std::vector<double> outflows =
                              outflows_at(side.points[q], element, cell, faces.basis, problem.coefficients);
                          for (std::size_t k = 0; k < moved.size(); ++k)
                          {
                            const auto &[node, outlet] = taken[k / outflows.size()];
                            moved[k] += outlet.weight * weight * side.values[q * side.nodes.size() + node] *
                                        outflows[k % outflows.size()];
                          }
                        });
    for (std::size_t k = 0; k < moved.size(); ++k)
      if (const std::size_t node = element.nodes[k % element.nodes.size()]; node < faces.n_values)
        terms.insert(terms.end(), {{node, element.label, moved[k]},
                                   {node, taken[k / element.nodes.size()].second.target, -moved[k]}});
  };
  if (!junctions.empty())
    faces.for_each(labels_where(problem, [&](const Label label)
                                { return problem.boundary.dirichlet_entry(label) != not_dirichlet; }),
                   add_face);
  return merged(std::move(terms));
}
} // namespace

BoundaryInflows add_fluxes(const BoundaryFaces &faces, const Problem &problem,
                           const std::function<void(std::size_t, double)> &add)
{
  const BoundaryConditions &boundary = problem.boundary;
  BoundaryInflows inflows{std::vector<double>(boundary.n_labels()), std::vector<double>(boundary.n_labels())};
  const std::vector<bool> has_flux =
      labels_where(problem, [&](const Label label) { return boundary.flux(label) != nullptr; });
  if (boost::count(has_flux, true) == 0)
    return inflows;

  FaceRule rule(faces.basis, problem.coefficients);
  NarrowData narrow(DensityRegion::of_fluxes(faces.coarse_mesh, faces.refinements, problem), problem.coefficients,
                    faces.basis.degree);
  std::vector<bool> has_level(has_flux.size(), false);
  faces.for_each(
      has_flux,
      [&](const BoundaryElement &element)
      {
        const CurvedCell cell = element.geometry();
        const RobinCondition *robin = boundary.robin(element.label);
        double &inflow = inflows.amounts[element.label], &level = inflows.levels[element.label];
        rule.for_each_point(cell, element.face,
                            [&](const std::size_t q, const Point &place, const double weight)
                            {
                              rule.set_solution(faces, element, q);
                              const double factor = weight * (robin != nullptr ? robin->transfer_at(place) : 1);
                              const double value = robin != nullptr ? robin->ambient(place)
                                                                    : (*boundary.flux(element.label))(place);
                              level = robin != nullptr && !has_level[element.label] ? value : level;
                              has_level[element.label] = true;
                              inflow += factor * (value - level) *
                                        rule.spread(element, q, faces.n_values,
                                                    [&](const std::size_t node, const double psi)
                                                    { add(node, factor * value * psi); });
                            });
        if (const Expression *flux = narrow.may_be_narrow() ? boundary.flux_to_integrate(element.label) : nullptr)
          narrow.add_correction(CellPart::face(cell, element.face), *flux, faces.basis,
                                [&](const std::size_t node, const double amount)
                                {
                                  if (element.nodes[node] >= faces.n_values)
                                    return;
                                  add(element.nodes[node], amount);
                                  inflow += amount;
                                });
      });
  return inflows;
}

std::vector<NodeWeight> robin_weights(const BoundaryFaces &faces, const Problem &problem)
{
  if (!problem.boundary.has_robin_part())
    return {};
  FaceRule rule(faces.basis, problem.coefficients);
  std::vector<NodeWeight> terms;
  faces.for_each(
      labels_where(problem, [&](const Label label) { return problem.boundary.robin(label) != nullptr; }),
      [&](const BoundaryElement &element)
      {
        const std::size_t first = terms.size();
        rule.for_each_point(element.geometry(), element.face,
                            [&](const std::size_t q, const Point &place, const double weight)
                            {
                              rule.set_solution(faces, element, q);
                              const double factor =
                                  weight * problem.boundary.robin(element.label)->transfer_at(place);
                              std::size_t next = first;
                              rule.spread(element, q, faces.n_values,
                                          [&](const std::size_t node, const double psi)
                                          {
                                            if (q == 0)
                                              terms.push_back({node, element.label, 0});
                                            terms[next++].weight += factor * psi;
                                          });
                            });
      });
  return merged(std::move(terms));
}

Vector film_sums_at_nodes(const BoundaryFaces &faces, const Problem &problem)
{
  Vector sums(faces.n_values, 0);
  for (const NodeWeight &term : robin_weights(faces, problem))
    sums[term.node] += term.weight;
  return sums;
}

BoundaryFlows::BoundaryFlows(const BoundaryFaces &faces, const Problem &problem, const Junctions &junctions)
    : through_films(robin_weights(faces, problem)), at_junctions(junction_weights(faces, problem, junctions))
{
}

double BoundaryFlows::add_to(std::vector<double> &flows, const Vector &values, const double offset,
                             const BoundaryInflows &inflows) const
{
  std::vector<double> own(flows.size());
  for (const NodeWeight &term : through_films)
    own[term.target] += term.weight * (values[term.node] + (offset - inflows.levels[term.target]));
  double sum = 0;
  for (Label label = 0; label < flows.size(); ++label)
  {
    flows[label] += own[label] - inflows.amounts[label];
    sum += own[label] - inflows.amounts[label];
  }
  add_weighted(at_junctions, values, flows);
  return sum;
}

std::vector<PartValues> boundary_values(const BoundaryFaces &faces, const Problem &problem, const Vector &values)
{
  FaceRule rule(faces.basis, problem.coefficients);
  std::vector<PartValues> parts(problem.boundary.n_labels());
  faces.for_each(std::vector<bool>(parts.size(), true),
                 [&](const BoundaryElement &element)
                 {
                   const CurvedCell cell = element.geometry();
                   PartValues &part = parts[element.label];
                   for (const std::size_t node : rule.sides[element.face].nodes)
                     if (element.nodes[node] < faces.n_values)
                       part.offer(values[element.nodes[node]],
                                  [&] {
                                    return faces.basis.degree == 1 ? cell.straight.vertices[node]
                                                                   : cell.map(faces.basis.nodes[node]);
                                  });
                   rule.for_each_point(cell, element.face,
                                       [&](const std::size_t q, const Point & /*place*/, const double weight)
                                       {
                                         part.size +=
                                             weight * rule.spread(element, q, faces.n_values,
                                                                  [&](const std::size_t node, const double psi) {
                                                                    part.integral += weight * psi * values[node];
                                                                  });
                                       });
                 });
  return parts;
}
} // namespace strata
