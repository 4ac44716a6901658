#include "corner_point/corner_point_discretization.h"

#include "corner_point/cell_solution.h"
#include "mesh/probes.h"

namespace strata
{
namespace
{
class CellGauge final : public Gauge
{
public:
  CellGauge(const CellEquations &equations, const Problem &problem, const std::vector<Point> &points)
      : Gauge(*equations.network->unknowns, problem.is_singular()),
        equations(equations),
        network(*equations.network),
        medium(*network.medium),
        n_labels(problem.boundary.n_labels()),
        finder(points)
  {
    for (std::size_t i = 0; !points.empty() && i < network.n_own(); ++i)
      finder.offer({medium.grid.points().cell(network.cells[i])}, i);
    for (std::size_t k = 0; k < points.size(); ++k)
      if (medium.communicator.min(finder.places()[k].outside) > 1e-4)
        throw InputError("Output/Probes: the point " + to_text(points[k], 3) +
                         " lies in no active cell, or in a piece that is left out.");
    own_probes = finder.own_points(medium.communicator);
  }

private:
  GaugeReading read(const Vector &x, const double offset) override
  {
    const CornerPointSolution solution(equations, x, offset);
    const CellLoad &load = *equations.load;
    GaugeReading reading{{load.lowest_fixed - offset, load.highest_fixed - offset}, 0, local_sum(load.sources)};
    reading.add_range(x.data(), x.data() + x.size());
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      reading.volume += medium.grid.volumes[network.cells[i]];
      reading.figures.mean += medium.grid.volumes[network.cells[i]] * x[i];
      reading.surplus -= medium.reaction(network.cells[i]) * solution.value(i);
    }
    reading.figures.flows.resize(n_labels);
    for (std::size_t n = 0; n < network.faces.size(); ++n)
    {
      reading.figures.flows[label_of_side(network.faces[n].side, network.periodic)] += solution.outflow(n);
      reading.surplus -= solution.outflow(n);
    }
    reading.figures.probes.resize(finder.places().size());
    for (const std::size_t k : own_probes)
      reading.figures.probes[k] =
          solution.value_in_cell(finder.places()[k].cell, finder.places()[k].reference) - offset;
    return reading;
  }

  PartFigures read_parts(const Vector &x) override
  {
    const CornerPointSolution solution(equations, x);
    PartFigures figures{std::vector<PartValues>(1), std::vector<PartValues>(n_labels)};
    PartValues &rock = figures.materials.front();
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      rock.offer(x[i], [&] { return medium.grid.points().cell(network.cells[i]).centre(); });
      rock.size += medium.grid.volumes[network.cells[i]];
      rock.integral += medium.grid.volumes[network.cells[i]] * x[i];
    }
    for (std::size_t n = 0; n < network.faces.size(); ++n)
    {
      const CellNetwork::SideFace &face = network.faces[n];
      const double value = solution.value_on_face(n);
      figures.boundary[label_of_side(face.side, network.periodic)].add(
          {value, value, face.area * value, face.area, face.centre, face.centre});
      if (equations.load->outlets[n].is_held)
        rock.offer_at(value, face.centre);
    }
    return figures;
  }

  GaugeReading read_stored_heat(const Vector &x, Vector &at_unknowns) override
  {
    medium.communicator.agree_on_errors(
        [&]
        {
          for (std::size_t i = capacities.size(); i < x.size(); ++i)
            capacities.push_back(medium.capacity(network.cells[i]));
        });
    std::transform(x.begin(), x.end(), capacities.begin(), at_unknowns.begin(), std::multiplies<>());
    GaugeReading reading{{}, 0, local_sum(at_unknowns)};

    reading.figures.flows.resize(n_labels);
    return reading;
  }

  const CellEquations &equations;
  const CellNetwork &network;
  const CornerPointMedium &medium;
  std::size_t n_labels;
  ProbeFinder finder;
  std::vector<std::size_t> own_probes;
  Vector capacities;
};
} // namespace

std::unique_ptr<Gauge> CornerPointDiscretization::make_gauge(const std::vector<Point> &probes) const
{
  return std::make_unique<CellGauge>(equations(), *problem, probes);
}
} // namespace strata
