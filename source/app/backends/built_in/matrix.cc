// A system from Matrix Market files.

#include "app/backends/backend.h"

namespace strata
{
namespace
{
struct MatrixBackend final : BackendKind
{
  MatrixBackend()
      : BackendKind("matrix", Backend::assembled,
                    Features::matrix_files | Features::aggregation | Features::hierarchy_study)
  {
  }

  double checked_bytes(const Input & /*input*/, const MethodList & /*methods*/) const override { return 0; }

  MadeSystem make(const Input &input, unsigned /*refinements*/) const override
  {
    auto system = std::make_unique<MatrixSystem>(*input.matrix()->files->system);
    MadeSystem made;
    made.loads = &system->loads;
    made.equations = std::move(system);
    return made;
  }
};
} // namespace

Backends matrix_backends()
{
  return {std::make_shared<MatrixBackend>()};
}
} // namespace strata
