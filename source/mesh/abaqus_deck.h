#pragma once

#include <strata/mesh/cell.h>

#include <map>
#include <string>
#include <vector>

// The syntax of an Abaqus input file.

namespace strata::abaqus
{
struct DataLine
{
  unsigned number;
  std::vector<std::string> fields;

  [[noreturn]] void reject(const std::string &reason) const;
  long long integer(std::size_t field, const std::string &expected) const;
};

/// A line like "*Element, type=CPS4", and the data lines under it.
struct Keyword
{
  /// In lower case, as are the names of the options.
  std::string name;
  std::map<std::string, std::string> options;
  DataLine line;
  std::vector<DataLine> data = {};

  /// Empty if it is not there.
  std::string option(const std::string &key) const;
};

std::vector<Keyword> read_keywords(const std::string &text);

struct ElementKind
{
  CellType type;
  unsigned n_nodes;
};

/// From the type option of *Element.
ElementKind element_kind(const Keyword &keyword);

/// The corners of the side that a surface calls S1, S2, ..., counted from 0 here. Empty if there is no such side.
std::vector<unsigned> side_corners(CellType type, std::size_t side);
} // namespace strata::abaqus
