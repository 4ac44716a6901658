#pragma once

#include <strata/base/coefficient_tensor.h>
#include <strata/mesh/parts.h>
#include <strata/problem/expression.h>

namespace strata
{
/// One expression for the whole domain, or a list of them by material: `chip: 1e6; all: 0`.
class MaterialData
{
public:
  /// The formula holds where the setting says nothing.
  MaterialData(const Setting &setting, const Parts &materials, const Scope &scope, const std::string &otherwise);

  static bool is_list(const Setting &setting);

  const Expression &on(const Label material) const { return expressions[entry_of_label[material]]; }

  const std::string &formula(const Label material) const { return formulas[entry_of_label[material]]; }

  bool leaves_out(const Label material) const { return entry_of_label[material] == 0; }

  /// These count only what holds on some material.
  bool is_zero() const { return is_all_zero; }

  bool uses_position() const { return has_position; }

  bool uses_time() const { return has_time; }

  /// The expression that all materials have, or null.
  const Expression *common() const;

private:
  std::vector<std::string> formulas;
  std::vector<Expression> expressions;
  std::vector<std::size_t> entry_of_label;
  bool is_all_zero = true, has_position = false, has_time = false;
};

/// The text of the entry of Problem/Materials that holds for each label, or nothing.
std::vector<std::string> material_formulas(const Setting &setting, const Parts &materials);

/// Rejects a list that leaves out these labels, if there are any.
void check_covers(const Setting &list, const Parts &materials, const std::vector<bool> &is_left_out);

/// A scalar, the diagonal of a tensor, or all of it, as a list of expressions between commas.
class TensorExpression
{
public:
  enum class Kind
  {
    scalar,
    diagonal,
    full
  };

  /// The expressions may have a scope of a lower dimension than the tensor.
  TensorExpression(const Setting &setting, const std::string &formula, unsigned dimension, const Scope &scope);

  Kind kind() const
  {
    return entries.size() == 1 ? Kind::scalar : entries.size() == dimension ? Kind::diagonal : Kind::full;
  }

  const std::vector<Expression> &expressions() const { return entries; }

  CoefficientTensor at(const double *coordinates) const;

private:
  std::vector<Expression> entries;
  unsigned dimension;
};
} // namespace strata
