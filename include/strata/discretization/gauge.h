#pragma once

#include <strata/algebra/space.h>
#include <strata/problem/boundary_conditions.h>

#include <cmath>
#include <optional>

namespace strata
{
/// What people ask of a solution. doc/heat.md has the definitions.
struct SolutionFigures
{
  double minimum = HUGE_VAL, maximum = -HUGE_VAL, mean = 0;
  /// What leaves through the faces of each boundary label, if the backend knows.
  std::vector<double> flows = {};
  std::vector<double> probes = {};
  /// How much the last digit of u changes each flow.
  std::vector<double> flow_roundings = {};
  /// The flows are those of u plus this constant at the unknowns, with which all heat is accounted for.
  double correction = 0;
};

/// u on the cells or the faces of one label.
struct PartValues
{
  /// The function gives the place of the value, and is called only if that is an extreme so far.
  template <typename Place>
  void offer(const double value, const Place &place)
  {
    if (value <= minimum || value >= maximum)
      offer_at(value, place());
  }

  /// Of equal values the first place counts, by x, y and z, so that it does not depend on the ranks.
  void offer_at(double value, const Point &place);
  void add(const PartValues &other);

  double minimum = HUGE_VAL, maximum = -HUGE_VAL, integral = 0, size = 0;
  Point minimum_at = {}, maximum_at = {};
};

/// By label. A list is empty if the backend does not know it.
struct PartFigures
{
  std::vector<PartValues> materials, boundary;
};

/// The integrals of a density against the basis functions of all nodes.
struct NodalLoad
{
  /// this = a this + b other
  void combine(double a, double b, const NodalLoad &other);

  /// Of all nodes.
  double total() const;

  Vector at_unknowns;
  /// Sums over all ranks: those of the Dirichlet nodes of each label, and that of the unknowns.
  std::vector<double> at_dirichlet = {};
  double sum_at_unknowns = 0;
};

/// One term of a sum over nodes. The node is a position in a backend's own array of values.
struct NodeWeight
{
  std::size_t node;
  /// A boundary label, or the number of a probe.
  unsigned target;
  double weight;
};

/// The labels that set the value of a Dirichlet node. They share equally what its faces do not account for.
class NodeOutlets
{
public:
  /// For each face that the node is on.
  void offer(DirichletEntry entry, Label label);

  void append_to(std::vector<NodeWeight> &outlets, std::size_t node) const;

  /// Whether Dirichlet faces of several labels meet there.
  bool is_junction() const { return has_losers || labels.size() > 1; }

private:
  DirichletEntry winner = not_dirichlet;
  bool has_losers = false;
  std::vector<Label> labels;
};

/// One rank's part of what a Gauge sums up.
struct GaugeReading
{
  /// Takes the factor times the values at the Dirichlet nodes from the surplus, and adds it to their flows.
  void drain(const std::vector<NodeWeight> &outlets, const Vector &values, double factor);

  void add_range(const double *first, const double *last);

  /// Its mean is still the integral of u.
  SolutionFigures figures;
  double volume = 0;
  /// The sum of the residuals of the unknowns. By that much the flows miss the sources.
  double surplus = 0;
};

/// sums[target] += weight values[node]
void add_weighted(const std::vector<NodeWeight> &terms, const Vector &values, std::vector<double> &sums);

/// Measures solutions of one discretization, with the load that it has at the time. All functions are collective.
class Gauge
{
public:
  /// The flows of a singular problem are its data, and need no correction.
  Gauge(const Space &space, const bool is_singular) : space(space), is_singular(is_singular) {}

  virtual ~Gauge() = default;

  /// The further load is what the system has had besides that of the discretization, and may be null. With an
  /// offset, u is that plus x at the unknowns, and the flows keep the digits that adding it would lose.
  SolutionFigures measure(const Vector &x, const NodalLoad *further_load = nullptr, double offset = 0);

  PartFigures measure_parts(const Vector &x);

  /// For a transient problem: the load with the density Cu.
  void find_stored_heat(const Vector &x, NodalLoad &heat);

protected:
  /// The flows and the surplus are those of u, and the other figures those of u - offset.
  virtual GaugeReading read(const Vector &x, double offset) = 0;
  /// This rank's part.
  virtual PartFigures read_parts(const Vector &x) = 0;

  /// It fills in the values at the unknowns. The reading has the other sums as flows and surplus.
  virtual GaugeReading read_stored_heat(const Vector &x, Vector &at_unknowns) = 0;

private:
  GaugeReading summed(GaugeReading reading) const;

  const Space &space;
  bool is_singular;
  /// What adding a constant at the unknowns does to the flows, as a share of what it takes from the surplus.
  std::optional<std::vector<double>> response;
  /// And by how much, for a constant of 1.
  std::vector<double> conductances;
  /// What it takes from the surplus.
  double uptake = 0;
};
} // namespace strata
