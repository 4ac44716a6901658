#include "abaqus_deck.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/element_list.h>

#include <algorithm>

namespace strata::abaqus
{
namespace
{
std::string unquoted(std::string text)
{
  text.erase(std::remove(text.begin(), text.end(), '"'), text.end());
  return text;
}

Keyword read_keyword(const DataLine &line)
{
  Keyword keyword{comparable(line.fields.front().substr(1)), {}, {line.number, {}}};
  for (auto field = line.fields.begin() + 1; field != line.fields.end(); ++field)
  {
    const std::size_t sign = std::min(field->find('='), field->size());
    keyword.options[comparable(field->substr(0, sign))] =
        unquoted(trim(field->substr(std::min(sign + 1, field->size()))));
  }
  return keyword;
}
} // namespace

void DataLine::reject(const std::string &reason) const
{
  throw InputError("line " + std::to_string(number) + ": " + reason);
}

long long DataLine::integer(const std::size_t field, const std::string &expected) const
{
  const std::optional<long long> value = field < fields.size() ? to_integer(fields[field]) : std::nullopt;
  if (!value || *value < 0)
    reject("expected " + expected + ", but found " +
           (field < fields.size() ? in_quotes(fields[field]) : "nothing") + ".");
  return *value;
}

std::string Keyword::option(const std::string &key) const
{
  const auto found = options.find(key);
  return found == options.end() ? "" : found->second;
}

std::vector<Keyword> read_keywords(const std::string &text)
{
  std::vector<Keyword> keywords;
  const std::vector<std::string_view> all = lines(text);
  for (std::size_t i = 0; i < all.size(); ++i)
  {
    std::string content = trim(all[i]);
    if (content.empty() || content.rfind("**", 0) == 0)
      continue;
    DataLine line{static_cast<unsigned>(i + 1), {}};
    // After a comma, the options of a keyword may go on in the next line.
    for (; content.front() == '*' && content.back() == ',' && i + 1 < all.size(); ++i)
    {
      const std::string next = trim(all[i + 1]);
      if (!next.empty() && (next.front() == '*' || next.find('=') == std::string::npos))
        break;
      content += next;
    }
    line.fields = split(content, ',');
    if (content.front() == '*')
      keywords.push_back(read_keyword(line));
    else if (!keywords.empty() && !line.fields.empty())
      keywords.back().data.push_back(std::move(line));
  }
  return keywords;
}

ElementKind element_kind(const Keyword &keyword)
{
  // A name is a family, the number of nodes, and letters that do not concern the geometry.
  static const std::vector<std::pair<std::string, unsigned>> families{
      {"c3d", 3},  {"dc3d", 3}, {"ac3d", 3}, {"dcc3d", 3}, {"cps", 2}, {"cpe", 2},  {"cpeg", 2},
      {"cax", 2},  {"dcax", 2}, {"dc2d", 2}, {"ac2d", 2},  {"m3d", 2}, {"r3d", 2},  {"sfm3d", 2},
      {"s", 2},    {"ds", 2},   {"stri", 2}, {"t2d", 1},   {"t3d", 1}, {"dc1d", 1}, {"r2d", 1},
      {"rb2d", 1}, {"rb3d", 1}, {"b2", 1},   {"b3", 1}};
  const std::string name = to_lower(keyword.option("type"));
  for (const auto &[family, dimension] : families)
  {
    if (name.rfind(family, 0) != 0)
      continue;
    const std::string rest = name.substr(family.size());
    long long n = to_integer(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
    n = family.front() == 'b' && n > 0 ? (n == 2 ? 3 : 2) : n == 65 ? 6 : n;
    const auto is_one_of = [&](const std::vector<long long> &counts)
    { return std::count(counts.begin(), counts.end(), n) > 0; };
    if (dimension == 3 && is_one_of({5, 6, 13, 15}))
      reject_cells(n == 6 || n == 15 ? "prisms" : "pyramids");
    const bool is_simplex = dimension == 3 ? is_one_of({4, 10}) : dimension == 2 && is_one_of({3, 6});
    if (is_simplex || (dimension == 3   ? is_one_of({8, 20, 27})
                       : dimension == 2 ? is_one_of({4, 8, 9})
                                        : is_one_of({2, 3})))
      return {{dimension, is_simplex ? CellShape::simplex : CellShape::cube}, static_cast<unsigned>(n)};
  }
  keyword.line.reject(
      "the element type " + in_quotes(keyword.option("type")) +
      " is not supported. Solid, plane, shell, truss and beam elements are, such as C3D8, C3D4, CPS4 and CPS3.");
}

std::vector<unsigned> side_corners(const CellType type, const std::size_t side)
{
  static const std::vector<std::vector<unsigned>> of_tetrahedron{{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}};
  static const std::vector<std::vector<unsigned>> of_hexahedron{{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1},
                                                                {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}};
  if (side >= type.n_faces())
    return {};
  if (type.dimension == 3)
    return (type.is_cube() ? of_hexahedron : of_tetrahedron)[side];
  const auto first = static_cast<unsigned>(side);
  return type.dimension == 2 ? std::vector<unsigned>{first, (first + 1) % type.n_faces()}
                             : std::vector<unsigned>{first};
}
} // namespace strata::abaqus
