#include "core/sparse_samples.h"
#include "support/runs.h"

#include <strata/precondition_aggregation.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
struct CallersSystem
{
  CallersSystem(const int n, const std::vector<MatrixEntry> &entries)
  {
    dealii::DynamicSparsityPattern couplings(n);
    for (const MatrixEntry &entry : entries)
      couplings.add(entry.row, entry.column);
    pattern.copy_from(couplings);
    matrix.reinit(pattern);
    fill(entries);
  }

  void fill(const std::vector<MatrixEntry> &entries)
  {
    matrix = 0;
    for (const MatrixEntry &entry : entries)
      matrix.add(entry.row, entry.column, entry.value);
  }

  /// For a right-hand side in the range of the matrix.
  unsigned iterations_with(const PreconditionAggregation &preconditioner) const
  {
    dealii::Vector<double> x(matrix.m());
    dealii::Vector<double> b(matrix.m());
    for (unsigned i = 0; i < x.size(); ++i)
      x[i] = std::sin(1e-3 * i) + 1e-3 * std::sin(1.0 * i * i);
    matrix.vmult(b, x);
    x = 0;
    dealii::SolverControl control(500, 1e-8 * b.l2_norm());
    dealii::SolverCG<dealii::Vector<double>>(control).solve(matrix, x, b, preconditioner);
    dealii::Vector<double> residual(b);
    EXPECT_LT(matrix.residual(residual, x, b), 2e-8 * b.l2_norm());
    return control.last_step();
  }

  unsigned iterations(const PreconditionAggregation::AdditionalData &data = {}) const
  {
    PreconditionAggregation preconditioner;
    preconditioner.initialize(matrix, data);
    return iterations_with(preconditioner);
  }

  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> matrix;
};

/// A plane truss of square cells with both diagonals. Its left end may be held, by rows with only a diagonal
/// entry.
std::vector<MatrixEntry> truss_entries(const int length, const int height, const bool is_held)
{
  std::vector<MatrixEntry> entries;
  for (int node = 0; node < length * height; ++node)
    for (const auto &[dx, dy] : {std::pair{1, 0}, {0, 1}, {1, 1}, {1, -1}})
    {
      const int other = node + dx * height + dy;
      if (node / height + dx >= length || node % height + dy < 0 || node % height + dy >= height)
        continue;
      const std::array<std::pair<int, int>, 4> strain{
          {{2 * node, -dx}, {2 * node + 1, -dy}, {2 * other, dx}, {2 * other + 1, dy}}};
      for (const auto &[i, a] : strain)
        for (const auto &[j, b] : strain)
          if (i == j || !is_held || std::min(i, j) >= 2 * height)
            entries.push_back({i, j, 1.0 * a * b});
    }
  return entries;
}
} // namespace

TEST(LibraryAggregation, TheNumberingDoesNotMatter)
{
  constexpr int n = 150 * 150;
  std::vector<MatrixEntry> entries = grid_entries(150, 0, true);
  std::vector<int> numbers(n);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), std::mt19937(2));
  for (MatrixEntry &entry : entries)
    entry = {numbers[entry.row], numbers[entry.column], entry.value};
  const CallersSystem system(n, entries);
  EXPECT_LE(system.iterations(), 16);
  PreconditionAggregation::AdditionalData data;
  data.cycle = Cycle::additive;
  EXPECT_LE(system.iterations(data), 45);
}

TEST(LibraryAggregation, RigidMotionsMakeABeamEasy)
{
  constexpr int length = 200;
  constexpr int height = 12;
  constexpr int n = 2 * length * height;
  std::vector<dealii::Vector<double>> motions(3, dealii::Vector<double>(n));
  for (int i = 0; i < n; i += 2)
  {
    const auto [x, y] = std::div(i / 2, height);
    motions[0][i] = motions[1][i + 1] = 1;
    motions[2][i] = -y;
    motions[2][i + 1] = x;
  }
  // One that repeats another does no harm.
  motions.push_back(motions.front());
  for (const bool is_held : {true, false})
  {
    const CallersSystem beam(n, truss_entries(length, height, is_held));
    PreconditionAggregation::AdditionalData data;
    data.block_size = 2;
    const unsigned with_translations = beam.iterations(data);
    data.near_null_space = motions;
    EXPECT_LE(beam.iterations(data), std::min(20U, 2 * with_translations / 3));
    data.block_size = 1;
    EXPECT_LE(beam.iterations(data), 40);
  }
}

TEST(LibraryAggregation, SingularPiecesNeedNoWarning)
{
  std::vector<MatrixEntry> entries;
  int n = 0;
  for (const int side : {60, 2, 30, 3, 20})
  {
    const std::vector<MatrixEntry> piece = grid_entries(side, n, side == 20);
    entries.insert(entries.end(), piece.begin(), piece.end());
    n += side * side;
  }
  EXPECT_LE(CallersSystem(n, entries).iterations(), 18);
}

TEST(LibraryAggregation, ReinitKeepsUpWithAnyNewCoefficient)
{
  CallersSystem system(6400, grid_entries(80, 0, true));
  PreconditionAggregation kept;
  kept.initialize(system.matrix);
  using Conductance = std::function<double(int, int)>;
  for (const Conductance &conductance :
       {Conductance([](const int x, const int y) { return 1e3 * std::exp(0.05 * (x - y)); }),
        Conductance([](const int x, const int y) { return x % 10 < 4 && y % 10 < 4 ? 1e5 : 1; })})
  {
    system.fill(grid_entries(80, 0, true, conductance));
    kept.reinit(system.matrix);
    EXPECT_LE(system.iterations_with(kept), system.iterations() + 2);
  }

  // Rows that had only their diagonal entry get neighbours.
  system.matrix = 0;
  for (unsigned i = 0; i < system.matrix.m(); ++i)
    system.matrix.set(i, i, 2);
  kept.initialize(system.matrix);
  EXPECT_EQ(system.iterations_with(kept), 1);
  system.fill(grid_entries(80, 0, true));
  kept.reinit(system.matrix);
  EXPECT_EQ(system.iterations_with(kept), system.iterations());
}

TEST(LibraryAggregation, WhatItCannotDoThrows)
{
  CallersSystem system(16, grid_entries(4, 0, true));
  PreconditionAggregation preconditioner;
  PreconditionAggregation::AdditionalData data;
  const auto expect_refusal = [](const std::string &part, const std::function<void()> &call)
  { EXPECT_PRED_FORMAT2(testing::IsSubstring, part, input_error_of(call)); };
  const auto initialize = [&] { preconditioner.initialize(system.matrix, data); };
  expect_refusal("strata::PreconditionAggregation: call initialize()",
                 [&] { preconditioner.reinit(system.matrix); });
  expect_refusal("Assemble", [&] { preconditioner.initialize(dealii::SparseMatrix<double>()); });
  initialize();
  expect_refusal("the pattern of the first",
                 [&] { preconditioner.reinit(CallersSystem(9, grid_entries(3, 0, true)).matrix); });
  data.block_size = 3;
  expect_refusal("block_size is 3", initialize);
  data.block_size = 1;
  data.near_null_space = {std::vector<double>(15, 1)};
  expect_refusal("one has 15", initialize);
  data.near_null_space = {std::vector<double>(16, 0)};
  expect_refusal("is zero", initialize);
  data = {};
  system.matrix.add(0, 1, 0.5);
  expect_refusal("not symmetric", initialize);
}
} // namespace strata::test
