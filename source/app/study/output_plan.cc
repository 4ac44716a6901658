#include "app/study/output_plan.h"
#include "app/settings/migration.h"
#include "formats/text/files.h"

namespace strata
{
namespace
{
/// At most, unless a method fails in the course of time and the next writes a series too.
std::size_t count_solution_steps(const Case &study)
{
  const Parameters &parameters = study.parameters;
  if (!parameters.output.solution || study.problem() == nullptr || parameters.study == StudyKind::interpolation)
    return 0;
  const std::size_t in_time = parameters.study == StudyKind::transient
                                  ? 2 + (parameters.time.steps - 1) / parameters.time.output_every
                                  : 1;
  return study.refinements().size() * parameters.schemes.size() * (parameters.adaptivity.cycles + 1) * in_time;
}

void add_to_plan(const Case &study, OutputPlan &plan)
{
  const Parameters &parameters = study.parameters;
  plan.directory = parameters.output.directory;
  plan.overwrites = plan.overwrites || parameters.output.overwrites;
  plan.n_solution_steps += count_solution_steps(study);
  plan.has_history = plan.has_history || parameters.study == StudyKind::transient;
  plan.has_matrices = plan.has_matrices || parameters.output.matrices;
  plan.has_solution_vectors = plan.has_solution_vectors || parameters.output.matrices ||
                              (parameters.output.solution && study.problem() == nullptr);
  for (const Setting &swept : study.swept)
    plan.has_statistics = plan.has_statistics ||
                          (parameters.study == StudyKind::effective && swept.key == "Problem/Coefficient file");
}
} // namespace

std::filesystem::path folder_of(const Case &study)
{
  std::error_code ignored;
  const std::filesystem::path path = std::filesystem::absolute(study.parameters.output.directory.value, ignored);
  return (std::filesystem::weakly_canonical(path, ignored) / "").parent_path();
}

std::map<std::filesystem::path, OutputPlan> plan_output(const Cases &cases,
                                                        const std::filesystem::path &parameter_file)
{
  std::map<std::filesystem::path, OutputPlan> plans;
  const auto inputs = std::make_shared<std::set<std::filesystem::path>>();
  const bool is_earlier =
      parameter_file.filename() == "parameters.prm" && names_no_version(read_text(parameter_file));
  for (const auto &study : cases)
  {
    add_to_plan(
        *study,
        plans.try_emplace(folder_of(*study), OutputPlan{{}, parameter_file, inputs, is_earlier}).first->second);
    for (const Setting &file : study->input_files())
      if (std::error_code ignored; !file.empty())
        inputs->insert(std::filesystem::canonical(file.input_path(), ignored));
  }
  return plans;
}
} // namespace strata
