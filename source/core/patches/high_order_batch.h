#pragma once

#include "patches/patch_matrix.h"

// What those who make a batch of Form::high_order have in common.
namespace strata
{
/// One value, or several that belong together, for each lane and each point.
class LaneTable
{
public:
  LaneTable(Vector &values, const std::size_t lanes, const std::size_t n_entries)
      : values(values), lanes(lanes), n_entries(n_entries)
  {
  }

  /// Keeps a single point until two differ.
  void set(const std::size_t lane, const std::size_t point, const std::size_t n_points, const double *entries)
  {
    const std::size_t size = n_entries * lanes;
    values.resize(std::max(values.size(), size));
    bool is_new = false;
    for (std::size_t e = 0; point > 0 && values.size() == size && e < n_entries; ++e)
      is_new = is_new || values[e * lanes + lane] != entries[e];
    if (is_new)
    {
      values.resize(n_points * size);
      for (std::size_t i = size; i < values.size(); ++i)
        values[i] = values[i - size];
    }
    for (std::size_t e = 0; e < n_entries; ++e)
      values[(values.size() == size ? 0 : point * size) + e * lanes + lane] = entries[e];
  }

private:
  Vector &values;
  std::size_t lanes, n_entries;
};

/// From the derivatives of a map: |det J|, and the entries xx, yy, zz, xy, xz, yz of |det J| J^-1 J^-T.
struct Metric
{
  Metric(const std::array<Point, 3> &tangents, unsigned dimension);

  bool is_diagonal() const;

  double volume;
  std::array<double, 6> entries{};
};

/// Completes a batch that has its coefficients, from a parallelepiped for each lane.
void describe_affine_cells(const PatchSpace &space, const std::vector<Cell> &patches, BatchMatrix &batch);

/// Whether all cells of a batch have one matrix. The levels below it are then uniform, and else stored.
bool has_alike_cells(const BatchMatrix &batch, std::size_t lanes);
} // namespace strata
