#pragma once

#include "fields/field.h"

#include <strata/base/setting.h>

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

/// Reads and checks all of it, and keeps what one of so many ranks needs. It does not communicate.
Field read_field(const FieldSettings &settings, int rank = 0, int n_ranks = 1);
} // namespace strata
