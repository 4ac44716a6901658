#pragma once

#include "app/input/grid_input.h"
#include "app/input/lattice_input.h"
#include "app/input/mesh_input.h"

#include <variant>

namespace strata
{
class MatrixInput final : public InputForm
{
public:
  explicit MatrixInput(const Request &request);

  std::vector<std::string> notes() const override { return files->notes; }

  std::string describe() const override;

  std::shared_ptr<const MatrixFiles> files;
};

/// What the user gave: a mesh, a grid, a lattice or a matrix.
class Input
{
public:
  /// Reads the kind that Parameters::input_kind() names. The request must outlive it.
  explicit Input(const Request &request);

  /// What all kinds have.
  const InputForm *operator->() const
  {
    return std::visit([](const InputForm &own) { return &own; }, form);
  }

  /// Each is null unless it is of that kind.
  const MeshInput *mesh() const { return std::get_if<MeshInput>(&form); }

  const GridInput *grid() const { return std::get_if<GridInput>(&form); }

  const LatticeInput *lattice() const { return std::get_if<LatticeInput>(&form); }

  const MatrixInput *matrix() const { return std::get_if<MatrixInput>(&form); }

  /// A box that is a grid or a lattice has a mesh too, for the methods that need deal.II's triangulation.
  const MeshInput &as_mesh() const { return mesh() != nullptr ? *mesh() : *mesh_of_box; }

  const Request &request;

private:
  using Form = std::variant<MeshInput, GridInput, LatticeInput, MatrixInput>;

  static Form read(const Request &request);

  Form form;
  Lazy<MeshInput> mesh_of_box;
};
} // namespace strata
