#include "dealii/assembled/vertex_space.h"

#include "base/ranges.h"

#include <strata/algebra/builders.h>
#include <strata/assembled/dof_mesh.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <map>

namespace strata
{
namespace
{
/// Until finish(), the terms hold DoFs in the place of unknowns.
template <int dim>
class VertexFinder
{
public:
  VertexFinder(const dealii::DoFHandler<dim> &handler, const dealii::AffineConstraints<double> &constraints,
               const Selection &free_dofs)
      : type(cell_type_of(handler.get_fe())),
        triangulation(handler.get_triangulation()),
        communicator(free_dofs.partition()->communicator()),
        n_components(handler.get_fe().n_components()),
        values(triangulation.n_vertices(), n_components),
        dofs(values.ranges.size(), -1),
        is_on_own_cell(triangulation.n_vertices(), false),
        refined_cells(triangulation.n_levels())
  {
    for (const auto &cell : handler.active_cell_iterators())
    {
      const bool is_own = cell->is_locally_owned();
      for (unsigned v = 0, n = is_own || cell->is_ghost() ? type.n_vertices() : 0; v < n; ++v)
      {
        const unsigned vertex = cell->vertex_index(v);
        if (is_own)
          is_on_own_cell[vertex] = true;
        for (unsigned k = 0; k < n_components && dofs[values.slot(vertex, k)] < 0; ++k)
          dofs[values.slot(vertex, k)] = static_cast<GlobalIndex>(cell->vertex_dof_index(v, k));
      }
    }
    const std::vector<bool> is_hanging = follow_constraints(constraints, handler.get_fe().degree);
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      climb(cell);
    learn_shared_corners();
    if (boost::count(is_hanging, true) > 0)
      for_each_midpoint(
          [&](const Family &family, const VertexSet corners, const unsigned k, const std::size_t midpoint)
          {
            if (is_hanging[midpoint] && !values.has_terms(midpoint))
              for_each_term_of_mean(family, corners, k,
                                    [&](const VertexValues::Term &term) { values.add(midpoint, term); });
          });
  }

  VertexSpace finish(const Selection &free_dofs)
  {
    std::vector<bool> is_unknown(free_dofs.labels().size(), false);
    for (const GlobalIndex dof : dofs)
      if (free_dofs.own_unknown(dof) >= 0)
        is_unknown[free_dofs.position(dof)] = true;
    const Selection vertices(free_dofs.labels(), is_unknown, communicator);
    values.partition = vertices.partition();

    auto term_dofs =
        mapped<GlobalIndex>(values.terms, [&](const VertexValues::Term &term) { return term.unknown; });
    const std::vector<GlobalIndex> unknowns = vertices.unknowns_of(term_dofs);
    for (std::size_t k = 0; k < unknowns.size(); ++k)
      values.terms[k].unknown = unknowns[k];

    std::vector<unsigned> birth(values.partition->local_size(), 0);
    // An empty first row stands for the vertices of the coarsest level.
    CompressedRows parents(values.partition, values.partition);
    parents.end_row();
    std::vector<int> arrivals(birth.size(), 0);
    for_each_midpoint(
        [&](const Family &family, const VertexSet corners, const unsigned k, const std::size_t midpoint)
        {
          const GlobalIndex row = vertices.own_unknown(dofs[midpoint]) - values.partition->first();
          if (row < 0 || arrivals[row] > 0)
            return;
          birth[row] = family.level + 1;

          for_each_term_of_mean(family, corners, k,
                                [&](const VertexValues::Term &term) { parents.add(term.unknown, term.weight); });
          arrivals[row] = parents.end_row() - 1;
        });
    return {std::move(values), {std::move(birth), parents.finish(arrivals)}};
  }

private:
  using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;

  /// A term of the value at a corner of a cell that ranks share.
  struct CornerTerm
  {
    dealii::CellId::binary_type cell;
    unsigned vertex, component;
    VertexValues::Term term;
  };

  /// A refined cell.
  struct Family
  {
    unsigned level;
    std::array<unsigned, most_cell_vertices> vertices;
  };

  struct Ownership
  {
    bool any, all;
  };

  template <typename Iterator>
  std::size_t slot(const Iterator &cell, const unsigned vertex, const unsigned component) const
  {
    return values.slot(cell->vertex_index(vertex), component);
  }

  /// A constraint among vertices holds for degree 1 as it is. Any other is that of a hanging vertex at a higher
  /// degree, and those are returned.
  std::vector<bool> follow_constraints(const dealii::AffineConstraints<double> &constraints, const unsigned degree)
  {
    std::vector<GlobalIndex> vertex_dofs = degree > 1 ? dofs : std::vector<GlobalIndex>();
    boost::sort(vertex_dofs);
    const auto is_at_vertex = [&](const auto &entry)
    {
      return degree == 1 ||
             std::binary_search(vertex_dofs.begin(), vertex_dofs.end(), static_cast<GlobalIndex>(entry.first));
    };

    std::vector<bool> is_hanging(dofs.size(), false);
    for (std::size_t s = 0; s < dofs.size(); ++s)
    {
      if (!is_on_own_cell[s / n_components])
        continue;
      const auto *entries = constraints.get_constraint_entries(dofs[s]);
      if (entries == nullptr)
        values.add(s, {dofs[s], 1});
      else if (std::all_of(entries->begin(), entries->end(), is_at_vertex))
        for (const auto &[dof, weight] : *entries)
          values.add(s, {static_cast<GlobalIndex>(dof), weight});
      else
        is_hanging[s] = true;
    }
    return is_hanging;
  }

  /// Lists the ancestors of this rank's cells.
  Ownership climb(const CellIterator &cell)
  {
    if (cell->is_active())
      return {cell->is_locally_owned(), cell->is_locally_owned()};
    Ownership mine{false, true};
    for (unsigned child = 0; child < type.n_children(); ++child)
    {
      const Ownership part = climb(cell->child(child));
      mine = {mine.any || part.any, mine.all && part.all};
    }
    if (mine.any)
      refined_cells[cell->level()].push_back(cell);
    if (mine.any && !mine.all)
      shared_cells.emplace(cell->id().template to_binary<dim>(), cell);
    return mine;
  }

  CellIterator child_at(const CellIterator &cell, const unsigned vertex) const
  {
    for (unsigned child = 1; child < type.n_children(); ++child)
      for (unsigned v = 0; v < type.n_vertices(); ++v)
        if (cell->child(child)->vertex_index(v) == vertex)
          return cell->child(child);
    return cell->child(0);
  }

  /// The corners of an ancestor may lie far outside the ghost cells, but only if other ranks have a part of it.
  /// On a space-filling curve a rank has at most two such cells on each level, so all ranks can hear of all.
  void learn_shared_corners()
  {
    std::vector<CornerTerm> known;
    for (const auto &shared : shared_cells)
      for (unsigned v = 0; v < type.n_vertices(); ++v)
      {
        const unsigned vertex = shared.second->vertex_index(v);
        CellIterator leaf = shared.second;
        while (leaf->has_children())
          leaf = child_at(leaf, vertex);
        for (unsigned k = 0; leaf->is_locally_owned() && k < n_components; ++k)
          values.for_each_term(values.slot(vertex, k),
                               [&](const VertexValues::Term &term) {
                                 known.push_back({shared.first, v, k, term});
                               });
      }

    std::map<std::size_t, dealii::CellId::binary_type> source_of_slot;
    known = communicator.all_gather(known);
    for (const CornerTerm &corner : known)
      if (const auto cell = shared_cells.find(corner.cell);
          cell != shared_cells.end() && !is_on_own_cell[cell->second->vertex_index(corner.vertex)])
      {
        const std::size_t s = slot(cell->second, corner.vertex, corner.component);
        if (source_of_slot.emplace(s, corner.cell).first->second == corner.cell)
          values.add(s, corner.term);
      }
  }

  /// Visits each new vertex in the ancestors of this rank's cells once, with the corners that it is the mean of.
  template <typename Visitor>
  void for_each_midpoint(const Visitor &visit) const
  {
    std::vector<std::array<unsigned, 3>> midpoints;
    for (unsigned v = 0; type.is_cube() && v < type.n_vertices(); ++v)
      for (unsigned child = 0; child < v; ++child)
        if ((child & ~v) == 0)
          midpoints.push_back({child, v, type.parent_vertices(child, v)});
    std::vector<bool> is_seen(triangulation.n_vertices(), false);
    for (const std::vector<CellIterator> &level : refined_cells)
      for (const CellIterator &parent : level)
      {
        Family family{static_cast<unsigned>(parent->level()), {}};
        for (unsigned v = 0; v < type.n_vertices(); ++v)
          family.vertices[v] = parent->vertex_index(v);
        const auto visit_vertex = [&](const unsigned vertex, const VertexSet corners)
        {
          for (unsigned k = 0; !is_seen[vertex] && k < n_components; ++k)
            visit(family, corners, k, values.slot(vertex, k));
          is_seen[vertex] = true;
        };
        for (const auto &[child, v, corners] : midpoints)
          visit_vertex(parent->child(child)->vertex_index(v), corners);
        if constexpr (dim > 1)
          for (unsigned e = 0; !type.is_cube() && e < parent->n_lines(); ++e)
            visit_vertex(parent->line(e)->child(0)->vertex_index(1), ends_of(parent->line(e), family));
      }
  }

  template <typename Line>
  VertexSet ends_of(const Line &line, const Family &family) const
  {
    VertexSet ends = 0;
    for (unsigned v = 0; v < type.n_vertices(); ++v)
      if (family.vertices[v] == line->vertex_index(0) || family.vertices[v] == line->vertex_index(1))
        ends |= 1U << v;
    return ends;
  }

  template <typename Visitor>
  void for_each_term_of_mean(const Family &family, const VertexSet corners, const unsigned component,
                             const Visitor &visit) const
  {
    const double share = 1.0 / count(corners);
    for (VertexSet rest = corners; rest != 0; rest &= rest - 1)
      values.for_each_term(values.slot(family.vertices[__builtin_ctz(rest)], component),
                           [&](const VertexValues::Term &term) {
                             visit({term.unknown, term.weight * share});
                           });
  }

  const CellType type;
  const dealii::Triangulation<dim> &triangulation;
  Communicator communicator;
  unsigned n_components;
  VertexValues values;
  /// By slot, and -1 where this rank does not know it.
  std::vector<GlobalIndex> dofs;
  std::vector<bool> is_on_own_cell;
  std::vector<std::vector<CellIterator>> refined_cells;
  std::map<dealii::CellId::binary_type, CellIterator> shared_cells;
};
} // namespace

template <int dim>
VertexSpace find_vertex_space(const dealii::DoFHandler<dim> &dof_handler,
                              const dealii::AffineConstraints<double> &constraints, const Selection &free_dofs)
{
  return VertexFinder<dim>(dof_handler, constraints, free_dofs).finish(free_dofs);
}

std::vector<GlobalIndex> labels_of(const dealii::IndexSet &dofs)
{
  std::vector<GlobalIndex> labels(dofs.n_elements());
  auto next = labels.begin();
  for (auto range = dofs.begin_intervals(); range != dofs.end_intervals(); next += range->n_elements(), ++range)
    std::iota(next, next + range->n_elements(), static_cast<GlobalIndex>(*range->begin()));
  return labels;
}

template VertexSpace find_vertex_space(const dealii::DoFHandler<1> &, const dealii::AffineConstraints<double> &,
                                       const Selection &);
template VertexSpace find_vertex_space(const dealii::DoFHandler<2> &, const dealii::AffineConstraints<double> &,
                                       const Selection &);
template VertexSpace find_vertex_space(const dealii::DoFHandler<3> &, const dealii::AffineConstraints<double> &,
                                       const Selection &);
} // namespace strata
