#pragma once

#include <strata/base/coordinates.h>
#include <strata/base/point.h>
#include <strata/base/setting.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace strata
{
struct Enclosure;

/// The moment at which the data of a transient problem are evaluated.
struct ProblemClock
{
  double time = 0;
  /// The Dirichlet nodes then have the initial values too.
  bool is_before_start = false;
};

/// What an expression may refer to.
struct Scope
{
  /// It has the coordinates x1, x2, ... up to this dimension. The first three are also called x, y, z.
  unsigned dimension = 0;
  std::map<std::string, double> constants = {};
  /// Further variables, whose values Expression::set_variable() gives.
  std::vector<std::string> variables = {};
  /// Null for a stationary problem. Otherwise `t` is its time, unless a constant has that name.
  std::shared_ptr<ProblemClock> clock = {};
};

/// Reads "k = 1e6, radius = k / 4". A value may use pi and the constants before it.
std::map<std::string, double> read_constants(const Setting &setting);

/// A formula in muParser's syntax. All its faults are InputErrors that name the setting it came from.
class Expression
{
public:
  /// For a formula that is a part of the setting's value.
  Expression(const Setting &setting, const std::string &formula, const Scope &scope);

  Expression(const Setting &setting, const Scope &scope) : Expression(setting, setting.value, scope) {}

  Expression(Expression &&other) noexcept;
  Expression &operator=(Expression &&other) noexcept;
  ~Expression();

  /// Whether it uses no variable.
  bool is_constant() const { return used_variables.empty(); }

  bool is_zero() const { return is_constant() && constant_value == 0; }

  bool uses(const std::string &variable) const;
  bool uses_position() const;

  bool uses_time() const { return uses("t"); }

  /// The index is that in Scope::variables.
  void set_variable(std::size_t index, double value);

  /// The value, which is finite.
  double operator()(const Point &point) const
  {
    return is_constant() ? constant_value : evaluate_at(point.data());
  }

  /// The same in any dimension.
  double at(const Coordinates &point) const { return is_constant() ? constant_value : evaluate_at(point.data()); }

  /// For a search that may stray from the domain, or meet a singular point.
  double value_or_zero(const Point &point) const;

  /// What it can do within a box of up to three dimensions, now. That header is not installed.
  Enclosure enclose(const Point &lower, const Point &upper, const Point &reach) const;

  /// By central differences.
  Point gradient(const Point &point, double step) const;

  /// Rejects the setting: "it is <value> at <point>, but <demand>."
  [[noreturn]] void reject_value(double value, const Point &point, const std::string &demand) const;

  [[noreturn]] void reject_value_at(double value, const double *coordinates, const std::string &demand) const;

  /// For as many coordinates as the scope has.
  double evaluate_at(const double *coordinates) const;

private:
  struct Parser;
  std::unique_ptr<Parser> parser;
  Setting source;
  unsigned dimension;
  std::vector<std::string> used_variables;
  double constant_value = 0;
  bool has_position = false;
};
} // namespace strata
