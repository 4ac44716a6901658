#pragma once

#include "app/plan/job.h"

namespace strata
{
/// The width that the names of the methods need.
std::size_t method_width(const std::vector<const Job *> &jobs);

/// Those of the studies solve and transient.
std::vector<Column> solve_columns(const std::vector<const Job *> &jobs);
} // namespace strata
