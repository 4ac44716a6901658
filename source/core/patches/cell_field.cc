#include "patches/cell_field.h"

#include <algorithm>

namespace strata
{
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

Vector integrals_by_patch(const PatchSpace &space, const CellField &density, const bool is_axisymmetric)
{
  Vector integrals = space.zeros();
  Vector room;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
    space.layout().kernels().add_load(space.n(), space.shape(b, room, is_axisymmetric), density.in_batch(b),
                                      space.batch(integrals, b));
  for (std::size_t slot = space.layout().n_patches(); slot < space.n_batches() * space.layout().lanes(); ++slot)
    space.fill_patch(integrals, slot, [](const PatchTiling::Position & /*at*/) { return 0; });
  return integrals;
}
} // namespace strata
