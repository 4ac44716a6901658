#pragma once

#include <strata/output/record.h>

#include <string>
#include <vector>

namespace strata
{
/// RFC 4180, with a column for every field that is a single value or a short list of numbers in any record.
std::string to_csv(const std::vector<Record> &records);
} // namespace strata
