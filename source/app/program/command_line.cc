#include "app/program/command_line.h"

#include <strata/base/errors.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace strata
{
CommandLine read_command_line(const std::vector<std::string> &arguments)
{
  CommandLine command;
  CLI::App app("Compares multilevel preconditioners on an elliptic finite element problem.", "strata");
  app.add_option_function<std::string>(
      "FILE.prm", [&](const std::string &file) { command.parameter_file = file; },
      "The parameter file. Without one, the defaults are used.");
  app.add_option("--set", command.assignments, "Overrides a parameter. It may be repeated.")
      ->type_name("'Section/Key=value'")
      ->allow_extra_args(false);
  app.add_flag("--validate", command.validate,
               "Checks the parameters and their files, lists what each material and boundary part gets, and "
               "solves nothing.");
  app.add_flag("--quiet", command.quiet, "Prints only errors.");
  app.add_flag("--print-defaults", command.print_defaults,
               "Prints a commented parameter file with every default.");
  app.add_flag("--print-reference", command.print_reference, "Prints the same as a page of the manual.");
  app.add_flag("--print-backends", command.print_backends, "Prints a table of what runs on which backend.");
  app.set_version_flag("--version", "strata " STRATA_VERSION, "Prints the version.");
  app.footer("Examples:\n"
             "  strata --print-defaults > mine.prm    a parameter file to edit\n"
             "  strata mine.prm --validate            what it would solve, and the memory\n"
             "  mpirun -np 2 strata mine.prm          solves, and writes to output/mine\n"
             "  strata --set Mesh/Refinements=3..6 --set Analysis/Spectrum=true \\\n"
             "    --set 'Solver/Preconditioners=hb, bpx'\n"
             "                                        condition numbers on four meshes\n\n"
             "Start it with mpirun to use several ranks. The exit status is 0 if every solve converged,\n1 if one "
             "did not or the run failed, and 2 for bad input.");
  try
  {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  }
  catch (const CLI::CallForHelp &)
  {
    command.answer = app.help();
  }
  catch (const CLI::CallForVersion &version)
  {
    command.answer = std::string(version.what()) + "\n";
  }
  catch (const CLI::ParseError &error)
  {
    throw InputError(std::string(error.what()) + ". See strata --help.");
  }
  return command;
}
} // namespace strata
