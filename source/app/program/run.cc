#include "app/program/run.h"

#include "algebra/cholesky.h"
#include "app/input/request.h"
#include "app/output/answer_rows.h"
#include "app/output/effective_rows.h"
#include "app/output/report.h"
#include "app/settings/migration.h"
#include "base/ranges.h"
#include "formats/fields/read_field.h"
#include "formats/text/files.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>
#include <strata/settings/parameter_file.h>

#include <set>

namespace strata
{
namespace
{
/// For parameters.prm. A default that other keys imply is spelt out if all jobs have the same.
Settings as_used(Settings settings, const Jobs &jobs)
{
  for (const Declaration &declaration : settings.declarations())
  {
    const std::string &key = declaration.key, &value = jobs.front()->settings[key].value;
    if (declaration.implied_default && !declaration.is_left_to_the_run && !settings.is_set(key) &&
        all_of(jobs, [&](const auto &job) { return job->settings[key].value == value; }))
      settings.set({key, value});
  }
  return with_absolute_paths(std::move(settings));
}

/// Prints those that are new, and returns them.
std::vector<std::string> print_once(const Jobs &jobs, Terminal &terminal, const std::string &start,
                                    const std::string &end,
                                    const std::function<std::vector<std::string>(const Job &)> &texts_of)
{
  std::vector<std::string> texts;
  std::set<std::string> seen;
  for (const auto &job : jobs)
    for (const std::string &text : texts_of(*job))
      if (!text.empty() && seen.insert(text).second)
        terminal.print(std::string(start).append(texts.emplace_back(text)).append(end));
  return texts;
}

bool poses_problem(const Job &job)
{
  return job.study.depth != StudyDepth::geometry;
}

/// What the files hold, and the notes.
void print_introduction(const Jobs &jobs, Terminal &terminal, ReportHeading &report)
{
  report.inputs = print_once(jobs, terminal, "", "",
                             [](const Job &job)
                             { return split(poses_problem(job) ? job.input->describe_field() : "", '\n'); });
  report.notes =
      print_once(jobs, terminal, "Note: ", ".",
                 [](const Job &job)
                 {
                   std::vector<std::string> all =
                       poses_problem(job) ? job.input->notes() : std::vector<std::string>();
                   for (const std::vector<std::string> &more : {job.study.notes(job.input), job.notes()})
                     boost::push_back(all, more);
                   return all;
                 });
}

/// That of Output/Directory, and the same for all its spellings.
std::filesystem::path folder_of(const Job &job)
{
  std::error_code ignored;
  const std::filesystem::path path = std::filesystem::absolute(job.parameters.output.directory.value, ignored);
  return (std::filesystem::weakly_canonical(path, ignored) / "").parent_path();
}

/// Whether image data can hold its solutions, which are those of the first method.
bool solves_on_plain_box(const Job &job)
{
  const Parameters &parameters = job.parameters;
  const auto &mesh = parameters.mesh;
  const std::vector<std::string> &names = parameters.solver.preconditioners;
  const auto is_on_patches = [&](const unsigned refinements)
  { return job.choice(names.front(), refinements).first.backend->family == Backend::patches; };
  return job.input.mesh() != nullptr && parameters.solves() && mesh.file.empty() && !mesh.is_l_shape &&
         mesh.cells == CellShape::cube && parameters.is_plain() && !job.problem()->coefficients.is_anisotropic() &&
         all_of(job.refinements(), is_on_patches) &&
         none_of(names, [](const std::string &name) { return name.rfind("sa-", 0) == 0; });
}

/// What the jobs will write into each folder. There is more than one only if the sweep goes over Output/Directory.
std::map<std::filesystem::path, OutputPlan> plan_output(const Jobs &jobs,
                                                        const std::filesystem::path &parameter_file)
{
  std::map<std::filesystem::path, OutputPlan> plans;
  const auto inputs = std::make_shared<std::set<std::filesystem::path>>();
  const bool is_earlier =
      parameter_file.filename() == "parameters.prm" && names_no_version(read_text(parameter_file));
  for (const auto &job : jobs)
  {
    OutputPlan &plan =
        plans.try_emplace(folder_of(*job), OutputPlan{{}, parameter_file, inputs, is_earlier}).first->second;
    plan.directory = job->parameters.output.directory;
    plan.overwrites = plan.overwrites || job->parameters.output.overwrites;
    job->study.plan_output(*job, plan);
    plan.has_only_boxes = plan.has_only_boxes && solves_on_plain_box(*job);
    if (const MeshInput *input = job->input.mesh(); plan.has_only_boxes)
      plan.has_large_mesh =
          plan.has_large_mesh ||
          std::ldexp(input->mesh().n_cells(),
                     static_cast<int>(input->mesh().type.dimension * job->parameters.most_refinements())) > 1e5;
    for (const Declaration &declaration : job->settings.declarations())
      for (const Setting &file :
           declaration.names_input_file ? files_named_by(job->settings[declaration.key]) : std::vector<Setting>())
        if (std::error_code ignored; !file.empty())
          inputs->insert(std::filesystem::canonical(file.input_path(), ignored));
  }
  const Communicator &communicator = jobs.front()->communicator;
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &plan : plans)
          if (std::error_code ignored;
              communicator.is_root() && std::filesystem::is_directory(plan.first, ignored))
            const FolderClaim trial(plan.second);
      });

  return plans;
}

/// The terminal's table for all jobs of a study. It starts with the swept values that have no column in it.
Table make_table(const Jobs &jobs, const Study &study)
{
  std::vector<const Job *> own;
  for (const auto &job : jobs)
    if (&job->study == &study)
      own.push_back(job.get());
  std::vector<Column> columns = study.columns(own);
  for (std::size_t k = columns.empty() ? 0 : jobs.front()->swept.size(); k-- > 0;)
  {
    const std::string &key = jobs.front()->swept[k].key;
    if (any_of(columns, [&](const Column &column) { return column.swept_key == key; }))
      continue;
    columns.insert(columns.begin(),
                   {key.substr(key.rfind('/') + 1), of_row::swept_value(k), Column::Style::text, 0});
    for (const Job *job : own)
      columns.front().width = std::max(columns.front().width, width_of(job->swept[k].value));
  }
  return Table(columns);
}

void run_job(const Job &job, const Outlets &outlets)
{
  try
  {
    job.study.run(job, outlets);
  }
  catch (const NotPositiveDefinite &error)
  {
    if (job.problem() == nullptr)
      job.parameters.matrix.file.reject(error.what());
    throw;
  }
}

/// Prints what stands under the table, and returns a sentence on where the results are.
std::string close_folder(const Job &last, ResultFolder &results, Terminal &terminal)
{
  if (const Rows statistics = sweep_statistics(results.rows()); !statistics.empty())
  {
    terminal.print("\n" + statistics_text(statistics, terminal.width()));
    results.write_table("statistics.csv", statistics_records(statistics));
  }
  if (const std::string answers = answer_text(results.rows(), terminal.width()); !answers.empty())
    terminal.print("\n" + answers);
  if (const std::string parts = part_text(results.rows(), terminal.width());
      !parts.empty() && !last.parameters.mesh.file.empty())
    terminal.print("\n" + parts);
  results.finish();
  return "\nThe results are in " + last.parameters.output.directory.value +
         ". Open report.html there in a browser" +
         (results.has_solutions() ? ", and " + results.solutions().latest_collection() + " in ParaView." : ".");
}
} // namespace

Jobs prepare_jobs(const Settings &settings, const Communicator &communicator)
{
  const double bytes_per_rank = memory_per_rank(communicator);
  const auto files = std::make_shared<ReadFiles>();
  Jobs jobs;
  std::set<std::string> writable;
  // The ranks may read a file together, so each must have come as far.
  std::vector<SweepStep> steps;
  communicator.agree_on_errors([&] { steps = expand_sweep(settings); });
  for (SweepStep &step : steps)
  {
    std::optional<Request> request;
    communicator.agree_on_errors([&] { request.emplace(std::move(step), communicator, bytes_per_rank, files); });
    communicator.agree_on_errors(
        [&]
        {
          jobs.push_back(std::make_unique<Job>(std::move(request).value()));
          if (const Setting &directory = jobs.back()->parameters.output.directory;
              communicator.is_root() && writable.insert(directory.value).second)
            check_writable(directory);
        });
  }
  return jobs;
}

void validate_jobs(const Jobs &jobs, Terminal &terminal)
{
  for (const auto &job : jobs)
    if (poses_problem(*job))
      job->communicator.agree_on_errors([&] { job->input->check_data(); });
  ReportHeading unused;
  print_introduction(jobs, terminal, unused);
  std::set<std::string> seen;
  for (const auto &job : jobs)
    if (const std::string text = poses_problem(*job) ? job->input->describe() : "";
        !text.empty() && seen.insert(text).second)
    {
      auto values = mapped<std::string>(job->swept, [&](const Setting &swept) { return in_quotes(swept.value); });
      terminal.print((values.empty() ? "" : "With " + listing(values) + ":\n") + text);
    }
  double bytes = 0;
  for (const auto &job : jobs)
    bytes = std::max(bytes, job->plan.bytes);
  if (bytes > 0)
    terminal.print("It needs about " +
                   to_text((bytes + program_bytes * jobs.front()->communicator.size()) / 1e9, 3) +
                   " GB of memory.");
  terminal.print("The parameters and their files are valid.");
}

bool run_jobs(const Jobs &jobs, const Settings &settings, const std::filesystem::path &parameter_file,
              Terminal &terminal)
{
  const std::map<std::filesystem::path, OutputPlan> plans = plan_output(jobs, parameter_file);
  const Communicator &communicator = jobs.front()->communicator;
  ReportHeading report;
  for (const Declaration &declaration : settings.declarations())
    if (const std::string &value = settings[declaration.key].value;
        settings.is_set(declaration.key) &&
        value != jobs.front()->settings.declaration(declaration.key).default_value)
      report.settings.emplace_back(declaration.key, value);
  print_introduction(jobs, terminal, report);
  const std::string parameter_text = to_parameter_file(as_used(settings, jobs));

  std::map<std::filesystem::path, const Job *> last_job;
  std::map<const Study *, Table> tables;
  for (const auto &job : jobs)
  {
    last_job[folder_of(*job)] = job.get();
    if (tables.count(&job->study) == 0)
      tables.emplace(&job->study, make_table(jobs, job->study).fitted(terminal.width()));
  }

  std::map<std::filesystem::path, ResultFolder> folders;
  std::string summary, heading;
  bool all_converged = true;
  for (const auto &job : jobs)
  {
    const std::filesystem::path folder = folder_of(*job);
    report.title = (std::filesystem::absolute(job->parameters.output.directory.value) / "")
                       .lexically_normal()
                       .parent_path()
                       .filename();
    if (const MeshInput *input = last_job[folder]->input.mesh(); folders.count(folder) == 0)
      report.mesh = input != nullptr ? html_mesh(input->mesh(), communicator) : "";
    const auto place = folders.try_emplace(folder, plans.at(folder), parameter_text, communicator, report).first;
    ResultFolder &results = place->second;

    const Table &table = tables.at(&job->study);
    if (std::exchange(heading, table.heading()) != table.heading() && !heading.empty())
      terminal.print_before_next_line(heading);
    run_job(*job, {table, terminal, results});
    if (last_job[folder] != job.get())
      continue;
    for (const Row &row : results.rows())
      all_converged = all_converged && row.has_converged() && !row.has_spectrum_failed();
    results.add_seconds(terminal.stages.take_unreported());
    summary += close_folder(*job, results, terminal);
    folders.erase(place);
  }
  if (jobs.back()->parameters.solves())
    terminal.print("\n" + terminal.stages.summary());
  terminal.print(summary);
  return all_converged;
}
} // namespace strata
