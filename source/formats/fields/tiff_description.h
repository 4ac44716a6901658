#pragma once

#include "formats/fields/field_file.h"

namespace strata
{
/// The tags of a TIFF file's first page that say what its pixels mean.
struct TiffTags
{
  std::string description;
  /// Pixels for each unit, or 0.
  double x_resolution, y_resolution;
  std::size_t n_pixels, n_channels;
};

/// What ImageJ, OME and tifffile add to the format, in that description.
struct TiffDescription
{
  explicit TiffDescription(const TiffTags &tags);

  /// That the stack should have, or 0.
  std::size_t n_pages = 0;
  /// Whether all pages but the first may just follow its bytes, with no tags.
  bool may_be_described_once = false;
  /// The page of each slice, unless they are in order.
  std::vector<std::size_t> pages_of_slices;
  /// What the columns, the rows and the pages are.
  std::string axes = "xyz";
  VoxelSize voxels;
  /// A value is offset + factor * pixel.
  double offset = 0, factor = 1;
  std::vector<Omission> omissions;

private:
  void read_image_j(const TiffTags &tags);
  void read_ome(const TiffTags &tags);
  void read_shape(const TiffTags &tags);
  void refuse_axis(double length, const std::string &what);
};
} // namespace strata
