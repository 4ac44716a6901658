#include "app/settings/sweep.h"
#include "support/runs.h"

#include <strata/settings/parameter_file.h>

#include <gmock/gmock.h>

// After GoogleMock, which has a function with the name of deal.II's Assert macro.
#include <deal.II/base/parameter_handler.h>

namespace strata::test
{
namespace
{
Settings read(const std::string &path)
{
  Settings settings;
  read_parameter_file(path, settings);
  return settings;
}
} // namespace

TEST(ParameterFile, ReadsWhatDealIIReads)
{
  const std::string text = to_parameter_file(Settings()) +
                           "subsection  Problem # a comment\n set  Right-hand side=x + \\\n    y # "
                           "another\n\tset Dirichlet =\nend\nset Dimension = 3";
  const Scratch scratch;
  const Settings settings = read(scratch.write("a.prm", text));
  EXPECT_EQ(settings["Problem/Right-hand side"].value, "x + y");

  dealii::ParameterHandler handler;
  const auto in_section = [&](const std::string &key, const std::function<void(const std::string &)> &action)
  {
    const std::size_t slash = key.find('/');
    if (slash != std::string::npos)
      handler.enter_subsection(key.substr(0, slash));
    action(key.substr(slash + 1));
    if (slash != std::string::npos)
      handler.leave_subsection();
  };
  for (const Declaration &declaration : settings.declarations())
    in_section(declaration.key, [&](const std::string &name) { handler.declare_entry(name, "unset"); });
  handler.parse_input_from_string(text);
  for (const Declaration &declaration : settings.declarations())
    in_section(declaration.key,
               [&](const std::string &name)
               {
                 EXPECT_EQ(handler.get(name),
                           settings.is_set(declaration.key) ? settings[declaration.key].value : "unset")
                     << name;
               });
}

TEST(ParameterFile, PathsAreRelativeToTheFileThatNamesThem)
{
  const Scratch scratch;
  scratch.write("cases/common/mesh.prm", "subsection mesh\n set FILE = ../a\\#1.msh\nend\n");
  Settings settings =
      read(scratch.write("cases/case.prm", "include common/mesh.prm\nsubsection Sweep\nset Parameter = "
                                           "Problem/Coefficient file\nset Values = one.csv; two.csv\nend"));
  const std::filesystem::path cases = std::filesystem::canonical(scratch.path()) / "cases";

  // Written out and read from elsewhere, they name the same files.
  const Settings again =
      read(scratch.write("elsewhere/parameters.prm", to_parameter_file(with_absolute_paths(settings))));
  EXPECT_EQ(again["Mesh/File"].input_path(), cases / "a#1.msh");
  EXPECT_EQ(expand_sweep(again).at(1).settings["Problem/Coefficient file"].input_path(), cases / "two.csv");

  settings.set_from_argument("Mesh/File = b.msh");
  EXPECT_EQ(settings["Mesh/File"].input_path(), "b.msh");
}

TEST(ParameterFile, FaultsGiveTheirLine)
{
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> faults{
      {"\nsubsection Mesh\n", "a.prm:2: 'subsection Mesh' has no 'end'"},
      {"end", "a.prm:1: this 'end' has no"},
      {"subsection Solvers\nend", "Did you mean 'Solver'"},
      {"# one\nDimension = 2", "a.prm:2: cannot read 'Dimension = 2'"},
      {"subsection Mesh\nset Cell = cubes\nend", "a.prm:2: Mesh/Cell = 'cubes': there is no such parameter"},
      {"include a.prm", "circular"},
      {"include b.prm", "a.prm:1: cannot read"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read(scratch.write("a.prm", fault.first)); }),
                testing::HasSubstr(fault.second));
}
} // namespace strata::test
