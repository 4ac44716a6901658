#include "estimator/indicator_sums.h"

namespace strata
{
IndicatorSums::IndicatorSums(const Problem &problem, const std::size_t n_groups, Vector face_weights,
                             const std::size_t n_cells)
    : problem(problem),
      sums(n_groups, 0),
      face_weights(std::move(face_weights)),
      lists(std::size_t{64} << std::ilogb(std::pow(n_cells + 1, problem.dimension < 3 ? 0.5 : 2.0 / 3)),
            end_of_list)
{
}

void IndicatorSums::add_side(const std::size_t group, const std::uint64_t key, const FaceSide &side,
                             const double *outflows)
{
  const std::size_t n = face_weights.size();
  std::uint32_t &first = lists[key >> 16U & (lists.size() - 1)], *link = &first;
  while (*link != end_of_list && waiting[*link].key != key)
    link = &waiting[*link].next;
  if (const std::uint32_t place = *link; place != end_of_list)
  {
    Waiting &other = waiting[place];
    double square = 0;
    for (std::size_t q = 0; q < n; ++q)
      square += face_weights[q] * std::pow(outflows[q] + waiting_outflows[place * n + q], 2);
    square *= side.weight_with(other.side);
    sums[group] += side.part() * square;
    sums[other.group] += other.side.part() * square;
    *link = std::exchange(other.next, std::exchange(first_free, place));
    return;
  }
  if (first_free == end_of_list)
  {
    first_free = waiting.size();
    waiting.push_back({0, 0, {}, end_of_list});
    waiting_outflows.resize(waiting.size() * n);
  }
  const std::uint32_t place = std::exchange(first_free, waiting[first_free].next);
  waiting[place] = {key, group, side, std::exchange(first, place)};
  for (std::size_t q = 0; q < n; ++q)
    waiting_outflows[place * n + q] = outflows[q];
}

void IndicatorSums::add_boundary_face(const std::size_t group, const Label label, const FaceSide &side,
                                      const std::vector<BoundarySample> &samples)
{
  const BoundaryConditions &boundary = problem.boundary;
  const DirichletEntry entry = boundary.dirichlet_entry(label);
  const Expression *flux = boundary.flux(label);
  const RobinCondition *robin = boundary.robin(label);
  const double stiffness = side.conductance / side.reach;
  for (const auto &[place, weight, area, value, outflow] : samples)
  {
    problem.coefficients.set_solution(value);
    if (entry != not_dirichlet)
    {
      const double miss = boundary.dirichlet_value(entry)(place) - value;
      of_dirichlet_values[group] += side.turn * weight * stiffness * miss * miss;
      continue;
    }
    // A film that conducts better than the cell takes up the misfit itself.
    const double film = robin != nullptr ? robin->transfer_at(place) * area : 0;
    const double misfit = (flux != nullptr ? (*flux)(place)*area : 0) - film * value + outflow;
    sums[group] += side.turn * weight * misfit * (misfit / (stiffness + calibration * film));
  }
}

/// The two sides meet on the rank that their key names, and each is told its share.
void IndicatorSums::meet_other_ranks(const Communicator &communicator)
{
  struct Visitor
  {
    Waiting face;
    int home;
  };

  struct Share
  {
    std::size_t group;
    double term;
  };

  const std::size_t n = face_weights.size();
  std::vector<std::vector<Visitor>> sides(communicator.size());
  std::vector<std::vector<double>> outflows(sides.size());
  for (const std::uint32_t first : lists)
    for (std::uint32_t place = first; place != end_of_list; place = waiting[place].next)
    {
      const std::size_t host = waiting[place].key % sides.size();
      sides[host].push_back({waiting[place], communicator.rank()});
      std::copy_n(&waiting_outflows[place * n], n, std::back_inserter(outflows[host]));
    }
  const std::vector<Visitor> visitors = communicator.exchange(sides);
  const std::vector<double> their_outflows = communicator.exchange(outflows);

  IndicatorSums meeting(problem, visitors.size(), face_weights, 0);
  meeting.lists.resize(std::size_t{2} << std::ilogb(visitors.size() + meeting.lists.size()), end_of_list);
  for (std::size_t k = 0; k < visitors.size(); ++k)
    meeting.add_side(k, visitors[k].face.key, visitors[k].face.side, &their_outflows[k * n]);
  std::vector<std::vector<Share>> shares(sides.size());
  for (std::size_t k = 0; k < visitors.size(); ++k)
    shares[visitors[k].home].push_back({visitors[k].face.group, meeting.sums[k]});
  for (const Share &share : communicator.exchange(shares))
    sums[share.group] += share.term;
}

Vector IndicatorSums::finish(const Communicator &communicator)
{
  if (communicator.size() > 1)
    meet_other_ranks(communicator);
  sums = calibration * std::move(sums);
  // Smooth Dirichlet values add nothing that the residuals do not show, so they count only where they prevail.
  for (const auto &[group, term] : of_dirichlet_values)
    sums[group] = std::max(sums[group], term);
  return std::move(sums);
}
} // namespace strata
