#pragma once

#include <map>
#include <memory>
#include <string>

namespace strata
{
/// What was made of input files, so that a sweep reads each of them once.
template <typename Content>
struct InputCache
{
  /// The key is the name of the file, and whatever else the function's result depends on.
  template <typename Function>
  std::shared_ptr<const Content> get(const std::string &key, const Function &read)
  {
    if (keeps_only_latest && contents.count(key) == 0)
      contents.clear();
    std::shared_ptr<const Content> &known = contents[key];
    if (!known)
      known = std::make_shared<Content>(read());
    return known;
  }

  bool keeps_only_latest = false;
  std::map<std::string, std::shared_ptr<const Content>> contents = {};
};
} // namespace strata
