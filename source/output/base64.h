#pragma once

#include <string>

namespace strata
{
void append_base64(std::string &text, const void *data, std::size_t n_bytes);
} // namespace strata
