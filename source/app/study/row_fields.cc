#include "app/study/row_fields.h"

#include "app/output/sweep_fields.h"
#include "app/study/grid_input.h"

#include <algorithm>
#include <cmath>

namespace strata
{
Record describe_run(const Case &study, const unsigned refinements, const Backend backend, const Space &space)
{
  return describe_run(study, refinements, backend, space.n_unknowns());
}

Record describe_run(const Case &study, const unsigned refinements, const Backend backend,
                    const std::uint64_t n_unknowns)
{
  Record row{{"backend", name_of(backend)}};
  if (study.problem() != nullptr)
    row.update({{"dimension", study.problem()->dimension}, {"refinements", refinements}, {"cycle", 0}});
  if (study.grid() != nullptr)
    row["scheme"] = name_of(study.parameters.schemes.front());
  for (std::size_t k = 0; k < study.swept.size(); ++k)
    row.update({{sweep_fields[k].parameter, study.swept[k].key}, {sweep_fields[k].value, study.swept[k].value}});
  row.update({{"ranks", study.communicator.size()}, {"unknowns", n_unknowns}});
  if (const std::optional<LatticeBox> &box = study.box())
  {
    const CellFigures cell = cell_figures(*box, refinements);
    row.update({{"cell_volume", cell.volume},
                {"cell_diameter", cell.diameter},
                {"cell_inradius", cell.inradius},
                {"shape_regularity", cell.diameter / cell.inradius}});
  }
  return row;
}

std::string describe_step(const Case &study, const unsigned refinements, const std::string &what)
{
  return study.problem() != nullptr ? std::to_string(refinements) + " refinements, " + what : what;
}

void record_traffic(const TrafficCounts &before, const TrafficCounts &after, const Communicator &communicator,
                    Record &row)
{
  const auto record = [&](const std::string &prefix, const Traffic &traffic)
  {
    row[prefix + "messages"] = std::llround(communicator.sum(traffic.messages));
    row[prefix + "message_bytes"] = std::llround(communicator.sum(traffic.bytes));
    row[prefix + "reductions"] = std::llround(communicator.max(traffic.reductions));
    row[prefix + "other_collectives"] = std::llround(communicator.max(traffic.other_collectives));
  };
  if (after.is_counted)
    record("", after.all - before.all);
  if (after.is_counted && row["backend"] == "patches")
    record("coarse_", after.coarse - before.coarse);
}

void record_spectrum(const Spectrum &spectrum, const Parameters &parameters, Record &row)
{
  if (spectrum.smallest.empty())
    return;
  row["spectrum_converged"] = spectrum.converged;
  if (!spectrum.converged)
    return;
  const double kappa = spectrum.condition_number();
  row.update(
      {{"lambda_min", spectrum.smallest.front()}, {"lambda_max", spectrum.largest}, {"condition_number", kappa}});
  if (parameters.analysis.outliers > 0)
    row["smallest_eigenvalues"] = spectrum.smallest;
  if (parameters.analysis.outliers > 0 && spectrum.smallest.size() > parameters.analysis.outliers)
    row["effective_condition_number"] = spectrum.largest / spectrum.smallest.back();
  if (parameters.solver.method != IterativeMethod::richardson)
    return;
  const double step = parameters.solver.step.value_or(2 / (spectrum.smallest.front() + spectrum.largest));
  row.update({{"step", step},
              {"contraction_bound", std::max(1 - step * spectrum.smallest.front(), step * spectrum.largest - 1)}});
}
} // namespace strata
