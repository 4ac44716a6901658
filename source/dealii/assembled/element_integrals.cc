#include "dealii/assembled/element_integrals.h"

#include "discretization/error_norms.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

namespace strata
{
namespace
{
template <int dim>
double value_at(const dealii::FEValuesBase<dim> &values, const std::vector<double> &u, const unsigned q)
{
  double sum = 0;
  for (unsigned i = 0; i < u.size(); ++i)
    sum += u[i] * values.shape_value(i, q);
  return sum;
}

template <int dim>
dealii::Tensor<1, dim> gradient_at(const dealii::FEValuesBase<dim> &values, const std::vector<double> &u,
                                   const unsigned q)
{
  dealii::Tensor<1, dim> sum;
  for (unsigned i = 0; i < u.size(); ++i)
    sum += u[i] * values.shape_grad(i, q);
  return sum;
}

template <int dim>
class Estimator
{
public:
  using CellIterator = typename dealii::DoFHandler<dim>::cell_iterator;

  Estimator(const ElementSpace<dim> &space, const Vector &u, const Problem &problem)
      : space(space),
        u(u),
        problem(problem),
        element(space.dof_handler().get_fe()),
        face_rule(element.degree + 1),
        cell_values(space.mapping(), element, dealii::QGauss<dim>(element.degree + 1),
                    dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values |
                        dealii::update_gradients |
                        (element.degree > 1 ? dealii::update_hessians : dealii::update_default)),
        own_face(space.mapping(), element, face_rule, face_flags),
        other_face(space.mapping(), element, face_rule, face_flags),
        subface(space.mapping(), element, face_rule, face_flags)
  {
  }

  double squared_indicator(const CellIterator &cell)
  {
    space.get_cell_values(cell, u, own_values);
    double sum = cell_term(cell);
    for (const unsigned f : cell->face_indices())
      if (cell->at_boundary(f))
        sum += boundary_term(cell, f);
      else if (cell->face(f)->has_children())
        for (unsigned part = 0; part < cell->face(f)->n_children(); ++part)
        {
          const CellIterator neighbour = cell->neighbor_child_on_subface(f, part);
          subface.reinit(cell, f, part);
          other_face.reinit(neighbour, cell->neighbor_of_neighbor(f));
          sum += jump_term(cell, subface, neighbour, other_face);
        }
      else if (cell->neighbor_is_coarser(f))
      {
        const auto [face, part] = cell->neighbor_of_coarser_neighbor(f);
        own_face.reinit(cell, f);
        subface.reinit(cell->neighbor(f), face, part);
        sum += jump_term(cell, own_face, cell->neighbor(f), subface);
      }
      else
      {
        own_face.reinit(cell, f);
        other_face.reinit(cell->neighbor(f), cell->neighbor_of_neighbor(f));
        sum += jump_term(cell, own_face, cell->neighbor(f), other_face);
      }
    return sum * cell->diameter() / element.degree;
  }

private:
  /// As the assembly takes them, but at the u of that point, which the other data then have too. On a face, just
  /// inside the cell.
  CellTerms coefficients_at(const CellIterator &cell, const dealii::Point<dim> &point, const double value) const
  {
    problem.coefficients.set_solution(value);
    if (element.degree == 1 || problem.coefficients.are_constant_by_material())
      return problem.coefficients.terms_on_cell(geometry_of(cell, {dim, CellShape::cube}), cell->material_id());
    return problem.coefficients.terms_at(to_point<dim>(point + 1e-4 * (cell->center() - point)),
                                         cell->material_id());
  }

  /// omega times a gradient
  static dealii::Tensor<1, dim> weighted(const CellTerms &terms, const dealii::Tensor<1, dim> &gradient)
  {
    return terms.scalars.diffusion *
           from_point<dim>(terms.anisotropy.times(to_point(dealii::Point<dim>(gradient))));
  }

  double cell_term(const CellIterator &cell)
  {
    cell_values.reinit(cell);
    const double step = 1e-3 * cell->minimum_vertex_distance();
    double sum = 0;
    for (const unsigned q : cell_values.quadrature_point_indices())
    {
      const dealii::Point<dim> &point = cell_values.quadrature_point(q);
      const double value = value_at(cell_values, own_values, q);
      const CellTerms here = coefficients_at(cell, point, value);
      const dealii::Tensor<1, dim> gradient = gradient_at(cell_values, own_values, q);
      double residual = problem.source.on(cell->material_id())(to_point(point)) +
                        problem.source_of_solution.on(cell->material_id())(to_point(point)) -
                        here.scalars.reaction * value;
      dealii::Tensor<2, dim> hessian;
      for (unsigned i = 0; element.degree > 1 && i < own_values.size(); ++i)
        hessian += own_values[i] * cell_values.shape_hessian(i, q);
      for (unsigned d = 0; element.degree > 1 && d < dim; ++d)
      {
        residual += weighted(here, hessian[d])[d];
        if (!problem.coefficients.are_constant_by_material())
          residual += (weighted(coefficients_at(cell, point + step * dealii::Point<dim>::unit_vector(d),
                                                value + step * gradient[d]),
                                gradient) -
                       weighted(here, gradient))[d] /
                      step;
      }
      if (problem.coefficients.is_axisymmetric())
        residual += weighted(here, gradient)[0] / point[0];
      sum += residual * residual / here.scalars.diffusion * weight_at(cell_values, q, problem.coefficients);
    }
    return sum * cell->diameter() / element.degree;
  }

  double boundary_term(const CellIterator &cell, const unsigned f)
  {
    const Label label = label_of(cell->face(f)->boundary_id());
    if (problem.boundary.dirichlet_entry(label) != not_dirichlet)
      return 0;
    own_face.reinit(cell, f);
    const Expression *flux = problem.boundary.flux(label);
    const RobinCondition *robin = problem.boundary.robin(label);
    double sum = 0;
    for (const unsigned q : own_face.quadrature_point_indices())
    {
      const Point point = to_point(own_face.quadrature_point(q));
      const CellTerms here =
          coefficients_at(cell, own_face.quadrature_point(q), value_at(own_face, own_values, q));
      const double misfit =
          (flux != nullptr ? (*flux)(point) : 0) -
          (robin != nullptr ? robin->transfer_at(point) * value_at(own_face, own_values, q) : 0) -
          weighted(here, gradient_at(own_face, own_values, q)) * own_face.normal_vector(q);
      sum += misfit * misfit / here.scalars.diffusion * weight_at(own_face, q, problem.coefficients);
    }
    return sum;
  }

  double jump_term(const CellIterator &cell, const dealii::FEValuesBase<dim> &inside,
                   const CellIterator &neighbour, const dealii::FEValuesBase<dim> &outside)
  {
    space.get_cell_values(neighbour, u, other_values);
    double sum = 0;
    for (const unsigned q : inside.quadrature_point_indices())
    {
      const double value = problem.coefficients.use_solution() ? value_at(inside, own_values, q) : 0;
      const CellTerms own = coefficients_at(cell, inside.quadrature_point(q), value);
      const CellTerms other = coefficients_at(neighbour, inside.quadrature_point(q), value);
      const double jump = (weighted(own, gradient_at(inside, own_values, q)) -
                           weighted(other, gradient_at(outside, other_values, q))) *
                          inside.normal_vector(q);
      sum += jump * jump / std::max(own.scalars.diffusion, other.scalars.diffusion) *
             weight_at(inside, q, problem.coefficients) / 2;
    }
    return sum;
  }

  const dealii::UpdateFlags face_flags = dealii::update_values | dealii::update_gradients |
                                         dealii::update_normal_vectors | dealii::update_quadrature_points |
                                         dealii::update_JxW_values;
  const ElementSpace<dim> &space;
  const Vector &u;
  const Problem &problem;
  const dealii::FiniteElement<dim> &element;
  dealii::QGauss<dim - 1> face_rule;
  dealii::FEValues<dim> cell_values;
  dealii::FEFaceValues<dim> own_face, other_face;
  dealii::FESubfaceValues<dim> subface;
  std::vector<double> own_values, other_values;
};
} // namespace

template <int dim>
ErrorNorms element_errors(const ElementSpace<dim> &space, const Vector &u, const Problem &problem)
{
  const Expression &exact = problem.exact_solution.value();
  const Communicator &communicator = space.free_dofs().partition()->communicator();
  const dealii::FiniteElement<dim> &element = space.dof_handler().get_fe();
  dealii::FEValues<dim> values(space.mapping(), element,
                               gauss_rule<dim>(cell_type_of(element).is_cube(), element.degree + 2),
                               dealii::update_values | dealii::update_gradients |
                                   dealii::update_quadrature_points | dealii::update_JxW_values);
  std::vector<double> cell_u;
  const auto add_cell = [&](const auto &cell, ErrorIntegrals &integrals)
  {
    values.reinit(cell);
    space.get_cell_values(cell, u, cell_u);
    const double shortest_edge = cell->minimum_vertex_distance();
    for (const unsigned q : values.quadrature_point_indices())
    {
      const Point point = to_point(values.quadrature_point(q));
      const Point gradient = gradient_for_degree(exact, point, shortest_edge, element.degree);
      integrals.add(values.JxW(q) * problem.coefficients.turn_at(point),
                    value_at(values, cell_u, q) - exact(point),
                    (gradient_at(values, cell_u, q) - from_point<dim>(gradient)).norm_square());
    }
  };
  return integrate_errors(problem.is_singular(), communicator,
                          [&](ErrorIntegrals &integrals)
                          {
                            communicator.agree_on_errors(
                                [&]
                                {
                                  for (const auto &cell : space.dof_handler().active_cell_iterators())
                                    if (cell->is_locally_owned())
                                      add_cell(cell, integrals);
                                });
                          });
}

template <int dim>
std::vector<double> squared_error_indicators(const ElementSpace<dim> &space, const Vector &u,
                                             const Problem &problem)
{
  Estimator<dim> estimator(space, u, problem);
  std::vector<double> indicators;
  space.free_dofs().partition()->communicator().agree_on_errors(
      [&]
      {
        for (const auto &cell : space.dof_handler().active_cell_iterators())
          indicators.push_back(cell->is_locally_owned() ? estimator.squared_indicator(cell) : 0);
      });
  return indicators;
}

template ErrorNorms element_errors(const ElementSpace<1> &, const Vector &, const Problem &);
template ErrorNorms element_errors(const ElementSpace<2> &, const Vector &, const Problem &);
template ErrorNorms element_errors(const ElementSpace<3> &, const Vector &, const Problem &);
template std::vector<double> squared_error_indicators(const ElementSpace<2> &, const Vector &, const Problem &);
template std::vector<double> squared_error_indicators(const ElementSpace<3> &, const Vector &, const Problem &);
} // namespace strata
