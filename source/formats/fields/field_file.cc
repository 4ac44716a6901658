#include "formats/fields/field_file.h"

#include "base/ranges.h"
#include "fields/reservoir.h"
#include "formats/fields/formats.h"
#include "formats/text/files.h"

#include <strata/base/text.h>

#include <map>

namespace strata
{
namespace
{
bool has_raw_name(const std::filesystem::path &path)
{
  const std::filesystem::path unpacked = to_lower(path.extension().string()) == ".gz" ? path.stem() : path;
  return to_lower(unpacked.extension().string()) == ".raw";
}

/// Nothing unless it has a header that tells the size and the type of its array.
std::optional<FieldFile> open_with_header(const MappedFile &bytes, const std::filesystem::path &path,
                                          const FieldRequest &request)
{
  for (const ImageFormat &format : built_in_image_formats())
    if (format.recognizes(bytes.all().substr(0, 1U << 16U)))
      return format.open(bytes, path, request);
  return std::nullopt;
}
} // namespace

FieldFile open_by_content(const std::filesystem::path &path, const FieldRequest &request)
{
  const MappedFile bytes(path);
  if (has_raw_name(path))
    return open_raw(bytes, request);
  if (std::optional<FieldFile> file = open_with_header(bytes, path, request))
  {
    if (!request.type.empty())
      file->notes.emplace_back("Problem/Coefficient type has no effect, since the file tells its own");
    return std::move(*file);
  }
  if (!request.type.empty())
    return open_raw(bytes, request);
  auto names =
      mapped<std::string>(built_in_image_formats(), [&](const ImageFormat &format) { return format.name; });
  const std::string unknown = "it is none of the formats " + listing(names) + ", ";
  const std::string advice = ". Save the array with numpy.save(). For raw numbers, set Problem/Coefficient type.";
  if (bytes.size() > most_input_bytes)
    throw InputError(unknown + "and has more than the 8 GB that a text may have" + advice);
  const MappedFile text = MappedFile::holding(decode_text(std::string(bytes.all())));
  if (text.size() == 0)
    throw InputError("it is empty.");
  if (!is_text(text.all()))
    throw InputError(unknown + "and no text " + std::string(text_encodings) + advice);
  if (std::optional<FieldFile> file = open_with_header(text, path, request))
    return std::move(*file);
  return is_eclipse_deck(text.all()) ? strata_decks()(text.all(), path, request)
                                     : read_number_table(text.all(), request);
}

const FieldShape &FieldRequest::needed_shape() const
{
  if (shape.empty())
    throw InputError("it needs Problem/Coefficient grid, the number of its cells in each direction.");
  return shape;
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

  std::vector<FieldArrayPtr> new_arrays;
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

void FieldFile::change_to(const View &view)
{
  std::map<FieldArrayPtr, FieldArrayPtr> viewed;
  for (FieldArrayPtr &array : arrays)
    array = viewed.try_emplace(array, view_array(array, shape, view)).first->second;
  // One that has been given another shape is not used.
  if (reservoir && reservoir->grid.shape == shape)
    reservoir = std::make_shared<Reservoir>(reservoir->cropped(view));
  const std::array<double, 3> of_voxel = voxels.widths;
  for (std::size_t k = 0; k < view.size(); ++k)
  {
    shape[k] = view[k].count;
    if (view.size() <= of_voxel.size())
      voxels.widths[k] = of_voxel[view[k].source];
    if (k < widths.size() && widths[k].size() > 1)
      widths[k] = {&widths[k][view[k].first], &widths[k][view[k].first] + view[k].count};
  }
}

FieldFile open_field_file(const std::filesystem::path &path, const FieldRequest &request)
{
  FieldFile file = names_slices(path) ? open_slices(path, request) : open_by_content(path, request);
  if (const std::string doubt = file.voxels.doubt_for(file.shape); doubt.empty() && file.widths.empty())
    file.widths = file.voxels.as_widths(file.shape);
  else if (!doubt.empty() && request.is_mesh && request.cell_size.empty())
    file.omissions.push_back({Omitted::metadata, doubt, "Set Mesh/Cell size"});
  // A flat list says nothing of its grid.
  if (file.shape.size() == 1 && !request.shape.empty() && file.shape[0] == count_cells(request.shape))
    file.shape = request.shape;
  if (!request.shape.empty() && !file.reshape(request.shape))
    throw InputError("it has " + to_text(file.shape) + " cells, where " + file.axes +
                     ", but Problem/Coefficient grid has " + to_text(request.shape) +
                     ". That key may be left empty.");
  return file;
}
} // namespace strata
