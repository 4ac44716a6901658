#include <strata/base/setting.h>

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
std::filesystem::path Setting::input_path() const
{
  return file.parent_path() / value;
}

Setting Setting::for_messages() const
{
  return {key, value.substr(0, longest_quote + 1), file, line};
}

void Setting::reject(const std::string &reason) const
{
  const std::string origin = file.empty() ? "" : printable(file.string()) + ":" + std::to_string(line) + ": ";
  throw InputError(origin + key + " = " + in_quotes(value) + ": " + reason);
}
} // namespace strata
