#pragma once

#include <string>
#include <string_view>

namespace strata
{
bool is_gzip(std::string_view bytes);

/// Unpacks data in the formats of gzip or zlib. Throws an InputError if they are damaged, or give more than so
/// many bytes.
std::string inflated(std::string_view packed, std::size_t most_bytes);
} // namespace strata
