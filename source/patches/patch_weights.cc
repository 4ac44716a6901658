#include <strata/patches/patch_weights.h>

namespace strata
{
PatchWeights::PatchWeights(const PatchSpace &space, const Vector &weights)
{
  const PatchGrid &grid = space.grid();
  const std::size_t lanes = space.layout().lanes();
  std::vector<unsigned char> classes;
  std::vector<std::size_t> sample_of_class(grid.n_classes(), 0);
  grid.for_each_node(
      [&](const PatchGrid::Position &at)
      {
        sample_of_class[grid.class_of(at)] = classes.size();
        classes.push_back(grid.class_of(at));
      });

  for (std::size_t b = 0; b < space.n_batches(); ++b)
  {
    const double *all = space.batch(weights, b);
    Vector by_class;
    for (const std::size_t node : sample_of_class)
      by_class.insert(by_class.end(), all + node * lanes, all + (node + 1) * lanes);
    bool is_uniform = true;
    for (std::size_t node = 0; is_uniform && node < classes.size(); ++node)
      is_uniform =
          std::equal(all + node * lanes, all + (node + 1) * lanes, by_class.data() + classes[node] * lanes);
    batches.push_back({is_uniform ? std::move(by_class) : Vector(all, all + space.batch_size()), is_uniform});
  }
}

double PatchWeights::largest() const
{
  double most = 0;
  for (const BatchWeights &batch : batches)
    most = std::max(most, local_largest(batch.values));
  return most;
}
} // namespace strata
