#include <strata/assembled/assembled_system.h>

#include <strata/algebra/builders.h>
#include <strata/assembled/dof_mesh.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

#include <cmath>
#include <numeric>
#include <unordered_map>

namespace strata
{
namespace
{
template <int dim>
class Assembler
{
public:
  using CellIterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  Assembler(const dealii::DoFHandler<dim> &handler, const DofExpansions &expansions,
            const std::shared_ptr<const Partition> &partition, const Problem &problem)
      : handler(handler),
        expansions(expansions),
        partition(partition),
        problem(problem),
        element(handler.get_fe()),
        type(cell_type_of(element)),
        n(element.n_dofs_per_cell()),
        cell_values(element, gauss_rule<dim>(type.is_cube(), element.degree + 1),
                    dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                        dealii::update_JxW_values),
        face_values(element, gauss_rule<dim - 1>(type.is_cube(), element.degree + 1),
                    dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values),
        matrix(partition, partition),
        load(*partition),
        lifting(*partition),
        measures(*partition),
        row_sums(*partition),
        dofs(n),
        cell_matrix(n * n),
        g(n),
        fixed_shares(n)
  {
  }

  AssembledSystem assemble()
  {
    const Communicator &communicator = partition->communicator();
    communicator.agree_on_errors(
        [&]
        {
          for (const CellIterator &cell : handler.active_cell_iterators())
            if (cell->is_locally_owned())
              add_cell(cell);
        });
    AssembledSystem system{matrix.finish(),
                           load.finish(),
                           lifting.finish(),
                           communicator.sum(lifting_energy),
                           communicator.max(largest_dirichlet_value),
                           measures.finish()};
    system.differences =
        make_difference_form(system.matrix, {system.rhs, row_sums.finish(), std::move(ties), fixed_energy});
    system.data = data;
    system.volume = communicator.sum(volume);
    add_scaled(system.rhs, -1, system.lifting);
    return system;
  }

private:
  void add_cell(const CellIterator &cell)
  {
    cell_values.reinit(cell);
    update_cell_matrix(cell);
    cell_load.assign(n, 0);
    integrate(cell_values, &problem.right_hand_side, cell_load);
    for (const unsigned f : cell->face_indices())
      if (const Expression *flux =
              cell->at_boundary(f) ? problem.boundary.flux(label_of(cell->face(f)->boundary_id())) : nullptr)
      {
        face_values.reinit(cell, f);
        integrate(face_values, flux, cell_load);
      }
    cell_measures.assign(n, 0);
    integrate(cell_values, nullptr, cell_measures);
    volume = std::accumulate(cell_measures.begin(), cell_measures.end(), volume);

    cell->get_dof_indices(dofs);
    shares.clear();
    dof_of_share.clear();
    for (unsigned i = 0; i < n; ++i)
    {
      g[i] = expansions.expand(dofs[i], shares);
      if (shares.size() == dof_of_share.size())
      {
        largest_dirichlet_value = std::max(largest_dirichlet_value, g[i]);
        data.add_fixed_value(g[i]);
      }
      fixed_shares[i] = 1;
      for (std::size_t k = dof_of_share.size(); k < shares.size(); ++k)
        fixed_shares[i] -= shares[k].weight;
      dof_of_share.resize(shares.size(), i);
    }
    distribute();
    add_remainder();
  }

  /// What the difference form needs besides the matrix. The Dirichlet data in the value of a hanging DoF count as
  /// one node.
  void add_remainder()
  {
    for (std::size_t r = 0; r < shares.size(); ++r)
      row_sums.insert(shares[r].unknown, shares[r].weight * cell_row_sums[dof_of_share[r]]);

    const auto is_fixed = [&](const unsigned i) { return std::abs(fixed_shares[i]) > 1e-10; };
    std::optional<double> previous_value;
    for (unsigned i = 0; i < n; ++i)
    {
      if (!is_fixed(i))
        continue;
      const double value = g[i] / fixed_shares[i];
      const auto weight_to = [&](const unsigned j) { return -fixed_shares[i] * cell_matrix[i * n + j]; };
      fixed_energy += fixed_shares[i] * cell_row_sums[i] * value * value;
      for (unsigned j = 0; j < i; ++j)
        if (is_fixed(j))
          fixed_energy += weight_to(j) * fixed_shares[j] * std::pow(value - g[j] / fixed_shares[j], 2);
      // Nodes with the same value share their ties.
      if (value != previous_value)
        for (const DofExpansions::Share &share : shares)
          ties.push_back({share.unknown, 0, value});
      previous_value = value;
      for (std::size_t r = 0; r < shares.size(); ++r)
        ties[ties.size() - shares.size() + r].weight += weight_to(dof_of_share[r]) * shares[r].weight;
    }
  }

  void distribute()
  {
    products.clear();
    for (unsigned i = 0; i < n; ++i)
    {
      products.push_back(std::inner_product(g.begin(), g.end(), cell_matrix.begin() + i * n, 0.0));
      lifting_energy += g[i] * products[i];
    }
    for (std::size_t r = 0; r < shares.size(); ++r)
    {
      const auto [row, weight] = shares[r];
      const unsigned i = dof_of_share[r];
      load.insert(row, weight * cell_load[i]);
      lifting.insert(row, weight * products[i]);
      measures.insert(row, weight * cell_measures[i]);
      for (std::size_t c = 0; c < shares.size(); ++c)
        matrix.insert({row, shares[c].unknown, weight * shares[c].weight * cell_matrix[i * n + dof_of_share[c]]});
    }
  }

  /// omega (grad psi_i, grad psi_j) + c (psi_i, psi_j). A cell that is the last one shifted keeps its matrix.
  void update_cell_matrix(const CellIterator &cell)
  {
    const unsigned n_points = cell_values.n_quadrature_points;
    std::swap(coefficients, previous_coefficients);
    coefficients.clear();
    for (unsigned q = 0; q < (element.degree == 1 ? 1 : n_points); ++q)
    {
      const CellCoefficients value =
          element.degree == 1
              ? problem.coefficients.on_cell(geometry_of(cell, type), cell->material_id())
              : problem.coefficients.at_point(to_point(cell_values.quadrature_point(q)), cell->material_id());
      coefficients.emplace_back(value.diffusion, value.reaction);
      data.add_cell(value);
    }
    if (cell_values.get_cell_similarity() == dealii::CellSimilarity::translation &&
        coefficients == previous_coefficients)
      return;

    // The matrix is F F', where row i of F has the gradients and values of psi_i with the roots of their weights.
    factors.resize(n, Vector(n_points * (dim + 1)));
    cell_row_sums.assign(n, 0);
    for (unsigned q = 0; q < n_points; ++q)
    {
      const auto [diffusion, reaction] = coefficients[element.degree == 1 ? 0 : q];
      const double of_gradient = std::sqrt(diffusion * cell_values.JxW(q));
      const double of_value = std::sqrt(reaction * cell_values.JxW(q));
      for (unsigned i = 0; i < n; ++i)
      {
        for (unsigned d = 0; d < dim; ++d)
          factors[i][q * (dim + 1) + d] = of_gradient * cell_values.shape_grad(i, q)[d];
        factors[i][q * (dim + 1) + dim] = of_value * cell_values.shape_value(i, q);
        cell_row_sums[i] += of_value * factors[i][q * (dim + 1) + dim];
      }
    }
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j <= i; ++j)
        cell_matrix[i * n + j] = cell_matrix[j * n + i] = local_dot(factors[i], factors[j]);
  }

  /// Adds (density, psi_i), where no density stands for 1.
  void integrate(const dealii::FEValuesBase<dim> &values, const Expression *density,
                 std::vector<double> &integrals) const
  {
    for (const unsigned q : values.quadrature_point_indices())
    {
      const double amount =
          (density != nullptr ? (*density)(to_point(values.quadrature_point(q))) : 1) * values.JxW(q);
      for (unsigned i = 0; i < n; ++i)
        integrals[i] += amount * values.shape_value(i, q);
    }
  }

  const dealii::DoFHandler<dim> &handler;
  const DofExpansions &expansions;
  std::shared_ptr<const Partition> partition;
  const Problem &problem;
  const dealii::FiniteElement<dim> &element;
  CellType type;
  unsigned n;
  dealii::FEValues<dim> cell_values;
  dealii::FEFaceValues<dim> face_values;

  MatrixBuilder matrix;
  VectorBuilder load, lifting, measures, row_sums;
  std::vector<Tie> ties;
  double fixed_energy = 0;
  DataRange data;
  double volume = 0;
  double lifting_energy = 0;
  double largest_dirichlet_value = -HUGE_VAL;

  /// Of the current cell.
  std::vector<dealii::types::global_dof_index> dofs;
  std::vector<double> cell_matrix, cell_load, cell_measures, cell_row_sums, g, products;
  /// For each DoF, the weight of Dirichlet nodes in its value.
  std::vector<double> fixed_shares;
  std::vector<std::pair<double, double>> coefficients, previous_coefficients;
  std::vector<Vector> factors;
  std::vector<DofExpansions::Share> shares;
  std::vector<unsigned> dof_of_share;
};

/// Without hanging nodes, a DoF of degree 1 is either an unknown or a Dirichlet vertex.
template <int dim>
class VertexExpansions final : public DofExpansions
{
public:
  VertexExpansions(const DofMesh<dim> &mesh, const BoundaryConditions &boundary) : mesh(mesh)
  {
    for (const auto &cell : mesh.dof_handler().active_cell_iterators())
      for (unsigned v = 0; !boundary.is_homogeneous() && cell->is_locally_owned() && v < cell->n_vertices(); ++v)
        if (const DirichletEntry entry = dirichlet_entry_of(mesh.node(cell->vertex_dof_index(v, 0)));
            entry != not_dirichlet)
          values[cell->vertex_dof_index(v, 0)] = boundary.dirichlet_value(entry)(to_point(cell->vertex(v)));
  }

  double expand(const std::uint64_t dof, std::vector<Share> &shares) const override
  {
    if (const NodeCode node = mesh.node(dof); node >= 0)
      shares.push_back({node, 1});
    else if (!values.empty())
      return values.at(dof);
    return 0;
  }

private:
  const DofMesh<dim> &mesh;
  std::unordered_map<std::uint64_t, double> values;
};
} // namespace

template <int dim>
AssembledSystem assemble_system(const dealii::DoFHandler<dim> &handler, const DofExpansions &expansions,
                                const std::shared_ptr<const Partition> &partition, const Problem &problem)
{
  return Assembler<dim>(handler, expansions, partition, problem).assemble();
}

template <int dim>
AssembledSystem assemble_system(const DofMesh<dim> &mesh, const DiscretizationInput &input)
{
  std::optional<VertexExpansions<dim>> expansions;
  input.communicator.agree_on_errors([&] { expansions.emplace(mesh, input.problem.boundary); });
  return assemble_system(mesh.dof_handler(), *expansions, mesh.partition(), input.problem);
}

template AssembledSystem assemble_system(const DofMesh<1> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const DofMesh<2> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const DofMesh<3> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const dealii::DoFHandler<1> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
template AssembledSystem assemble_system(const dealii::DoFHandler<2> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
template AssembledSystem assemble_system(const dealii::DoFHandler<3> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
} // namespace strata
