#include "estimator/cell_marks.h"

#include "base/ranges.h"
#include "mesh/local_refinement.h"

namespace strata
{
namespace
{
/// The largest value such that those from it up make up this share of the sum, by bisection.
double bulk_threshold(Vector values, const double fraction, const Communicator &communicator)
{
  const double total = communicator.sum(local_sum(values));
  double high = total, low = 1e-30 * total, above = 0;
  for (unsigned step = 0; step < 24; ++step)
  {
    const double middle = std::sqrt(low) * std::sqrt(high);
    double sum = above;
    for (const double value : values)
      sum += value >= middle ? value : 0;
    // The values outside the interval are settled.
    const bool is_enough = communicator.sum(sum) >= fraction * total;
    boost::remove_erase_if(values, [&](const double value) { return (value >= middle) != is_enough; });
    (is_enough ? low : high) = middle;
    above = is_enough ? above : sum;
  }
  return low;
}

double longest_edge_of(const Cell &cell)
{
  double longest = 0;
  for (unsigned v = 0; v < cell.type.n_vertices(); ++v)
    for (unsigned w = 0; w < v; ++w)
      if (!cell.type.is_cube() || count(v ^ w) == 1)
        longest = std::max(longest, distance(cell.vertices[v], cell.vertices[w]));
  return longest;
}
} // namespace

std::vector<bool> mark_cells(const Candidates &cells, const Marking &marking, const Communicator &communicator)
{
  std::vector<bool> is_marked(cells.count, false);
  if (marking.where)
  {
    communicator.agree_on_errors(
        [&]
        {
          for (std::size_t c = 0; c < cells.count; ++c)
            if (cells.may_refine(c))
            {
              const Cell cell = cells.geometry(c);
              is_marked[c] = marking.where(cell.centre(), longest_edge_of(cell));
            }
        });
    return is_marked;
  }
  Vector errors = *marking.squared_errors;
  for (std::size_t c = 0; c < cells.count; ++c)
    errors[c] = cells.may_refine(c) ? errors[c] : 0;
  // Mirror images differ by rounding, and should go together whatever the number of ranks.
  const double threshold = 0.999 * bulk_threshold(errors, marking.fraction, communicator);
  for (std::size_t c = 0; c < cells.count; ++c)
    is_marked[c] = errors[c] > threshold;
  return is_marked;
}

std::vector<bool> mark_cells(const Mesh &mesh, const unsigned refinements, Marking marking,
                             const Communicator &communicator)
{
  Vector of_all_ranks;
  if (!marking.where && communicator.size() > 1)
  {
    of_all_ranks = *std::exchange(marking.squared_errors, &of_all_ranks);
    communicator.sum_in_place(of_all_ranks.data(), of_all_ranks.size());
  }
  const auto may_refine = [&, share = std::ldexp(1.0, -static_cast<int>(refinements))](const std::size_t c)
  {
    const Point &start = mesh.vertices[mesh.vertex_of(c, 0)];
    for (unsigned v = 1; v < mesh.type.n_vertices(); ++v)
    {
      Point end = start;
      add_scaled(end, share, difference(mesh.vertices[mesh.vertex_of(c, v)], start));
      if (!can_be_halved(start, end))
        return false;
    }
    return level_of_cell(mesh, c) + refinements < deepest_level;
  };
  return mark_cells({mesh.n_cells(), may_refine, [&](const std::size_t c) { return mesh.cell(c); }}, marking,
                    Communicator::alone());
}
} // namespace strata
