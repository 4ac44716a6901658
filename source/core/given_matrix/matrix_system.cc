#include "given_matrix/matrix_system.h"

#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
MatrixSystem::MatrixSystem(const LoosePieces &survey, const FloatingRows &floating, NearNullSpace near_null_space)
    : loads(1), stiffness(survey.given->rows.matrix)
{
  const std::vector<int> &numbers = survey.given->rows.numbers;
  loads.front() = space().zeros();
  Vector sums = survey.row_sums;
  if (floating.excess)
    add_scaled(sums, -1, *floating.excess);
  if (space().communicator().sum(local_sum(sums) + 1e-10 * local_sum(stiffness->diagonal_entries())) < 0)
    throw InputError("the matrix is not positive definite: its entries have a negative sum.");
  lowest_eigenvalue = survey.if_held ? *survey.if_held : estimate_lowest_eigenvalue(*stiffness, sums, numbers);
  if (floating.excess)
    stiffness = shifted_matrix(*stiffness, -1 * *floating.excess);

  facts.has_constants_in_kernel = floating.is_singular;
  if (floating.pieces.count > (floating.is_singular ? 1 : 0))
    facts.floating_pieces = floating.pieces;
  facts.near_null_space = std::move(near_null_space);
  facts.given_numbers.assign(numbers.begin(), numbers.end());
  facts.rounding_of_diagonal = floating.excess;
}

void check_near_null_space(const std::vector<Vector> &vectors, const GivenMatrix &given)
{
  const Space &space = given.matrix().space();
  if (vectors.size() > most_modes)
    throw InputError("the near null space has " + counted(vectors.size(), "vector") + ", and the limit is " +
                     std::to_string(most_modes) + ".");
  for (std::size_t k = 0; k < vectors.size(); ++k)
  {
    const std::string name = "column " + std::to_string(k + given.origin.first_number) + " of the near null space";
    if (space.communicator().any(!all_of(vectors[k], [](const double entry) { return std::isfinite(entry); })))
      throw InputError(name + " has an entry that is not finite.");
    if (const double size = space.largest(vectors[k]); !(size > 1e-100 && size < 1e100))
      throw InputError("the largest entry of " + name + " is " + to_text(size) +
                       ", but must lie between 1e-100 and 1e100.");
  }
}
} // namespace strata
