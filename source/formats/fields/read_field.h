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

/// These ranks read and check it together, and each keeps its share. Collective.
Field read_field(const FieldSettings &settings, const Communicator &communicator = Communicator::alone());
} // namespace strata
