#include "discretization/block_system.h"

namespace strata
{
void BlockSystem::set_load(Vector new_sources, Vector new_fixed_values)
{
  sources = std::move(new_sources);
  fixed_values = std::move(new_fixed_values);
  const Vector &g = fixed_values;
  const SolutionSummary of_g = summarize_unknowns(*blocks.among_fixed, g);
  lifting = {blocks.matrix->space().zeros(), of_g.energy, of_g.maximum};
  blocks.to_fixed->apply(g, lifting.products);
  rhs = sources;
  add_scaled(rhs, -1, lifting.products);
  blocks.range.forget_fixed_values();
  for (const double value : g)
    blocks.range.add_fixed_value(value);
}

std::shared_ptr<const DifferenceForm> BlockSystem::difference_form() const
{
  const Partition &space = blocks.matrix->space();
  const Vector &g = fixed_values;
  const double fixed_energy = make_difference_form(blocks.among_fixed, {{}, blocks.fixed_row_sums})->energy(g, 0);
  SystemRemainder rest{sources, blocks.row_sums, {}, space.communicator().is_root() ? fixed_energy : 0};
  const Vector g_of_column = blocks.to_fixed->at_columns(g);
  for (std::size_t i = 0; i < rest.load.size(); ++i)
    for (int k = 0, n = blocks.to_fixed->row(i).length; k < n; ++k)
    {
      const SparseRow row = blocks.to_fixed->row(i);
      rest.ties.push_back({space.first() + row.index, -row.values[k], g_of_column[row.columns[k]]});
    }
  return make_difference_form(blocks.matrix, std::move(rest));
}
} // namespace strata
