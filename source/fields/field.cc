#include "fields/field.h"

#include "fields/samples.h"

#include <strata/base/text.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace strata
{
namespace
{
FieldRequest request_for(const FieldSettings &settings)
{
  FieldRequest request{
      {}, settings.type.value, settings.is_mesh, !settings.labels.entries.empty(), settings.most_bytes};
  double n_cells = 1;
  for (const std::string &entry : split(settings.grid.value, ','))
  {
    const long long n = to_integer(entry).value_or(0);
    if (n < 1)
      settings.grid.reject(in_quotes(entry) + " is not a positive whole number.");
    if ((n_cells *= static_cast<double>(n)) > most_field_cells)
      settings.grid.reject("a grid may have at most " + std::to_string(most_field_cells) + " cells.");
    request.shape.push_back(n);
  }
  if (!request.shape.empty() && settings.dimension > 0 && request.shape.size() != settings.dimension)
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

FieldFile open_one(const Setting &path, const FieldSettings &settings, const FieldRequest &request)
{
  FieldFile file = open_field_file(path.input_path(), request);
  if (settings.dimension > 0 || file.shape.size() > 3)
    fit_dimension(file, settings.dimension > 0 ? settings.dimension : 3);
  return file;
}
} // namespace

std::vector<Setting> files_named_by(const Setting &setting)
{
  // The name of a single file may have a semicolon too.
  if (std::error_code ignored; !setting.empty() && std::filesystem::exists(setting.input_path(), ignored))
    return {setting};
  std::vector<Setting> files;
  for (const std::string &name : split(setting.value, ';'))
    files.push_back({setting.key, name, setting.file, setting.line});
  return files;
}

Field::Field(const FieldSettings &settings, const int rank, const int n_ranks)
{
  const FieldRequest request = request_for(settings);
  const std::vector<Setting> paths = files_named_by(settings.files);
  if (paths.empty() || (paths.size() > 1 && !settings.is_mesh))
    settings.files.reject(paths.empty() ? "the name of a file is missing."
                                        : "a file for each direction needs Mesh/Geometry = grid.");

  // Directions that have the same file or array share all of it.
  std::map<std::filesystem::path, FieldFile> files;
  std::map<std::shared_ptr<const FieldArray>, std::shared_ptr<ScalarField>> fields;
  const auto add = [&](const Setting &path)
  {
    const bool is_new = files.count(path.input_path()) == 0;
    const FieldFile &file =
        is_new ? files[path.input_path()] = open_one(path, settings, request) : files[path.input_path()];
    if (paths.size() > 1 && paths.size() != file.shape.size())
      throw InputError("a field of " + to_text(file.shape) + " cells takes one file, or one for each direction.");
    if (!shape.empty() && file.shape != shape)
      throw InputError("it has " + to_text(file.shape) + " cells, but the first file has " + to_text(shape) + ".");
    if (std::count(file.arrays.begin(), file.arrays.end(), file.arrays.front()) <
            static_cast<long>(file.arrays.size()) &&
        paths.size() > 1)
      throw InputError("it has a tensor of its own, so it must be the only file.");
    if (!widths.empty() && !file.widths.empty() && file.widths != widths)
      throw InputError("its cells have other sizes than those of the file before it.");
    shape = file.shape;
    widths = file.widths.empty() ? widths : file.widths;
    std::string shares;
    for (std::size_t k = 0; k < (paths.size() > 1 ? 1 : file.arrays.size()); ++k)
    {
      std::shared_ptr<ScalarField> &field = fields[file.arrays[k]];
      if (!field)
      {
        field = std::make_shared<ScalarField>(*file.arrays[k], shape, settings.labels, request);
        shares +=
            (k == 0 ? " It has " : " Along " + std::string(1, "xyz"[k]) + " it has ") + field->summary() + ".";
      }
      components.push_back(field);
    }
    if (!is_new)
      return;
    description += in_quotes(path.input_path().filename().string()) + " is " + file.format + ", with " +
                   to_text(shape) + " cells: " + file.axes + "." + shares + "\n";
    notes.insert(notes.end(), file.notes.begin(), file.notes.end());
  };
  for (const Setting &path : paths)
    path.blame_for_errors([&] { add(path); });
  if (fields.size() == 1)
    components.resize(1);

  share_out(n_ranks);
  std::vector<bool> is_kept(shape.size() > 1 ? shape.back() : 1);
  for (std::size_t layer = 0; layer < is_kept.size(); ++layer)
    is_kept[layer] =
        layer == 0 || layer + 1 == is_kept.size() ||
        (static_cast<double>(layer) >= cuts[rank] - 4 && static_cast<double>(layer) <= cuts[rank + 1] + 3);
  for (const auto &entry : fields)
    if (entry.second->has_many_values())
      settings.files.blame_for_errors(
          [&]
          {
            request.check_fits(shape,
                               1 + 8 * static_cast<double>(std::count(is_kept.begin(), is_kept.end(), true)) /
                                       static_cast<double>(is_kept.size()));
            entry.second->keep_layers(*entry.first, is_kept);
          });
}

void Field::share_out(const int n_ranks)
{
  const std::size_t n_layers = shape.size() > 1 ? shape.back() : 1;
  const std::size_t layer_size = count_cells(shape) / n_layers;
  // A void cell takes a little work too.
  std::vector<double> work_before{0};
  for (std::size_t layer = 0; layer < n_layers; ++layer)
  {
    std::vector<unsigned char> marks(layer_size, 0);
    for (const auto &component : components)
      component->mark_conducting(layer * layer_size, layer_size, 1, marks.data());
    const auto n = std::accumulate(marks.begin(), marks.end(), std::uint32_t{0});
    n_conducting += static_cast<double>(n);
    work_before.push_back(work_before.back() + static_cast<double>(n) + 0.01 * static_cast<double>(layer_size));
  }
  for (int rank = 0; rank < n_ranks; ++rank)
  {
    const double work = work_before.back() * rank / n_ranks;
    const auto above = std::upper_bound(work_before.begin(), work_before.end(), work);
    cuts.push_back(static_cast<double>(above - work_before.begin()) - (*above - work) / (*above - above[-1]));
  }
  cuts.push_back(static_cast<double>(n_layers));
}
} // namespace strata
