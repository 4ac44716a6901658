// numpy's .npy files, and raw ones, which are the same without a header.

#include "formats/fields/formats.h"
#include "formats/fields/plain_array.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <limits>

namespace strata
{
namespace
{
/// The header is a Python dictionary. Returns what follows a key, from the first of some letters up to one of
/// others.
std::string header_entry(const std::string &header, const std::string &key, const char *openers,
                         const char *closers)
{
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start = header.find_first_of(openers, colon);
  const std::size_t end = start == std::string::npos ? start : header.find_first_of(closers, start + 1);
  if (end == std::string::npos)
    throw InputError("its .npy header has no valid '" + key + "'.");
  return trim(header.substr(start + 1, end - start - 1));
}

FieldShape read_shape(const std::string &header)
{
  FieldShape shape;
  for (const std::string &entry : split(header_entry(header, "shape", "(", ")"), ','))
  {
    // Python 2 wrote an L after each.
    const long long n = to_integer(entry.substr(0, entry.find('L'))).value_or(-1);
    if (n < 0 || shape.size() == 100)
      throw InputError("its .npy header has no valid 'shape'.");
    shape.insert(shape.begin(), n);
  }
  if (shape.empty())
    throw InputError("it holds a single number, and no array.");
  return shape;
}

/// Small integers that are read as floating-point numbers look like 1e-45.
void check_not_integers(const FieldArray &array, const std::size_t n_cells, const SampleType &type)
{
  const double least = type.n_bits == 32 ? std::numeric_limits<float>::min() : std::numeric_limits<double>::min();
  array.read(
      0, n_cells,
      [&](const CellRun &run)
      {
        if (std::any_of(run.values, run.values + run.count, [&](const double x) { return x > 0 && x < least; }))
          throw InputError(
              "by its length it has " + type.describe() +
              ", but they look like integers or have another byte order. Set Problem/Coefficient type.");
      });
}

bool is_npy(const std::string_view start)
{
  return start.substr(0, 6) == "\x93NUMPY";
}

FieldFile open_npy(const MappedFile &bytes, const std::filesystem::path & /*path*/,
                   const FieldRequest & /*request*/)
{
  const auto version = static_cast<unsigned char>(bytes.part(6, 1)[0]);
  if (version < 1 || version > 3)
    throw InputError("it has version " + std::to_string(version) +
                     " of the .npy format, and strata knows 1 to 3.");
  const unsigned n_length_bytes = version == 1 ? 2 : 4;
  const std::string_view length_bytes = bytes.part(8, n_length_bytes);
  double length = 0;
  SampleType{'u', 8 * n_length_bytes}.decode(reinterpret_cast<const unsigned char *>(length_bytes.data()), 1,
                                             &length);
  const std::string header(bytes.part(8 + n_length_bytes, static_cast<std::size_t>(length)));

  const std::string name = header_entry(header, "descr", ":", ",}");
  const std::optional<SampleType> type = SampleType::named(name.size() > 2 ? name.substr(1, name.size() - 2) : "");
  if (!type)
    throw InputError("its entries have the type " + in_quotes(name) +
                     ", which is no plain number. Save array.astype(float).");
  const std::string order = header_entry(header, "fortran_order", ":", ",}");
  if (order != "True" && order != "False")
    throw InputError("its .npy header has no valid 'fortran_order'.");

  const FieldShape shape = read_shape(header);
  const std::size_t offset = 8 + n_length_bytes + header.size();
  FieldFile file{"a NumPy array of " + type->describe(),
                 "the last axis is x",
                 shape,
                 {make_plain_array(bytes, offset, *type, shape, order == "True")},
                 type->is_short_integer()};
  if (const std::size_t rest = bytes.size() - offset - count_cells(shape) * (type->n_bits / 8); rest > 0)
    file.notes.push_back("the file goes on for " + counted(rest, "byte") + " after its array, which are not read");
  return file;
}
} // namespace

ImageFormats npy_image_formats()
{
  return {{".npy", is_npy, open_npy}};
}

FieldFile open_raw(const MappedFile &bytes, const FieldRequest &request)
{
  const FieldShape &shape = request.needed_shape();
  const std::size_t n_cells = count_cells(shape);
  const std::size_t size = bytes.size() / n_cells;
  const bool is_guessed = request.type.empty();
  const SampleType type = is_guessed ? SampleType{size < 4 ? 'u' : 'f', static_cast<unsigned>(8 * size)}
                                     : SampleType::named(request.type).value();
  if (bytes.size() != n_cells * (type.n_bits / 8) ||
      (is_guessed && size != 1 && size != 2 && size != 4 && size != 8))
    throw InputError("it has " + counted(bytes.size(), "byte") + ", but the " + to_text(shape) +
                     " cells of Problem/Coefficient grid take " +
                     (is_guessed ? "1, 2, 4 or 8 times " + std::to_string(n_cells)
                                 : std::to_string(n_cells * (type.n_bits / 8)) + " as " + type.describe()) +
                     ". It may be truncated, or have a header.");
  FieldFile file{"a raw file of " + type.describe(),
                 "x runs fastest",
                 shape,
                 {make_plain_array(bytes, 0, type, shape)},
                 type.is_short_integer()};
  if (is_guessed && type.kind == 'f')
    check_not_integers(*file.arrays.front(), n_cells, type);
  return file;
}
} // namespace strata
