#include "app/input/input.h"

#include <strata/base/text.h>

namespace strata
{
MatrixInput::MatrixInput(const Request &request) : InputForm(request)
{
  const auto &matrix = request.parameters.matrix;
  const MatrixFileSettings settings{matrix.file, matrix.right_hand_side, matrix.near_null_space,
                                    request.parameters.origin.block_size, matrix.block_size};
  files = request.files->systems.get(
      join({matrix.file.input_path(), matrix.right_hand_side.input_path(), matrix.near_null_space.input_path(),
            std::to_string(matrix.block_size)},
           "\n"),
      [&] { return MatrixFiles(settings, request.files->matrices, request.communicator); });
}

std::string MatrixInput::describe() const
{
  const std::size_t n_loads = files->system->loads.size();
  return "The matrix has " + counted(files->system->matrix().space().n_unknowns(), "row") +
         (n_loads > 1 ? ", and " + counted(n_loads, "right-hand side") : "") + ".\n";
}

Input::Input(const Request &request)
    : request(request),
      form(read(request)),
      mesh_of_box([&request] { return std::make_shared<MeshInput>(request); })
{
}

Input::Form Input::read(const Request &request)
{
  switch (request.parameters.input_kind())
  {
  case InputKind::grid:
    return Form(std::in_place_type<GridInput>, request);
  case InputKind::lattice:
    return Form(std::in_place_type<LatticeInput>, request);
  case InputKind::matrix:
    return Form(std::in_place_type<MatrixInput>, request);
  default:
    return Form(std::in_place_type<MeshInput>, request);
  }
}
} // namespace strata
