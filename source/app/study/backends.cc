// One record for each backend.

#include "app/study/backends.h"

#include "app/study/grid_input.h"
#include "formats/matrices/matrix_system.h"
#include "lattice/lattice_discretization.h"
#include "mesh/pinches.h"
#include "patches/kernels.h"

#include <strata/discretization/direct_discretization.h>
#include <strata/patches/patch_discretization.h>
#include <strata/settings/setting_values.h>

namespace strata
{
namespace
{
constexpr Features on_meshes =
    Features::mesh_levels | Features::mesh_files | Features::heat_problems | Features::axisymmetry;

template <typename Form>
const Input &input_as(const Case &study)
{
  return study.input<Form>();
}

DiscretizationInput on_mesh(const Case &study, const unsigned refinements)
{
  const auto &input = study.input<MeshInput>();
  return {input.mesh(), *input.problem(), refinements, study.parameters.solver.coarsest_level, study.communicator};
}

void check_cells(const Parameters &parameters, const CellType type)
{
  if (parameters.adaptivity.cycles > 0 && (!type.is_cube() || type.dimension == 1))
    parameters.origin.cycles.reject(
        std::string(type.dimension == 1 ? "lines" : "simplices") +
        " are refined uniformly only. Use Mesh/Refinements, or quadrilaterals or hexahedra (Mesh/Cells = cubes).");
  if (parameters.degree > 2 && !type.is_cube() && type.dimension > 1)
    parameters.origin.degree.reject("simplices go up to degree 2. Cubes go up to 8.");
}

BackendKind patches_backend()
{
  return {
      "patches",
      "patches",
      "regular grids inside coarse cells, by far the fastest",
      on_meshes | Features::higher_degrees,
      input_as<MeshInput>,
      [](const Case &study, const MethodList &methods)
      {
        const auto check = study.parameters.most_refinements() > 0 || study.parameters.degree > 1
                               ? check_patches_size
                               : check_direct_size;
        return check(study, study.input<MeshInput>().mesh(), methods);
      },
      [](const Case &study, const unsigned refinements) -> std::unique_ptr<LinearSystem>
      {
        // Without a refinement there is nothing inside the patches, and all is trunk.
        const Parameters &parameters = study.parameters;
        if (refinements == 0 && parameters.degree == 1)
          return make_direct_discretization(on_mesh(study, refinements));
        return make_patch_discretization(on_mesh(study, refinements),
                                         {parameters.of_method<InstructionSet>(), {}, parameters.degree});
      },
      {{"Solver/Instruction set", "auto",
        "For the kernels of the patches backend: `portable`, `avx2` or `avx512`. `auto` is the widest that the "
        "processor has.",
        [](const Setting &s, Parameters &p)
        {
          p.of_method<InstructionSet>() = read_choice<InstructionSet>(s, {{"auto", InstructionSet::automatic},
                                                                          {"portable", InstructionSet::portable},
                                                                          {"avx2", InstructionSet::avx2},
                                                                          {"avx512", InstructionSet::avx512}});
          if (!is_available(p.of_method<InstructionSet>()))
            s.reject("this processor lacks it. Use auto.");
        }}},
      false,
      [](const Case &study) -> std::string
      {
        if (study.parameters.degree == 1)
          return "";
        if (const CellType type = study.input<MeshInput>().mesh().type; !type.is_cube() || type.dimension == 1)
          return "degrees above 1 on lines and simplices";
        return study.parameters.degree > kernels::highest_degree
                   ? "degrees above " + std::to_string(kernels::highest_degree)
                   : "";
      }};
}

BackendKind direct_backend()
{
  constexpr bool is_shortcut = true;
  return {"assembled",
          "assembled, directly",
          "",
          on_meshes | Features::aggregation | Features::hierarchy_study,
          input_as<MeshInput>,
          [](const Case &study, const MethodList &methods)
          { return check_direct_size(study, study.input<MeshInput>().mesh(), methods); },
          [](const Case &study, const unsigned refinements) -> std::unique_ptr<LinearSystem>
          { return make_direct_discretization(on_mesh(study, refinements)); },
          {},
          is_shortcut};
}

BackendKind assembled_backend()
{
  return {"assembled",
          "assembled",
          "sparse matrices. If it is named they come from deal.II triangulations, and else straight from the mesh "
          "where that is possible",
          on_meshes | Features::triangulation | Features::aggregation | Features::higher_degrees |
              Features::adaptivity | Features::hierarchy_study,
          input_as<MeshInput>,
          [](const Case &study, const MethodList &methods)
          {
            check_cells(study.parameters, study.input<MeshInput>().mesh().type);
            check_no_pinches(study.input<MeshInput>().mesh(), study.communicator.size());
            return check_assembled_size(study, study.input<MeshInput>().mesh(), methods);
          },
          [](const Case &study, const unsigned refinements) -> std::unique_ptr<LinearSystem>
          {
            return std::make_unique<AssembledDiscretization>(on_mesh(study, refinements), study.parameters.degree,
                                                             study.parameters.adaptivity.cycles > 0);
          }};
}

BackendKind lattice_backend()
{
  return {"lattice",
          "lattice",
          "the box and the L-shape in any dimension",
          Features::mesh_levels | Features::aggregation | Features::high_dimensions | Features::hierarchy_study |
              Features::interpolation_study,
          input_as<LatticeInput>,
          [](const Case &study, const MethodList &methods)
          {
            return check_lattice_size(*study.input<LatticeInput>().lattice(), study.parameters, methods,
                                      study.bytes_per_rank, study.communicator.size());
          },
          [](const Case &study, const unsigned refinements) -> std::unique_ptr<LinearSystem>
          {
            return std::make_unique<LatticeDiscretization>(*study.input<LatticeInput>().lattice(), refinements,
                                                           study.parameters.solver.coarsest_level,
                                                           study.communicator);
          }};
}

BackendKind matrix_file_backend()
{
  return {"assembled",
          "assembled, from a matrix",
          "",
          Features::matrix_files | Features::aggregation | Features::hierarchy_study,
          input_as<MatrixInput>,
          [](const Case & /*study*/, const MethodList & /*methods*/) { return 0.0; },
          [](const Case &study, unsigned /*refinements*/)
          { return make_file_system(*study.input<MatrixInput>().files, study.communicator); }};
}

template <GridForm form>
BackendKind grid_backend(const std::string &title, const std::string &description, const Features features)
{
  return {"grid",
          title,
          description,
          Features::grids | Features::heat_problems | features,
          input_as<GridInput>,
          [](const Case &study, const MethodList &methods) { return check_grid_size(study, form, methods); },
          [](const Case &study, const unsigned refinements) -> std::unique_ptr<LinearSystem>
          { return study.input<GridInput>().discretize(refinements, study.communicator, form); }};
}
} // namespace

const std::vector<BackendKind> &backend_kinds()
{
  static const std::vector<BackendKind> kinds{
      patches_backend(),
      direct_backend(),
      assembled_backend(),
      lattice_backend(),
      matrix_file_backend(),
      grid_backend<GridForm::compact>("grid, compact", "", Features::compact_grid),
      grid_backend<GridForm::sparse>("grid, sparse",
                                     "the cells of an image, a deck or a box, with no mesh. They may be void",
                                     Features::mesh_levels | Features::aggregation)};
  return kinds;
}
} // namespace strata
