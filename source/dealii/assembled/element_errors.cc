#include "dealii/assembled/element_errors.h"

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

template ErrorNorms element_errors(const ElementSpace<1> &, const Vector &, const Problem &);
template ErrorNorms element_errors(const ElementSpace<2> &, const Vector &, const Problem &);
template ErrorNorms element_errors(const ElementSpace<3> &, const Vector &, const Problem &);
} // namespace strata
