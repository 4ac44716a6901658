#pragma once

#include <string>
#include <vector>

namespace strata
{
/// Reads exactly n positive numbers from the text of a coefficient file: plain numbers, CSV, or the PERMX section
/// of an Eclipse deck. A fault is an InputError that gives the line.
std::vector<double> read_coefficient_values(const std::string &text, std::size_t n);
} // namespace strata
