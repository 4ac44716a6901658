#pragma once

#include "app/plan/job.h"
#include "app/solving/bench.h"

namespace strata
{
/// By the names of the boundary parts.
Answer to_answer(const SolutionFigures &figures, const Problem &problem);

/// Adds to a row what is measured of the solution of the user's problem: the figures that the function gives, its
/// values by part, and its errors with their rates. Collective.
void evaluate(Bench &bench, const Discretization &discretization, const Vector &x,
              const std::function<SolutionFigures(Gauge &)> &measure, Row &row);

/// Throws an InputError if the energy of a solution is out of range.
void check_energy(const Row &row, const Space &space, const Vector &x);

/// The width that the names of the methods need.
std::size_t method_width(const std::vector<const Job *> &jobs);

/// Those of the studies solve and transient.
std::vector<Column> solve_columns(const std::vector<const Job *> &jobs);
} // namespace strata
