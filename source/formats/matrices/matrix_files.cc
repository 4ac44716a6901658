#include "formats/matrices/matrix_files.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"
#include "formats/matrices/matrix_market.h"
#include "formats/text/files.h"

#include <strata/base/text.h>

#include <cmath>

namespace strata
{
namespace
{
/// A row that sums to less than this share of its diagonal entry does so by the rounding of double precision.
constexpr double negligible_sum = 1e-14;

/// A set of connected rows whose sums are all small.
struct LoosePiece
{
  std::vector<int> rows = {};
  /// Their sums are more than negligible, but no more than the digits of the file explain.
  bool is_rounded = false;
};

/// If the entries off the diagonal are all short, their sum needed no rounding either, and what the diagonal has
/// beyond it is meant.
bool has_long_entries(const WholeMatrix &matrix, const LoosePiece &piece, const EntryRounding &rounding)
{
  for (const int i : piece.rows)
    for (int k = matrix.rows.starts[i]; k < matrix.rows.starts[i + 1]; ++k)
      if (matrix.rows.columns[k] != i && !rounding.is_short(matrix.rows.values[k]))
        return true;
  return false;
}

std::vector<LoosePiece> find_loose_pieces(const WholeMatrix &matrix, std::optional<EntryRounding> &rounding)
{
  DisjointSets sets(matrix.size());
  for (std::size_t i = 0; i < matrix.size(); ++i)
    for (int k = matrix.rows.starts[i]; k < matrix.rows.starts[i + 1]; ++k)
      if (const std::size_t j = matrix.rows.columns[k]; j < i && matrix.rows.values[k] != 0)
        sets.join(i, j);
  std::vector<bool> is_held(matrix.size(), false);
  for (std::size_t i = 0; i < matrix.size(); ++i)
    if (std::abs(matrix.row_sums[i]) > 1e-3 * matrix.diagonal[i])
      is_held[sets.find(i)] = true;

  std::map<std::size_t, LoosePiece> pieces;
  for (std::size_t i = 0; i < matrix.size(); ++i)
  {
    const std::size_t first = sets.find(i);
    if (is_held[first])
      continue;
    LoosePiece &piece = pieces[first];
    piece.rows.push_back(static_cast<int>(i));
    if (std::abs(matrix.row_sums[i]) <= negligible_sum * matrix.diagonal[i])
      continue;
    if (!rounding)
      rounding.emplace(matrix.rows.values, matrix.has_full_digits);
    const SparseRow row = matrix.rows.row(i);
    double explained = 0;
    for (int k = 0; k < row.length; ++k)
      explained += rounding->of(row.values[k]);
    piece.is_rounded = true;
    is_held[first] = std::abs(matrix.row_sums[i]) > explained;
  }
  std::vector<LoosePiece> loose;
  for (auto &[first, piece] : pieces)
    if (!is_held[first] && (!piece.is_rounded || has_long_entries(matrix, piece, rounding.value())))
      loose.push_back(std::move(piece));
  return loose;
}

/// The sum of the first load that does not balance on a piece, or 0.
double excess_load(const LoosePiece &piece, const std::vector<Vector> &loads, const double tolerance)
{
  for (const Vector &load : loads)
  {
    double sum = 0;
    double size = 0;
    for (const int i : piece.rows)
    {
      sum += load[i];
      size += std::abs(load[i]);
    }
    if (std::abs(sum) > tolerance * size)
      return sum;
  }
  return 0;
}

[[noreturn]] void reject_load(const LoosePiece &piece, const std::size_t n, const double excess)
{
  throw InputError(piece.rows.size() == n
                       ? "the matrix is not positive definite, since all its rows sum to zero. It then needs a "
                         "Matrix/Right-hand side that sums to zero."
                       : "the matrix is not positive definite, since the " + std::to_string(piece.rows.size()) +
                             " rows that are connected to row " + std::to_string(piece.rows.front() + 1) +
                             " all sum to zero. The right-hand side adds up to " + to_text(excess) +
                             " there, so there is no solution. Fix an unknown of that piece.");
}

/// Such a piece has a solution only if its loads balance. If they do not, and its rounded rows could also be meant
/// as they are, they are taken so.
void find_floating_pieces(MatrixFiles &files)
{
  const WholeMatrix &matrix = *files.matrix;
  std::optional<EntryRounding> rounding;
  files.floating_piece.assign(matrix.size(), -1);

  bool has_doubts = false;
  for (const LoosePiece &piece : find_loose_pieces(matrix, rounding))
  {
    const int n_digits = rounding ? rounding->n_digits : 0;
    const double excess =
        excess_load(piece, *files.loads, piece.is_rounded ? std::max(1e-6, std::pow(10.0, 1 - n_digits)) : 1e-6);
    double total = 0;
    for (const int i : piece.rows)
      total += matrix.row_sums[i];
    if (excess != 0 && !(piece.is_rounded && total > 0))
      reject_load(piece, matrix.size(), excess);
    has_doubts = has_doubts || excess != 0;
    if (excess != 0)
      continue;
    files.has_rounded_piece = files.has_rounded_piece || piece.is_rounded;
    for (const int i : piece.rows)
      files.floating_piece[i] = static_cast<int>(files.n_floating_pieces);
    ++files.n_floating_pieces;
  }

  const std::string rows = "rows of the matrix sum to zero up to the rounding of its " +
                           std::to_string(rounding ? rounding->n_digits : 0) + " digits";
  if (files.has_rounded_piece)
    files.notes.push_back(rows + ", so it is solved as a singular one. The residual is that of the file's "
                                 "entries, and counts as converged within their rounding");
  if (has_doubts)
    files.notes.push_back(rows +
                          ", but the right-hand side does not. So they are taken as they are, and their last "
                          "digits decide the solution");
  if (files.n_floating_pieces == 1 && files.is_singular())
    files.notes.emplace_back("the rows of the matrix sum to zero, and the solution is the one with mean zero");
  else if (files.n_floating_pieces > 0)
    files.notes.push_back(
        "the rows of the matrix sum to zero on " + counted(files.n_floating_pieces, "connected piece") +
        ", so the solution is fixed there only up to a constant. It is given the mean zero on each");
}

double estimate_lowest_eigenvalue(const MatrixFiles &files)
{
  const WholeMatrix &matrix = *files.matrix;
  std::vector<double> sums = matrix.row_sums;
  MatrixGraph graph;
  for (int i = 0; i < static_cast<int>(sums.size()); ++i)
  {
    sums[i] -= files.excess_of(i);
    for (int k = matrix.rows.starts[i]; k < matrix.rows.starts[i + 1]; ++k)
      graph.add({i, matrix.rows.columns[k], matrix.rows.values[k]});
  }
  if (boost::accumulate(sums, 0.0) < -1e-10 * boost::accumulate(matrix.diagonal, 0.0))
    throw InputError("the matrix is not positive definite: its entries have a negative sum.");
  return std::move(graph).lowest_eigenvalue(matrix.diagonal, sums);
}

std::shared_ptr<const std::vector<Vector>> columns_of(const Setting &file, const std::size_t n,
                                                      const std::size_t most_columns, MatrixCaches &caches)
{
  return file.blame_for_errors(
      [&, path = file.input_path()]
      {
        return caches.columns.get(
            join({std::to_string(n), file.key, path}, "\n"),
            [&] { return file.empty() ? std::vector<Vector>() : read_columns(read_text(path), n, most_columns); });
      });
}
} // namespace

MatrixFiles::MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches)
    : matrix(settings.matrix.blame_for_errors(
          [&, path = settings.matrix.input_path()]
          {
            return caches.matrices.get(
                path,
                [&] {
                  return WholeMatrix(
                      read_text(path, "a Matrix Market file, which scipy.io.mmwrite writes as a text"));
                });
          })),
      block_size(settings.unknowns_per_block),
      notes(matrix->notes)
{
  const std::size_t n = matrix->size();
  if (n % block_size != 0)
    settings.block_size.reject("the matrix has " + counted(n, "row") + ", which is no multiple of it.");
  constexpr std::size_t most_loads = 10000;
  constexpr std::size_t most_modes = 32;
  loads = settings.right_hand_side.empty() ? std::make_shared<std::vector<Vector>>(1, Vector(n, 1))
                                           : columns_of(settings.right_hand_side, n, most_loads, caches);
  if (!matrix->to_held.empty())
  {
    std::vector<Vector> moved = *loads;
    for (Vector &load : moved)
      for (const MatrixEntry &entry : matrix->to_held)
        load[entry.row] -= entry.value * (load[entry.column] / matrix->diagonal[entry.column]);
    loads = std::make_shared<std::vector<Vector>>(std::move(moved));
  }
  near_null_space = columns_of(settings.near_null_space, n, most_modes, caches);
  for (std::size_t k = 0; k < near_null_space->size(); ++k)
    if (const double size = local_largest((*near_null_space)[k]); !(size > 1e-100 && size < 1e100))
      settings.near_null_space.reject("the largest entry of its column " + std::to_string(k + 1) + " is " +
                                      to_text(size) + ", but must lie between 1e-100 and 1e100.");
  settings.matrix.blame_for_errors(
      [&]
      {
        find_floating_pieces(*this);
        lowest_eigenvalue = estimate_lowest_eigenvalue(*this);
      });
}

bool MatrixFiles::is_singular() const
{
  return boost::count(floating_piece, -1) == 0;
}

double MatrixFiles::excess_of(const std::size_t row) const
{
  const double sum = matrix->row_sums[row];
  return floating_piece[row] >= 0 && std::abs(sum) > negligible_sum * matrix->diagonal[row] ? sum : 0;
}
} // namespace strata
