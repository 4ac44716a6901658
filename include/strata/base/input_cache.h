#pragma once

#include <map>
#include <memory>
#include <string>
#include <typeindex>

namespace strata
{
/// What was made of input files, so that a sweep reads each of them once.
class InputCache
{
public:
  /// The key is the name of the file, and whatever else the function's result depends on.
  template <typename Function>
  auto get(const std::string &key, const Function &read) -> std::shared_ptr<const decltype(read())>
  {
    using Content = decltype(read());
    std::shared_ptr<const void> &known = contents[{typeid(Content), key}];
    if (!known)
      known = std::make_shared<Content>(read());
    return std::static_pointer_cast<const Content>(known);
  }

private:
  std::map<std::pair<std::type_index, std::string>, std::shared_ptr<const void>> contents;
};
} // namespace strata
