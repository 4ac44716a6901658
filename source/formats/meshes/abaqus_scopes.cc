#include "formats/meshes/abaqus_scopes.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace strata::abaqus
{
namespace
{
Point unit_vector(const Point &direction, const DataLine &line)
{
  const double length = distance(direction, {});
  if (!(length > 0))
    line.reject("these points give no direction.");
  Point unit{};
  add_scaled(unit, 1 / length, direction);
  return unit;
}

/// The cosine and the sine. They are exact for right angles, so that a mesh stays in its plane.
std::pair<double, double> turn_of(const double degrees)
{
  const double radians = std::fmod(degrees, 360) * M_PI / 180;
  if (std::fmod(degrees, 90) == 0)
    return {std::round(std::cos(radians)), std::round(std::sin(radians))};
  return {std::cos(radians), std::sin(radians)};
}

/// The first line is a translation, and the second a rotation after it, about the axis through two points.
Placement read_placement(const Keyword &instance)
{
  Placement placement;
  for (const DataLine &line : instance.data)
  {
    // A blank line for no translation is lost, but a rotation has more fields.
    if (line.fields.size() <= 3)
    {
      add_scaled(placement.origin, 1, line.point(0));
      continue;
    }
    const auto [cosine, sine] = turn_of(line.point(6)[0]);
    if (cosine == 1 && sine == 0)
      continue;
    const Point pivot = line.point(0);
    const Point axis = unit_vector(difference(line.point(3), pivot), line);
    const auto turned = [&, cosine = cosine, sine = sine](const Point &vector)
    {
      Point result{};
      add_scaled(result, cosine, vector);
      add_scaled(result, sine, cross_product(axis, vector));
      add_scaled(result, (1 - cosine) * inner_product(axis, vector), axis);
      return result;
    };
    std::transform(placement.axes.begin(), placement.axes.end(), placement.axes.begin(), turned);
    placement.origin = turned(difference(placement.origin, pivot));
    add_scaled(placement.origin, 1, pivot);
  }
  return placement;
}

/// A few lines can ask for a large part any number of times.
void check_number_of_lines(const std::vector<Scope> &scopes)
{
  constexpr std::size_t most_lines = 100'000'000;
  std::size_t n_lines = 0;
  for (const Scope &scope : scopes)
    for (const Keyword *keyword : scope.keywords)
      if (n_lines += 1 + keyword->data.size(); n_lines > most_lines)
        keyword->line.reject("with all their instances, the parts have more than 100 million lines.");
}
} // namespace

Point Placement::operator()(const Point &local) const
{
  Point point = origin;
  for (unsigned d = 0; d < 3; ++d)
    add_scaled(point, local[d], axes[d]);
  return point;
}

Placement read_system(const Keyword &keyword)
{
  // The points are the origin, one on the x axis, and one in the xy plane. Without the last, z stays as it is.
  Placement system;
  if (keyword.data.empty())
    return system;
  const DataLine &first = keyword.data.front();
  system.origin = first.point(0);
  if (first.fields.size() <= 3 && keyword.data.size() == 1)
    return system;
  const Point along = difference(first.point(3), system.origin);
  if (keyword.data.size() > 1)
    system.axes[2] =
        unit_vector(cross_product(along, difference(keyword.data[1].point(0), system.origin)), keyword.data[1]);
  system.axes[1] = unit_vector(cross_product(system.axes[2], along), first);
  system.axes[0] = cross_product(system.axes[1], system.axes[2]);
  return system;
}

Point read_position(const Keyword &keyword, const DataLine &line)
{
  const Point given = line.point(1);
  const std::string system = to_lower(keyword.option("system"));
  if (system.empty() || system.front() == 'r')
    return given;
  const auto [cosine, sine] = turn_of(given[1]);
  if (system.front() == 'c')
    return {given[0] * cosine, given[0] * sine, given[2]};
  if (system.front() != 's')
    keyword.line.reject("the system " + in_quotes(keyword.option("system")) + " is none of R, C and S.");
  // The second angle is the elevation above the xy plane.
  const auto [level, height] = turn_of(given[2]);
  return {given[0] * level * cosine, given[0] * level * sine, given[0] * height};
}

std::vector<Scope> find_scopes(const Deck &deck, std::vector<std::string> &notes)
{
  std::map<std::string, Scope> parts;
  std::vector<std::pair<const Keyword *, Scope>> instances;
  Scope rest;
  Scope *open = &rest;
  for (const Keyword &keyword : deck.keywords)
    if (keyword.name == "part")
    {
      const auto [part, is_new] =
          parts.try_emplace(comparable(keyword.option("name")), Scope{keyword.option("name")});
      if (!is_new)
        keyword.line.reject("the part " + in_quotes(keyword.option("name")) + " is defined twice.");
      open = &part->second;
    }
    else if (keyword.name == "instance")
      open = &instances.emplace_back(&keyword, Scope{keyword.option("name"), read_placement(keyword)}).second;
    else if (keyword.name == "endpart" || keyword.name == "endinstance" || keyword.name == "assembly")
      open = &rest;
    else
      open->keywords.push_back(&keyword);

  std::vector<Scope> scopes;
  std::set<std::string> used;
  std::set<std::string> names;
  for (auto &[keyword, instance] : instances)
  {
    const auto part = parts.find(comparable(keyword->option("part")));
    if (part == parts.end() && instance.keywords.empty())
      keyword->line.reject("there is no part " + in_quotes(keyword->option("part")) + ".");
    if (!names.insert(comparable(instance.name)).second)
      keyword->line.reject("the instance " + in_quotes(instance.name) + " is defined twice.");
    if (part != parts.end())
    {
      used.insert(part->first);
      instance.keywords.insert(instance.keywords.begin(), part->second.keywords.begin(),
                               part->second.keywords.end());
    }
    scopes.push_back(std::move(instance));
  }

  // Without an assembly, the parts stand for themselves.
  std::vector<std::string> unused;
  for (const auto &[key, part] : parts)
    if (instances.empty())
      scopes.push_back(part);
    else if (used.count(key) == 0)
      unused.push_back(in_quotes(part.name));
  if (!unused.empty())
    notes.push_back("the assembly has no instance of " + listing(unused) + ", so that is no part of the mesh");
  scopes.push_back(std::move(rest));
  check_number_of_lines(scopes);
  return scopes;
}
} // namespace strata::abaqus
