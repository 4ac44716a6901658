#include <strata/problem/matrix_problem.h>

#include "problem/matrix_graph.h"
#include <strata/algebra/matrix_market.h>
#include <strata/base/errors.h>
#include <strata/base/files.h>
#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace strata
{
namespace
{
std::string name_of(const GlobalIndex row, const GlobalIndex column)
{
  return "(" + std::to_string(row + 1) + ", " + std::to_string(column + 1) + ")";
}

bool comes_before(const MatrixEntry &a, const MatrixEntry &b)
{
  return std::tie(a.row, a.column) < std::tie(b.row, b.column);
}

void sum_repeats(std::vector<MatrixEntry> &entries)
{
  std::stable_sort(entries.begin(), entries.end(), comes_before);
  std::size_t n = 0;
  for (const MatrixEntry &entry : entries)
    if (n > 0 && !comes_before(entries[n - 1], entry))
      entries[n - 1].value += entry.value;
    else
      entries[n++] = entry;
  entries.resize(n);
}

/// A rank keeps its own rows and columns, and a few numbers for every row.
struct MatrixScan
{
  MatrixScan(const std::string &text, const Communicator &communicator)
  {
    MatrixGraph graph;
    read_matrix_market(
        text,
        [&](const MatrixMarketSize &size)
        {
          if (size.n_rows != size.n_columns)
            throw InputError("the matrix is not square: it has " + std::to_string(size.n_rows) + " rows and " +
                             std::to_string(size.n_columns) + " columns.");
          if (static_cast<std::size_t>(size.n_rows) > text.size())
            throw InputError(
                "the file is truncated, or the matrix is not positive definite: it is too short to hold " +
                std::to_string(size.n_rows) + " diagonal entries.");
          diagonal = row_sums = std::vector<double>(size.n_rows, 0);
          std::tie(first, end) = even_range(communicator, size.n_rows);
        },
        [&](const MatrixEntry &entry)
        {
          diagonal[entry.row] += entry.row == entry.column ? entry.value : 0;
          row_sums[entry.row] += entry.value;
          graph.add(entry);
          if (entry.row >= first && entry.row < end)
            rows.push_back(entry);
          if (entry.column >= first && entry.column < end)
            transposed.push_back({entry.column, entry.row, entry.value});
        });
    sum_repeats(rows);
    sum_repeats(transposed);
    check_symmetry();
    check_definiteness();
    transposed = std::vector<MatrixEntry>();
    findings = std::move(graph).analyze(diagonal, row_sums);
  }

  double scale_of(const MatrixEntry &entry) const
  {
    return std::sqrt(std::abs(diagonal[entry.row])) * std::sqrt(std::abs(diagonal[entry.column]));
  }

  void check_symmetry() const
  {
    for (const MatrixEntry &entry : rows)
    {
      const auto place = std::lower_bound(transposed.begin(), transposed.end(), entry, comes_before);
      const double mirrored = place != transposed.end() && !comes_before(entry, *place) ? place->value : 0;
      if (std::abs(entry.value - mirrored) > 1e-10 * scale_of(entry))
        throw InputError("the matrix is not symmetric: entry " + name_of(entry.row, entry.column) + " is " +
                         to_text(entry.value, 12) + ", but " + name_of(entry.column, entry.row) + " is " +
                         to_text(mirrored, 12) + "." +
                         (mirrored == 0 && diagonal[entry.column] == 1
                              ? " A Dirichlet row needs its column cleared too."
                              : ""));
    }
  }

  /// What shows without factorizing: the 1 x 1 and 2 x 2 minors, and the constant vector.
  void check_definiteness() const
  {
    const std::string verdict = "the matrix is not positive definite: ";
    if (std::all_of(diagonal.begin(), diagonal.end(), [](const double entry) { return entry < 0; }))
      throw InputError(
          verdict +
          "all its diagonal entries are negative. Change the sign of the matrix and of the right-hand side.");
    for (GlobalIndex i = 0; i < static_cast<GlobalIndex>(diagonal.size()); ++i)
      if (!(diagonal[i] > 0))
        throw InputError(verdict + "its diagonal entry " + name_of(i, i) + " is " + to_text(diagonal[i]) + ".");
      else if (!std::isfinite(diagonal[i] + row_sums[i]))
        throw InputError("the entries of row " + std::to_string(i + 1) + " are too large to add up.");
    for (const MatrixEntry &entry : rows)
      if (std::abs(entry.value) > (1 + 1e-12) * scale_of(entry))
        throw InputError(verdict + "entry " + name_of(entry.row, entry.column) +
                         " outweighs the two diagonal entries.");
    if (std::accumulate(row_sums.begin(), row_sums.end(), 0.0) <
        -1e-10 * std::accumulate(diagonal.begin(), diagonal.end(), 0.0))
      throw InputError(verdict + "its entries have a negative sum.");
  }

  bool annihilates_constants() const
  {
    return std::equal(row_sums.begin(), row_sums.end(), diagonal.begin(),
                      [](const double sum, const double scale) { return std::abs(sum) <= 1e-14 * scale; });
  }

  GlobalIndex first = 0, end = 0;
  std::vector<MatrixEntry> rows, transposed;
  std::vector<double> diagonal, row_sums;
  MatrixGraph::Findings findings;
};

std::vector<double> read_vector(const std::string &text, const GlobalIndex n)
{
  std::vector<double> values(n, 0);
  read_matrix_market(
      text,
      [&](const MatrixMarketSize &size)
      {
        if (std::min(size.n_rows, size.n_columns) != 1 || std::max(size.n_rows, size.n_columns) != n)
          throw InputError("it is " + std::to_string(size.n_rows) + " x " + std::to_string(size.n_columns) +
                           ", but the matrix needs one column of " + std::to_string(n) + " entries.");
      },
      [&](const MatrixEntry &entry) { values[entry.row + entry.column] += entry.value; });
  return values;
}

/// Such a piece has a solution only if its loads balance. Returns the number of those pieces.
std::size_t check_floating_rows(const std::vector<GlobalIndex> &floating_piece, const std::vector<double> &rhs)
{
  struct Loads
  {
    double sum = 0, size = 0;
    std::size_t n_rows = 0;
  };

  std::map<GlobalIndex, Loads> pieces;
  for (std::size_t i = 0; i < rhs.size(); ++i)
    if (floating_piece[i] >= 0)
    {
      Loads &loads = pieces[floating_piece[i]];
      loads = {loads.sum + rhs[i], loads.size + std::abs(rhs[i]), loads.n_rows + 1};
    }
  for (const auto &[first_row, loads] : pieces)
    if (std::abs(loads.sum) > 1e-6 * loads.size)
      throw InputError(
          loads.n_rows == rhs.size()
              ? "the matrix is not positive definite, since all its rows sum to zero. It then needs a "
                "Matrix/Right-hand side that sums to zero."
              : "the matrix is not positive definite, since the " + std::to_string(loads.n_rows) +
                    " rows that are connected to row " + std::to_string(first_row + 1) +
                    " all sum to zero. The right-hand side adds up to " + to_text(loads.sum) +
                    " there, so there is no solution. Fix an unknown of that piece.");
  return pieces.size();
}
} // namespace

MatrixProblem::MatrixProblem(const Setting &matrix_file, const Setting &rhs_file, const Communicator &communicator,
                             InputCache *inputs)
{
  InputCache for_now;
  InputCache &cache = inputs != nullptr ? *inputs : for_now;
  const auto scan = matrix_file.blame_for_errors(
      [&, path = matrix_file.input_path()]
      { return cache.get(path, [&] { return MatrixScan(read_text(path), communicator); }); });
  size = static_cast<GlobalIndex>(scan->diagonal.size());
  entries = scan->rows;
  is_singular = scan->annihilates_constants();
  lowest_eigenvalue = scan->findings.lowest_eigenvalue;

  const auto values = rhs_file.blame_for_errors(
      [&, path = rhs_file.input_path()]
      {
        return cache.get(
            std::to_string(size) + " " + path.string(),
            [&] { return rhs_file.empty() ? std::vector<double>(size, 1) : read_vector(read_text(path), size); });
      });
  rhs.assign(values->begin() + scan->first, values->begin() + scan->end);
  n_floating_pieces =
      matrix_file.blame_for_errors([&] { return check_floating_rows(scan->findings.floating_piece, *values); });
}
} // namespace strata
