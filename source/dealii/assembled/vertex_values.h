#pragma once

#include <strata/algebra/sparse_matrix.h>

namespace strata
{
/// The value of a degree-1 function at each vertex of a rank's cells, as a combination of the unknowns of that
/// space: one at a free vertex, none at a Dirichlet vertex, and several at a hanging one.
struct VertexValues
{
  struct Term
  {
    /// Terms with a negative one do not count.
    GlobalIndex unknown;
    double weight;
  };

  VertexValues(const std::size_t n_vertices, const unsigned n_components)
      : n_components(n_components), ranges(n_vertices * n_components, {0, 0})
  {
  }

  std::size_t slot(const std::size_t vertex, const unsigned component) const
  {
    return vertex * n_components + component;
  }

  bool has_terms(const std::size_t slot) const { return ranges[slot].second > ranges[slot].first; }

  /// The terms of one slot must be added one after another.
  void add(const std::size_t slot, const Term term)
  {
    if (!has_terms(slot))
      ranges[slot].first = terms.size();
    terms.push_back(term);
    ranges[slot].second = terms.size();
  }

  template <typename Visitor>
  void for_each_term(const std::size_t slot, const Visitor &visit) const
  {
    for (std::size_t k = ranges[slot].first; k < ranges[slot].second; ++k)
      if (const Term term = terms[k]; term.unknown >= 0)
        visit(term);
  }

  unsigned n_components;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> ranges;
  std::vector<Term> terms;
  std::shared_ptr<const Partition> partition;
};
} // namespace strata
