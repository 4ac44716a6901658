#pragma once

#include "algebra/progress_watch.h"
#include "app/output/row.h"
#include "app/plan/plan.h"

namespace strata
{
/// The methods that one row tries in turn: the first of its choice, and the reserve if that fails or is too slow.
class Attempts
{
public:
  /// The row is that before the first attempt.
  Attempts(const MethodChoice &choice, const Parameters &parameters, Row blank)
      : choice(choice), parameters(parameters), blank(std::move(blank)), may_change(choice.reserve)
  {
  }

  const Assignment &current() const { return has_changed ? *choice.reserve : choice.first; }

  /// For the observer of each solve. The residuals are the same on all ranks, and so is the answer.
  bool goes_on(unsigned iteration, double residual);

  bool has_given_up() const { return is_too_slow; }

  /// The row has begun to write, and cannot start again.
  void keep_method() { may_change = false; }

  /// Call it after each attempt. If there is another, it clears the row but for the time that was spent.
  bool tries_again(Row &row);

  /// Why `auto` has taken the current method. Empty if it was named.
  std::string note() const;

private:
  const MethodChoice &choice;
  const Parameters &parameters;
  Row blank;
  bool may_change, has_changed = false, is_too_slow = false;
  unsigned n_iterations = 0;
  ProgressWatch watch{choice.most_iterations};
};
} // namespace strata
