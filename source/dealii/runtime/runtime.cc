#include <strata/base/runtime.h>

#include "base/process.h"

#include <deal.II/base/mpi.h>

#include <array>
#include <string>

namespace strata
{
/// The libraries get an empty command line: PETSc would act on --help and --version itself.
struct Runtime::Libraries
{
  std::string program = "strata";
  std::array<char *, 2> arguments{program.data(), nullptr};
  int argc = 1;
  char **argv = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{argc, argv, 1};
};

Runtime::Runtime()
{
  prepare_process();
  libraries = std::make_unique<Libraries>();
}

Runtime::~Runtime() = default;
} // namespace strata
