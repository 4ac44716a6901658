#pragma once

#include <strata/problem/expression.h>
#include <strata/settings/problem_settings.h>

#include <map>
#include <vector>

namespace strata
{
/// What a formula may refer to.
struct Scope
{
  /// It has the coordinates x1, x2, ... up to this dimension. The first three are also called x, y, z.
  unsigned dimension = 0;
  std::map<std::string, double> constants = {};
  /// Further variables, whose values Formula::set_variable() gives.
  std::vector<std::string> variables = {};
  /// Null for a stationary problem. Otherwise `t` is its time, unless a constant has that name.
  std::shared_ptr<ProblemClock> clock = {};
};

/// Reads "k = 1e6, radius = k / 4". A value may use pi and the constants before it.
std::map<std::string, double> read_constants(const Setting &setting);

/// An expression in muParser's syntax.
class Formula : public Expression
{
public:
  /// For a formula that is a part of the setting's value. It rejects the setting if it cannot be read.
  Formula(const Setting &setting, const std::string &formula, const Scope &scope);

  Formula(const Setting &setting, const Scope &scope) : Formula(setting, setting.value, scope) {}

  bool uses(const std::string &variable) const;

  /// The index is that in Scope::variables. Copies share the value.
  void set_variable(std::size_t index, double value);

private:
  struct Parser;

  Formula(const std::shared_ptr<Parser> &parser, const Setting &setting, const std::string &formula);

  std::shared_ptr<Parser> parser;
};

/// What the formulas of other keys may use, for a problem that was made from these settings.
inline Scope scope_of(const ProblemSettings &settings, const Problem &problem)
{
  return {problem.dimension, read_constants(settings.constants), {}, problem.clock};
}
} // namespace strata
