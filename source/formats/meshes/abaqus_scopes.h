#pragma once

#include "formats/meshes/abaqus_deck.h"

// Which keywords of an Abaqus file share their numbers and names, and where their nodes lie.
namespace strata::abaqus
{
/// A rigid motion.
struct Placement
{
  Point origin{};
  std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Point operator()(const Point &local) const;
};

/// The coordinate system that *System sets for the nodes after it.
Placement read_system(const Keyword &keyword);

/// The Cartesian coordinates in a data line of *Node.
Point read_position(const Keyword &keyword, const DataLine &line);

/// An instance of a part, or the rest of the file: the assembly, the steps, or all of a file that has no parts.
struct Scope
{
  /// Empty for the rest.
  std::string name;
  Placement placement = {};
  /// Those of the part, and then those of the instance.
  std::vector<const Keyword *> keywords = {};
};

/// The rest comes last. Adds a note if a part is not used.
std::vector<Scope> find_scopes(const Deck &deck, std::vector<std::string> &notes);
} // namespace strata::abaqus
