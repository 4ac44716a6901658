#include "grid_runs.h"

#include "field_samples.h"

#include <cmath>

namespace strata::test
{
TestField random_field(const std::vector<std::size_t> &counts, const double void_share, std::mt19937 &random)
{
  std::uniform_real_distribution<double> uniform;
  TestField field{counts};
  while (field.values.size() < field.size())
    field.values.push_back(uniform(random) < void_share ? 0 : std::pow(10, 2 * uniform(random) - 1));
  return field;
}

Assignments on_grid(const Scratch &scratch, const TestField &field)
{
  return {"Mesh/Geometry=grid", "Output/Solution=false",
          "Problem/Coefficient file=" + scratch.write("field.npy", npy_file(field.counts, field.values))};
}
} // namespace strata::test
