#pragma once

#include <strata/base/point.h>

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

// The syntax of an Abaqus input file.
namespace strata::abaqus
{
struct DataLine
{
  /// Null for the outermost file.
  std::shared_ptr<const std::string> file;
  unsigned number;
  /// Those in between may be blank.
  std::vector<std::string> fields;

  [[noreturn]] void reject(const std::string &reason) const;
  long long integer(std::size_t field, const std::string &expected) const;

  /// The three fields from this one on. What is blank or missing is 0.
  Point point(std::size_t first_field) const;
};

/// A line like "*Element, type=CPS4", and the data lines under it.
struct Keyword
{
  /// In lower case and without spaces, as are the names of the options. Those that strata uses are spelt out.
  std::string name;
  std::map<std::string, std::string> options;
  DataLine line;
  std::vector<DataLine> data = {};

  bool has(const std::string &key) const { return options.count(key) > 0; }

  /// Empty if it is not there.
  std::string option(const std::string &key) const;
};

struct Deck
{
  std::vector<Keyword> keywords;
  std::size_t n_bytes = 0;
};

/// With the files that it includes, which are relative to its path.
Deck read_deck(const std::string &text, const std::filesystem::path &path);
} // namespace strata::abaqus
