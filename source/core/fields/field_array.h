#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

// A field is a number for each cell of a grid. The cells are numbered with x running fastest, then y, then z.

namespace strata
{
/// The cells in each direction, x first.
using FieldShape = std::vector<std::size_t>;

/// Throws an InputError if there are none, or more than any disk holds.
std::size_t count_cells(const FieldShape &shape);

/// A layer is all cells with the same last index. A line is a single one.
inline std::size_t count_layers(const FieldShape &shape)
{
  return shape.size() > 1 ? shape.back() : 1;
}

/// "60 x 220 x 85"
std::string to_text(const FieldShape &shape);

/// Values of the cells first, first + stride, and so on. Unless the stride is 1, they lie on one line of the grid.
struct CellRun
{
  std::size_t first, stride;
  const double *values;
  std::size_t count;
};

/// A field as its file has it. It hands out a few values at a time, so that nobody has to hold them all.
struct FieldArray
{
  using Visitor = std::function<void(const CellRun &)>;

  /// Shows at least the cells from the first up to the end, each once and in any order.
  std::function<void(std::size_t first, std::size_t end, const Visitor &visit)> read;
};

using FieldArrayPtr = std::shared_ptr<const FieldArray>;

FieldArrayPtr array_read_by(decltype(FieldArray::read) read);

/// For values that are in memory already.
FieldArrayPtr make_field_array(std::vector<double> values);

/// Parts of one size, one after another. Each is opened when it is read, since there may be thousands.
FieldArrayPtr stack_arrays(std::size_t part_size, std::function<FieldArrayPtr(std::size_t)> open_part);

/// One direction of a view of an array: some of the cells along one of that array's directions.
struct ViewAxis
{
  std::size_t source, first, count;
  bool is_reversed = false;
};

using View = std::vector<ViewAxis>;

/// The array, cropped, turned or mirrored. The view has each of its directions once.
FieldArrayPtr view_array(FieldArrayPtr array, const FieldShape &shape, const View &view);
} // namespace strata
