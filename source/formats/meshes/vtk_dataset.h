#pragma once

#include <strata/mesh/element_list.h>

#include <string_view>

// What VTK's legacy files and its XML files have in common.
#include "formats/text/sample_type.h"

namespace strata::vtk
{
/// From a name of either format, such as unsigned_char or Float32. It has no bits if that is none.
SampleType number_type(const std::string &name, bool is_big_endian);

/// Throws an InputError if one of them is no whole number in the range of an int.
std::vector<long long> whole_numbers(const std::vector<double> &values, std::string_view expected);

/// An unstructured grid, or one piece of it, as its arrays.
struct Dataset
{
  /// Whether this field of the cells is a better source of their ids than those offered before. If so, the caller
  /// sets the ids from it.
  bool prefers(const std::string &field);

  /// Checks the arrays, and appends the points and the cells.
  void add_to(ElementList &list) const;

  /// Three for each point.
  std::vector<double> coordinates;
  /// The offsets start with 0.
  std::vector<long long> offsets, connectivity, types, ids;
  std::string id_field;
  std::vector<std::string> cell_fields;
};

/// Whether the header of a legacy file says so. The text may be decoded.
bool is_binary_legacy_file(const std::string &text);
} // namespace strata::vtk
