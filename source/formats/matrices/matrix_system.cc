#include "formats/matrices/matrix_system.h"

#include "aggregation/near_null_space.h"

namespace strata
{
MatrixSystem::MatrixSystem(const MatrixFiles &files)
    : loads(files.loads), stiffness(files.file->rows.matrix), lowest_eigenvalue(files.lowest_eigenvalue)
{
  if (files.excess)
  {
    Vector shifts = space().zeros();
    add_scaled(shifts, -1, *files.excess);
    stiffness = shifted_matrix(*stiffness, shifts);
  }
  const std::vector<int> &numbers = files.file->rows.numbers;
  facts.has_constants_in_kernel = files.is_singular;
  if (files.n_floating_pieces > (files.is_singular ? 1 : 0))
    facts.floating_pieces = {files.n_floating_pieces, files.floating_piece};
  facts.near_null_space = in_blocks(files.near_null_space, numbers, files.block_size);
  facts.given_numbers.assign(numbers.begin(), numbers.end());
  facts.rounding_of_diagonal = files.excess;
}
} // namespace strata
