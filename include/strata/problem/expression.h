#pragma once

#include <strata/base/point.h>
#include <strata/base/setting.h>
#include <strata/problem/enclosure.h>

#include <functional>
#include <memory>
#include <string>

namespace strata
{
/// The moment at which the data of a transient problem are evaluated.
struct ProblemClock
{
  double time = 0;
  /// The Dirichlet nodes then have the initial values too.
  bool is_before_start = false;
};

/// A number that may depend on the place and the time. Its faults are InputErrors that name its origin.
class Expression
{
public:
  /// What stands behind one that is no constant.
  struct Function
  {
    /// It takes so many coordinates.
    std::function<double(const double *)> value;
    unsigned dimension;
    bool uses_position = true;
    /// Null unless it depends on that time.
    std::shared_ptr<const ProblemClock> clock = {};
    /// As below. Without it, nothing is taken to be narrower than a cell.
    std::function<Enclosure(const Point &, const Point &, const Point &)> enclose = {};
  };

  /// The text is how its user wrote it.
  Expression(double value = 0, Setting origin = {}, std::string text = {});
  Expression(Function function, Setting origin = {}, std::string text = {});

  bool is_constant() const { return !function.value; }

  bool is_zero() const { return is_constant() && constant_value == 0; }

  bool uses_position() const { return function.uses_position; }

  bool uses_time() const { return function.clock != nullptr; }

  /// The value, which is finite.
  double operator()(const Point &point) const { return at(point.data()); }

  /// The same in any dimension.
  double at(const Coordinates &point) const { return at(point.data()); }

  double at(const double *coordinates) const { return is_constant() ? constant_value : evaluate_at(coordinates); }

  /// For a search that may stray from the domain, or meet a singular point.
  double value_or_zero(const Point &point) const;

  /// What it can do within a box of up to three dimensions, now.
  Enclosure enclose(const Point &lower, const Point &upper, const Point &reach) const;

  /// By central differences.
  Point gradient(const Point &point, double step) const;

  /// Rejects the origin: "it is <value> at <point>, but <demand>."
  [[noreturn]] void reject_value(double value, const double *coordinates, const std::string &demand) const;

  Setting origin;
  std::string text;

private:
  double evaluate_at(const double *coordinates) const;

  Function function;
  double constant_value = 0;
};
} // namespace strata
