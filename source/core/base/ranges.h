#pragma once

// The algorithms for whole containers, which C++17 lacks. Those that Boost has are called by its name.

#include <boost/algorithm/cxx11/all_of.hpp>
#include <boost/algorithm/cxx11/any_of.hpp>
#include <boost/algorithm/cxx11/none_of.hpp>
#include <boost/range/algorithm.hpp>
#include <boost/range/algorithm_ext/erase.hpp>
#include <boost/range/algorithm_ext/push_back.hpp>
#include <boost/range/numeric.hpp>

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

namespace strata
{
using boost::algorithm::all_of;
using boost::algorithm::any_of;
using boost::algorithm::none_of;

/// What a function or a member gives for each item.
template <typename Result, typename Items, typename Function>
std::vector<Result> mapped(const Items &items, const Function &function)
{
  std::vector<Result> results;
  results.reserve(std::size(items));
  for (const auto &item : items)
    results.push_back(std::invoke(function, item));
  return results;
}

/// first, first + 1, ...
template <typename Number>
std::vector<Number> consecutive(const std::size_t count, const Number first = 0)
{
  std::vector<Number> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}
} // namespace strata
