#pragma once

#include "formats/matrices/matrix_files.h"

#include <strata/discretization/linear_system.h>

namespace strata
{
/// The unknowns are numbered anew where that gains locality, and partitioned with METIS. Collective.
std::unique_ptr<LinearSystem> make_file_system(const MatrixFiles &files, const Communicator &communicator);
} // namespace strata
