// Assembly for any DofExpansions, around the cell integrals of the assembled backend.

#include "assembled/assembly.h"

#include <strata/algebra/builders.h>

namespace strata
{
template <int dim>
AssembledSystem assemble_system(const dealii::DoFHandler<dim> &handler, const DofExpansions &expansions,
                                const std::shared_ptr<const Partition> &partition, const Problem &problem)
{
  MatrixBuilder matrix(partition, partition);
  VectorBuilder load(*partition);
  VectorBuilder lifting(*partition);
  VectorBuilder integrals(*partition);
  double energy = 0;
  double largest = -HUGE_VAL;

  std::vector<std::vector<DofExpansions::Share>> shares(handler.get_fe().n_dofs_per_cell());
  dealii::Vector<double> g(shares.size());
  dealii::Vector<double> products(shares.size());
  const auto expand = [&](const DofIndices &dofs)
  {
    for (unsigned i = 0; i < dofs.size(); ++i)
    {
      shares[i].clear();
      g(i) = expansions.expand(dofs[i], shares[i]);
      largest = shares[i].empty() ? std::max(largest, g(i)) : largest;
    }
  };
  const auto distribute = [&](const dealii::Vector<double> &values, VectorBuilder &target)
  {
    for (unsigned i = 0; i < shares.size(); ++i)
      for (const auto &[unknown, weight] : shares[i])
        target.insert(unknown, weight * values(i));
  };
  const auto add_operator = [&](const CellOperator &cell)
  {
    expand(cell.dofs);
    cell.matrix.vmult(products, g);
    energy += g * products;
    distribute(products, lifting);
    distribute(cell.basis_integrals, integrals);
    for (unsigned i = 0; i < shares.size(); ++i)
      for (unsigned j = 0; j < shares.size(); ++j)
        for (const DofExpansions::Share &row : shares[i])
          for (const DofExpansions::Share &column : shares[j])
            matrix.insert({row.unknown, column.unknown, row.weight * column.weight * cell.matrix(i, j)});
  };
  const auto add_load = [&](const DofIndices &dofs, const dealii::Vector<double> &values)
  {
    expand(dofs);
    distribute(values, load);
  };

  const Communicator &communicator = partition->communicator();
  communicator.agree_on_errors(
      [&]
      {
        const dealii::ReferenceCell shape = handler.get_fe().reference_cell();
        const auto &mapping = shape.template get_default_linear_mapping<dim, dim>();
        for_each_cell_operator(mapping, handler, problem, BilinearForm::energy, add_operator);
        for_each_cell_load(mapping, handler, problem, true, add_load);
      });
  AssembledSystem system{matrix.finish(),           load.finish(),     lifting.finish(), communicator.sum(energy),
                         communicator.max(largest), integrals.finish()};
  add_scaled(system.rhs, -1, system.lifting);
  return system;
}

template <int dim>
AssembledSystem assemble_system(const DofMesh<dim> &mesh, const DiscretizationInput &input)
{
  const ElementSpace<dim> space({std::shared_ptr<void>(), &mesh.dof_handler()}, input.problem.boundary,
                                input.communicator);
  return assemble_system(mesh.dof_handler(), space, mesh.partition(), input.problem);
}

template AssembledSystem assemble_system(const DofMesh<1> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const dealii::DoFHandler<1> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
template AssembledSystem assemble_system(const DofMesh<2> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const dealii::DoFHandler<2> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
template AssembledSystem assemble_system(const DofMesh<3> &, const DiscretizationInput &);
template AssembledSystem assemble_system(const dealii::DoFHandler<3> &, const DofExpansions &,
                                         const std::shared_ptr<const Partition> &, const Problem &);
} // namespace strata
