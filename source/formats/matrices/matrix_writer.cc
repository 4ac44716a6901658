#include "formats/matrices/matrix_market.h"

#include "algebra/halo.h"
#include "base/ranges.h"
#include "formats/text/files.h"

#include <strata/algebra/builders.h>
#include <strata/base/text.h>

#include <limits>
#include <tuple>

namespace strata
{
namespace
{
/// The ranks make the text, and the first one writes it.
class JointFile
{
public:
  JointFile(const std::filesystem::path &path, const std::string &header, const Communicator &communicator)
      : communicator(communicator)
  {
    if (communicator.is_root())
      (file = std::make_unique<AtomicFile>(path))->stream() << "%%MatrixMarket matrix " << header << '\n';
  }

  /// That of each rank in turn. It arrives in portions of a bounded size.
  void append(const std::string &text)
  {
    constexpr double portion = 1U << 26U;
    const auto size = static_cast<double>(text.size());
    const double before = communicator.sum_before({size}).front(), total = communicator.sum(size);
    for (int k = 0; k * portion < total; ++k)
    {
      const auto place = [&](const int n)
      { return text.data() + static_cast<std::size_t>(std::clamp(n * portion - before, 0.0, size)); };
      std::vector<std::size_t> all_for_root(communicator.size() + 1, place(k + 1) - place(k));
      all_for_root.front() = 0;
      const std::vector<char> arrived =
          communicator.exchange(std::vector(place(k), place(k + 1)), all_for_root.data());
      if (file)
        file->stream().write(arrived.data(), static_cast<std::streamsize>(arrived.size()));
    }
  }

  void commit()
  {
    communicator.agree_on_errors([&] { return file ? file->commit() : void(); });
  }

private:
  Communicator communicator;
  std::unique_ptr<AtomicFile> file;
};

std::vector<GlobalIndex> numbers_or_own(const std::vector<GlobalIndex> &numbers, const Partition &partition)
{
  return numbers.empty() ? consecutive(partition.local_size(), partition.first()) : numbers;
}

constexpr int all_digits = std::numeric_limits<double>::max_digits10;
} // namespace

void write_matrix_market(const std::filesystem::path &path, const SparseMatrix &matrix,
                         const std::vector<GlobalIndex> &row_numbers,
                         const std::vector<GlobalIndex> &column_numbers)
{
  const std::vector<GlobalIndex> rows = numbers_or_own(row_numbers, matrix.space());
  const std::vector<GlobalIndex> columns =
      matrix.halo().extended(numbers_or_own(column_numbers, *matrix.columns()));
  MatrixMarketPart part;
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (int k = 0; k < matrix.row(i).length; ++k)
      part.entries.push_back({rows[i], columns[matrix.row(i).columns[k]], matrix.row(i).values[k]});
  part.send_to_owners(matrix.space());
  boost::sort(part.entries, [](const MatrixEntry &a, const MatrixEntry &b)
              { return std::tie(a.row, a.column) < std::tie(b.row, b.column); });
  std::string text;
  for (const MatrixEntry &entry : part.entries)
    text.append(std::to_string(entry.row + 1))
        .append(" ")
        .append(std::to_string(entry.column + 1))
        .append(" ")
        .append(to_text(entry.value, all_digits))
        .append("\n");
  JointFile file(path,
                 "coordinate real general\n" + std::to_string(matrix.rows()->n_unknowns()) + ' ' +
                     std::to_string(matrix.columns()->n_unknowns()) + ' ' + std::to_string(matrix.n_entries()),
                 matrix.space().communicator());
  file.append(text);
  file.commit();
}

void write_matrix_market(const std::filesystem::path &path, const Partition &partition,
                         const std::vector<Vector> &columns, const std::vector<GlobalIndex> &row_numbers)
{
  const std::vector<GlobalIndex> rows = numbers_or_own(row_numbers, partition);
  JointFile file(
      path, "array real general\n" + std::to_string(partition.n_unknowns()) + ' ' + std::to_string(columns.size()),
      partition.communicator());
  for (const Vector &column : columns)
  {
    VectorBuilder in_order(partition, Repeats::overwrite);
    for (std::size_t i = 0; i < rows.size(); ++i)
      in_order.insert(rows[i], column[i]);
    std::string text;
    for (const double value : in_order.finish())
      text.append(to_text(value, all_digits)).append("\n");
    file.append(text);
  }
  file.commit();
}
} // namespace strata
