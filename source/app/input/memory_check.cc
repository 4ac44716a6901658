#include "app/input/request.h"

#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
void check_memory(const std::string &description, const double bytes, const double bytes_per_rank,
                  const Setting &culprit, const int n_ranks)
{
  const auto in_gigabytes = [](const double amount) { return to_text(amount / 1e9, 3) + " GB"; };
  // Most of the program is code that the system can share and drop, so it alone refuses nothing.
  const double program = n_ranks * program_bytes;
  if (!(bytes + std::min(program, bytes) <= bytes_per_rank * n_ranks))
    culprit.reject(description + " and need at least " + in_gigabytes(bytes + program) +
                   " of memory, but there are " + in_gigabytes(bytes_per_rank * n_ranks) + ".");
}
} // namespace strata
