#pragma once

#include "formats/fields/field_file.h"
#include "formats/fields/plain_array.h"

// The readers of fields. open_field_file() chooses among them.

namespace strata
{
/// A format with a header that tells the size and the type of its array.
struct ImageFormat
{
  std::string name;
  /// From the start of a file.
  bool (*recognizes)(std::string_view);
  /// The files that it names are relative to the path.
  FieldFile (*open)(const MappedFile &, const std::filesystem::path &, const FieldRequest &);
};

using ImageFormats = std::vector<ImageFormat>;

/// The build writes this function. It calls NAME_image_formats() for each file NAME_reader.cc.
ImageFormats built_in_image_formats();

bool is_eclipse_deck(std::string_view text);

/// Whether it is a pattern.
bool names_slices(const std::filesystem::path &path);

FieldFile open_raw(const MappedFile &bytes, const FieldRequest &request);

using DeckReader = FieldFile(std::string_view text, const std::filesystem::path &, const FieldRequest &);

/// The program loads the module at the first call: see app/module_loader.cc.
extern "C" DeckReader *strata_decks();

/// Plain numbers and CSV.
FieldFile read_number_table(std::string_view text, const FieldRequest &request);

/// A single file of any of those formats, and a pattern of such files.
FieldFile open_by_content(const std::filesystem::path &path, const FieldRequest &request);
FieldFile open_slices(const std::filesystem::path &pattern, const FieldRequest &request);
} // namespace strata
