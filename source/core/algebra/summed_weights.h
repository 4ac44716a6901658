#pragma once

#include "base/ranges.h"

namespace strata
{
/// Sorted by their keys, with one term for each key. Its weight is the sum of theirs, in the order given.
template <typename Term, typename Key>
std::vector<Term> sum_weights_by(std::vector<Term> terms, const Key &key)
{
  boost::stable_sort(terms, [&](const Term &a, const Term &b) { return key(a) < key(b); });
  std::vector<Term> sums;
  for (const Term &term : terms)
    if (!sums.empty() && key(sums.back()) == key(term))
      sums.back().weight += term.weight;
    else
      sums.push_back(term);
  return sums;
}
} // namespace strata
