#include <strata/assembled/element_discretization.h>

#include <strata/assembled/assembled_system.h>
#include <strata/assembled/derived_levels.h>
#include <strata/assembled/element_integrals.h>
#include <strata/assembled/forest.h>
#include <strata/assembled/marking.h>
#include <strata/discretization/galerkin_levels.h>
#include <strata/mesh/lagrange_nodes.h>

#include <deal.II/dofs/dof_accessor.h>

#include <numeric>

namespace strata
{
namespace
{
template <int dim>
class Elements final : public ElementDiscretization
{
public:
  Elements(const DiscretizationInput &input, const unsigned degree, const bool is_adaptive)
      : input(input), type(input.coarse_mesh.type), degree(degree)
  {
    if constexpr (dim > 1)
      if (is_adaptive)
        adaptive_mesh = make_adaptive_forest<dim>(input);
    if (!adaptive_mesh)
      uniform_mesh = make_dof_mesh<dim>(input);
    assemble();
  }

  const SparseMatrix &matrix() const override { return *system.matrix; }

  const Vector &rhs() const override { return system.rhs; }

  SparseMatrixPtr sparse_matrix() const override { return system.matrix; }

  Vector mean_weights() const override { return system.basis_integrals; }

  std::shared_ptr<const DifferenceForm> difference_form() const override { return system.differences; }

  SystemScales scales() const override { return system.data.scales(*this, input.problem, system.volume); }

  SolutionSummary summarize(const Vector &x) const override { return system.summarize(x); }

  std::uint64_t n_cells() const override { return triangulation().n_global_active_cells(); }

  ErrorNorms errors(const Vector &x, const Problem &problem) const override
  {
    return element_errors(*elements, elements->dof_values(x), problem);
  }

  std::unique_ptr<Hierarchy> make_hierarchy() const override
  {
    if (adaptive_mesh)
      return derive_hierarchy(dof_system(), elements->hanging_nodes(), input.coarsest_level,
                              [&coefficients = input.problem.coefficients](const Cell &cell, const Label material)
                              { return coefficients.on_cell(cell, material).diffusion; });
    const DegreeLevel top = uniform_degree_level();
    const auto levels = linear_levels(top);
    return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()), std::vector<LevelScope>(), top);
  }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override
  {
    if (adaptive_mesh)
      return {};
    const DegreeLevel top = uniform_degree_level();
    auto levels = linear_levels(top);
    levels.push_back(top.level);
    return levels;
  }

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override
  {
    const SolutionPiece piece = make_piece(elements->dof_values(x));
    input.communicator.agree_on_errors(
        [&]
        {
          if (!piece.values.empty())
            visit(piece);
        });
  }

  std::uint64_t mark([[maybe_unused]] const Vector &x, [[maybe_unused]] const Marking &marking) override
  {
    if constexpr (dim > 1)
      if (adaptive_mesh)
        return flag_cells(*elements, x, input.problem, marking);
    return 0;
  }

  void refine() override
  {
    if (!adaptive_mesh)
      throw std::logic_error("this mesh was made to stay uniform");
    system = {};
    elements.reset();
    adaptive_mesh->execute_coarsening_and_refinement();
    assemble();
  }

private:
  const dealii::Triangulation<dim> &triangulation() const
  {
    return adaptive_mesh ? *adaptive_mesh : uniform_mesh->dof_handler().get_triangulation();
  }

  DofSystem<dim> dof_system() const { return {elements->dof_handler(), elements->free_dofs(), system.matrix}; }

  void assemble()
  {
    elements = std::make_unique<ElementSpace<dim>>(triangulation(), type, degree, input.problem.boundary,
                                                   input.communicator);
    system = assemble_system(elements->dof_handler(), *elements, elements->free_dofs().partition(), input.problem);
  }

  DegreeLevel uniform_degree_level() const
  {
    VertexValues values(triangulation().n_vertices(), 1);
    values.partition = uniform_mesh->partition();
    for (const auto &cell : uniform_mesh->dof_handler().active_cell_iterators())
      for (unsigned v = 0; cell->is_locally_owned() && v < type.n_vertices(); ++v)
        if (!values.has_terms(cell->vertex_index(v)))
          values.add(cell->vertex_index(v), {uniform_mesh->node(cell->vertex_dof_index(v, 0)), 1});
    return make_degree_level(dof_system(), values);
  }

  std::vector<std::shared_ptr<const MatrixLevel>> linear_levels(const DegreeLevel &top) const
  {
    return make_problem_levels(uniform_mesh->make_levels(input.coarsest_level), input,
                               Lazy<SparseMatrix>([linear = top.linear] { return linear->shared_stiffness(); }));
  }

  SolutionPiece make_piece(const Vector &u) const
  {
    const dealii::FiniteElement<dim> &element = elements->dof_handler().get_fe();
    const std::vector<Point> reference_nodes = degree > 1 ? lagrange_nodes(type, degree) : std::vector<Point>();
    std::vector<std::vector<double>> shape_values(reference_nodes.size());
    for (std::size_t node = 0; node < reference_nodes.size(); ++node)
      for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i)
        shape_values[node].push_back(element.shape_value(i, from_point<dim>(reference_nodes[node])));

    SolutionPiece piece{{type}, {}, {}, degree};
    std::vector<MeshIndex> own_vertex(triangulation().n_vertices(), no_index);
    std::vector<double> cell_u;
    for (const auto &cell : elements->dof_handler().active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      elements->get_cell_values(cell, u, cell_u);
      const Cell geometry = geometry_of(cell, type);
      for (unsigned v = 0; v < type.n_vertices(); ++v)
      {
        MeshIndex &vertex = own_vertex[cell->vertex_index(v)];
        if (vertex == no_index)
        {
          vertex = piece.mesh.vertices.size();
          piece.mesh.vertices.push_back(geometry.vertices[v]);
          if (degree == 1)
            piece.values.push_back(cell_u[v]);
        }
        piece.mesh.cell_vertices.push_back(vertex);
      }
      piece.mesh.cell_materials.push_back(cell->material_id());
      for (std::size_t node = 0; node < reference_nodes.size(); ++node)
      {
        piece.nodes.push_back(geometry.map(reference_nodes[node]));
        piece.values.push_back(std::inner_product(cell_u.begin(), cell_u.end(), shape_values[node].begin(), 0.0));
      }
    }
    return piece;
  }

  DiscretizationInput input;
  CellType type;
  unsigned degree;
  /// One of the two is null.
  std::shared_ptr<const DofMesh<dim>> uniform_mesh;
  std::unique_ptr<dealii::Triangulation<dim>> adaptive_mesh;
  std::unique_ptr<ElementSpace<dim>> elements;
  AssembledSystem system{};
};
} // namespace

std::unique_ptr<ElementDiscretization> make_element_discretization(const DiscretizationInput &input,
                                                                   const unsigned degree, const bool is_adaptive)
{
  switch (input.coarse_mesh.type.dimension)
  {
  case 1:
    return std::make_unique<Elements<1>>(input, degree, is_adaptive);
  case 2:
    return std::make_unique<Elements<2>>(input, degree, is_adaptive);
  default:
    return std::make_unique<Elements<3>>(input, degree, is_adaptive);
  }
}
} // namespace strata
