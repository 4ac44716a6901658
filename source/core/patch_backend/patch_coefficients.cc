#include "patch_backend/patch_coefficients.h"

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

PatchCoefficients::PatchCoefficients(const Coefficients &coefficients, const CurvedCell &patch,
                                     const Label material, const PatchTiling &finest, const bool with_capacity,
                                     const std::vector<CellSolution> &solution)
{
  const PatchTiling tiling{finest.dimension, coefficients.are_constant_by_material() ? 1 : finest.n, finest.shape};
  const auto put = [n_slots = tiling.n_cell_slots()](auto &values, const std::size_t slot, const auto &value)
  {
    // The first cell fills the gaps.
    if (values.empty())
      values.assign(n_slots, value);
    values[slot] = value;
  };
  if (coefficients.samples_centre_only() && !coefficients.is_anisotropic() && !patch.is_curved())
  {
    const std::vector<Point> centres = tiling.cell_centres(patch.straight);
    coefficients.at_points(centres, solution, material, diffusion, reaction);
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
          put(diffusion, slot, terms.scalars.diffusion);
          put(reaction, slot, terms.scalars.reaction);
          if (coefficients.is_anisotropic())
            put(anisotropy, slot, terms.anisotropy);
          if (with_capacity)
            put(capacity, slot, coefficients.capacity_on_cell(cell, material));
        });
  for (std::vector<double> *values : {&diffusion, &reaction, &capacity})
    shrink_if_constant(*values);
  shrink_if_constant(anisotropy);
}

std::vector<CellSolution> cell_solutions(const PatchSpace &space, const std::size_t slot, const Vector &u)
{
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = space.layout().lanes();
  const unsigned n_vertices = tiling.type().n_vertices();
  const double *first = &u[space.index(slot, 0)];
  std::array<double, most_cell_vertices> values{};
  std::vector<CellSolution> cells;
  if (!tiling.is_cube())
  {
    tiling.for_each_cell_with_vertices(
        [&](const std::size_t cell, const PatchTiling::CellVertices &vertices)
        {
          for (unsigned v = 0; v < n_vertices; ++v)
            values[v] = first[tiling.node(vertices[v]) * lanes];
          const CellSolution own = CellSolution::of(values.data(), n_vertices);
          if (cells.empty())
            cells.assign(tiling.n_cell_slots(), own);
          cells[cell] = own;
        });
    return cells;
  }
  // The vertices of all cubes lie alike.
  std::array<std::size_t, most_cell_vertices> offsets{};
  for (unsigned v = 0; v < n_vertices; ++v)
    offsets[v] = tiling.node({}, v) * lanes;
  cells.resize(tiling.n_cells());
  const auto fill = [&](const auto n)
  {
    CellSolution *next = cells.data();
    tiling.for_each_cell(
        [&](const PatchTiling::Position &cell)
        {
          const double *corner = first + tiling.node(cell) * lanes;
          std::array<double, n()> own{};
          for (unsigned v = 0; v < n(); ++v)
            own[v] = corner[offsets[v]];
          *next++ = CellSolution::of(own.data(), n());
        });
  };
  // With a constant number of them the loops are unrolled.
  n_vertices == 8   ? fill(std::integral_constant<unsigned, 8>())
  : n_vertices == 4 ? fill(std::integral_constant<unsigned, 4>())
                    : fill(std::integral_constant<unsigned, 2>());
  return cells;
}
} // namespace strata
