#include <strata/study/program.h>

#include "app/plan/backend_choice.h"
#include "app/program/command_line.h"
#include "app/program/run.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/settings/parameter_file.h>

#include <csignal>
#include <iostream>

namespace strata
{
namespace
{
/// The defaults, then the file, then the command line.
Settings gather_settings(const CommandLine &command)
{
  Settings settings;
  if (command.parameter_file)
    read_parameter_file(*command.parameter_file, settings);
  for (const std::string &assignment : command.assignments)
    settings.set_from_argument(assignment);
  if (settings["Output/Directory"].empty())
    settings.set({"Output/Directory",
                  "output/" + std::filesystem::path(command.parameter_file.value_or("default")).stem().string()});
  return settings;
}

ExitStatus carry_out(const CommandLine &command, const Communicator &world,
                     const std::chrono::steady_clock::time_point start)
{
  if (command.answer || command.print_defaults || command.print_reference || command.print_backends)
  {
    if (world.is_root())
      std::cout << (command.answer           ? *command.answer
                    : command.print_defaults ? to_parameter_file(Settings().with_implied_defaults())
                    : command.print_backends ? feature_table()
                                             : parameter_reference())
                << std::flush;
    return success;
  }

  Terminal terminal(world, command.quiet);
  terminal.stages.add_startup(start);
  Settings settings;
  world.agree_on_errors([&] { settings = gather_settings(command); });
  const Jobs jobs = prepare_jobs(settings, world);
  if (!command.validate)
    return run_jobs(jobs, settings, command.parameter_file.value_or(""), terminal) ? success : failure;

  validate_jobs(jobs, terminal);
  return success;
}

void report(const std::string &message)
{
  std::cerr << "strata: " + printable(message) + "\n" << std::flush;
}

/// For a fault that the other ranks do not know of, and would wait on for ever.
ExitStatus fail_alone(const std::string &message, const Communicator &world)
{
  report(message);
  world.abort(failure);
  return failure;
}
} // namespace

ExitStatus run_program(const std::vector<std::string> &arguments,
                       const std::chrono::steady_clock::time_point start)
{
  // A write beyond the limit on file sizes then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  // If the reader of the table goes away, the study still has its files to write.
  std::signal(SIGPIPE, SIG_IGN);
  const Communicator world;
  try
  {
    return carry_out(read_command_line(arguments), world, start);
  }
  catch (const InputError &error)
  {
    if (world.is_root())
      report(error.what());
    return bad_input;
  }
  catch (const RunError &error)
  {
    if (world.is_root())
      report(error.what());
    return failure;
  }
  catch (const std::bad_alloc &)
  {
    return fail_alone("out of memory. Use fewer refinements, or a smaller problem.", world);
  }
  catch (const std::exception &error)
  {
    const std::string text = error.what();
    return fail_alone("internal error: " + join(words(text.substr(0, text.find("Stacktrace"))), " "), world);
  }
  catch (...)
  {
    return fail_alone("internal error in a library.", world);
  }
}
} // namespace strata
