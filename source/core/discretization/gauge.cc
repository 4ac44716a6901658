#include "base/ranges.h"

#include <strata/discretization/gauge.h>

#include <limits>
#include <tuple>

namespace strata
{
void PartValues::offer_at(const double value, const Point &place)
{
  if (std::tie(value, place) < std::tie(minimum, minimum_at))
    std::tie(minimum, minimum_at) = std::tie(value, place);
  if (value > maximum || (value == maximum && place < maximum_at))
    std::tie(maximum, maximum_at) = std::tie(value, place);
}

void PartValues::add(const PartValues &other)
{
  if (other.minimum > other.maximum)
    return;
  offer_at(other.minimum, other.minimum_at);
  offer_at(other.maximum, other.maximum_at);
  integral += other.integral;
  size += other.size;
}

void NodalLoad::combine(const double a, const double b, const NodalLoad &other)
{
  check_length(other.at_unknowns, at_unknowns.size());
  for (std::size_t i = 0; i < at_unknowns.size(); ++i)
    at_unknowns[i] = a * at_unknowns[i] + b * other.at_unknowns[i];
  for (std::size_t label = 0; label < at_dirichlet.size(); ++label)
    at_dirichlet[label] = a * at_dirichlet[label] + b * other.at_dirichlet[label];
  sum_at_unknowns = a * sum_at_unknowns + b * other.sum_at_unknowns;
}

double NodalLoad::total() const
{
  return boost::accumulate(at_dirichlet, sum_at_unknowns);
}

void NodeOutlets::offer(const DirichletEntry entry, const Label label)
{
  has_losers = has_losers || (entry != winner && std::min(entry, winner) != not_dirichlet);
  if (entry > winner)
    labels.clear();
  winner = std::max(winner, entry);
  if (entry == winner && entry != not_dirichlet && boost::count(labels, label) == 0)
    labels.push_back(label);
}

void NodeOutlets::append_to(std::vector<NodeWeight> &outlets, const std::size_t node) const
{
  for (const Label label : labels)
    outlets.push_back({node, label, 1 / static_cast<double>(labels.size())});
}

void GaugeReading::drain(const std::vector<NodeWeight> &outlets, const Vector &values, const double factor)
{
  for (const NodeWeight &outlet : outlets)
  {
    const double amount = factor * outlet.weight * values[outlet.node];
    figures.flows[outlet.target] += amount;
    surplus -= amount;
  }
}

void GaugeReading::add_range(const double *first, const double *last)
{
  // Separate lanes let the comparisons overlap.
  constexpr std::ptrdiff_t n_lanes = 8;
  std::array<double, n_lanes> low{}, high{};
  low.fill(figures.minimum);
  high.fill(figures.maximum);
  const auto add = [&](const std::ptrdiff_t lane)
  {
    low[lane] = first[lane] < low[lane] ? first[lane] : low[lane];
    high[lane] = first[lane] > high[lane] ? first[lane] : high[lane];
  };
  for (; last - first >= n_lanes; first += n_lanes)
    for (std::ptrdiff_t lane = 0; lane < n_lanes; ++lane)
      add(lane);
  for (std::ptrdiff_t lane = 0; lane < std::min(last - first, n_lanes); ++lane)
    add(lane);
  figures.minimum = *boost::min_element(low);
  figures.maximum = *boost::max_element(high);
}

void add_weighted(const std::vector<NodeWeight> &terms, const Vector &values, std::vector<double> &sums)
{
  for (const NodeWeight &term : terms)
    sums[term.target] += term.weight * values[term.node];
}

GaugeReading Gauge::summed(GaugeReading reading) const
{
  const Communicator &communicator = space.communicator();
  SolutionFigures &figures = reading.figures;
  std::array<double, 3> sums{figures.mean, reading.volume, reading.surplus};
  communicator.sum_in_place(sums.data(), sums.size());
  for (std::vector<double> *list : {&figures.flows, &figures.probes})
    communicator.sum_in_place(list->data(), list->size());
  figures.minimum = communicator.min(figures.minimum);
  figures.maximum = communicator.max(figures.maximum);
  figures.mean = sums[0];
  return {std::move(figures), sums[1], sums[2]};
}

SolutionFigures Gauge::measure(const Vector &x, const NodalLoad *further_load, const double offset)
{
  const GaugeReading reading = summed(read(x, offset));
  SolutionFigures figures = reading.figures;
  figures.mean = reading.volume > 0 ? figures.mean / reading.volume : 0;

  // An iteration leaves a surplus of about its tolerance. The Galerkin correction by a constant takes that away,
  // whatever the tolerance was, so the flows are given with it.
  const double size = std::max(-figures.minimum, figures.maximum);
  if (!response && !is_singular && size > 0 && std::isfinite(size))
  {
    Vector shifted = space.constant(size);
    add_scaled(shifted, 1, x);
    const GaugeReading other = summed(read(shifted, offset));
    const double taken = reading.surplus - other.surplus;
    response.emplace(figures.flows.size(), 0);
    uptake = space.n_unknowns() > 0 ? taken / size : 0;
    for (std::size_t label = 0; label < figures.flows.size() && taken > 0 && space.n_unknowns() > 0; ++label)
    {
      const double rise = other.figures.flows[label] - figures.flows[label];
      (*response)[label] = std::clamp(rise / taken, -1.0, 2.0);
      conductances.push_back(std::abs(rise) / size);
    }
  }
  for (const double conductance : conductances)
    figures.flow_roundings.push_back(std::numeric_limits<double>::epsilon() * size * conductance);
  const double surplus = reading.surplus + (further_load != nullptr ? further_load->sum_at_unknowns : 0);
  for (std::size_t label = 0; label < figures.flows.size(); ++label)
    figures.flows[label] += (further_load != nullptr ? further_load->at_dirichlet[label] : 0) +
                            (response ? surplus * (*response)[label] : 0);
  figures.correction = uptake > 0 ? surplus / uptake : 0;
  for (double *value : {&figures.minimum, &figures.maximum, &figures.mean})
    *value += offset;
  for (double &value : figures.probes)
    value += offset;
  return figures;
}

PartFigures Gauge::measure_parts(const Vector &x)
{
  PartFigures figures = read_parts(x);
  for (std::vector<PartValues> *list : {&figures.materials, &figures.boundary})
  {
    const std::vector<PartValues> of_ranks = space.communicator().all_gather(*list);
    std::fill(list->begin(), list->end(), PartValues());
    for (std::size_t k = 0; k < of_ranks.size(); ++k)
      (*list)[k % list->size()].add(of_ranks[k]);
  }
  return figures;
}

void Gauge::find_stored_heat(const Vector &x, NodalLoad &heat)
{
  heat.at_unknowns.resize(x.size());
  GaugeReading reading = summed(read_stored_heat(x, heat.at_unknowns));
  heat.at_dirichlet = std::move(reading.figures.flows);
  heat.sum_at_unknowns = reading.surplus;
}
} // namespace strata
