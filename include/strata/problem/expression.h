#pragma once

#include <strata/base/point.h>
#include <strata/base/setting.h>
#include <strata/problem/enclosure.h>

#include <functional>
#include <memory>
#include <string>

namespace strata
{
/// The call of a table outside its rows.
struct TableMiss
{
  /// "needs <call><where>, but ..."
  std::string text(const std::string &where) const;

  /// Null if there was none.
  const std::string *name = nullptr;
  double argument = 0;
  Interval rows = {};
  /// That of the whole expression, if the table holds its first and its last value.
  double value = 0;
};

/// A number that may depend on the place, the time and the solution. Its faults are InputErrors that name its
/// origin.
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
    /// Null unless it depends on the time or the solution there.
    std::shared_ptr<ProblemState> state = {};
    /// As below. Without it, nothing is taken to be narrower than a cell.
    std::function<Enclosure(const Point &, const Point &, const Point &)> enclose = {};
    /// The rest is for one that has a state.
    bool uses_time = false, uses_solution = false;
    std::function<Enclosure(const DataRegion &)> enclose_in = {};
    /// Whether it is a function of the axis times one of all else.
    std::function<bool(DataRegion::Axis)> is_product = {};
    /// It says why the latest value was no number, and may be null.
    std::shared_ptr<const TableMiss> miss = {};
  };

  /// The text is how its user wrote it.
  Expression(double value = 0, Setting origin = {}, std::string text = {});
  Expression(Function function, Setting origin = {}, std::string text = {});

  bool is_constant() const { return !function.value; }

  bool is_zero() const { return is_constant() && constant_value == 0; }

  bool uses_position() const { return function.uses_position; }

  bool uses_time() const { return function.uses_time; }

  bool uses_solution() const { return function.uses_solution; }

  /// Whether it may differ from cell to cell.
  bool varies() const { return uses_position() || uses_solution(); }

  const Function &parts() const { return function; }

  /// The value, which is finite.
  double operator()(const Point &point) const { return at(point.data()); }

  /// The same in any dimension.
  double at(const Coordinates &point) const { return at(point.data()); }

  double at(const double *coordinates) const { return is_constant() ? constant_value : evaluate_at(coordinates); }

  /// For a search that may stray from the domain, or meet a singular point.
  double value_or_zero(const Point &point) const;

  /// What it can do within a box of up to three dimensions, now.
  Enclosure enclose(const Point &lower, const Point &upper, const Point &reach) const;

  Enclosure enclose_in(const DataRegion &region) const;

  /// By central differences.
  Point gradient(const Point &point, double step) const;

  /// Rejects the origin: "it is <value> at <point>, but <demand>."
  [[noreturn]] void reject_value(double value, const double *coordinates, const std::string &demand) const;

  /// The same, but one that uses u only leaves that as the fault of its state, and returns a positive stand-in.
  double stand_in_for(double value, const double *coordinates, const char *demand) const;

  /// What both do, for any reason. The function makes it from the text for the place, the time and u.
  void object(const double *coordinates, const std::function<std::string(const std::string &)> &reason) const;

  Setting origin;
  std::string text;

private:
  double evaluate_at(const double *coordinates) const;
  double evaluate_invalid(double value, const double *coordinates) const;
  std::string circumstances(const double *coordinates) const;

  Function function;
  double constant_value = 0;
};
} // namespace strata
