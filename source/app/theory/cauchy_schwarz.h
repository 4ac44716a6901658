#pragma once

#include "app/theory/level_tools.h"

namespace strata
{
/// gamma[l][k] = max a(v, w) / (|v|_a |w|_a), over v and w spanned by the new nodes of levels l and k: the cosine
/// of the angle between two spaces of the hierarchical basis. It is 0 where a level has no unknown.
std::vector<std::vector<double>> cauchy_schwarz_constants(const TheoryLevels &levels, EigenvalueFinder &finder);

/// constants[l][k] = max a(v, w) / (|v|_a h_k^-1 |w|_0), over all v of level l and all w of level k. It is 0 for k
/// < l, and where a level has no unknown.
std::vector<std::vector<double>> level_cauchy_schwarz_constants(const TheoryLevels &levels,
                                                                EigenvalueFinder &finder);
} // namespace strata
