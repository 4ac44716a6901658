#pragma once

#include "formats/text/data_table.h"

#include <strata/problem/expression.h>
#include <strata/settings/problem_settings.h>

#include <map>
#include <vector>

namespace strata
{
/// Those of Problem/Tables.
struct NamedTables : std::map<std::string, DataTable>
{
};

/// What a formula may refer to.
struct Scope
{
  /// Only its constants and tables, with so many coordinates.
  Scope names_with(const unsigned n_coordinates = 0) const { return {n_coordinates, constants, {}, tables}; }

  /// It has the coordinates x1, x2, ... up to this dimension. The first three are also called x, y, z.
  unsigned dimension = 0;
  std::map<std::string, double> constants = {};
  /// Further variables, whose values Formula::set_variable() gives.
  std::vector<std::string> variables = {};
  /// It may be null.
  std::shared_ptr<const NamedTables> tables = {};
  /// Whether `t` and `u` are those of the state, unless a constant has that name.
  std::shared_ptr<ProblemState> state = {};
  bool has_time = false, has_solution = false;
};

/// Rejects the setting unless a constant or a table may have this name.
void check_new_name(const Setting &setting, const std::string &name);

/// Reads "k = 1e6, radius = k / 4". A value may use pi, the tables and the constants before it.
std::map<std::string, double> read_constants(const Setting &setting,
                                             std::shared_ptr<const NamedTables> tables = {});

/// The constants and the tables.
Scope names_of(const ProblemSettings &settings);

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
  Scope scope = names_of(settings).names_with(problem.dimension);
  scope.state = problem.state;
  scope.has_time = problem.is_transient();
  return scope;
}
} // namespace strata
