#pragma once

#include "app/output/row.h"

#include <string>
#include <vector>

#include <strata/mesh/mesh.h>

namespace strata
{
/// A function at the pixels of a plane, or at the points of a line.
struct Picture
{
  /// Where it lies, and which way the axes run.
  std::string caption;
  /// A line has the height 1, and runs between these two values of x.
  std::size_t width, height;
  double left, right;
  /// Row by row from the top. They are NaN outside the domain.
  std::vector<float> values = {};
  /// Those are shares of this range, so that any size and offset survives single precision.
  double low = 0, high = 0;
  /// The range is then one of powers of ten.
  bool is_logarithmic = false;

  /// In the place of a share, for the pixels of a line that is drawn in.
  static constexpr float on_edge = -1;
};

/// The pictures of one solution or mesh.
struct PictureGroup
{
  /// The values of the sweep, and what is shown.
  std::string label, subject;
  std::vector<Picture> pictures;
};

/// What a report says besides the rows.
struct ReportHeading
{
  std::string title;

  /// The settings that differ from the defaults.
  std::vector<std::pair<std::string, std::string>> settings = {};
  std::vector<std::string> notes = {};
  /// Sentences on the files that were read.
  std::vector<std::string> inputs = {};
  /// Of solutions, and of the last meshes of adaptive studies.
  std::vector<PictureGroup> pictures = {}, adapted_meshes = {};
  /// From html_mesh(), if the study has a mesh.
  std::string mesh = {};
};

/// A page that needs no other file and no network. Its tables need no JavaScript.
std::string to_html(const Rows &rows, const ReportHeading &heading);

/// A tabular with the methods across and the meshes down, for \input. It needs no package.
std::string latex_table(const Rows &rows);

/// Figures for the report that show an unrefined mesh with its materials and boundary parts. A body is seen from
/// two opposite corners.
/// Only the first rank gets it. Collective.
std::string html_mesh(const Mesh &mesh, const Communicator &communicator);
} // namespace strata
