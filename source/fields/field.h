#pragma once

#include "fields/scalar_field.h"

namespace strata
{
/// The keys that say what a field is.
struct FieldSettings
{
  /// One path, or one for each direction between semicolons.
  Setting files;
  Setting grid, type;
  Labels labels;
  Setting crop = {};
  std::set<Omitted> ignored = {};
  /// As in a FieldRequest.
  bool is_mesh = false;
  double most_bytes = 1e18;
  std::vector<double> cell_size = {};
  /// If it is not 0, directions with one cell are added or dropped to reach it.
  unsigned dimension = 0;
};

/// The setting of each file that it names.
std::vector<Setting> files_named_by(const Setting &setting);

/// The factors on omega from one file or several: a scalar or a diagonal tensor for each cell.
class Field
{
public:
  /// Reads and checks all of it, and keeps what one of so many ranks needs. It does not communicate.
  explicit Field(const FieldSettings &settings, int rank = 0, int n_ranks = 1);

  const ScalarField &along(const unsigned direction) const { return *components[is_scalar() ? 0 : direction]; }

  bool is_scalar() const { return components.size() == 1; }

  FieldShape shape;
  /// As in a FieldFile.
  std::vector<std::vector<double>> widths;
  std::shared_ptr<const Reservoir> reservoir;
  std::vector<std::string> notes;
  /// A line for each file.
  std::string description;
  /// For an image: the unit of the widths, and where they come from. Like " mm, from its spacings".
  std::string source_of_widths;

  /// The cells that are not void.
  double n_conducting = 0;
  /// Where the share of each rank starts and the last one ends, counted in layers. Each has as many conducting
  /// cells. A rank also keeps the layers near its share, and those at both ends.
  std::vector<double> cuts;

private:
  void add_description(const Setting &path, const FieldFile &file, const std::string &shares);
  void share_out(int n_ranks);

  std::vector<std::shared_ptr<ScalarField>> components;
};
} // namespace strata
