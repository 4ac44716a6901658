#pragma once

#include "base/stopwatch.h"

#include <filesystem>
#include <functional>
#include <string>

namespace strata
{
/// A file that is written anew for each addition would take time in the square of its length. So after so many
/// free turns, this holds the writing to a share of the run.
class Pace
{
public:
  Pace(const std::size_t n_free_turns, const double share) : n_free_turns(n_free_turns), share(share) {}

  bool is_due() const { return n_turns < n_free_turns || share * since_last.seconds() > last_seconds; }

  void time(const std::function<void()> &writing)
  {
    const Stopwatch start;
    writing();
    last_seconds = start.seconds();
    since_last = Stopwatch();
    ++n_turns;
  }

  double seconds_since_last() const { return since_last.seconds(); }

private:
  std::size_t n_free_turns, n_turns = 0;
  double share;
  double last_seconds = 0;
  Stopwatch since_last;
};

/// A text file that grows just before a fixed ending, and is whole at every moment, as with replace_file().
/// Its functions throw a RunError, and leave the file as it was, if the writing fails.
class GrowingFile
{
public:
  GrowingFile(std::filesystem::path path, std::string ending) : path(std::move(path)), ending(std::move(ending)) {}

  /// The first 200 additions are written at once. Later ones wait if they come faster than the file can follow.
  void append(const std::string &text);

  void replace(std::string text);

  /// Writes what has waited.
  void flush();

  const std::filesystem::path path;

private:
  std::string content, ending;
  bool is_behind = false;
  Pace pace{200, 0.05};
};
} // namespace strata
