#include "fields/field.h"

#include "base/ranges.h"
#include "fields/labels.h"

#include <strata/algebra/partition.h>

#include <cmath>
#include <utility>

namespace strata
{
const ScalarField *Field::add_direction(const FieldArrayPtr &array, const Labels &labels, const FieldRules &rules,
                                        const Communicator &communicator)
{
  const bool is_new = of_array.count(array) == 0;
  if (is_new)
    of_array[array] = std::make_shared<ScalarField>(*array, shape, labels, rules, communicator);
  components.push_back(of_array[array]);
  return is_new ? components.back().get() : nullptr;
}

void Field::finish(const Communicator &communicator)
{
  if (of_array.size() == 1)
    components.resize(1);
  share_out(communicator);
  const auto keeps = [&](const int rank, const std::size_t layer)
  {
    return layer == 0 || layer + 1 == count_layers(shape) ||
           (static_cast<double>(layer) >= cuts[rank] - 4 && static_cast<double>(layer) <= cuts[rank + 1] + 3);
  };
  for (auto component = components.begin(); component != components.end(); ++component)
    if (boost::find(components, *component) == component)
      (*component)->keep_layers(keeps);
  of_array.clear();
}

void Field::share_out(const Communicator &communicator)
{
  const std::size_t n_layers = count_layers(shape), layer_size = count_cells(shape) / n_layers;
  std::vector<double> counts;
  for (auto [layer, end] = even_range(communicator, static_cast<GlobalIndex>(n_layers)); layer < end; ++layer)
  {
    std::vector<unsigned char> marks(layer_size, 0);
    for (const auto &component : components)
      component->mark_conducting(layer * layer_size, layer_size, 1, marks.data());
    counts.push_back(boost::accumulate(marks, std::uint32_t{0}));
  }
  // A void cell takes a little work too.
  std::vector<double> work_before{0};
  for (const double n : communicator.all_gather(counts))
  {
    n_conducting += n;
    work_before.push_back(work_before.back() + n + 0.01 * static_cast<double>(layer_size));
  }
  const int n_ranks = communicator.size();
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
