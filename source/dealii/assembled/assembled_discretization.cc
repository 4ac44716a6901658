// The reference backend, in the stages of a deal.II program: a triangulation (forest.h, dof_mesh.h), DoFs and
// constraints (element_space.h), the matrix and the load (assembly.h), and the levels. Only this file knows all of
// them, and it hides the dimension from the rest of strata.

#include <strata/assembled/assembled_discretization.h>

#include "dealii/assembled/adaptivity.h"
#include "dealii/assembled/assembly.h"
#include "dealii/assembled/derived_levels.h"
#include "dealii/assembled/element_errors.h"
#include "dealii/assembled/forest.h"
#include "discretization/adaptive_levels.h"
#include "discretization/nested_meshes.h"
#include "mesh/lagrange_nodes.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

#include <numeric>

namespace strata
{
namespace
{
/// A triangulation and the elements on it.
template <int dim>
struct Elements
{
  Elements(const DiscretizationInput &input, const bool is_adaptive)
  {
    if constexpr (dim > 1)
      if (is_adaptive)
        adaptive = make_adaptive_forest<dim>(input);
    if (!adaptive)
      uniform = make_dof_mesh<dim>(input);
  }

  const dealii::Triangulation<dim> &triangulation() const
  {
    return adaptive ? *adaptive : uniform->dof_handler().get_triangulation();
  }

  void distribute_dofs(const DiscretizationInput &input, const unsigned degree, const BoundaryConditions &boundary)
  {
    if (uniform && degree == 1) // The levels have these DoFs already.
      space = std::make_unique<ElementSpace<dim>>(
          std::shared_ptr<const dealii::DoFHandler<dim>>(uniform, &uniform->dof_handler()), boundary,
          input.communicator);
    else // Straight cells would hold back a higher degree, and leave gaps at hanging nodes.
      space = std::make_unique<ElementSpace<dim>>(
          triangulation(), input.coarse_mesh.type, degree, boundary, input.communicator,
          input.coarse_mesh.bulges ? std::optional(CurvedGeometry<dim>(input.coarse_mesh, input.refinements))
                                   : std::nullopt);
  }

  DofSystem<dim> with_matrix(const SparseMatrixPtr &matrix) const
  {
    return {space->dof_handler(), space->free_dofs(), matrix};
  }

  /// The level of a higher degree on a uniform mesh.
  DegreeLevel degree_level(const SparseMatrixPtr &matrix) const
  {
    VertexValues values(triangulation().n_vertices(), 1);
    values.partition = uniform->partition();
    for (const auto &cell : uniform->dof_handler().active_cell_iterators())
      for (unsigned v = 0; cell->is_locally_owned() && v < cell->n_vertices(); ++v)
        if (!values.has_terms(cell->vertex_index(v)))
          values.add(cell->vertex_index(v), {uniform->node(cell->vertex_dof_index(v, 0)), 1});
    return make_degree_level(with_matrix(matrix), values);
  }

  /// This rank's cells, and the DoF at each of their vertices.
  Mesh own_cells(DofIndices &vertex_dofs) const
  {
    Mesh cells{cell_type_of(space->dof_handler().get_fe())};
    std::vector<MeshIndex> own_vertex(triangulation().n_vertices(), no_index);
    for (const auto &cell : space->dof_handler().active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      for (const unsigned v : cell->vertex_indices())
      {
        MeshIndex &vertex = own_vertex[cell->vertex_index(v)];
        if (vertex == no_index)
        {
          vertex = cells.vertices.size();
          cells.vertices.push_back(to_point(cell->vertex(v)));
          vertex_dofs.push_back(cell->vertex_dof_index(v, 0));
        }
        cells.cell_vertices.push_back(vertex);
      }
      cells.cell_materials.push_back(cell->material_id());
    }
    return cells;
  }

  SolutionPiece make_piece(const Vector &x) const
  {
    const dealii::FiniteElement<dim> &element = space->dof_handler().get_fe();
    const Vector u = space->dof_values(x);
    DofIndices vertex_dofs;
    SolutionPiece piece{own_cells(vertex_dofs), {}, {}, element.degree};
    if (element.degree == 1)
    {
      for (const dealii::types::global_dof_index dof : vertex_dofs)
        piece.values.push_back(u[space->relevant_dofs().index_within_set(dof)]);
      return piece;
    }

    // ParaView's nodes are evenly spaced, and deal.II's are not.
    const std::vector<Point> nodes = lagrange_nodes(piece.mesh.type, element.degree);
    std::vector<std::vector<double>> shape_values(nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node)
      for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i)
        shape_values[node].push_back(element.shape_value(i, from_point<dim>(nodes[node])));
    std::vector<double> cell_u;
    dealii::FEValues<dim> at_centre(space->mapping(), element, gauss_rule<dim>(piece.mesh.type.is_cube(), 1),
                                    dealii::update_gradients);
    for (const auto &cell : space->dof_handler().active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      space->get_cell_values(cell, u, cell_u);
      at_centre.reinit(cell);
      Point &gradient = piece.gradients.emplace_back();
      for (unsigned i = 0; i < cell_u.size(); ++i)
        add_scaled(gradient, cell_u[i], to_point(dealii::Point<dim>(at_centre.shape_grad(i, 0))));
      const CurvedCell geometry = space->geometry(cell);
      for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        piece.nodes.push_back(geometry.map(nodes[node]));
        piece.values.push_back(std::inner_product(cell_u.begin(), cell_u.end(), shape_values[node].begin(), 0.0));
      }
    }
    return piece;
  }

  std::uint64_t mark([[maybe_unused]] const Marking &marking) const
  {
    if constexpr (dim > 1)
      if (adaptive)
        return flag_cells(*space, marking);
    return 0;
  }

  /// For a mesh that has been adapted before.
  std::unique_ptr<Hierarchy> adapted_hierarchy(const DiscretizationInput &input,
                                               const SparseMatrixPtr &matrix) const
  {
    const std::shared_ptr<const LevelMeshes> kept = uniform->make_levels(input.refinements);
    const auto &finest = dynamic_cast<const NestedMeshes &>(*kept);
    const std::optional<DegreeLevel> top =
        space->dof_handler().get_fe().degree > 1 ? std::optional(degree_level(matrix)) : std::nullopt;
    const SparseMatrixPtr &linear = top ? top->linear->shared_stiffness() : matrix;
    return find_adaptive_levels(finest.mesh(input.refinements), finest.nodes_of(input.refinements), linear,
                                input.problem.coefficients, input.coarsest_level)
        .make_hierarchy(linear, top);
  }

  void refine(const DiscretizationInput &input)
  {
    space.reset();
    adaptive->execute_coarsening_and_refinement();
    CurvedGeometry<dim>(input.coarse_mesh, input.refinements).place_vertices(*adaptive);
  }

  /// One of the two is null. A uniform mesh has level DoFs, and an adaptive one gets its levels from its tree.
  std::shared_ptr<const DofMesh<dim>> uniform;
  std::unique_ptr<dealii::Triangulation<dim>> adaptive;
  std::unique_ptr<ElementSpace<dim>> space;
};

using AnyElements = std::variant<Elements<1>, Elements<2>, Elements<3>>;

AnyElements make_elements(const DiscretizationInput &input, const bool is_adaptive)
{
  if (is_adaptive && !input.coarse_mesh.type.is_cube() && input.coarse_mesh.type.dimension > 1)
    throw InputError("a triangulation of simplices cannot be refined further. Use quadrilaterals or hexahedra.");
  if (input.coarse_mesh.type.dimension == 1)
    return Elements<1>(input, is_adaptive);
  if (input.coarse_mesh.type.dimension == 2)
    return Elements<2>(input, is_adaptive);
  return Elements<3>(input, is_adaptive);
}
} // namespace

struct AssembledDiscretization::State
{
  /// Calls a function with the elements, whichever dimension they have.
  template <typename Function>
  auto with_elements(const Function &function)
  {
    return std::visit(function, elements);
  }

  AnyElements elements;
  /// That of the latest load.
  const Problem *problem;
  AnyDofMesh dof_mesh = {};
  SplitSystem system = {};
  /// The u of the data, at the relevant DoFs. It is empty if they have none.
  Vector iterate = {};

  template <int dim>
  BoundaryFaces faces_of(const ElementSpace<dim> &space, const DiscretizationInput &input) const
  {
    BoundaryFaces faces = space.boundary_faces(input.coarse_mesh, input.refinements);
    faces.solution = &iterate;
    return faces;
  }
};

AssembledDiscretization::AssembledDiscretization(const DiscretizationInput &input, const unsigned degree,
                                                 const bool is_adaptive)
    : Discretization(input.problem, degree),
      discretization_input(input),
      is_mesh_adaptive(is_adaptive && input.coarse_mesh.type.dimension > 1),
      state(std::make_shared<State>(State{make_elements(input, is_adaptive), &input.problem}))
{
  state->with_elements([&](const auto &elements) { state->dof_mesh = elements.uniform; });
  assemble();
}

void AssembledDiscretization::assemble()
{
  state->with_elements(
      [&](auto &elements)
      {
        elements.distribute_dofs(input(), degree(), state->problem->boundary);
        state->system.stiffness = assemble_operator(*elements.space, input().problem, BilinearForm::energy);
        if (input().problem.is_transient())
          state->system.capacity = assemble_operator(*elements.space, input().problem, BilinearForm::capacity);
      });
  assemble_load(*state->problem);
}

void AssembledDiscretization::assemble_load(const Problem &problem)
{
  input().problem.check_same_operator(problem);
  state->with_elements(
      [&](const auto &elements)
      {
        AssembledSources sources = assemble_sources(*elements.space, state->faces_of(*elements.space, input()),
                                                    problem, state->system.stiffness);
        elements.space->set_dirichlet_values(problem.boundary);
        state->system.set_load(std::move(sources), elements.space->dirichlet_values());
      });
  state->problem = &problem;
}

void AssembledDiscretization::renew(const Vector &x)
{
  const Problem &problem = input().problem;
  state->system.stiffness = {};
  state->with_elements(
      [&](const auto &elements)
      {
        elements.space->set_dirichlet_values(problem.boundary);
        state->iterate = problem.operator_uses_solution() ? elements.space->dof_values(x) : Vector();
        state->system.stiffness =
            assemble_operator(*elements.space, problem, BilinearForm::energy, state->iterate);
      });
  assemble_load(problem);
}

std::unique_ptr<const CellNodes> AssembledDiscretization::cell_nodes() const
{
  return std::make_unique<CellNodes>(state->with_elements(
      [&](const auto &elements)
      { return make_cell_nodes(*elements.space, state->faces_of(*elements.space, input()), input().problem); }));
}

std::optional<double> AssembledDiscretization::total_source() const
{
  return input().communicator.sum(state->system.sources.of_source);
}

const SparseMatrix &AssembledDiscretization::matrix() const
{
  return *sparse_matrix();
}

const Vector &AssembledDiscretization::rhs() const
{
  return state->system.rhs;
}

SparseMatrixPtr AssembledDiscretization::sparse_matrix() const
{
  return state->system.stiffness.matrix;
}

SparseMatrixPtr AssembledDiscretization::sparse_mass_matrix() const
{
  return state->with_elements(
      [&](const auto &elements)
      { return assemble_operator(*elements.space, input().problem, BilinearForm::mass).matrix; });
}

Vector AssembledDiscretization::mean_weights() const
{
  return state->system.stiffness.basis_integrals;
}

SystemScales AssembledDiscretization::scales() const
{
  return state->system.stiffness.range.scales(*this, input().problem, state->system.stiffness.volume);
}

std::shared_ptr<const DifferenceForm> AssembledDiscretization::difference_form() const
{
  return state->system.difference_form();
}

const AssembledDiscretization::AnyDofMesh &AssembledDiscretization::dof_mesh() const
{
  if (is_adaptive())
    throw InputError("an adaptive mesh has no uniform levels. Use make_hierarchy().");
  return state->dof_mesh;
}

std::shared_ptr<const LevelMeshes> AssembledDiscretization::make_level_meshes(const unsigned coarsest) const
{
  return std::visit([&](const auto &dofs) { return dofs->make_levels(coarsest); }, dof_mesh());
}

std::vector<std::shared_ptr<const MatrixLevel>>
AssembledDiscretization::make_levels(const std::shared_ptr<const LevelMeshes> &meshes) const
{
  auto levels = make_all_levels(meshes);
  levels.resize(meshes->finest - meshes->coarsest + 1);
  return levels;
}

std::vector<std::shared_ptr<const MatrixLevel>>
AssembledDiscretization::make_all_levels(const std::shared_ptr<const LevelMeshes> &meshes) const
{
  if (degree() == 1)
    return make_problem_levels(meshes, input(), Lazy<SparseMatrix>::of(sparse_matrix()));
  const auto top =
      state->with_elements([&](const auto &elements) { return elements.degree_level(sparse_matrix()); });
  auto levels =
      make_problem_levels(meshes, input(), Lazy<SparseMatrix>([top] { return top.linear->shared_stiffness(); }));
  levels.push_back(top.level);
  return levels;
}

std::vector<std::shared_ptr<const MatrixLevel>> AssembledDiscretization::make_matrix_levels() const
{
  if (is_adaptive())
    return {};
  return make_all_levels(make_level_meshes(input().coarsest_level));
}

std::unique_ptr<Hierarchy> AssembledDiscretization::make_own_hierarchy() const
{
  if (const auto levels = make_matrix_levels(); !levels.empty())
    return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
  if (input().coarse_mesh.lineage)
    return state->with_elements([&](const auto &elements)
                                { return elements.adapted_hierarchy(input(), sparse_matrix()); });
  const CellWeight omega = [&coefficients = input().problem.coefficients](const Cell &cell, const Label material)
  { return coefficients.on_cell(cell, material).diffusion * coefficients.turn_at(cell.centre()); };
  return state->with_elements(
      [&](const auto &elements)
      {
        return derive_hierarchy(elements.with_matrix(sparse_matrix()), elements.space->hanging_nodes(),
                                input().coarsest_level, omega);
      });
}

SolutionSummary AssembledDiscretization::summarize(const Vector &x) const
{
  return state->system.lifting.summarize(matrix(), x);
}

ErrorNorms AssembledDiscretization::errors(const Vector &x, const Problem &problem) const
{
  // With the quadrature of the other backends, so that all report the same.
  if (degree() == 1 && !(is_mesh_adaptive && input().coarse_mesh.bulges))
    return Discretization::errors(x, problem);
  return state->with_elements([&](const auto &elements)
                              { return element_errors(*elements.space, elements.space->dof_values(x), problem); });
}

void AssembledDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  const SolutionPiece piece = state->with_elements([&](const auto &elements) { return elements.make_piece(x); });
  input().communicator.agree_on_errors(
      [&]
      {
        if (!piece.values.empty())
          visit(piece);
      });
}

std::unique_ptr<Gauge> AssembledDiscretization::make_gauge(const std::vector<Point> &probes) const
{
  SplitNodes nodes = state->with_elements(
      [&](const auto &elements)
      {
        const auto &space = *elements.space;
        const Problem &problem = input().problem;
        SplitNodes own{{},
                       space.probe_weights(probes),
                       probes.size(),
                       state->faces_of(space, input()),
                       {},
                       [&space](const Vector &x, const double offset) { return space.dof_values(x, offset); },
                       [&space, &problem](const Vector &u) { return material_values(space, problem, u); }};
        own.outlets = space.outlets(problem.boundary, own.junctions);
        return own;
      });
  return make_split_gauge(state->system, std::move(nodes), input().problem);
}

Vector AssembledDiscretization::interpolate(const Expression &function) const
{
  return state->with_elements([&](const auto &elements) { return elements.space->interpolate(function); });
}

Vector AssembledDiscretization::squared_errors(const Vector &x) const
{
  return state->with_elements(
      [&](const auto &elements)
      { return squared_errors_on(*elements.space, elements.space->dof_values(x), *state->problem, input()); });
}

std::uint64_t AssembledDiscretization::mark(const Vector &x, const Marking &marking)
{
  const bool lacks_errors = !marking.where && marking.squared_errors == nullptr;
  const Vector errors = lacks_errors ? squared_errors(x) : Vector();
  const Marking complete{marking.where, marking.fraction, lacks_errors ? &errors : marking.squared_errors};
  return state->with_elements([&](const auto &elements) { return elements.mark(complete); });
}

std::uint64_t AssembledDiscretization::n_cells() const
{
  return state->with_elements([](const auto &elements)
                              { return elements.triangulation().n_global_active_cells(); });
}

void AssembledDiscretization::refine()
{
  if (!is_mesh_adaptive)
    throw std::logic_error("this mesh was made to stay uniform");
  state->system.stiffness = {};
  state->iterate = Vector();
  input().problem.rewind();
  state->with_elements([&](auto &elements) { elements.refine(input()); });
  assemble();
}
} // namespace strata
