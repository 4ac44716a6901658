#include "result.h"

#include "formats/text/files.h"

#include <nlohmann/json.hpp>

#include <stdexcept>

namespace strata::test
{
Result::Result() : Result(std::make_shared<Json>(Json::array()), "runs") {}

Result::Result(std::shared_ptr<const Json> value, std::string place)
    : value(std::move(value)), place(std::move(place))
{
}

Result Result::parse(const std::string &json)
{
  return {std::make_shared<Json>(Json::parse(json)), ""};
}

Result Result::rows_in(const std::filesystem::path &output_directory)
{
  return parse(read_text(output_directory / "results.json"))["runs"];
}

void Result::require(const bool holds, const std::string &what) const
{
  if (!holds)
    throw std::out_of_range(place + " " + what + ": " + value->dump().substr(0, 2000));
}

Result Result::part(const Json *found, const std::string &name) const
{
  require(found != nullptr && !found->is_null(), "has no value for " + name);
  return {{value, found}, place + "/" + name};
}

Result Result::operator[](const std::string &field) const
{
  return part(value->contains(field) ? &value->at(field) : nullptr, field);
}

Result Result::item(const std::size_t index) const
{
  return part(index < size() ? &*std::next(value->begin(), static_cast<std::ptrdiff_t>(index)) : nullptr,
              std::to_string(index));
}

bool Result::contains(const std::string &field) const
{
  require(value->is_object(), "has no fields");
  // A field that was not computed is absent, so null is no way to lack one.
  require(!value->contains(field) || !value->at(field).is_null(), "has null for " + field);
  return value->contains(field);
}

bool Result::contains(const std::size_t index) const
{
  require(value->is_array() && index < size(), "has no place " + std::to_string(index));
  return !value->at(index).is_null();
}

std::size_t Result::size() const
{
  require(value->is_structured(), "is no list");
  return value->size();
}

std::vector<std::string> Result::fields() const
{
  require(value->is_object() && size() > 0, "has no fields");
  std::vector<std::string> names;
  for (const auto &field : value->items())
    names.push_back(field.key());
  return names;
}

Result::operator double() const
{
  require(value->is_number(), "is no number");
  return value->get<double>();
}

Result::operator bool() const
{
  require(value->is_boolean(), "is neither true nor false");
  return value->get<bool>();
}

std::string Result::text() const
{
  require(value->is_string(), "is no text");
  return value->get<std::string>();
}

const std::vector<Result> &Result::all_items() const
{
  require(size() > 0, "is empty");
  while (items.size() < size())
    items.push_back(item(items.size()));
  return items;
}

bool Result::equals(const Result &other) const
{
  if (!value->is_structured())
    return *value == *other.value;
  return all_items() == other.all_items() && (value->is_array() || fields() == other.fields());
}

std::ostream &operator<<(std::ostream &stream, const Result &result)
{
  return stream << result.value->dump();
}
} // namespace strata::test
