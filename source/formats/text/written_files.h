#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace strata
{
/// The record that a results folder has of what strata wrote there, and for which study. A file is known by its
/// name, its size and a checksum, so one that the user has edited or replaced is not strata's any more.
///
/// Each AtomicFile adds its line before it takes its place. So the record is right whenever a run is killed.
class WrittenFiles
{
public:
  static constexpr const char *own_name = ".strata-files";

  explicit WrittenFiles(std::filesystem::path folder);

  /// Whether strata wrote a file of that name, and whether that is the one that is there.
  bool names(const std::string &name) const { return fingerprints.count(name) > 0; }

  bool has(const std::string &name) const;

  /// Writes the record anew, for a study and the files that stay.
  void restart(const std::vector<std::string> &new_study, const std::set<std::string> &kept) const;

  /// Enters a file that is about to get this content, if its folder has a record. Throws a RunError if it would
  /// replace one that is not strata's.
  static void add(const std::filesystem::path &path, const std::filesystem::path &content);

  const std::filesystem::path folder;
  bool exists = false;
  /// The ways to name it.
  std::vector<std::string> study;

private:
  /// Of every content that a file has had.
  std::map<std::string, std::set<std::string>> fingerprints;
};
} // namespace strata
