#include "formats/matrices/matrix_files.h"

#include "base/ranges.h"
#include "formats/matrices/floating_rows.h"
#include "graph/matrix_graph.h"

#include <strata/algebra/builders.h>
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

/// At this rank's rows. A load gets what the columns of the held rows give.
std::vector<Vector> at_own_rows(const FileColumns &columns, const FileMatrix &file, const bool are_loads)
{
  const std::vector<GlobalIndex> rows(file.rows.numbers.begin(), file.rows.numbers.end());
  const auto held =
      mapped<GlobalIndex>(file.to_held, [](const FileMatrix::HeldEntry &one) { return one.entry.column; });
  std::vector<Vector> own;
  for (Vector column : columns.vectors)
  {
    if (are_loads)
    {
      const Vector at_held = columns.rows->fetch(column, held);
      VectorBuilder moved(*columns.rows);
      for (std::size_t k = 0; k < held.size(); ++k)
        moved.insert(file.to_held[k].entry.row,
                     file.to_held[k].entry.value * (at_held[k] / file.to_held[k].diagonal));
      add_scaled(column, -1, moved.finish());
    }
    own.push_back(columns.rows->fetch(column, rows));
  }
  return own;
}

void survey_matrix(MatrixFiles &files)
{
  const SparseMatrix &matrix = files.matrix();
  const Communicator &communicator = matrix.space().communicator();
  Vector sums(matrix.space().local_size());
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = std::accumulate(matrix.row(i).values, matrix.row(i).values + matrix.row(i).length, 0.0);
  find_floating_pieces(files, sums);
  if (files.excess)
    add_scaled(sums, -1, *files.excess);
  if (communicator.sum(boost::accumulate(sums, 1e-10 * boost::accumulate(matrix.diagonal_entries(), 0.0))) < 0)
    throw InputError("the matrix is not positive definite: its entries have a negative sum.");
  files.lowest_eigenvalue = estimate_lowest_eigenvalue(matrix, sums, files.file->rows.numbers);
}
} // namespace

MatrixFiles::MatrixFiles(const MatrixFileSettings &settings, MatrixCaches &caches,
                         const Communicator &communicator)
    : file(read_once(settings.matrix, std::to_string(settings.unknowns_per_block), caches.matrices, communicator,
                     [&](const MappedFile &bytes)
                     { return FileMatrix(bytes, settings.unknowns_per_block, communicator); })),
      block_size(settings.unknowns_per_block),
      notes(file->notes)
{
  const std::size_t n = matrix().space().n_unknowns();
  if (n % block_size != 0)
    settings.block_size.reject("the matrix has " + counted(n, "row") + ", which is no multiple of it.");
  const auto columns_of = [&](const Setting &setting, const std::size_t most)
  {
    return read_once(setting, std::to_string(n), caches.columns, communicator,
                     [&](const MappedFile &bytes) { return read_columns(bytes, n, most, communicator); });
  };
  constexpr std::size_t most_loads = 10000;
  constexpr std::size_t most_modes = 32;
  loads = settings.right_hand_side.empty()
              ? at_own_rows({matrix().rows(), {matrix().space().constant(1)}}, *file, true)
              : at_own_rows(*columns_of(settings.right_hand_side, most_loads), *file, true);
  if (!settings.near_null_space.empty())
    near_null_space = at_own_rows(*columns_of(settings.near_null_space, most_modes), *file, false);
  for (std::size_t k = 0; k < near_null_space.size(); ++k)
    if (const double size = matrix().space().largest(near_null_space[k]); !(size > 1e-100 && size < 1e100))
      settings.near_null_space.reject("the largest entry of its column " + std::to_string(k + 1) + " is " +
                                      to_text(size) + ", but must lie between 1e-100 and 1e100.");
  settings.matrix.blame_for_errors([&] { survey_matrix(*this); });
}
} // namespace strata
