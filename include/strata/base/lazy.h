#pragma once

#include <functional>
#include <memory>
#include <utility>

namespace strata
{
/// A value that is made when it is first asked for, so that nobody pays for what a method does not use.
/// Copies share the value.
template <typename Value>
class Lazy
{
public:
  using Maker = std::function<std::shared_ptr<const Value>()>;

  explicit Lazy(Maker make) : state(std::make_shared<State>(State{std::move(make), nullptr})) {}

  /// For a value that is there already.
  static Lazy of(std::shared_ptr<const Value> value)
  {
    return Lazy([value = std::move(value)] { return value; });
  }

  const std::shared_ptr<const Value> &shared() const
  {
    if (!state->value)
      state->value = state->make();
    return state->value;
  }

  const Value &operator*() const { return *shared(); }

  const Value *operator->() const { return shared().get(); }

private:
  struct State
  {
    Maker make;
    std::shared_ptr<const Value> value;
  };

  std::shared_ptr<State> state;
};
} // namespace strata
