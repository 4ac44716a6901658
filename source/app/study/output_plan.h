#pragma once

#include "app/output/folder_claim.h"
#include "app/study/solve_study.h"

#include <map>

namespace strata
{
/// That of Output/Directory, and the same for all its spellings.
std::filesystem::path folder_of(const Case &study);

/// What the cases will write into each such folder.
std::map<std::filesystem::path, OutputPlan> plan_output(const Cases &cases,
                                                        const std::filesystem::path &parameter_file);
} // namespace strata
