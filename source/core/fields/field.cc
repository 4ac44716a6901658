#include "fields/field.h"

#include "base/ranges.h"
#include "fields/labels.h"

#include <cmath>
#include <utility>

namespace strata
{
const ScalarField *Field::add_direction(const FieldArrayPtr &array, const Labels &labels, const FieldRules &rules)
{
  const bool is_new = of_array.count(array) == 0;
  if (is_new)
    of_array[array] = std::make_shared<ScalarField>(*array, shape, labels, rules);
  components.push_back(of_array[array]);
  return is_new ? components.back().get() : nullptr;
}

void Field::finish(const FieldRules &rules, const int rank, const int n_ranks)
{
  if (of_array.size() == 1)
    components.resize(1);
  share_out(n_ranks);
  std::vector<bool> is_kept(shape.size() > 1 ? shape.back() : 1);
  for (std::size_t layer = 0; layer < is_kept.size(); ++layer)
    is_kept[layer] =
        layer == 0 || layer + 1 == is_kept.size() ||
        (static_cast<double>(layer) >= cuts[rank] - 4 && static_cast<double>(layer) <= cuts[rank + 1] + 3);
  const auto kept_share = static_cast<double>(boost::count(is_kept, true)) / static_cast<double>(is_kept.size());
  for (const auto &[array, factors] : std::exchange(of_array, {}))
    if (factors->has_many_values())
    {
      rules.check_fits(shape, 1 + 8 * kept_share);
      factors->keep_layers(*array, is_kept);
    }
}

void Field::share_out(const int n_ranks)
{
  const std::size_t n_layers = shape.size() > 1 ? shape.back() : 1;
  const std::size_t layer_size = count_cells(shape) / n_layers;
  // A void cell takes a little work too.
  std::vector<double> work_before{0};
  for (std::size_t layer = 0; layer < n_layers; ++layer)
  {
    std::vector<unsigned char> marks(layer_size, 0);
    for (const auto &component : components)
      component->mark_conducting(layer * layer_size, layer_size, 1, marks.data());
    const auto n = boost::accumulate(marks, std::uint32_t{0});
    n_conducting += static_cast<double>(n);
    work_before.push_back(work_before.back() + static_cast<double>(n) + 0.01 * static_cast<double>(layer_size));
  }
  for (int rank = 0; rank < n_ranks; ++rank)
  {
    const double work = work_before.back() * rank / n_ranks;
    const auto above = std::upper_bound(work_before.begin(), work_before.end(), work);
    cuts.push_back(static_cast<double>(above - work_before.begin()) - (*above - work) / (*above - above[-1]));
  }
  cuts.push_back(static_cast<double>(n_layers));
}

std::optional<std::size_t> Labels::find(const double value) const
{
  // A file in single precision has 0.1 only nearly.
  const auto is_near = [value](const double bound)
  { return bound != std::floor(bound) && static_cast<float>(bound) == value; };
  for (std::size_t k = entries.size(); k-- > 0;)
    if ((value >= entries[k].lowest || is_near(entries[k].lowest)) &&
        (value <= entries[k].highest || is_near(entries[k].highest)))
      return k;
  return std::nullopt;
}
} // namespace strata
