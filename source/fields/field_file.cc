#include "fields/field_file.h"

#include "base/files.h"
#include "fields/formats.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace strata
{
namespace
{
class ArrayInMemory final : public FieldArray
{
public:
  explicit ArrayInMemory(std::vector<double> values) : values(std::move(values)) {}

  void read(const std::size_t first, const std::size_t end, const Visitor &visit) const override
  {
    visit({first, 1, values.data() + first, end - first});
  }

private:
  std::vector<double> values;
};

bool has_raw_name(const std::filesystem::path &path)
{
  const std::filesystem::path unpacked = to_lower(path.extension().string()) == ".gz" ? path.stem() : path;
  return to_lower(unpacked.extension().string()) == ".raw";
}

FieldFile open_by_content(const std::filesystem::path &path, const FieldRequest &request)
{
  const MappedFile bytes(path);
  const std::string_view start = bytes.all().substr(0, 8);
  const bool is_raw = has_raw_name(path);
  if (!is_raw && (is_npy(start) || is_tiff(start)))
  {
    FieldFile file = is_npy(start) ? open_npy(bytes) : open_tiff(bytes, request);
    if (!request.type.empty())
      file.notes.emplace_back("Problem/Coefficient type has no effect, since the file tells its own");
    return file;
  }
  if (is_raw || !request.type.empty())
    return open_raw(bytes, request);
  if (bytes.size() > most_input_bytes)
    throw InputError("it has more than 8 GB, and is no .npy or TIFF file. Save the array with numpy.save().");
  const std::string text = decode_text(std::string(bytes.all()));
  if (text.empty())
    throw InputError("it is empty.");
  if (!is_text(text))
    throw InputError("it is neither a .npy or TIFF file, nor a text " + std::string(text_encodings) +
                     ". Save the array with numpy.save(). For raw numbers, set Problem/Coefficient type.");
  return read_field_text(text, path, request);
}
} // namespace

std::size_t count_cells(const FieldShape &shape)
{
  const double n_cells = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<double>());
  if (n_cells < 1)
    throw InputError("its grid of " + to_text(shape) + " cells is empty.");
  if (n_cells > most_field_cells)
    throw InputError("its grid of " + to_text(shape) + " cells is beyond the limit of two billion.");
  return static_cast<std::size_t>(n_cells);
}

std::string to_text(const FieldShape &shape)
{
  std::vector<std::string> counts;
  for (const std::size_t n : shape)
    counts.push_back(std::to_string(n));
  return join(counts, " x ");
}

std::shared_ptr<const FieldArray> make_field_array(std::vector<double> values)
{
  return std::make_shared<ArrayInMemory>(std::move(values));
}

const FieldShape &FieldRequest::needed_shape() const
{
  if (shape.empty())
    throw InputError("it needs Problem/Coefficient grid, the number of its cells in each direction.");
  return shape;
}

void FieldRequest::check_fits(const FieldShape &of_file, const double bytes_per_cell) const
{
  if (const double bytes = bytes_per_cell * static_cast<double>(count_cells(of_file)); bytes > most_bytes)
    throw InputError("its " + to_text(of_file) + " cells need at least " + to_text(bytes / 1e9, 3) +
                     " GB of memory on each rank, but there are " + to_text(most_bytes / 1e9, 3) + " GB.");
}

bool FieldFile::reshape(const FieldShape &other)
{
  // The direction of the file for each new one. Those with one cell are matched in order, as far as they go.
  const std::size_t none = shape.size();
  std::vector<std::size_t> sources;
  std::size_t next = 0;
  for (const std::size_t n : other)
  {
    while (n > 1 && next < none && shape[next] == 1)
      ++next;
    const bool matches = next < none && shape[next] == n;
    if (!matches && n > 1)
      return false;
    sources.push_back(matches ? next++ : none);
  }
  if (count_cells(shape) != count_cells(other))
    return false;

  std::vector<std::shared_ptr<const FieldArray>> new_arrays;
  std::vector<std::vector<double>> new_widths;
  for (const std::size_t source : sources)
  {
    new_arrays.push_back(arrays[source < arrays.size() ? source : 0]);
    new_widths.push_back(source < widths.size() ? widths[source] : std::vector<double>());
  }
  if (arrays.size() > 1)
    arrays = new_arrays;
  widths = new_widths;
  if (other != shape)
    axes += ", and its " + to_text(shape) + " cells are taken as " + to_text(other);
  shape = other;
  return true;
}

std::string fault_of_factor(const double value, const FieldRequest &request)
{
  if (value == 0 && !request.is_mesh)
    return "is not a positive number. Void cells need Mesh/Geometry = grid";
  if (!(value >= 0 && std::isfinite(value)))
    return request.is_mesh ? "is neither a positive number nor the zero of a void cell"
                           : "is not a positive number";
  return "";
}

FieldFile open_field_file(const std::filesystem::path &path, const FieldRequest &request)
{
  FieldFile file = open_by_content(path, request);
  request.check_fits(file.shape, 1);
  // A flat list says nothing of its grid.
  if (file.shape.size() == 1 && !request.shape.empty() && file.shape[0] == count_cells(request.shape))
    file.shape = request.shape;
  if (!request.shape.empty() && !file.reshape(request.shape))
    throw InputError("it has " + to_text(file.shape) + " cells, where " + file.axes +
                     ", but Problem/Coefficient grid has " + to_text(request.shape) +
                     ". That key may be left empty.");
  return file;
}

FieldFile read_field_text(const std::string &text, const std::filesystem::path &path, const FieldRequest &request)
{
  return is_eclipse_deck(text) ? read_eclipse_deck(text, path, request) : read_number_table(text, request);
}
} // namespace strata
