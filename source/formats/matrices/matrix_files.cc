#include "formats/matrices/matrix_files.h"

#include "aggregation/near_null_space.h"
#include "algebra/counting_sort.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"
#include "graph/graph_parts.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// Returns read(its bytes), once for each key.
template <typename Content, typename Read>
std::shared_ptr<const Content> read_once(const Setting &file, const std::string &key, InputCache<Content> &cache,
                                         const Communicator &communicator, const Read &read)
{
  const auto open_and_read = [&]
  {
    std::unique_ptr<MappedFile> bytes;
    communicator.agree_on_errors([&] { bytes = std::make_unique<MappedFile>(file.input_path()); });
    return read(*bytes);
  };
  return file.blame_for_errors(
      [&] {
        return cache.get(join({key, file.key, file.input_path()}, "\n"), open_and_read);
      });
}

/// The ranks read and check it in the order of the file, and then share it out.
GivenMatrix read_matrix(const MappedFile &file, const unsigned block_size, const Communicator &communicator)
{
  const auto check_size = [&](const MatrixMarketSize &size)
  {
    if (size.n_rows != size.n_columns)
      throw InputError("the matrix is not square: it has " + std::to_string(size.n_rows) + " rows and " +
                       std::to_string(size.n_columns) + " columns.");
    if (static_cast<std::size_t>(size.n_rows) > file.size())
      throw InputError("the file is truncated, or the matrix is not positive definite: it is too short to hold " +
                       std::to_string(size.n_rows) + " diagonal entries.");
    if (size.n_rows > std::numeric_limits<int>::max())
      throw InputError("it has " + std::to_string(size.n_rows) + " rows, and the limit is 2^31.");
  };
  MatrixMarketPart part = read_matrix_market(file, check_size, communicator);
  // A size that does not fit is the fault of another key.
  const int block = part.size.n_rows % block_size == 0 ? static_cast<int>(block_size) : 1;
  const auto [first, end] = even_range(communicator, part.size.n_rows / block);
  const Partition range(communicator, block * (end - first));
  part.send_to_owners(range);
  communicator.agree_on_errors(
      [&]
      {
        if (part.entries.size() > most_local_entries / (part.size.is_symmetric ? 2 : 1))
          throw InputError("a rank would have more entries than its 32-bit indices can count. Use more ranks.");
      });
  LocalRows rows;
  rows.starts = sort_into_rows<int>(
      range.local_size(), [&](const auto &visit) { part.for_each_own(range, visit); }, rows.columns, rows.values);
  part.entries = std::vector<MatrixEntry>();
  sort_each_row(rows); // So the order of the lines changes nothing.
  GivenMatrix given(std::move(rows), consecutive(range.local_size(), static_cast<int>(range.first())),
                    {1, "Matrix/Right-hand side", part.has_full_digits, part.size.is_symmetric}, communicator);
  given.rows = share_out_rows(std::move(given.rows.matrix), block);
  return given;
}

/// At this rank's rows. A load gets what the columns of the held rows give.
std::vector<Vector> at_own_rows(const FileColumns &columns, const GivenMatrix &file, const bool are_loads)
{
  const std::vector<GlobalIndex> rows(file.rows.numbers.begin(), file.rows.numbers.end());
  return mapped<Vector>(columns.vectors,
                        [&](const Vector &column)
                        {
                          if (!are_loads || !file.held_columns)
                            return columns.rows->fetch(column, rows);
                          const Partition &range = file.held_columns->space();
                          Vector load = columns.rows->fetch_range(
                              column, range.first(), range.first() + static_cast<GlobalIndex>(range.local_size()));
                          file.move_held_columns(load);
                          return range.fetch(load, rows);
                        });
}
} // namespace

MatrixFiles::MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches,
                         const Communicator &communicator)
{
  const unsigned block_size = settings.unknowns_per_block;
  const std::shared_ptr<const GivenMatrix> file =
      read_once(settings.matrix, std::to_string(block_size), caches.matrices, communicator,
                [&](const MappedFile &bytes) { return read_matrix(bytes, block_size, communicator); });
  const SparseMatrix &matrix = file->matrix();
  const std::size_t n = matrix.space().n_unknowns();
  if (n % block_size != 0)
    settings.block_size.reject("the matrix has " + counted(n, "row") + ", which is no multiple of it.");
  const auto columns_of = [&](const Setting &setting, const std::size_t most)
  {
    return read_once(setting, std::to_string(n), caches.columns, communicator,
                     [&](const MappedFile &bytes) { return read_columns(bytes, n, most, communicator); });
  };
  constexpr std::size_t most_loads = 10000;
  std::vector<Vector> loads = settings.right_hand_side.empty()
                                  ? at_own_rows({matrix.rows(), {matrix.space().constant(1)}}, *file, true)
                                  : at_own_rows(*columns_of(settings.right_hand_side, most_loads), *file, true);
  std::vector<Vector> modes;
  if (!settings.near_null_space.empty())
    modes = at_own_rows(*columns_of(settings.near_null_space, most_modes), *file, false);
  settings.near_null_space.blame_for_errors([&] { check_near_null_space(modes, *file); });
  settings.matrix.blame_for_errors(
      [&]
      {
        const LoosePieces survey(file, row_sums_of(matrix));
        const FloatingRows floating = survey.under(loads);
        system.emplace(survey, floating, in_blocks(std::move(modes), file->rows.numbers, block_size));
        boost::push_back(notes = file->notes, floating.notes);
      });
  system->loads = std::move(loads);
}
} // namespace strata
