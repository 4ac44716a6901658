#include "dealii/library/caller_operator.h"

#include "given_patches/sampled_matrix.h"

#include <strata/assembled/dof_mesh.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <sstream>

namespace strata
{
namespace
{
template <int dim>
dealii::Quadrature<dim> rule_of(const dealii::FiniteElement<dim> &element)
{
  return element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1);
}

template <int dim>
[[noreturn]] void refuse_at(const dealii::Point<dim> &point, const std::string &fault)
{
  std::ostringstream place;
  place << point;
  throw InputError(fault + " at the point (" + place.str() + ").");
}

/// Finds omega and c at some points.
template <int dim>
void evaluate(const CallerOperator<dim> &given, const std::vector<dealii::Point<dim>> &points,
              CellSamples &samples)
{
  samples.diffusion.resize(points.size());
  samples.reaction.assign(points.size(), given.reaction.constant);
  given.diffusion.value_list(points, samples.diffusion);
  if (given.reaction.function != nullptr)
    given.reaction.function->value_list(points, samples.reaction);
  for (std::size_t q = 0; q < points.size(); ++q)
    if (!(samples.diffusion[q] > 0 && samples.diffusion[q] < HUGE_VAL))
      refuse_at(points[q], "the coefficient is not a positive number");
    else if (!(samples.reaction[q] >= 0 && samples.reaction[q] < HUGE_VAL))
      refuse_at(points[q], "AdditionalData::reaction is negative or no number");
}

constexpr const char *inverted_cell = "the mapping turns a cell inside out";

template <int dim>
class CubeSampler
{
public:
  explicit CubeSampler(const CallerOperator<dim> &given)
      : given(given),
        values(given.mapping, given.handler.get_fe(), rule_of(given.handler.get_fe()),
               dealii::update_jacobians | dealii::update_quadrature_points),
        points(values.n_quadrature_points)
  {
    const auto *polynomial = dynamic_cast<const dealii::MappingQ<dim> *>(&given.mapping);
    is_multilinear =
        polynomial != nullptr && polynomial->get_degree() == 1 && polynomial->preserves_vertex_locations();
  }

  const CellSamples &on(const typename dealii::Triangulation<dim>::cell_iterator &cell)
  {
    // A parallelepiped needs no mapping, which would take most of the time.
    if (const Cell corners = geometry_of(cell, {dim, CellShape::cube}); is_multilinear && is_affine(corners))
      follow_edges(corners);
    else
      follow_mapping(cell);
    for (std::size_t q = 0; q < samples.tangents.size(); ++q)
      if (const auto &t = samples.tangents[q]; !(inner_product(t[0], cross_product(t[1], t[2])) > 0))
        refuse_at(points[q], inverted_cell);
    evaluate(given, points, samples);
    return samples;
  }

private:
  static constexpr std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  void follow_edges(const Cell &corners)
  {
    samples.tangents.assign(1, axes);
    for (unsigned d = 0; d < dim; ++d)
      samples.tangents[0][d] = difference(corners.vertices[1U << d], corners.vertices[0]);
    for (unsigned q = 0; q < points.size(); ++q)
    {
      Point point = corners.vertices[0];
      for (unsigned d = 0; d < dim; ++d)
        add_scaled(point, values.get_quadrature().point(q)[d], samples.tangents[0][d]);
      points[q] = from_point<dim>(point);
    }
  }

  void follow_mapping(const typename dealii::Triangulation<dim>::cell_iterator &cell)
  {
    values.reinit(cell);
    points = values.get_quadrature_points();
    samples.tangents.assign(points.size(), axes);
    for (unsigned q = 0; q < points.size(); ++q)
      for (unsigned pair = 0; pair < dim * dim; ++pair)
        samples.tangents[q][pair / dim][pair % dim] = values.jacobian(q)[pair % dim][pair / dim];
  }

  const CallerOperator<dim> &given;
  dealii::FEValues<dim> values;
  bool is_multilinear;
  std::vector<dealii::Point<dim>> points;
  CellSamples samples;
};

/// One Gauss point of a cell whose patch is on another rank.
struct SentSample
{
  int shared_number;
  std::size_t cell;
  double diffusion, reaction;
  std::array<Point, 3> tangents;
};

template <int dim, typename MatrixType>
void assemble_operator(const CallerOperator<dim> &given, MatrixType &matrix)
{
  const dealii::FiniteElement<dim> &element = given.handler.get_fe();
  dealii::FEValues<dim> values(given.mapping, element, rule_of(element),
                               dealii::update_values | dealii::update_gradients | dealii::update_JxW_values |
                                   dealii::update_quadrature_points);
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  // The matrix of a cell is FF', where F has the value and the derivatives at each point, times the roots of their
  // weights.
  dealii::FullMatrix<double> factor(dofs.size(), (dim + 1) * values.n_quadrature_points), entries(dofs.size());
  CellSamples samples;
  for (const auto &cell : given.handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    values.reinit(cell);
    evaluate(given, values.get_quadrature_points(), samples);
    for (const unsigned q : values.quadrature_point_indices())
    {
      if (!(values.JxW(q) > 0))
        refuse_at(values.quadrature_point(q), inverted_cell);
      const double of_slope = std::sqrt(samples.diffusion[q] * values.JxW(q)),
                   of_value = std::sqrt(samples.reaction[q] * values.JxW(q));
      for (const unsigned i : values.dof_indices())
        for (unsigned d = 0; d <= dim; ++d)
          factor(i, (dim + 1) * q + d) =
              d < dim ? of_slope * values.shape_grad(i, q)[d] : of_value * values.shape_value(i, q);
    }
    factor.mTmult(entries, factor);
    cell->get_dof_indices(dofs);
    given.constraints.distribute_local_to_global(entries, dofs, matrix);
  }
}

template <int dim, typename MatrixType>
void fill_and_show(const CallerOperator<dim> &given, MatrixType &matrix,
                   const std::function<void(const CallerRows &)> &use)
{
  Communicator(deal_ii::communicator_of(given.handler)).agree_on_errors([&] { assemble_operator(given, matrix); });
  matrix.compress(dealii::VectorOperation::add);
  for (const auto &line : given.constraints.get_lines())
    if (given.handler.locally_owned_dofs().is_element(line.index))
      matrix.set(line.index, line.index, 1);
  matrix.compress(dealii::VectorOperation::insert);
  use(rows_of(matrix));
}
} // namespace

template <int dim>
void check_operator(const CallerOperator<dim> &given)
{
  if (given.handler.get_fe().n_components() != 1)
    throw InputError("without a matrix, the element must have one component. Assemble the matrix of " +
                     given.handler.get_fe().get_name() + ", and pass that.");
  if (given.diffusion.n_components != 1 ||
      (given.reaction.function != nullptr && given.reaction.function->n_components != 1))
    throw InputError("the coefficient and the reaction must have one component. For a tensor, pass a matrix.");
  if (!given.mapping.is_compatible_with(given.handler.get_fe().reference_cell()))
    throw InputError("the mapping is for another shape of cell than the element.");
}

template <int dim>
GivenMatrix sample_operator(const CallerOperator<dim> &given, const CallerPatches<dim> &patches,
                            const PatchSpacePtr &space)
{
  using CellIterator = typename CallerPatches<dim>::CellIterator;
  const Communicator &communicator = space->communicator();
  const int p = space->degree();
  const PatchTiling cells{dim, space->n() / p - 1};
  const auto number_of = [&](const PatchTiling::CellVertices &at) {
    return cells.node({at[0][0] / p, at[0][1] / p, at[0][2] / p});
  };
  CubeSampler<dim> sampler(given);

  std::vector<std::vector<SentSample>> for_rank(communicator.size());
  communicator.agree_on_errors(
      [&]
      {
        for (auto piece = patches.pieces.begin() + patches.n_own; piece != patches.pieces.end(); ++piece)
          patches.for_each_cell(*piece,
                                [&](const CellIterator &cell, const PatchTiling::CellVertices &at)
                                {
                                  const CellSamples &own = sampler.on(cell);
                                  for (std::size_t q = 0; q < own.diffusion.size(); ++q)
                                    for_rank[piece->owner].push_back({piece->shared_number, number_of(at),
                                                                      own.diffusion[q], own.reaction[q],
                                                                      own.tangents[q % own.tangents.size()]});
                                });
      });
  std::map<std::pair<std::size_t, std::size_t>, CellSamples> received;
  for (const SentSample &sample : communicator.exchange(std::exchange(for_rank, {})))
  {
    CellSamples &samples = received[{patches.slot_of(sample.shared_number), sample.cell}];
    samples.diffusion.push_back(sample.diffusion);
    samples.reaction.push_back(sample.reaction);
    samples.tangents.push_back(sample.tangents);
  }

  std::optional<std::size_t> current;
  std::vector<std::optional<CellIterator>> own_cells;
  const auto sample = [&](const std::size_t slot, const std::size_t cell) -> const CellSamples &
  {
    if (std::exchange(current, slot) != slot)
    {
      own_cells.assign(cells.n_nodes(), std::nullopt);
      patches.for_each_cell(patches.pieces[slot], [&](const CellIterator &own, const PatchTiling::CellVertices &at)
                            { own_cells[number_of(at)] = own; });
    }
    const std::optional<CellIterator> &own = own_cells[cell];
    return own ? sampler.on(*own) : received.at({slot, cell});
  };
  return sample_matrix(space, sample);
}

template <int dim>
void with_assembled(const CallerOperator<dim> &given, const std::function<void(const CallerRows &)> &use)
{
  const dealii::IndexSet &owned = given.handler.locally_owned_dofs(),
                         relevant = dealii::DoFTools::extract_locally_relevant_dofs(given.handler);
  const Communicator communicator(deal_ii::communicator_of(given.handler));
  dealii::DynamicSparsityPattern couplings(relevant);
  dealii::DoFTools::make_sparsity_pattern(given.handler, couplings, given.constraints, false);
  if (communicator.size() > 1)
  {
    dealii::SparsityTools::distribute_sparsity_pattern(couplings, owned, communicator.handle(), relevant);
    dealii::TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(owned, owned, couplings, communicator.handle());
    return fill_and_show(given, matrix, use);
  }
  // Trilinos would need MPI to run.
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  dealii::SparseMatrix<double> matrix(pattern);
  fill_and_show(given, matrix, use);
}

template void check_operator(const CallerOperator<1> &);
template GivenMatrix sample_operator(const CallerOperator<1> &, const CallerPatches<1> &, const PatchSpacePtr &);
template void with_assembled(const CallerOperator<1> &, const std::function<void(const CallerRows &)> &);
template void check_operator(const CallerOperator<2> &);
template GivenMatrix sample_operator(const CallerOperator<2> &, const CallerPatches<2> &, const PatchSpacePtr &);
template void with_assembled(const CallerOperator<2> &, const std::function<void(const CallerRows &)> &);
template void check_operator(const CallerOperator<3> &);
template GivenMatrix sample_operator(const CallerOperator<3> &, const CallerPatches<3> &, const PatchSpacePtr &);
template void with_assembled(const CallerOperator<3> &, const std::function<void(const CallerRows &)> &);
} // namespace strata
