#pragma once

#include "formats/fields/field_file.h"
#include "formats/fields/plain_array.h"

#include <map>

// What MetaImage and NRRD have in common: a header of keys and values, and numbers after it or in other files.

namespace strata
{
class ImageHeader
{
public:
  /// The lines have this between a key and its value. Keys ignore letter case and spaces.
  ImageHeader(std::string_view text, char separator, const std::string &key_of_data);

  /// Empty if it is missing.
  std::string text(const std::string &key) const;

  /// Exactly so many, or none if it is missing. `nan` is one too.
  std::vector<double> numbers(const std::string &key, std::size_t n) const;

  /// A whole number from the least on.
  long long integer(const std::string &key, long long least, std::optional<long long> fallback = {}) const;

  FieldShape shape(const std::string &key_of_dimension, const std::string &key_of_sizes) const;

  /// The files that the key for the data names: one, a list, or a format with a range such as "z%03d.raw 1 40 1".
  std::vector<std::filesystem::path> data_files(const std::filesystem::path &folder) const;

  [[noreturn]] void reject(const std::string &key, const std::string &expected) const;

private:
  std::map<std::string, std::string> entries;
  std::string key_of_data;
  std::vector<std::string> listed_files;
};

/// How the numbers are stored.
struct ImageStorage
{
  enum class Encoding
  {
    raw,
    /// By zlib or gzip.
    packed,
    text
  };

  /// They start at an offset in these bytes.
  FieldArrayPtr open(const MappedFile &bytes, std::size_t offset, const FieldShape &shape) const;

  /// Each file has an equal share of them.
  FieldArrayPtr open(const std::vector<std::filesystem::path> &files, const FieldShape &shape) const;

  SampleType type;
  Encoding encoding;
  /// Before the numbers. With -1 bytes, the numbers are the end of the file.
  long long n_skipped_lines, n_skipped_bytes;
  FieldRequest request;
};

/// Takes the directions in space of an image's own axes, which strata keeps as x, y and z.
void take_directions(const std::vector<std::vector<double>> &directions, FieldFile &file);
} // namespace strata
