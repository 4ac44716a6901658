#include "patches/cell_field.h"

#include <algorithm>

namespace strata
{
namespace
{
template <typename Value>
void shrink_if_constant(std::vector<Value> &values)
{
  if (!values.empty() && std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) == values.end())
    values = std::vector<Value>{values.front()};
}
} // namespace

CellField::CellField(PatchSpacePtr level, const double constant)
    : space(std::move(level)), batches(space->n_batches(), Vector(space->layout().lanes(), constant))
{
}

CellField::CellField(PatchSpacePtr level,
                     const std::function<const std::vector<double> &(std::size_t)> &values_in_slot)
    : space(std::move(level))
{
  const std::size_t lanes = space->layout().lanes();
  for (std::size_t b = 0; b < space->n_batches(); ++b)
  {
    std::vector<const std::vector<double> *> patches;
    std::size_t n_values = 1;
    for (std::size_t lane = 0; lane < lanes; ++lane)
    {
      patches.push_back(&values_in_slot(space->layout().slot_in(b, lane)));
      n_values = std::max(n_values, patches.back()->size());
    }
    Vector &values = batches.emplace_back(n_values * lanes);
    for (std::size_t c = 0; c < n_values; ++c)
      for (std::size_t lane = 0; lane < lanes; ++lane)
        values[c * lanes + lane] = (*patches[lane])[patches[lane]->size() == 1 ? 0 : c];
  }
}

kernels::Field CellField::in_batch(const std::size_t b) const
{
  return {batches[b].data(), batches[b].size() == space->layout().lanes() ? 0 : 1};
}

CellField CellField::averaged(PatchSpacePtr coarser) const
{
  const PatchLayout &layout = space->layout();
  CellField means(std::move(coarser), 0);
  for (std::size_t b = 0; b < batches.size(); ++b)
    if (in_batch(b).points_per_cell == 0)
      means.batches[b] = batches[b];
    else
    {
      means.batches[b].resize(means.space->tiling().n_cell_slots() * layout.lanes());
      layout.kernels().average(space->n(), layout.batches()[b].shape(), batches[b].data(),
                               means.batches[b].data());
    }
  return means;
}

double CellField::of_patch(const std::size_t slot) const
{
  return batches[slot / space->layout().lanes()][slot % space->layout().lanes()];
}

PatchCoefficients::PatchCoefficients(const Coefficients &coefficients, const CurvedCell &patch,
                                     const Label material, const PatchTiling &finest, const bool with_capacity,
                                     const std::vector<double> &solution)
{
  const PatchTiling tiling{finest.dimension, coefficients.are_constant_by_material() ? 1 : finest.n, finest.shape};
  const auto put = [n_slots = tiling.n_cell_slots()](auto &values, const std::size_t slot, const auto &value)
  {
    // The first cell fills the gaps.
    if (values.empty())
      values.assign(n_slots, value);
    values[slot] = value;
  };
  reaction.resize(coefficients.has_reaction() ? 0 : 1);
  const auto store = [&](const std::size_t slot, const CellCoefficients &value)
  {
    put(diffusion, slot, value.diffusion);
    if (coefficients.has_reaction())
      put(reaction, slot, value.reaction);
  };
  if (coefficients.samples_centre_only() && !coefficients.is_anisotropic() && !patch.is_curved())
  {
    const std::vector<Point> centres = tiling.cell_centres(patch.straight);
    for (std::size_t slot = 0; slot < centres.size(); ++slot)
    {
      if (!solution.empty())
        coefficients.set_solution(solution[slot]);
      store(slot, coefficients.at_point(centres[slot], material));
    }
    for (std::size_t slot = 0; with_capacity && slot < centres.size(); ++slot)
      put(capacity, slot, coefficients.capacity_at(centres[slot], material));
  }
  else
    tiling.for_each_cell_with_vertices(
        [&, nodes = tiling.node_points(patch)](const std::size_t slot, const PatchTiling::CellVertices &vertices)
        {
          const Cell cell = tiling.cell(nodes, vertices);
          if (!solution.empty())
            coefficients.set_solution(solution[slot]);
          const CellTerms terms = coefficients.terms_on_cell(cell, material);
          store(slot, terms.scalars);
          if (coefficients.is_anisotropic())
            put(anisotropy, slot, terms.anisotropy);
          if (with_capacity)
            put(capacity, slot, coefficients.capacity_on_cell(cell, material));
        });
  for (std::vector<double> *values : {&diffusion, &reaction, &capacity})
    shrink_if_constant(*values);
  shrink_if_constant(anisotropy);
}

std::vector<double> cell_means(const PatchSpace &space, const std::size_t slot, const Vector &u)
{
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = space.layout().lanes();
  const unsigned n_vertices = tiling.type().n_vertices();
  const double *first = &u[space.index(slot, 0)], share = 1.0 / n_vertices;
  std::vector<double> means;
  if (!tiling.is_cube())
  {
    tiling.for_each_cell_with_vertices(
        [&](const std::size_t cell, const PatchTiling::CellVertices &vertices)
        {
          double sum = 0;
          for (unsigned v = 0; v < n_vertices; ++v)
            sum += first[tiling.node(vertices[v]) * lanes];
          means.resize(tiling.n_cell_slots(), share * sum);
          means[cell] = share * sum;
        });
    return means;
  }
  // A row of cubes at a time, from each line of nodes round it.
  means.resize(tiling.n_cells());
  double *row = means.data();
  tiling.for_each_between({0, 0, 0}, {0, tiling.n - 1, tiling.n - 1},
                          [&](const PatchTiling::Position &start)
                          {
                            for (unsigned v = 0; v < n_vertices; v += 2)
                            {
                              const double *line = first + tiling.node(start, v) * lanes;
                              for (int i = 0; i < tiling.n; ++i)
                                row[i] += share * (line[i * lanes] + line[(i + 1) * lanes]);
                            }
                            row += tiling.n;
                          });
  return means;
}
} // namespace strata
