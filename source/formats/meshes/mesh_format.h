#pragma once

#include <strata/mesh/readers.h>

#include <functional>

namespace strata
{
/// A file whose format is not yet known.
struct MeshFile
{
  /// Decoding would damage binary numbers, so those are taken from the bytes.
  const std::string &bytes, &text;
  /// After any comments that start with #.
  std::string first_word;
  const std::filesystem::path &path;
};

struct MeshFormat
{
  /// The endings are for messages, since the content tells the format.
  std::string name;
  std::vector<std::string> endings;
  std::function<bool(const MeshFile &)> recognizes;
  std::function<ElementList(const MeshFile &)> read;
  /// Other formats start in the same way, so it is tried last, and a fault says what the file was taken for.
  bool is_guess = false;
};

using MeshFormats = std::vector<MeshFormat>;

/// The build writes this function. It calls NAME_mesh_formats() for each file NAME_reader.cc.
MeshFormats built_in_mesh_formats();
} // namespace strata
