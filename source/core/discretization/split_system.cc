#include "discretization/split_system.h"

namespace strata
{
namespace
{
class SplitGauge final : public Gauge
{
public:
  SplitGauge(const SplitSystem &system, SplitNodes given_nodes, const Problem &problem)
      : Gauge(system.stiffness.matrix->space(), problem.is_singular()),
        system(system),
        problem(problem),
        nodes(std::move(given_nodes))
  {
    system.stiffness.matrix->space().communicator().agree_on_errors(
        [&] { boundary.emplace(nodes.faces, problem, nodes.junctions); });
  }

private:
  /// C'x + Dg
  static Vector fixed_rows(const AssembledOperator &form, const Vector &x, const Vector &g)
  {
    Vector of_x(g.size()), of_g(of_x.size());
    form.to_fixed->apply_transpose(x, of_x);
    form.among_fixed->apply(g, of_g);
    add_scaled(of_x, 1, of_g);
    return of_x;
  }

  GaugeReading read(const Vector &x, const double offset) override
  {
    const AssembledOperator &stiffness = system.stiffness;
    Vector g = system.fixed_values, at_fixed = system.sources.at_fixed;
    for (double &value : g)
      value -= offset;
    add_scaled(at_fixed, -offset, stiffness.fixed_row_sums);

    GaugeReading reading;
    SolutionFigures &figures = reading.figures;
    reading.add_range(x.data(), x.data() + x.size());
    reading.add_range(g.data(), g.data() + g.size());
    figures.mean = local_dot(stiffness.basis_integrals, x) + local_dot(stiffness.fixed_basis_integrals, g);
    reading.volume = local_sum(stiffness.basis_integrals) + local_sum(stiffness.fixed_basis_integrals);

    // Node by node, so that a large constant cancels before it is summed.
    for (std::size_t i = 0; i < x.size(); ++i)
      reading.surplus +=
          (system.sources.at_free[i] - offset * stiffness.row_sums[i]) - stiffness.row_sums[i] * x[i];
    reading.surplus += local_sum(at_fixed) - local_dot(stiffness.fixed_row_sums, g);
    figures.flows.resize(problem.boundary.n_labels());
    add_scaled(at_fixed, -1, fixed_rows(stiffness, x, g));
    reading.drain(nodes.outlets, at_fixed, 1);

    const Vector u = nodes.values(x, offset);
    boundary->add_to(figures.flows, u, offset, system.sources.inflows);
    figures.probes.resize(nodes.n_probes);
    add_weighted(nodes.probes, u, figures.probes);
    return reading;
  }

  PartFigures read_parts(const Vector &x) override
  {
    const Vector u = nodes.values(x, 0);
    return {nodes.material_values(u), boundary_values(nodes.faces, problem, u)};
  }

  GaugeReading read_stored_heat(const Vector &x, Vector &at_unknowns) override
  {
    Vector of_g(x.size());
    system.capacity.matrix->apply(x, at_unknowns);
    system.capacity.to_fixed->apply(system.fixed_values, of_g);
    add_scaled(at_unknowns, 1, of_g);
    const Vector at_fixed = fixed_rows(system.capacity, x, system.fixed_values);

    GaugeReading reading;
    reading.figures.flows.resize(problem.boundary.n_labels());
    add_weighted(nodes.outlets, at_fixed, reading.figures.flows);
    reading.surplus = local_sum(at_unknowns);

    return reading;
  }

  const SplitSystem &system;
  const Problem &problem;
  SplitNodes nodes;
  std::optional<BoundaryFlows> boundary;
};
} // namespace

std::unique_ptr<Gauge> make_split_gauge(const SplitSystem &system, SplitNodes nodes, const Problem &problem)
{
  return std::make_unique<SplitGauge>(system, std::move(nodes), problem);
}

void SplitSystem::set_load(AssembledSources new_sources, Vector new_fixed_values)
{
  sources = std::move(new_sources);
  fixed_values = std::move(new_fixed_values);
  const Vector &g = fixed_values;
  const SolutionSummary of_g = summarize_unknowns(*stiffness.among_fixed, g);
  lifting = {stiffness.matrix->space().zeros(), of_g.energy, of_g.maximum};
  stiffness.to_fixed->apply(g, lifting.products);
  rhs = sources.at_free;
  add_scaled(rhs, -1, lifting.products);
  stiffness.range.forget_fixed_values();
  for (const double value : g)
    stiffness.range.add_fixed_value(value);
}

std::shared_ptr<const DifferenceForm> SplitSystem::difference_form() const
{
  const Partition &space = stiffness.matrix->space();
  const Vector &g = fixed_values;
  const double fixed_energy =
      make_difference_form(stiffness.among_fixed, {{}, stiffness.fixed_row_sums})->energy(g, 0);
  SystemRemainder rest{sources.at_free, stiffness.row_sums, {}, space.communicator().is_root() ? fixed_energy : 0};
  const Vector g_of_column = stiffness.to_fixed->at_columns(g);
  for (std::size_t i = 0; i < rest.load.size(); ++i)
    for (int k = 0, n = stiffness.to_fixed->row(i).length; k < n; ++k)
    {
      const SparseRow row = stiffness.to_fixed->row(i);
      rest.ties.push_back({space.first() + row.index, -row.values[k], g_of_column[row.columns[k]]});
    }
  return make_difference_form(stiffness.matrix, std::move(rest));
}
} // namespace strata
