#include "fields/field_array.h"

#include "base/ranges.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <utility>

namespace strata
{
namespace
{
class ArrayView
{
public:
  ArrayView(FieldArrayPtr array, const FieldShape &shape, const View &view)
      : array(std::move(array)), directions(shape.size()), is_last_kept(view.back().source + 1 == shape.size())
  {
    for (std::size_t k = 0, stride = 1, new_stride = 1; k < shape.size(); ++k)
    {
      directions[k].size = shape[k];
      directions[k].stride = std::exchange(stride, stride * shape[k]);
      directions[view[k].source].kept = view[k];
      directions[view[k].source].new_stride = std::exchange(new_stride, new_stride * view[k].count);
    }
  }

  void operator()(const std::size_t first, const std::size_t end, const FieldArray::Visitor &visit) const
  {
    const Direction &last = directions.back();
    const bool is_in_order = is_last_kept && !last.kept.is_reversed;
    const std::size_t low = is_in_order ? first / last.new_stride : 0;
    const std::size_t high = is_in_order ? (end - 1) / last.new_stride + 1 : last.kept.count;
    std::vector<double> reversed;
    array->read((last.kept.first + low) * last.stride, (last.kept.first + high) * last.stride,
                [&](CellRun run)
                {
                  const Direction &along =
                      *std::find_if(directions.begin(), directions.end() - 1,
                                    [&](const Direction &direction)
                                    { return direction.stride == run.stride && direction.size > 1; });
                  while (run.count > 0)
                  {
                    const std::size_t n = std::min(run.count, along.size - along.index_of(run.first));
                    show_line({run.first, run.stride, run.values, n}, along, reversed, visit);
                    run = {run.first + n * run.stride, run.stride, run.values + n, run.count - n};
                  }
                });
  }

private:
  struct Direction
  {
    std::size_t index_of(const std::size_t cell) const { return cell / stride % size; }

    /// Its term in the new number of a cell.
    std::size_t offset_of(const std::size_t index) const
    {
      return new_stride * (kept.is_reversed ? kept.first + kept.count - 1 - index : index - kept.first);
    }

    std::size_t size, stride, new_stride;
    ViewAxis kept;
  };

  void show_line(const CellRun &line, const Direction &along, std::vector<double> &reversed,
                 const FieldArray::Visitor &visit) const
  {
    const std::size_t start = along.index_of(line.first);
    const std::size_t low = std::max(start, along.kept.first);
    const std::size_t high = std::min(start + line.count, along.kept.first + along.kept.count);
    if (low >= high)
      return;
    std::size_t cell = 0;
    for (const Direction &direction : directions)
    {
      const std::size_t index = &direction != &along     ? direction.index_of(line.first)
                                : along.kept.is_reversed ? high - 1
                                                         : low;
      if (index < direction.kept.first || index >= direction.kept.first + direction.kept.count)
        return;
      cell += direction.offset_of(index);
    }
    const double *values = line.values + (low - start);
    if (along.kept.is_reversed)
      reversed.assign(std::reverse_iterator(values + (high - low)), std::reverse_iterator(values));
    visit({cell, along.new_stride, along.kept.is_reversed ? reversed.data() : values, high - low});
  }

  FieldArrayPtr array;
  /// Those of the array.
  std::vector<Direction> directions;
  bool is_last_kept;
};
} // namespace

std::size_t count_cells(const FieldShape &shape)
{
  const double n_cells = boost::accumulate(shape, 1.0, std::multiplies<double>());
  if (n_cells < 1)
    throw InputError("its grid of " + to_text(shape) + " cells is empty.");
  if (n_cells > 1e13)
    throw InputError("its grid of " + to_text(shape) + " cells is beyond the limit of 1e13 for a file.");
  return static_cast<std::size_t>(n_cells);
}

std::string to_text(const FieldShape &shape)
{
  return join(mapped<std::string>(shape, [](const std::size_t n) { return std::to_string(n); }), " x ");
}

FieldArrayPtr array_read_by(decltype(FieldArray::read) read)
{
  return std::make_shared<FieldArray>(FieldArray{std::move(read)});
}

FieldArrayPtr make_field_array(std::vector<double> values)
{
  return array_read_by(
      [values = std::move(values)](const std::size_t first, const std::size_t end,
                                   const FieldArray::Visitor &visit) {
        visit({first, 1, values.data() + first, end - first});
      });
}

FieldArrayPtr stack_arrays(const std::size_t part_size, std::function<FieldArrayPtr(std::size_t)> open_part)
{
  return array_read_by(
      [part_size, open_part = std::move(open_part)](const std::size_t first, const std::size_t end,
                                                    const FieldArray::Visitor &visit)
      {
        for (std::size_t part = first / part_size; part * part_size < end; ++part)
          open_part(part)->read(0, part_size,
                                [&](const CellRun &run) {
                                  visit({part * part_size + run.first, run.stride, run.values, run.count});
                                });
      });
}

FieldArrayPtr view_array(FieldArrayPtr array, const FieldShape &shape, const View &view)
{
  return array_read_by(ArrayView(std::move(array), shape, view));
}
} // namespace strata
