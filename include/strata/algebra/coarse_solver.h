#pragma once

#include <strata/algebra/sparse_matrix.h>

#include <memory>
#include <string>

namespace strata
{
enum class CoarseMethod
{
  /// Direct while that is cheap, and amg beyond.
  automatic,
  direct,
  amg,
  /// The coarsest level is treated like the others.
  none
};

struct CoarseSolver
{
  CoarseMethod method = CoarseMethod::automatic;
  /// The matrix has the constants as its kernel.
  bool is_singular = false;
  /// Takes the place of strata's own aggregation, if it is set. Its second argument is the flag above.
  std::function<std::unique_ptr<Operator>(const SparseMatrixPtr &, bool)> amg = {};
  /// The automatic choice is direct if the factorization takes at most this many floating-point operations.
  double most_operations = 3e9;

  /// The latest matrix that was inverted, and its inverse.
  struct Memory
  {
    SparseMatrixPtr matrix;
    std::shared_ptr<const Operator> inverse;
    std::string used = {};
  };

  /// If it is set, the solvers that share it do not invert one matrix twice.
  std::shared_ptr<Memory> memory = {};
  /// If it is set, invert() leaves there what it took: `direct`, or the name of the approximation.
  std::shared_ptr<std::string> used = {};
  std::string amg_name = "aggregation";

  bool solves() const { return method != CoarseMethod::none; }

  /// The inverse of a matrix with at least one row, or a symmetric positive definite approximation of it.
  std::unique_ptr<Operator> invert(const SparseMatrixPtr &matrix) const;
};

/// The inverse of a positive definite matrix to about ten digits: direct while that is cheap, and else by CG.
/// The matrix may have no rows.
std::shared_ptr<const Operator> accurate_inverse(const SparseMatrixPtr &matrix);
} // namespace strata
