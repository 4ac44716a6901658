#include "field_samples.h"

#include "formats/fields/field_file.h"
#include "formats/text/files.h"

#include <algorithm>
#include <array>
#include <fstream>

namespace strata::test
{
namespace
{
std::string little_endian(const std::size_t value, const unsigned n_bytes)
{
  std::string bytes;
  for (unsigned k = 0; k < n_bytes; ++k)
    bytes += static_cast<char>(value >> (8 * k));
  return bytes;
}
} // namespace

std::string npy_file(const std::string &type, const std::string &shape, const std::string &data,
                     const bool is_fortran_order)
{
  const std::string header = "{'descr': '" + type +
                             "', 'fortran_order': " + (is_fortran_order ? "True" : "False") + ", 'shape': (" +
                             shape + "), }\n";
  return std::string("\x93NUMPY\1\0", 8) + little_endian(header.size(), 2) + header + data;
}

std::string npy_file(const std::vector<std::size_t> &counts, const std::vector<double> &values)
{
  std::string shape;
  for (const std::size_t n : counts)
    shape.insert(0, std::to_string(n) + ",");
  return npy_file("<f8", shape, {reinterpret_cast<const char *>(values.data()), sizeof(double) * values.size()});
}

std::string small_tiff(const bool is_packed)
{
  const std::string pixels = is_packed ? "\3\1\2\3\4\xFD\5" : "\1\2\3\4\5\5\5\5";
  std::string file = std::string("II*\0", 4) + little_endian(8, 4);
  for (int page = 0; page < 2; ++page)
  {
    constexpr std::size_t n_tags = 7;
    const std::size_t data = file.size() + 6 + 12 * n_tags;
    const std::array<std::array<std::size_t, 2>, n_tags> tags{{{256, 4},
                                                               {257, 2},
                                                               {258, 8},
                                                               {259, is_packed ? 32773U : 1U},
                                                               {262, 1},
                                                               {273, data},
                                                               {279, pixels.size()}}};
    file += little_endian(n_tags, 2);
    for (const auto &[number, value] : tags)
      file += little_endian(number, 2) + little_endian(4, 2) + little_endian(1, 4) + little_endian(value, 4);
    file += little_endian(page == 0 ? data + pixels.size() : 0, 4) + pixels;
  }
  return file;
}

const std::string edited_deck =
    "DIMENS\n3 2 2 /\nDXV\n1 2*4 /\nDY\n6*2 /\nDZ\n6*1 6*3 /\nPERMX\n12*10 /\n"
    "BOX\n2 3 1 1 2 2 /\nPERMX\n20 30 /\nENDBOX\nCOPY\nPERMX PERMY /\n'PERMX' PERMZ /\n/\n"
    "MULTIPLY\nPERMZ 0.5 4* 1 1 /\n/\nADD\nPERMY 1 1 1 /\nPERMY 2 /\n/\nEQUALS\nACTNUM 0 3 3 2 2 2 2 /\n/\n";

const std::string faulted_deck =
    "SPECGRID\n2 1 2 1 F /\nCOORD\n0 0 0 0 0 9 1 0 0 1 0 9 2 0 0 2 0 9\n0 1 0 0 1 9 1 1 0 1 1 9 2 1 0 2 1 9 /\n"
    "ZCORN\n0 0 1 1 0 0 1 1\n1 1 2 2 1 1 2 2\n1 1 2 2 1 1 2 2\n2 2 3 3 2 2 3 3 /\nPERMX\n4*1 /\n";

std::string as_file(const std::string &content)
{
  static const TemporaryDirectory directory;
  const std::filesystem::path path = directory.path() / "input";
  std::ofstream(path, std::ios::binary) << content;
  return path;
}

std::vector<double> read_coefficient_values(const std::string &text, const std::size_t n)
{
  std::vector<double> values(n);
  open_field_file(as_file(text), {{}, {n}})
      .arrays.front()
      ->read(0, n, [&](const CellRun &run) { std::copy_n(run.values, run.count, &values[run.first]); });
  return values;
}
} // namespace strata::test
