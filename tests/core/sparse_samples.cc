#include "sparse_samples.h"

#include <strata/algebra/builders.h>
#include <strata/base/text.h>

#include <algorithm>
#include <map>

namespace strata::test
{
std::shared_ptr<const Partition> random_partition(const int n, std::mt19937 &random)
{
  const Communicator world;
  std::vector<int> cuts{0, n};
  for (int rank = 1; rank < world.size(); ++rank)
    cuts.push_back(random() % 4 == 0 ? 0 : static_cast<int>(random() % (n + 1)));
  std::sort(cuts.begin(), cuts.end());
  return std::make_shared<Partition>(world, cuts[world.rank() + 1] - cuts[world.rank()]);
}

std::vector<MatrixEntry> grid_entries(const int side, const int first, const bool is_held,
                                      const std::function<double(int, int)> &conductance)
{
  std::vector<MatrixEntry> entries;
  for (int y = 0; y < side; ++y)
    for (int x = 0; x < side; ++x)
    {
      const int i = first + x + side * y;
      const double weight = conductance ? conductance(x, y) : 1;
      for (const auto &[place, step] : {std::pair{x, 1}, {y, side}})
      {
        if (const int j = i + step; place + 1 < side)
          entries.insert(entries.end(), {{i, i, weight}, {j, j, weight}, {i, j, -weight}, {j, i, -weight}});
        if (is_held && (place == 0 || place + 1 == side))
          entries.push_back({i, i, weight});
      }
    }
  return entries;
}

SparseMatrixPtr matrix_of(const int n, const std::vector<MatrixEntry> &entries)
{
  const std::shared_ptr<const Partition> partition = even_partition(Communicator(), n);
  MatrixBuilder builder(partition, partition);
  for (const MatrixEntry &entry : entries)
    if (partition->owns(entry.row))
      builder.insert(entry);
  return builder.finish();
}

std::string matrix_file(const int n, const std::vector<MatrixEntry> &entries, const int digits)
{
  std::map<std::pair<int, int>, double> sums;
  for (const MatrixEntry &entry : entries)
    if (entry.column <= entry.row)
      sums[{entry.row, entry.column}] += entry.value;
  std::string text = "%%MatrixMarket matrix coordinate real symmetric\n" +
                     join({std::to_string(n), std::to_string(n), std::to_string(sums.size())}, " ") + "\n";
  for (const auto &[place, value] : sums)
    text +=
        join({std::to_string(place.first + 1), std::to_string(place.second + 1), to_text(value, digits)}, " ") +
        "\n";
  return text;
}
} // namespace strata::test
