#pragma once

#include "fields/field.h"

namespace strata::test
{
/// As for a grid, with the keys Coefficient grid, Coefficient type, Labels and Crop.
Field read_field(const std::string &path, const std::string &grid = "", const std::string &type = "",
                 const std::string &labels = "values", const std::string &crop = "",
                 const Communicator &communicator = Communicator::alone());

std::vector<double> factors_of(const Field &field, unsigned direction = 0);
} // namespace strata::test
