#include "app/plan/job.h"

#include "app/plan/backend_choice.h"
#include "base/ranges.h"

namespace strata
{
namespace
{
const Study &checked_study(const Parameters &parameters)
{
  const Study &study =
      **boost::find_if(all_studies(), [&](const auto &known) { return known->name == parameters.study; });
  study.check_keys(parameters);
  return study;
}
} // namespace

Job::Job(Request request)
    : Request(std::move(request)),
      study(checked_study(parameters)),
      backends(possible_backends(parameters)),
      input(*this),
      plan(make_plan(input, backends))
{
  study.check(input);
}

const MethodChoice &Job::choice(const std::string &name, const unsigned refinements,
                                const std::optional<Scheme> scheme) const
{
  return plan.methods.at({name, refinements, scheme.value_or(parameters.schemes.back())});
}

Row Job::make_row(const unsigned refinements, const std::string &backend) const
{
  Row row{swept, backend, input.grid() != nullptr ? name_of(parameters.schemes.front()) : ""};
  row.dimension = problem() != nullptr ? problem()->dimension : 0;
  row.refinements = refinements;
  row.degree = parameters.degree;
  row.ranks = communicator.size();
  if (input->box)
    row.cell = cell_figures(*input->box,
                            input.mesh() != nullptr ? input.mesh()->all_refinements(refinements) : refinements);
  return row;
}

std::string Job::describe_step(const unsigned refinements, const std::string &what) const
{
  return problem() != nullptr ? std::to_string(refinements) + " refinements, " + what : what;
}
} // namespace strata
