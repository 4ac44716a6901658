#include <strata/assembled/assembled_system.h>

#include <strata/algebra/builders.h>
#include <strata/assembled/dof_mesh.h>
#include <strata/discretization/cell_quadrature.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

#include <cmath>

namespace strata
{
namespace
{
template <int dim>
dealii::Quadrature<dim> gauss_rule(const bool is_cube)
{
  if constexpr (dim > 1)
    if (!is_cube)
      return dealii::QWitherdenVincentSimplex<dim>(2);
  return dealii::QGauss<dim>(2);
}

template <int dim>
class Assembler
{
public:
  using CellIterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  Assembler(const DofMesh<dim> &mesh, const DiscretizationInput &input)
      : mesh(mesh),
        problem(input.problem),
        type(input.coarse_mesh.type),
        n(type.n_vertices()),
        partition(mesh.partition()),
        element(mesh.dof_handler().get_fe()),
        cell_values(element, gauss_rule<dim>(type.is_cube()),
                    dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                        dealii::update_JxW_values),
        face_values(element, gauss_rule<dim - 1>(type.is_cube()),
                    dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values),
        matrix(partition, partition),
        load(*partition),
        lifting(*partition)
  {
  }

  AssembledSystem assemble()
  {
    const Communicator &communicator = partition->communicator();
    communicator.agree_on_errors(
        [&]
        {
          for (const CellIterator &cell : mesh.dof_handler().active_cell_iterators())
            if (cell->is_locally_owned())
              add_cell(cell);
        });
    AssembledSystem system{matrix.finish(), load.finish(), lifting.finish(), communicator.sum(lifting_energy),
                           communicator.max(largest_dirichlet_value)};
    add_scaled(system.rhs, -1, system.lifting);
    return system;
  }

private:
  using CellVector = std::array<double, most_cell_vertices>;

  void add_cell(const CellIterator &cell)
  {
    const Cell geometry = geometry_of(cell, type);
    cell_values.reinit(cell);
    const CellMatrix cell_matrix = integrate_form(problem.coefficients.on_cell(geometry, cell->material_id()));

    CellVector cell_load{};
    integrate_density(cell_values, problem.right_hand_side, cell_load);
    for (const unsigned f : cell->face_indices())
      if (const Expression *flux =
              cell->at_boundary(f) ? problem.boundary.flux(label_of(cell->face(f)->boundary_id())) : nullptr)
      {
        face_values.reinit(cell, f);
        integrate_density(face_values, *flux, cell_load);
      }

    std::array<NodeCode, most_cell_vertices> nodes{};
    CellVector g{};
    for (unsigned i = 0; i < n; ++i)
    {
      nodes[i] = mesh.node(cell->vertex_dof_index(i, 0));
      if (const DirichletEntry entry = dirichlet_entry_of(nodes[i]); entry != not_dirichlet)
      {
        g[i] = problem.boundary.dirichlet_value(entry)(geometry.vertices[i]);
        largest_dirichlet_value = std::max(largest_dirichlet_value, g[i]);
      }
    }

    matrix.insert_cell_matrix(n, nodes.data(), cell_matrix.data());
    for (unsigned i = 0; i < n; ++i)
    {
      const double product = std::inner_product(g.begin(), g.begin() + n, cell_matrix.begin() + i * n, 0.0);
      load.insert(nodes[i], cell_load[i]);
      lifting.insert(nodes[i], product);
      lifting_energy += g[i] * product;
    }
  }

  /// omega (grad psi_i, grad psi_j) + c (psi_i, psi_j)
  CellMatrix integrate_form(const CellCoefficients &coefficients) const
  {
    CellMatrix entries{};
    for (const unsigned q : cell_values.quadrature_point_indices())
    {
      std::array<dealii::Tensor<1, dim>, most_cell_vertices> gradients;
      CellVector values{};
      const double diffusion = coefficients.diffusion * cell_values.JxW(q);
      const double reaction = coefficients.reaction * cell_values.JxW(q);
      for (unsigned i = 0; i < n; ++i)
      {
        gradients[i] = cell_values.shape_grad(i, q);
        values[i] = cell_values.shape_value(i, q);
        for (unsigned j = 0; j <= i; ++j)
          entries[i * n + j] += diffusion * (gradients[i] * gradients[j]) + reaction * values[i] * values[j];
      }
    }
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < i; ++j)
        entries[j * n + i] = entries[i * n + j];
    return entries;
  }

  void integrate_density(const dealii::FEValuesBase<dim> &values, const Expression &density,
                         CellVector &integrals) const
  {
    for (const unsigned q : values.quadrature_point_indices())
    {
      const double amount = density(to_point(values.quadrature_point(q))) * values.JxW(q);
      for (unsigned i = 0; i < n; ++i)
        integrals[i] += amount * values.shape_value(i, q);
    }
  }

  const DofMesh<dim> &mesh;
  const Problem &problem;
  CellType type;
  unsigned n;
  std::shared_ptr<const Partition> partition;
  const dealii::FiniteElement<dim> &element;
  dealii::FEValues<dim> cell_values;
  dealii::FEFaceValues<dim> face_values;
  MatrixBuilder matrix;
  VectorBuilder load, lifting;
  double lifting_energy = 0;
  double largest_dirichlet_value = -HUGE_VAL;
};
} // namespace

template <int dim>
AssembledSystem assemble_system(const DofMesh<dim> &mesh, const DiscretizationInput &input)
{
  return Assembler<dim>(mesh, input).assemble();
}

template AssembledSystem assemble_system(const DofMesh<1> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const DofMesh<2> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const DofMesh<3> &, const DiscretizationInput &);
} // namespace strata
