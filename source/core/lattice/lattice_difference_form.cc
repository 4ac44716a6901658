#include "lattice/cube_field.h"
#include "lattice/lattice_problem.h"
#include "lattice/tensor_matrix.h"

namespace strata
{
namespace
{
/// In high dimensions nearly all nodes are Dirichlet nodes, so they are left out if u is zero there.
LatticeNumberingPtr nodes_with_values(const LatticeProblem &lattice, const LatticeNumberingPtr &numbering)
{
  if (!lattice.problem.boundary.has_dirichlet_part() || lattice.problem.boundary.is_homogeneous())
    return numbering;
  return std::make_shared<LatticeNumbering>(numbering->box(), std::set<int>(),
                                            numbering->partition()->communicator());
}

/// For constant coefficients, which have no stored entries to take differences with. But without jumps, it is
/// enough to take one constant out of the whole function.
class TensorDifferenceForm final : public DifferenceForm
{
public:
  TensorDifferenceForm(const LatticeProblem &lattice, const LatticeNumberingPtr &numbering,
                       const CellCoefficients &coefficients)
      : lattice(lattice),
        numbering(numbering),
        nodes(nodes_with_values(lattice, numbering)),
        matrix(tensor_form(nodes, coefficients)),
        row_sums(coefficients.reaction * basis_integrals(nodes))
  {
  }

  void apply(const Vector &y, Vector &result) const override
  {
    Vector product = nodes->partition()->zeros();
    apply_on_nodes(on_nodes(y, std::nullopt), 0, product);
    result = at_unknowns(product);
  }

  Vector rhs(const double offset) const override
  {
    Vector product = nodes->partition()->zeros();
    apply_on_nodes(on_nodes(numbering->partition()->zeros(), offset), offset, product);
    Vector result = lattice_load(numbering, lattice);
    add_scaled(result, -1, at_unknowns(product));
    return result;
  }

  double energy(const Vector &y, const double offset) const override
  {
    Vector product = nodes->partition()->zeros();
    return apply_on_nodes(on_nodes(y, offset), offset, product);
  }

private:
  /// With the Dirichlet values less an offset, or else with zeros there. Both numberings give a plane to the same
  /// rank.
  Vector on_nodes(const Vector &y, const std::optional<double> offset) const
  {
    if (nodes == numbering)
      return y;
    const std::vector<Side> sides = numbering->box().sides();
    Vector values;
    auto entry = y.begin();
    nodes->for_each_unknown(
        [&](const LatticeIndex &node)
        {
          values.push_back(numbering->index(node) >= 0 ? *entry++
                           : offset ? lattice.dirichlet_value(numbering->box(), sides, node) - *offset
                                    : 0);
        });
    return values;
  }

  Vector at_unknowns(const Vector &values) const
  {
    Vector entries;
    numbering->for_each_unknown([&](const LatticeIndex &node)
                                { entries.push_back(values[nodes->index(node) - nodes->partition()->first()]); });
    return entries;
  }

  /// product = A u for u = offset + y. Returns a(u, u).
  double apply_on_nodes(Vector y, double offset, Vector &product) const
  {
    const Space &space = *nodes->partition();
    const Vector one = space.constant(1);
    if (!lattice.problem.boundary.has_dirichlet_part())
    {
      const double mean = space.dot(one, y) / static_cast<double>(space.n_unknowns());
      add_scaled(y, -mean, one);
      offset += mean;
    }
    matrix->apply(y, product);
    const double sum =
        space.dot(y, product) + offset * (2 * space.dot(row_sums, y) + offset * space.dot(row_sums, one));
    add_scaled(product, offset, row_sums);
    return sum;
  }

  const LatticeProblem &lattice;
  LatticeNumberingPtr numbering, nodes;
  std::shared_ptr<const Matrix> matrix;
  Vector row_sums;
};

SystemRemainder find_remainder(const LatticeProblem &lattice, const LatticeNumberingPtr &numbering,
                               const CubeCoefficients &coefficients)
{
  SystemRemainder rest{lattice_load(numbering, lattice),
                       weighted_basis_integrals(*numbering, coefficients.reaction)};
  const LatticeNumberingPtr nodes = nodes_with_values(lattice, numbering);
  const std::vector<Side> sides = numbering->box().sides();
  const auto value_at = [&](const LatticeIndex &node)
  { return lattice.dirichlet_value(numbering->box(), sides, node); };

  const auto add_entry = [&](const LatticeIndex &node, const LatticeIndex &neighbour, const double entry)
  {
    if (numbering->index(neighbour) >= 0)
      return;
    const Tie tie{numbering->index(node), -entry, value_at(neighbour)};
    if (tie.unknown < 0)
      rest.fixed_energy += tie.weight * std::pow(value_at(node) - tie.fixed_value, 2) / 2;
    else if (!rest.ties.empty() && rest.ties.back().unknown == tie.unknown &&
             rest.ties.back().fixed_value == tie.fixed_value)
      rest.ties.back().weight += tie.weight;
    else
      rest.ties.push_back(tie);
  };
  for_each_entry_by_cubes(*nodes, coefficients.diffusion, coefficients.reaction, add_entry);

  if (nodes != numbering && !coefficients.reaction.is_zero())
  {
    const Vector row_sums = weighted_basis_integrals(*nodes, coefficients.reaction);
    auto row_sum = row_sums.begin();
    nodes->for_each_unknown(
        [&](const LatticeIndex &node)
        { rest.fixed_energy += *row_sum++ * (numbering->index(node) < 0 ? std::pow(value_at(node), 2) : 0); });
  }
  return rest;
}
} // namespace

std::shared_ptr<const DifferenceForm> make_difference_form(const LatticeProblem &lattice,
                                                           const LatticeNumberingPtr &numbering,
                                                           const CubeCoefficients &coefficients,
                                                           const std::shared_ptr<const Matrix> &matrix)
{
  if (coefficients.are_constant())
    return std::make_shared<TensorDifferenceForm>(
        lattice, numbering, CellCoefficients{coefficients.diffusion.values[0], coefficients.reaction.values[0]});
  return make_difference_form(std::static_pointer_cast<const SparseMatrix>(matrix),
                              find_remainder(lattice, numbering, coefficients));
}
} // namespace strata
