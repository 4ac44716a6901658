#pragma once

#include "runs.h"

#include <random>

namespace strata::test
{
/// Values for the cells of a grid, with x running fastest.
struct TestField
{
  std::size_t size() const { return counts[0] * counts[1] * (counts.size() > 2 ? counts[2] : 1); }

  std::vector<std::size_t> counts;
  std::vector<double> values = {};
};

/// So large a share of the cells is void, and the others lie between 0.1 and 10.
TestField random_field(const std::vector<std::size_t> &counts, double void_share, std::mt19937 &random);

/// Writes the field, and returns the settings that make it the mesh.
Assignments on_grid(const Scratch &scratch, const TestField &field);
} // namespace strata::test
