#include "dealii/assembled/element_integrals.h"

#include <deal.II/distributed/p4est_wrappers.h>
#include <deal.II/dofs/dof_accessor.h>

#include <cmath>

namespace strata
{
namespace
{
/// The largest value such that those from it up make up this share of the sum, by bisection.
double bulk_threshold(const std::vector<double> &values, const double fraction, const Communicator &communicator)
{
  const auto sum_from = [&](const double threshold)
  {
    double sum = 0;
    for (const double value : values)
      sum += value >= threshold ? value : 0;
    return communicator.sum(sum);
  };
  const double total = sum_from(0);
  double high = total;
  double low = 1e-30 * total;
  for (unsigned step = 0; step < 24; ++step)
  {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (sum_from(middle) >= fraction * total ? low : high) = middle;
  }
  return low;
}

template <typename CellIterator>
double longest_edge(const CellIterator &cell)
{
  double longest = 0;
  for (const unsigned line : cell->line_indices())
    longest = std::max(longest, cell->line(line)->diameter());
  return longest;
}
} // namespace

template <int dim>
std::uint64_t flag_cells(const ElementSpace<dim> &space, const Vector &x, const Problem &problem,
                         const Marking &marking)
{
  const Communicator &communicator = space.free_dofs().partition()->communicator();
  const auto cells = space.dof_handler().active_cell_iterators();
  const auto may_refine = [](const auto &cell)
  {
    return cell->is_locally_owned() && cell->level() + 1U < dealii::internal::p4est::functions<dim>::max_level &&
           cell->minimum_vertex_distance() > 1e-11 * cell->center().norm();
  };

  std::vector<double> indicators;
  double threshold = 0;
  if (!marking.where)
  {
    indicators = squared_error_indicators(space, space.dof_values(x), problem);
    for (const auto &cell : cells)
      indicators[cell->active_cell_index()] *= may_refine(cell) ? 1 : 0;
    // Mirror images differ by rounding, and should go together whatever the number of ranks.
    threshold = 0.999 * bulk_threshold(indicators, marking.fraction, communicator);
  }

  double n_flagged = 0;
  communicator.agree_on_errors(
      [&]
      {
        for (const auto &cell : cells)
        {
          if (!may_refine(cell))
            continue;

          if (marking.where ? marking.where(to_point(cell->center()), longest_edge(cell))
                            : indicators[cell->active_cell_index()] > threshold)
          {
            cell->set_refine_flag();
            ++n_flagged;
          }
        }
      });
  return static_cast<std::uint64_t>(communicator.sum(n_flagged));
}

template std::uint64_t flag_cells(const ElementSpace<2> &, const Vector &, const Problem &, const Marking &);
template std::uint64_t flag_cells(const ElementSpace<3> &, const Vector &, const Problem &, const Marking &);
} // namespace strata
