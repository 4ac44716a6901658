#pragma once

#include "formats/fields/field_file.h"
#include "formats/fields/mapped_file.h"

// One reader for each format. open_field_file() chooses among them.

namespace strata
{
/// These take the start of a file.
bool is_npy(std::string_view start);
bool is_tiff(std::string_view start);
bool is_nrrd(std::string_view start);
bool is_meta_image(std::string_view start);
bool is_vtk_file(std::string_view start);

bool is_eclipse_deck(std::string_view text);

/// Whether it is a pattern.
bool names_slices(const std::filesystem::path &path);

FieldFile open_npy(const MappedFile &bytes);
FieldFile open_raw(const MappedFile &bytes, const FieldRequest &request);
FieldFile open_tiff(const MappedFile &bytes, const FieldRequest &request);
FieldFile open_vtk_image(const MappedFile &bytes, const FieldRequest &request);

/// The files that these name are relative to the path.
FieldFile open_nrrd(const MappedFile &bytes, const std::filesystem::path &path, const FieldRequest &request);
FieldFile open_meta_image(const MappedFile &bytes, const std::filesystem::path &path, const FieldRequest &request);
FieldFile read_eclipse_deck(std::string_view text, const std::filesystem::path &path, const FieldRequest &request);

/// Plain numbers and CSV.
FieldFile read_number_table(std::string_view text, const FieldRequest &request);

/// A single file of any of those formats, and a pattern of such files.
FieldFile open_by_content(const std::filesystem::path &path, const FieldRequest &request);
FieldFile open_slices(const std::filesystem::path &pattern, const FieldRequest &request);

} // namespace strata
