#include "formats/meshes/elements.h"
#include "mesh/point_tree.h"

#include "base/disjoint_sets.h"
#include "base/ranges.h"
#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cmath>
#include <utility>

namespace strata
{
namespace
{
class PointMerger
{
public:
  PointMerger(ElementList &list, const unsigned dimension) : list(list), same(list.points.size())
  {
    for (const Element &element : list.elements)
      if (element.type.dimension == dimension)
        cells.push_back(&element);
  }

  void merge()
  {
    for_each_pair_in_a_cell(
        [&](const MeshIndex a, const MeshIndex b)
        {
          if (list.points[a] == list.points[b])
            same.join(a, b);
        });
    const bool joins_pieces = list.merging == PointMerging::between_pieces ||
                              list.merging == PointMerging::everywhere ||
                              (list.merging == PointMerging::if_cellwise && is_cellwise());
    if (joins_pieces || !list.ties.empty())
      measure_spacings();
    if (joins_pieces)
      join_pieces();
    for (const TiedPoints &tie : list.ties)
      join_tied(tie);

    const auto renumber = [&](MeshIndex &point) { point = same.find(point); };
    for (Element &element : list.elements)
      std::for_each_n(element.corners.begin(), element.type.n_vertices(), renumber);
    for (Bulge &bulge : list.bulges)
      for (MeshIndex *end : {&bulge.from, &bulge.to})
        renumber(*end);
    for (auto &set : list.node_sets)
      std::for_each(set.second.begin(), set.second.end(), renumber);
    for (TiedPoints &tie : list.ties)
      for (std::vector<MeshIndex> *side : {&tie.main, &tie.secondary})
        std::for_each(side->begin(), side->end(), renumber);
  }

private:
  template <typename Visitor>
  void for_each_pair_in_a_cell(const Visitor &visit) const
  {
    for (const Element *cell : cells)
      for (unsigned v = 0; v < cell->type.n_vertices(); ++v)
        for (unsigned w = 0; w < v; ++w)
          visit(cell->corners[v], cell->corners[w]);
  }

  bool is_cellwise() const
  {
    std::vector<const Element *> user(list.points.size(), nullptr);
    for (const Element *cell : cells)
      for (unsigned v = 0; v < cell->type.n_vertices(); ++v)
        if (const Element *other = std::exchange(user[cell->corners[v]], cell); other != nullptr && other != cell)
          return false;
    return true;
  }

  void measure_spacings()
  {
    spacings.assign(list.points.size(), HUGE_VAL);
    for_each_pair_in_a_cell(
        [&](const MeshIndex a, const MeshIndex b)
        {
          if (const double length = distance(list.points[a], list.points[b]); length > 0)
            for (const MeshIndex end : {a, b})
              spacings[end] = std::min(spacings[end], length);
        });
  }

  bool is_corner(const MeshIndex point) const { return spacings[point] < HUGE_VAL; }

  std::vector<MeshIndex> corners_among(std::vector<MeshIndex> some) const
  {
    boost::sort(some);
    some.erase(std::unique(some.begin(), some.end()), some.end());
    boost::remove_erase_if(some, [&](const MeshIndex point) { return !is_corner(point); });
    return some;
  }

  /// Calls visit(target, point) for the points that are within this share of the target's shortest edge, and of
  /// their own.
  template <typename Visitor>
  void for_each_match(const std::vector<MeshIndex> &targets, const std::vector<MeshIndex> &points,
                      const double share, const Visitor &visit)
  {
    auto positions = mapped<Point>(points, [&](const MeshIndex point) { return list.points[point]; });
    const PointTree tree(positions);
    for (const MeshIndex target : targets)
    {
      // A point that has been merged has had its turn through the one that it now is.
      if (same.find(target) != target && &targets == &points)
        continue;
      const Point &here = list.points[target];
      tree.search({here, here}, share * spacings[target],
                  [&](const MeshIndex i)
                  {
                    if (distance(here, list.points[points[i]]) <= share * spacings[points[i]])
                      visit(target, points[i]);
                    return true;
                  });
    }
  }

  /// The two sides of a crack coincide too, but are in one piece.
  void join_pieces()
  {
    DisjointSets pieces(list.points.size());
    for_each_pair_in_a_cell([&](const MeshIndex a, const MeshIndex b) { pieces.join(a, b); });
    auto all = consecutive<MeshIndex>(list.points.size());
    const std::vector<MeshIndex> corners = corners_among(all);

    // Each copy may have been rounded to single precision on its own.
    constexpr double share = 1e-3;
    std::size_t n_merged = 0;
    for_each_match(corners, corners, share,
                   [&](const MeshIndex a, const MeshIndex b)
                   {
                     const bool may_join =
                         list.merging == PointMerging::everywhere || pieces.find(a) != pieces.find(b);
                     n_merged += may_join && same.join(a, b) ? 1 : 0;
                   });
    if (n_merged > 0)
      list.notes.push_back("the file repeats " + counted(n_merged, "point") +
                           " where its cells or pieces touch, and they are joined there");

    // Faces may have points of their own too.
    std::vector<bool> is_taken(list.points.size(), false);
    std::vector<MeshIndex> others;
    for (const Element &element : list.elements)
      for (unsigned v = 0; v < element.type.n_vertices(); ++v)
        if (const MeshIndex point = element.corners[v]; !is_corner(point) && !is_taken[point])
        {
          is_taken[point] = true;
          others.push_back(point);
        }
    for_each_match(corners, others, share,
                   [&](const MeshIndex corner, const MeshIndex other)
                   {
                     list.points[other] = list.points[corner];
                     if (is_taken[other])
                       same.join(corner, other);
                     is_taken[other] = false;
                   });
  }

  void join_tied(const TiedPoints &tie)
  {
    constexpr double share = 0.05;
    bool has_match = false;
    for_each_match(corners_among(tie.main), corners_among(tie.secondary), share,
                   [&](const MeshIndex main, const MeshIndex secondary)
                   {
                     list.points[same.find(secondary)] = list.points[same.find(main)];
                     same.join(main, secondary);
                     has_match = true;
                   });
    if (!has_match)
      throw InputError("the surfaces of the tie " + in_quotes(tie.name) +
                       " have no nodes that coincide. strata ties only those, so mesh the two sides alike.");
  }

  ElementList &list;
  std::vector<const Element *> cells;
  DisjointSets same;
  /// For each corner of a cell, the distance to the nearest other corner of its cells.
  std::vector<double> spacings;
};
} // namespace

void merge_points(ElementList &list, const unsigned dimension)
{
  PointMerger(list, dimension).merge();
}
} // namespace strata
