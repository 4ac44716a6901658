#pragma once

#include <strata/base/coefficient_tensor.h>
#include <strata/mesh/parts.h>
#include <strata/problem/expression.h>

namespace strata
{
/// An expression for each material.
class MaterialData
{
public:
  /// The same on all.
  MaterialData(Expression everywhere = {}) : MaterialData({std::move(everywhere)}, {0}) {}

  MaterialData(std::vector<Expression> expressions, std::vector<std::size_t> entry_of_label);

  const Expression &on(const Label material) const
  {
    return expressions[entry_of_label[entry_of_label.size() > 1 ? material : 0]];
  }

  /// These count only what holds on some material.
  bool is_zero() const { return is_all_zero; }

  bool uses_position() const { return has_position; }

  bool uses_time() const { return has_time; }

  bool uses_solution() const { return has_solution; }

  /// Each once.
  std::vector<const Expression *> in_use() const;

  /// The same with other expressions.
  MaterialData changed(const std::function<Expression(const Expression &)> &change) const;

  /// The expression that all materials have, or null.
  const Expression *common() const;

private:
  std::vector<Expression> expressions;
  std::vector<std::size_t> entry_of_label;
  bool is_all_zero = true, has_position = false, has_time = false, has_solution = false;
};

enum class TensorKind
{
  scalar,
  diagonal,
  full
};

/// A scalar, the diagonal of a tensor, or that and then the entries xy, xz and yz.
struct TensorExpression
{
  TensorKind kind(const unsigned dimension) const
  {
    return entries.size() == 1           ? TensorKind::scalar
           : entries.size() == dimension ? TensorKind::diagonal
                                         : TensorKind::full;
  }

  /// The first entry that uses u, or null.
  const Expression *of_solution() const;

  CoefficientTensor at(const double *coordinates, unsigned dimension) const;

  std::vector<Expression> entries;
};
} // namespace strata
