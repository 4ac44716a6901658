#pragma once

#include "fields/field.h"
#include "formats/fields/voxel_size.h"

#include <strata/base/setting.h>

// All readers throw an InputError for a faulty file, and none communicates.

namespace strata
{
/// What a reader is told besides the file.
struct FieldRequest : FieldRules
{
  /// From Problem/Coefficient grid. It is empty if that is not set.
  FieldShape shape = {};
  /// From Problem/Coefficient type.
  std::string type = {};
  /// From Mesh/Cell size.
  std::vector<double> cell_size = {};
  /// The file is one slice of many, whatever it says of the whole stack.
  bool is_slice = false;

  /// The given shape, for a file that does not tell its own.
  const FieldShape &needed_shape() const;
};

struct FieldFile
{
  /// Like "a TIFF stack of 8-bit integers", and how its axes are taken.
  std::string format, axes;
  FieldShape shape;
  /// One, or one for each direction.
  std::vector<FieldArrayPtr> arrays;
  /// They have at most 16 bits, as labels and grey values have.
  bool has_short_integers = false;
  /// What an image says of its voxels. open_field_file() turns it into widths.
  VoxelSize voxels = {};
  /// For each direction: none if the file is silent, one for all cells, or one for each.
  std::vector<std::vector<double>> widths = {};
  /// For a deck that those do not describe.
  std::shared_ptr<const Reservoir> reservoir = {};
  std::vector<std::string> notes = {};
  std::vector<Omission> omissions = {};

  /// Changes to a shape that differs only in directions with one cell. Returns false for any other.
  bool reshape(const FieldShape &other);

  /// Crops, turns or mirrors it. Only an image can be turned or mirrored.
  void change_to(const View &view);
};

/// The content tells the format, except that a raw file must be named so or have a type. A name with * or ? stands
/// for a file for each slice. The result has the shape of the request, if that has one.
FieldFile open_field_file(const std::filesystem::path &path, const FieldRequest &request);
} // namespace strata
