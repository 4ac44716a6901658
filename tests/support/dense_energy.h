#pragma once

#include <map>

namespace strata::test
{
/// The least energy of a quadratic form in some nodes, if node 0 has the value 1 and node 1 the value 0.
class DenseEnergy
{
public:
  void add(const std::size_t a, const std::size_t b, const double entry) { entries[a][b] += entry; }

  void add_link(const std::size_t a, const std::size_t b, const double conductance)
  {
    for (const std::size_t i : {a, b})
      for (const std::size_t j : {a, b})
        add(i, j, i == j ? conductance : -conductance);
  }

  double minimum()
  {
    for (; !entries.empty() && entries.rbegin()->first > 1; entries.erase(entries.rbegin()->first))
    {
      const std::size_t last = entries.rbegin()->first;
      std::map<std::size_t, double> &row = entries.rbegin()->second;
      // The last node of a floating piece has no energy left.
      for (const auto &[i, left] : row)
        for (const auto &[j, right] : row)
          if (i < last && j < last && row[last] > 1e-10)
            entries[i][j] -= left * right / row[last];
    }
    return entries[0][0];
  }

private:
  std::map<std::size_t, std::map<std::size_t, double>> entries;
};
} // namespace strata::test
