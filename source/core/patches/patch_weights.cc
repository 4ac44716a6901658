#include "patches/patch_weights.h"

namespace strata
{
PatchWeights::PatchWeights(const PatchSpace &space, const Vector &weights)
{
  const PatchTiling &tiling = space.tiling();
  const std::size_t lanes = space.layout().lanes();
  std::vector<unsigned char> classes;
  std::vector<std::size_t> sample_of_class(tiling.n_classes(), 0);
  tiling.for_each_node(
      [&](const PatchTiling::Position &at)
      {
        sample_of_class[tiling.class_of(at)] = classes.size();
        classes.push_back(tiling.class_of(at));
      });

  std::size_t size = 0;
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const double *all = space.batch(weights, b);
    bool is_uniform = true;
    for (std::size_t node = 0; is_uniform && node < classes.size(); ++node)
      is_uniform =
          std::equal(all + node * lanes, all + (node + 1) * lanes, all + sample_of_class[classes[node]] * lanes);
    batches.push_back({size, is_uniform});
    size += is_uniform ? tiling.n_classes() * lanes : space.batch_size();
  }

  values.reserve(size);
  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const double *all = space.batch(weights, b);
    if (!batches[b].is_uniform)
      values.insert(values.end(), all, all + space.batch_size());
    for (std::size_t k = 0; batches[b].is_uniform && k < sample_of_class.size(); ++k)
      values.insert(values.end(), all + sample_of_class[k] * lanes, all + (sample_of_class[k] + 1) * lanes);
  }
}
} // namespace strata
