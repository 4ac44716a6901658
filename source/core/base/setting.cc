#include <strata/base/setting.h>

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

InputError Setting::error(const std::string &reason) const
{
  const std::string origin = file.empty() ? "" : printable(file.string()) + ":" + std::to_string(line) + ": ";
  return InputError(origin + key + " = " + in_quotes(value) + ": " + reason);
}

const std::vector<std::pair<std::string, Omitted>> &omitted_kinds()
{
  static const std::vector<std::pair<std::string, Omitted>> kinds{
      {"inner faces", Omitted::inner_faces},
      {"lone nodes", Omitted::lone_nodes},
      {"links", Omitted::links},
      {"thicknesses", Omitted::thicknesses},
      {"thin elements", Omitted::thin_elements},
      {"overruled conditions", Omitted::overruled_conditions},
      {"narrow conditions", Omitted::narrow_conditions},
      {"unused keys", Omitted::unused_keys},
      {"metadata", Omitted::metadata},
      {"deck keywords", Omitted::deck_keywords}};
  return kinds;
}

void Omission::refuse_unless(const std::set<Omitted> &ignored, const Setting &culprit) const
{
  for (const auto &[word, other] : omitted_kinds())
    if (other == kind && ignored.count(kind) == 0)
      culprit.reject(fault + ". " + remedy + ", or write 'set Ignore = " + word + "' to solve without.");
}
} // namespace strata
