#pragma once

#include <strata/base/setting.h>

#include <set>
#include <string>
#include <utility>
#include <vector>

namespace strata
{
/// What an input may say that would change the answer, and that strata cannot apply.
enum class Omitted
{
  inner_faces,
  lone_nodes,
  links,
  thicknesses,
  thin_elements,
  overruled_conditions,
  narrow_conditions,
  unused_keys,
  metadata,
  deck_keywords
};

/// With the words that the key Ignore has for them.
const std::vector<std::pair<std::string, Omitted>> &omitted_kinds();

struct Omission
{
  /// Rejects the setting, with the line that would let the run go on.
  void refuse_unless(const std::set<Omitted> &ignored, const Setting &culprit) const;

  Omitted kind;
  /// Neither has a full stop.
  std::string fault, remedy;
};
} // namespace strata
