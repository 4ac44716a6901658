#pragma once

#include <boost/beast/core/detail/base64.hpp>

#include <string>

namespace strata
{
inline void append_base64(std::string &text, const void *data, const std::size_t n_bytes)
{
  const std::size_t start = text.size();
  text.resize(start + boost::beast::detail::base64::encoded_size(n_bytes));
  boost::beast::detail::base64::encode(text.data() + start, data, n_bytes);
}
} // namespace strata
