#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

// A field is a number for each cell of a grid. The cells are numbered with x running fastest, then y, then z. All
// readers throw an InputError for a faulty file, and none communicates.

namespace strata
{
/// The cells in each direction, x first.
using FieldShape = std::vector<std::size_t>;

/// Two billion, so that the nodes of a grid have 32-bit numbers too.
constexpr std::size_t most_field_cells = 2'000'000'000;

/// Throws an InputError if there are none, or too many.
std::size_t count_cells(const FieldShape &shape);

/// "60 x 220 x 85"
std::string to_text(const FieldShape &shape);

/// Values of the cells first, first + stride, and so on.
struct CellRun
{
  std::size_t first, stride;
  const double *values;
  std::size_t count;
};

/// A field as its file has it. It hands out a few values at a time, so that nobody has to hold them all.
class FieldArray
{
public:
  using Visitor = std::function<void(const CellRun &)>;

  virtual ~FieldArray() = default;

  /// Shows at least the cells from the first up to the end, each once and in any order.
  virtual void read(std::size_t first, std::size_t end, const Visitor &visit) const = 0;
};

/// For values that are in memory already.
std::shared_ptr<const FieldArray> make_field_array(std::vector<double> values);

/// What a reader is told besides the file.
struct FieldRequest
{
  /// From Problem/Coefficient grid. It is empty if that is not set.
  FieldShape shape = {};
  /// From Problem/Coefficient type.
  std::string type = {};
  /// The field is the mesh, and not laid over one. Only then are there void cells, widths and tensors.
  bool is_mesh = false;
  /// The values are labels, and so may be zero or negative.
  bool has_labels = false;
  /// What this rank may allocate.
  double most_bytes = 1e18;

  /// The given shape, for a file that does not tell its own.
  const FieldShape &needed_shape() const;

  /// Throws an InputError if a field of this shape, at so many bytes a cell, would not fit.
  void check_fits(const FieldShape &of_file, double bytes_per_cell) const;
};

struct FieldFile
{
  /// Like "a TIFF stack of 8-bit integers", and how its axes are taken.
  std::string format, axes;
  FieldShape shape;
  /// One, or one for each direction.
  std::vector<std::shared_ptr<const FieldArray>> arrays;
  /// For each direction: none if the file is silent, one for all cells, or one for each.
  std::vector<std::vector<double>> widths = {};
  std::vector<std::string> notes = {};

  /// Changes to a shape that differs only in directions with one cell. Returns false for any other.
  bool reshape(const FieldShape &other);
};

/// The content tells the format, except that a raw file must be named so or have a type. The result has the shape
/// of the request, if that has one.
FieldFile open_field_file(const std::filesystem::path &path, const FieldRequest &request);

/// The same for a text: a table of numbers, or an Eclipse deck whose includes are relative to the path.
FieldFile read_field_text(const std::string &text, const std::filesystem::path &path, const FieldRequest &request);
} // namespace strata
