#pragma once

#include "fields/field_file.h"
#include "fields/mapped_file.h"

// One reader for each format. open_field_file() chooses among them.

namespace strata
{
/// These two take the first eight bytes.
bool is_npy(std::string_view start);
bool is_tiff(std::string_view start);

bool is_eclipse_deck(std::string_view text);

FieldFile open_npy(const MappedFile &bytes);
FieldFile open_raw(const MappedFile &bytes, const FieldRequest &request);
FieldFile open_tiff(const MappedFile &bytes, const FieldRequest &request);
FieldFile read_eclipse_deck(const std::string &text, const std::filesystem::path &path,
                            const FieldRequest &request);

/// Plain numbers and CSV.
FieldFile read_number_table(const std::string &text, const FieldRequest &request);

/// Why a value cannot be a factor on omega, as the rest of a sentence about it. Empty if it can.
std::string fault_of_factor(double value, const FieldRequest &request);
} // namespace strata
