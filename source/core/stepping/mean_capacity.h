#pragma once

#include "discretization/course.h"

#include <strata/problem/problem.h>

#include <map>

namespace strata
{
/// For the materials whose capacity uses u.
class MeanCapacity
{
public:
  explicit MeanCapacity(const Problem &problem) : capacities(problem.capacity_of_solution)
  {
    for (const Expression *capacity : capacities.in_use())
      if (capacity->uses_solution())
        means.try_emplace(capacity, *capacity, problem.whole_region());
  }

  /// The change of the enthalpy between two values of u, over their difference. They may be the same.
  double operator()(const Label material, const Point &place, const double from, const double to)
  {
    const Expression &capacity = capacities.on(material);
    return means.at(&capacity)(from, to,
                               [&]
                               {
                                 const double value = capacity(place);
                                 return value > 0 ? value
                                                  : capacity.stand_in_for(value, place.data(), "must be positive");
                               });
  }

private:
  const MaterialData &capacities;
  std::map<const Expression *, MeanOverSolution> means;
};
} // namespace strata
