#include <strata/base/runtime.h>

#include <deal.II/base/mpi.h>

#include <array>
#include <cstdlib>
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
  // Without mpirun, Open MPI would start a helper process, and needs ssh to be installed for that.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
      std::getenv("PMI_RANK") == nullptr)
  {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  libraries = std::make_unique<Libraries>();
}

Runtime::~Runtime() = default;
} // namespace strata
