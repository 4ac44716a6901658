#include "given_matrix/floating_rows.h"

#include "base/ranges.h"
#include "given_matrix/entry_rounding.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>

namespace strata
{
LoosePieces::LoosePieces(std::shared_ptr<const GivenMatrix> checked, Vector sums)
    : given(std::move(checked)),
      row_sums(std::move(sums)),
      if_held(lowest_eigenvalue_if_held(given->matrix(), row_sums)),
      matrix(given->matrix()),
      communicator(matrix.space().communicator())
{
  if (if_held)
    return;
  pieces.emplace(matrix);
  is_loose = pieces->any([&](const std::size_t i) { return is_firm(row_sums[i], matrix.diagonal_entries()[i]); });
  is_loose.flip();
  is_rounded = pieces->any([&](const std::size_t i) { return is_loose[pieces->of_row[i]] && has_excess(i); });
  if (communicator.any(boost::count(is_rounded, true) > 0))
    judge_rounded_pieces();
}

bool LoosePieces::has_excess(const std::size_t row) const
{
  return std::abs(row_sums[row]) > 1e-14 * matrix.diagonal_entries()[row];
}

void LoosePieces::judge_rounded_pieces()
{
  const EntryRounding rounding(matrix.local_rows().values, given->origin.has_full_digits, communicator);
  n_digits = rounding.n_digits;
  const auto is_unexplained = [&](const SparseRow &row)
  {
    const auto add = [&](const double sum, const double value) { return sum + rounding.of(value); };
    return has_excess(row.index) &&
           std::abs(row_sums[row.index]) > std::accumulate(row.values, row.values + row.length, 0.0, add);
  };
  // If the entries off the diagonal are all short, their sum needed no rounding either, and what the diagonal
  // has beyond it is meant.
  const auto has_long_entry = [&](const SparseRow &row)
  {
    for (int k = 0; k < row.length; ++k)
      if (row.columns[k] != row.index && !rounding.is_short(row.values[k]))
        return true;
    return false;
  };
  const auto any_rounded = [&](const auto &is_so)
  {
    return pieces->any([&](const std::size_t i) { return is_rounded[pieces->of_row[i]] && is_so(matrix.row(i)); });
  };
  const std::vector<bool> is_held = any_rounded(is_unexplained), is_long = any_rounded(has_long_entry);
  for (std::size_t piece = 0; piece < pieces->size(); ++piece)
    is_loose[piece] = is_loose[piece] && (!is_rounded[piece] || (!is_held[piece] && is_long[piece]));
}

Vector LoosePieces::excess_loads(const std::vector<Vector> &loads) const
{
  Vector excess(pieces->size(), 0);
  for (const Vector &load : loads)
  {
    const Vector sums = pieces->sums([&](const std::size_t i) { return load[i]; });
    const Vector sizes = pieces->sums([&](const std::size_t i) { return std::abs(load[i]); });
    for (std::size_t k = 0; k < excess.size(); ++k)
      if (excess[k] == 0 && is_loose[k] &&
          std::abs(sums[k]) > std::max(1e-6, is_rounded[k] ? std::pow(10.0, 1 - n_digits) : 0) * sizes[k])
        excess[k] = sums[k];
  }
  return excess;
}

/// If the loads do not balance, and rounded rows could also be meant as they are, they are taken so.
void LoosePieces::check_solvable(const Vector &excess) const
{
  const std::vector<int> &numbers = given->rows.numbers;
  const Vector totals = pieces->sums([&](const std::size_t i) { return row_sums[i]; });
  const Vector counts = pieces->sums([](std::size_t /*i*/) { return 1; });
  const auto has_no_solution = [&](const std::size_t k)
  { return excess[k] != 0 && !(is_rounded[k] && totals[k] > 0); };
  double first = HUGE_VAL;
  for (std::size_t i = 0; i < numbers.size(); ++i)
    first = has_no_solution(pieces->of_row[i]) ? std::min<double>(first, numbers[i]) : first;
  const auto row = boost::find(numbers, communicator.min(first));
  communicator.agree_on_errors(
      [&]
      {
        if (row == numbers.end())
          return;
        const std::size_t k = pieces->of_row[row - numbers.begin()];
        throw InputError(
            counts[k] == static_cast<double>(matrix.space().n_unknowns())
                ? "the matrix is not positive definite, since all its rows sum to zero. It then needs a " +
                      given->origin.name_of_load + " that sums to zero."
                : "the matrix is not positive definite, since the " + to_text(counts[k], 15) +
                      " rows that are connected to row " + std::to_string(*row + given->origin.first_number) +
                      " all sum to zero. The right-hand side adds up to " + to_text(excess[k]) +
                      " there, so there is no solution. Fix an unknown of that piece.");
      });
}

FloatingRows LoosePieces::under(const std::vector<Vector> &loads) const
{
  FloatingRows found;
  if (!communicator.any(boost::count(is_loose, true) > 0))
    return found;
  const Vector imbalances = excess_loads(loads);
  const bool has_doubts = communicator.max(local_largest(imbalances)) > 0;
  if (has_doubts)
    check_solvable(imbalances);

  std::vector<double> places(pieces->size(), -HUGE_VAL);
  std::size_t n_own = 0;
  for (std::size_t k = 0; k < pieces->size(); ++k)
    if (is_loose[k] && imbalances[k] == 0 && pieces->is_leading[k])
      places[k] = static_cast<double>(n_own++);
  const Partition floating(communicator, n_own);
  const Vector numbers = pieces->maxima(
      [&](const std::size_t i) { return static_cast<double>(floating.first()) + places[pieces->of_row[i]]; });
  found.pieces.of_unknown = mapped<int>(pieces->of_row, [&](const std::size_t k)
                                        { return static_cast<int>(std::max(numbers[k], -1.0)); });
  found.pieces.count = floating.n_unknowns();
  found.is_singular = !communicator.any(boost::count(found.pieces.of_unknown, -1) > 0);
  Vector excess(row_sums.size());
  for (std::size_t i = 0; i < excess.size(); ++i)
    excess[i] = found.pieces.of_unknown[i] >= 0 && has_excess(i) ? row_sums[i] : 0;

  const std::string rows =
      "rows of the matrix sum to zero up to the rounding of its " + std::to_string(n_digits) + " digits";
  if (communicator.max(local_largest(excess)) > 0)
  {
    found.excess = std::move(excess);
    found.notes.push_back(rows + ", so it is solved as a singular one. The residual is that of the file's "
                                 "entries, and counts as converged within their rounding");
  }
  if (has_doubts)
    found.notes.push_back(rows +
                          ", but the right-hand side does not. So they are taken as they are, and their last "
                          "digits decide the solution");
  if (found.pieces.count == 1 && found.is_singular)
    found.notes.emplace_back("the rows of the matrix sum to zero, and the solution is the one with mean zero");
  else if (found.pieces.count > 0)
    found.notes.push_back(
        "the rows of the matrix sum to zero on " + counted(found.pieces.count, "connected piece") +
        ", so the solution is fixed there only up to a constant. It is given the mean zero on each");
  return found;
}
} // namespace strata
