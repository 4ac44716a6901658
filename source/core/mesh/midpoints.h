#pragma once

#include "mesh/lineage.h"

namespace strata
{
/// Adds vertices to a mesh between those that it has, once for all cells that share them.
class Midpoints
{
public:
  /// It keeps the tree up to date, unless that is null.
  Midpoints(std::vector<Point> &points, VertexTree *tree)
      : points(points), tree(tree), newest_at_vertex(points.size(), no_index)
  {
  }

  /// That of an edge or a face, or no_index.
  MeshIndex find(const FaceKey &key) const
  {
    for (MeshIndex known = newest_at_vertex[key[0]]; known != no_index; known = entries[known].older)
      if (const FaceKey &own = entries[known].key; own[1] == key[1] && own[2] == key[2] && own[3] == key[3])
        return entries[known].vertex;
    return no_index;
  }

  /// Makes the mean of some vertices, where it would be in a straight cell.
  MeshIndex add(const MeshIndex *parents, const unsigned n)
  {
    Point mean{};
    for (unsigned i = 0; i < n; ++i)
      add_scaled(mean, 1.0 / n, points[parents[i]]);
    points.push_back(mean);
    newest_at_vertex.push_back(no_index);
    if (tree != nullptr)
    {
      std::uint8_t youngest = 0;
      for (unsigned i = 0; i < n; ++i)
      {
        youngest = std::max(youngest, tree->births[parents[i]]);
        tree->parents.push_back(parents[i]);
      }
      tree->births.push_back(youngest + 1);
      tree->first_parents.push_back(tree->parents.size());
    }
    return points.size() - 1;
  }

  /// From now on it is found. Returns the vertex.
  MeshIndex remember(const FaceKey &key, const MeshIndex vertex)
  {
    entries.push_back({key, vertex, newest_at_vertex[key[0]]});
    newest_at_vertex[key[0]] = entries.size() - 1;
    return vertex;
  }

private:
  /// The entries hang in a list at their lowest vertex.
  struct Entry
  {
    FaceKey key;
    MeshIndex vertex;
    MeshIndex older;
  };

  std::vector<Point> &points;
  VertexTree *tree;
  std::vector<MeshIndex> newest_at_vertex;
  std::vector<Entry> entries;
};
} // namespace strata
