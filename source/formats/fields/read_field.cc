#include "formats/fields/read_field.h"

#include "base/ranges.h"
#include "formats/fields/field_file.h"
#include "formats/text/sample_type.h"

#include <strata/base/text.h>

#include <map>

namespace strata
{
namespace
{
FieldRequest request_for(const FieldSettings &settings)
{
  FieldRequest request{{settings.is_mesh, !settings.labels.entries.empty(), settings.most_bytes},
                       {},
                       settings.type.value,
                       settings.cell_size};
  double n_cells = 1;
  for (const std::string &entry : split(settings.grid.value, ','))
  {
    const long long n = to_integer(entry).value_or(0);
    if (n < 1)
      settings.grid.reject(in_quotes(entry) + " is not a positive whole number.");
    if ((n_cells *= static_cast<double>(n)) > most_field_cells && settings.crop.empty())
      settings.grid.reject("a grid may have at most " + std::to_string(most_field_cells) + " cells.");
    request.shape.push_back(n);
  }
  if (!request.shape.empty() && settings.dimension > 0 && request.shape.size() != settings.dimension &&
      settings.crop.empty())
    settings.grid.reject("it needs " + counted(settings.dimension, "number") +
                         ", one for each direction of the mesh.");
  if (!settings.type.empty() && !SampleType::named(settings.type.value))
    settings.type.reject(
        "the types are uint8, int8, uint16, int16, uint32, int32, uint64, int64, float16, float32 and "
        "float64, each perhaps followed by big-endian.");
  return request;
}

/// Directions with one cell are dropped from the last one on, or added at the end.
void fit_dimension(FieldFile &file, const unsigned dimension)
{
  FieldShape shape = file.shape;
  for (std::size_t k = shape.size(); k-- > 0 && shape.size() > dimension;)
    if (shape[k] == 1)
      shape.erase(shape.begin() + static_cast<std::ptrdiff_t>(k));
  if (shape.size() > dimension)
    throw InputError("it has " + to_text(file.shape) + " cells, which is too many directions for the dimension " +
                     std::to_string(dimension) + ".");
  shape.resize(dimension, 1);
  file.reshape(shape);
}

/// "0..99, 0..99, 50..149"
View read_crop(const Setting &crop, const FieldShape &shape)
{
  const std::vector<std::string> ranges = split(crop.value, ',');
  if (ranges.size() != shape.size())
    crop.reject("the file has " + to_text(shape) + " cells, so it needs " + counted(shape.size(), "range") +
                " between commas, with x first.");
  View view;
  for (const std::string &range : ranges)
  {
    const std::size_t k = view.size(), dots = range.find("..");
    const long long first = to_integer(range.substr(0, dots)).value_or(-1);
    const long long last = dots == std::string::npos ? first : to_integer(range.substr(dots + 2)).value_or(-1);
    if (first < 0 || last < first)
      crop.reject(in_quotes(range) + " is neither a whole number from 0 up nor a rising range such as 0..99.");
    if (static_cast<std::size_t>(last) >= shape[k])
      crop.reject(in_quotes(range) + " goes beyond the file's " + to_text(shape) + " cells, whose last is " +
                  std::to_string(shape[k] - 1) + " in that direction.");
    view.push_back({k, static_cast<std::size_t>(first), static_cast<std::size_t>(last - first + 1)});
  }
  return view;
}

FieldFile open_one(const Setting &path, const FieldSettings &settings, const FieldRequest &request)
{
  FieldFile file = path.blame_for_errors([&] { return open_field_file(path.input_path(), request); });
  for (const Omission &omission : file.omissions)
    omission.refuse_unless(settings.ignored, path);
  const auto fit = [&]
  {
    if (settings.dimension > 0 || file.shape.size() > 3)
      path.blame_for_errors([&] { fit_dimension(file, settings.dimension > 0 ? settings.dimension : 3); });
  };
  // The ranges are for the directions of the file, or else for those of the problem.
  if (split(settings.crop.value, ',').size() != file.shape.size())
    fit();
  if (!settings.crop.empty())
  {
    const View view = read_crop(settings.crop, file.shape);
    file.axes += ", and they are cropped from " + to_text(file.shape) + " to " + settings.crop.value;
    file.change_to(view);
    fit();
  }
  return file;
}

void add_description(Field &field, const Setting &path, const FieldFile &file, const std::string &shares)
{
  field.description += in_quotes(path.input_path().filename().string()) + " is " + file.format + ", with " +
                       to_text(file.shape) + " cells: " + file.axes + "." + shares + "\n";
  boost::push_back(field.notes, file.notes);
  field.reservoir = file.reservoir;
  if (!file.voxels.source.empty() && any_of(file.widths, std::not_fn(&std::vector<double>::empty)))
    field.source_of_widths =
        (file.voxels.unit.empty() ? "" : " ") + file.voxels.unit + ", from " + file.voxels.source;
}

/// Labels such as 0 and 255 would pass for conductivities.
void check_values_are_meant(const ScalarField &field, const FieldFile &file, const Labels &labels)
{
  if (file.has_short_integers && labels.setting.empty() && field.highest > 1)
    throw InputError(
        "it is " + file.format + " with " + field.summary() +
        ", which may be labels or grey values. Set Problem/Labels to a factor for each, as in '0: 0; " +
        to_text(field.highest) + ": 1', or to '" + std::string(Labels::as_factors) + "' if they are the factors.");
}
} // namespace

std::vector<Setting> files_named_by(const Setting &setting)
{
  // The name of a single file may have a semicolon too.
  if (std::error_code ignored; !setting.empty() && std::filesystem::exists(setting.input_path(), ignored))
    return {setting};
  return mapped<Setting>(split(setting.value, ';'),
                         [&](const std::string &name) {
                           return Setting{setting.key, name, setting.file, setting.line};
                         });
}

Field read_field(const FieldSettings &settings, const Communicator &communicator)
{
  const FieldRequest request = request_for(settings);
  const std::vector<Setting> paths = files_named_by(settings.files);
  if (paths.empty())
    settings.files.reject("the name of a file is missing.");

  Field field;
  const auto add = [&](const Setting &path, const FieldFile &file)
  {
    request.check_fits(file.shape, 1.0 / communicator.size());
    if (paths.size() > 1 && paths.size() != file.shape.size())
      throw InputError("a field of " + to_text(file.shape) + " cells takes one file, or one for each direction.");
    if (!field.shape.empty() && file.shape != field.shape)
      throw InputError("it has " + to_text(file.shape) + " cells, but the first file has " + to_text(field.shape) +
                       ".");
    if (paths.size() > 1 && (file.reservoir || std::set(file.arrays.begin(), file.arrays.end()).size() > 1))
      throw InputError("it has a tensor or a geometry of its own, so it must be the only file.");
    if (!field.widths.empty() && !file.widths.empty() && file.widths != field.widths)
      throw InputError("its cells have other sizes than those of the file before it.");
    field.shape = file.shape;
    field.widths = file.widths.empty() ? field.widths : file.widths;
    std::string shares;
    for (std::size_t k = 0; k < (paths.size() > 1 ? 1 : file.arrays.size()); ++k)
      if (const ScalarField *added = field.add_direction(file.arrays[k], settings.labels, request, communicator))
      {
        check_values_are_meant(*added, file, settings.labels);
        shares +=
            (k == 0 ? " It has " : " Along " + std::string(1, "xyz"[k]) + " it has ") + added->summary() + ".";
      }
    if (!shares.empty())
      add_description(field, path, file, shares);
  };
  std::map<std::filesystem::path, FieldFile> files;
  for (const Setting &path : paths)
  {
    if (files.count(path.input_path()) == 0)
      communicator.agree_on_errors([&] { files[path.input_path()] = open_one(path, settings, request); });
    path.blame_for_errors([&] { add(path, files[path.input_path()]); });
  }
  field.finish(communicator);
  return field;
}
} // namespace strata
