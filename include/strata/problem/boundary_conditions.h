#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>
#include <strata/problem/problem_settings.h>

#include <vector>

namespace strata
{
/// The position of a condition in the Dirichlet list. Where parts meet, the largest one holds.
using DirichletEntry = int;

constexpr DirichletEntry not_dirichlet = -1;

/// Which condition holds on each part of the boundary.
class BoundaryConditions
{
public:
  BoundaryConditions(const ProblemSettings &settings, const Parts &parts, const Scope &scope);

  DirichletEntry dirichlet_entry(const Label label) const { return dirichlet.entry_of_label[label]; }

  const Expression &dirichlet_value(const DirichletEntry entry) const { return dirichlet.expressions[entry]; }

  /// The position in the Neumann list, or -1.
  int neumann_entry(const Label label) const { return neumann.entry_of_label[label]; }

  /// omega du/dn on a face, or null where it is zero or the face is a Dirichlet one.
  const Expression *flux(Label label) const;

  bool has_dirichlet_part() const;
  bool is_dirichlet_everywhere() const;

  bool has_same_dirichlet_parts(const BoundaryConditions &other) const
  {
    return dirichlet.entry_of_label == other.dirichlet.entry_of_label;
  }

  /// Whether all Dirichlet values are zero.
  bool is_homogeneous() const;

  /// Whether an entry of the Neumann list is overruled on a whole face.
  bool ignores_neumann_data() const;

  /// For each vertex of the mesh or of a refinement of it.
  std::vector<DirichletEntry> dirichlet_entries_of_vertices(const Mesh &mesh) const;

private:
  struct List
  {
    List(const Setting &setting, const Parts &parts, const Scope &scope);

    std::vector<Expression> expressions;
    /// -1 where there is none.
    std::vector<int> entry_of_label;
    int entry_of_all = -1;
  };

  List dirichlet;
  List neumann;
};
} // namespace strata
