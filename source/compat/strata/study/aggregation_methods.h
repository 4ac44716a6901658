#pragma once

#include <strata/aggregation/aggregation_levels.h>
#include <strata/output/solution_series.h>
#include <strata/study/preconditioners.h>
#include <strata/study/solution_output.h>

namespace strata
{
/// The entries sa-bpx, sa-bpx-l2, sa-mds and sa-v-cycle.
std::vector<PreconditionerKind> aggregation_kinds();

/// The levels that such a method uses. Without a coarse solve they go down as far as they can.
// NOLINTNEXTLINE(readability-redundant-declaration): the other declaration is not installed.
AggregationLevels aggregate_for(const PreconditionerKind &kind, const PreconditionerInput &input);

/// Rejects Aggregates = blocks unless every mesh is a square with 3^(L-1) unknowns a side. Without a mesh, pass
/// null.
void check_blocks_fit(const Setting &aggregates, const Parameters &parameters, const Mesh *mesh,
                      const Problem *problem);
} // namespace strata
