#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "fields/field_array.h"
#include "formats/text/sample_type.h"

namespace strata
{
/// The bytes of a file, which are loaded where they are looked at. Only a pipe, or what gzip has packed, is held
/// in memory. Copies share them.
class MappedFile
{
public:
  /// Unless it is to be taken as it is, a file that starts as gzip's do is unpacked.
  explicit MappedFile(const std::filesystem::path &path, bool is_taken_as_it_is = false);

  static MappedFile holding(std::string content);

  std::string_view all() const { return bytes; }

  std::size_t size() const { return bytes.size(); }

  /// Throws an InputError if the file ends too soon.
  std::string_view part(std::size_t offset, std::size_t n) const;

private:
  MappedFile() = default;

  std::shared_ptr<const void> owner;
  std::string_view bytes;
};

/// Numbers of whole bytes, one after another from the offset on. If the order is reversed, x runs slowest. Throws
/// an InputError if the file is too short for them.
FieldArrayPtr make_plain_array(MappedFile bytes, std::size_t offset, const SampleType &type,
                               const FieldShape &shape, bool is_order_reversed = false);
} // namespace strata
