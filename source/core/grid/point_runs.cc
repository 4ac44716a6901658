#include "grid/point_runs.h"

#include "base/ranges.h"

#include <set>

namespace strata
{
PointRuns::PointRuns(const PointLayout &layout, std::vector<int> first_layers, const Communicator &communicator)
    : layout(layout),
      communicator(communicator),
      layer_starts(std::move(first_layers)),
      rows_per_layer(layout.dimension == 3 ? layout.n_points[1] : 1)
{
  layer_starts.push_back(layout.n_layers());
  beside = layers_beside(communicator.rank());
}

std::vector<int> PointRuns::layers_beside(const int rank) const
{
  const int first = layer_starts[rank], end = layer_starts[rank + 1];
  std::set<int> layers;
  for (const int next : {first - 1, end})
    if (const int layer = layout.wrapped(layout.n_points, layout.layer_axis, next);
        layer >= 0 && (layer < first || layer >= end))
      layers.insert(layer);
  return {layers.begin(), layers.end()};
}

void PointRuns::add_layers_beside()
{
  const auto append_length = [&](const std::size_t row, std::vector<std::uint32_t> &list)
  { list.push_back(row_starts[row + 1] - row_starts[row]); };
  const auto append_runs = [&](const std::size_t row, std::vector<Run> &list)
  { list.insert(list.end(), runs.begin() + row_starts[row], runs.begin() + row_starts[row + 1]); };
  for (const std::uint32_t length : fetch_beside<std::uint32_t>(append_length))
    row_starts.push_back(row_starts.back() + length);
  boost::push_back(runs, fetch_beside<Run>(append_runs));
  runs.shrink_to_fit();
}
} // namespace strata
