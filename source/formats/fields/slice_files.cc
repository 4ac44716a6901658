// A scan with a file for each slice.

#include "base/ranges.h"
#include "formats/fields/formats.h"
#include "formats/text/files.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// In the order of the one number by which their names differ. A stray or a missing file would change the scan.
std::vector<std::filesystem::path> slices_named_by(const std::filesystem::path &pattern)
{
  const std::vector<std::string> names = matching_files(pattern.parent_path(), pattern.filename());
  if (names.empty())
    throw InputError("no file fits the pattern.");
  const auto is_digit = [](const char letter) { return letter >= '0' && letter <= '9'; };
  const std::string &model = names.front();
  std::size_t n_before = model.size(), n_after = model.size();
  for (const std::string &name : names)
  {
    n_before = std::min<std::size_t>(
        n_before, std::mismatch(model.begin(), model.end(), name.begin(), name.end()).first - model.begin());
    n_after = std::min<std::size_t>(
        n_after, std::mismatch(model.rbegin(), model.rend(), name.rbegin(), name.rend()).first - model.rbegin());
  }
  while (n_before > 0 && is_digit(model[n_before - 1]))
    --n_before;
  while (n_after > 0 && is_digit(model[model.size() - n_after]))
    --n_after;

  std::vector<std::pair<long long, std::string>> numbered;
  for (const std::string &name : names)
  {
    const std::string digits = name.substr(n_before, name.size() - std::min(name.size(), n_before + n_after));
    if (names.size() > 1 && !(all_of(digits, is_digit) && to_integer(digits)))
      throw InputError(
          "the files of the slices must differ in one number and in nothing else, but the pattern fits " +
          listing({in_quotes(model), in_quotes(name == model || name == names.back() ? names[1] : name),
                   in_quotes(names.back())}) +
          " among others. Narrow it. To take each file as a field of its own, sweep over them.");
    numbered.emplace_back(to_integer(digits).value_or(0), name);
  }
  boost::sort(numbered);
  std::vector<std::filesystem::path> paths;
  for (std::size_t k = 0; k < numbered.size(); ++k)
  {
    if (const long long step = k > 0 ? numbered[k].first - numbered[k - 1].first : 1;
        step == 0 || (k > 1 && step != numbered[1].first - numbered[0].first))
      throw InputError("a slice is missing or double, since the numbers do not rise evenly: " +
                       (k > 1 ? in_quotes(numbered[k - 2].second) + ", " : "") +
                       in_quotes(numbered[k - 1].second) + ", " + in_quotes(numbered[k].second) + ".");
    paths.push_back(pattern.parent_path() / numbered[k].second);
  }
  return paths;
}

/// Its faults name the file, also those that show only in its pixels.
template <typename Work>
auto blaming(const std::filesystem::path &slice, const Work &work)
{
  try
  {
    return work();
  }
  catch (const InputError &error)
  {
    throw InputError("the slice " + in_quotes(slice.filename().string()) + ": " + error.what());
  }
}

FieldFile open_slice(const std::filesystem::path &path, const FieldRequest &request)
{
  FieldFile slice = open_by_content(path, request);
  if (slice.arrays.size() > 1 || slice.shape.size() < 2 || !slice.reshape({slice.shape[0], slice.shape[1]}))
    throw InputError("it has " + to_text(slice.shape) + " cells, and so is no picture of one slice.");
  slice.widths.clear();
  return slice;
}
} // namespace

bool names_slices(const std::filesystem::path &path)
{
  std::error_code ignored;
  return path.filename().string().find_first_of("*?[") != std::string::npos &&
         !std::filesystem::exists(path, ignored);
}

FieldFile open_slices(const std::filesystem::path &pattern, const FieldRequest &request)
{
  const std::vector<std::filesystem::path> paths = slices_named_by(pattern);
  FieldRequest of_slice = request;
  of_slice.is_slice = true;
  of_slice.shape.resize(std::min<std::size_t>(request.shape.size(), 2));
  FieldFile stack = blaming(paths.front(), [&] { return open_slice(paths.front(), of_slice); });
  for (const std::filesystem::path &path : paths)
    blaming(path,
            [&]
            {
              const FieldFile slice = open_slice(path, of_slice);
              if (slice.shape != stack.shape)
                throw InputError("it has " + to_text(slice.shape) + " pixels, but the first has " +
                                 to_text(stack.shape) + ".");
              // Some programs describe a stack only in its first file.
              if (slice.voxels.widths != stack.voxels.widths && slice.voxels.widths != VoxelSize().widths)
                stack.voxels.doubt = "its slices differ in the size of their pixels";
              stack.has_short_integers = stack.has_short_integers || slice.has_short_integers;
            });
  const auto open_part = [paths, of_slice](const std::size_t z)
  {
    return array_read_by(
        [&, z](const std::size_t first, const std::size_t end, const FieldArray::Visitor &visit)
        { blaming(paths[z], [&] { open_slice(paths[z], of_slice).arrays.front()->read(first, end, visit); }); });
  };
  stack.arrays = {stack_arrays(count_cells(stack.shape), open_part)};
  stack.shape.push_back(paths.size());
  stack.format = counted(paths.size(), "file") + ", each " + stack.format;
  stack.axes += ", and z goes from " + in_quotes(paths.front().filename().string()) + " to " +
                in_quotes(paths.back().filename().string());
  return stack;
}
} // namespace strata
