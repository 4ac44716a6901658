#include <strata/problem/grid_field.h>

#include <strata/base/errors.h>
#include <strata/base/files.h>
#include <strata/base/text.h>
#include <strata/problem/coefficient_file.h>

#include <algorithm>

namespace strata
{
GridField::GridField(const Setting &file, const Setting &grid, const Domain &domain, InputCache *inputs)
    : lower(domain.lower), upper(domain.upper)
{
  if (file.empty())
    grid.reject("there is no Problem/Coefficient file for this grid.");
  if (grid.empty())
    file.reject("it needs Problem/Coefficient grid, the number of its cells in each direction.");

  constexpr long long most_cells = 1'000'000'000;
  std::size_t total = 1;
  for (const std::string &entry : split(grid.value, ','))
  {
    const long long n = to_integer(entry).value_or(0);
    if (n < 1)
      grid.reject(in_quotes(entry) + " is not a positive whole number.");
    if (n > most_cells || total * n > most_cells)
      grid.reject("a grid may have at most " + std::to_string(most_cells) + " cells.");
    total *= n;
    n_cells.push_back(n);
  }
  if (n_cells.size() != lower.size())
    grid.reject("it needs " + std::to_string(lower.size()) + " numbers, one for each direction of the mesh.");

  const auto read = [&]
  { return file.blame_for_errors([&] { return read_coefficient_values(read_text(file.input_path()), total); }); };
  values = inputs != nullptr
               ? inputs->get("field " + std::to_string(total) + " " + file.input_path().string(), read)
               : std::make_shared<const std::vector<double>>(read());
}

double GridField::at(const double *coordinates) const
{
  std::size_t index = 0;
  for (std::size_t d = n_cells.size(); d-- > 0;)
  {
    // A point on a grid line belongs to the cell above it, whichever way its coordinate was rounded.
    constexpr double nudge = 1e-9;
    const auto n = static_cast<double>(n_cells[d]);
    const double position = (coordinates[d] - lower[d]) / (upper[d] - lower[d]) * n + nudge;
    index = index * n_cells[d] + static_cast<std::size_t>(std::clamp(position, 0.0, n - 1));
  }
  return (*values)[index];
}
} // namespace strata
