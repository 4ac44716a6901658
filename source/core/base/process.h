#pragma once

namespace strata
{
/// It comes before MPI is started.
void prepare_process();
} // namespace strata
