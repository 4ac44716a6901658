#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>

#include <vector>

namespace strata
{
/// The position of a condition in the Dirichlet list. Where parts meet, the largest one holds.
using DirichletEntry = int;

constexpr DirichletEntry not_dirichlet = -1;

/// That of each label of the boundary.
using DirichletEntries = std::vector<DirichletEntry>;

/// omega du/dn = alpha (u_infinity - u)
struct RobinCondition
{
  /// alpha, or its tangent if the state wants that. Throws an InputError where it is negative.
  double transfer_at(const Point &point) const;

  /// For two-point fluxes: gives the state the u on the face, if a half cell with this conductance for each area
  /// lies between that and a cell with the given u.
  void settle_behind(double conductance, double inside, const Point &point) const;

  bool uses_solution() const { return transfer.uses_solution() || ambient.uses_solution(); }

  /// Whether its term in the matrix may differ from face to face.
  bool varies() const { return transfer.uses_position() || uses_solution(); }

  Expression transfer, ambient;
  /// Their product.
  Expression inflow;
};

/// Conditions of one kind.
template <typename Condition>
struct BoundaryList
{
  std::vector<Condition> entries = {};
  /// The position of the one for each label, or -1. Labels beyond its end have none.
  std::vector<int> entry_of_label = {};
};

/// A face with no condition is insulated. One with Dirichlet values has no flux, and a Robin face nothing else.
struct BoundaryData
{
  BoundaryList<Expression> dirichlet = {}, neumann = {};
  BoundaryList<RobinCondition> robin = {};
};

/// Which condition holds on each part of the boundary.
class BoundaryConditions
{
public:
  BoundaryConditions(BoundaryData data, std::size_t n_labels, std::shared_ptr<const ProblemState> state);

  DirichletEntry dirichlet_entry(const Label label) const { return data.dirichlet.entry_of_label[label]; }

  const DirichletEntries &dirichlet_entries() const { return data.dirichlet.entry_of_label; }

  const Expression &dirichlet_value(const DirichletEntry entry) const
  {
    return state->at_start != nullptr ? *state->at_start : data.dirichlet.entries[entry];
  }

  /// The position in the Neumann list, or -1.
  int neumann_entry(const Label label) const { return data.neumann.entry_of_label[label]; }

  /// What omega du/dn is on a face if u is 0: the Neumann data, or alpha u_infinity. Null where that is zero or
  /// the face is a Dirichlet one.
  const Expression *flux(Label label) const;

  /// The same, if it may be integrated by any rule. With a varying alpha it must have that of the matrix.
  const Expression *flux_to_integrate(const Label label) const
  {
    return robin(label) != nullptr && robin(label)->varies() ? nullptr : flux(label);
  }

  /// The position in the Robin list, or -1.
  int robin_entry(const Label label) const { return data.robin.entry_of_label[label]; }

  /// Null where there is none, or alpha is 0.
  const RobinCondition *robin(Label label) const;

  bool has_robin_part() const;
  bool films_use_solution() const;

  const BoundaryData &given() const { return data; }

  std::size_t n_labels() const { return data.dirichlet.entry_of_label.size(); }

  /// Whether alpha does, and whether anything does.
  bool transfer_depends_on_time() const;
  bool depend_on_time() const;
  /// Whether the Dirichlet values or alpha do.
  bool samples_use_position() const;

  /// For a label that no face has any more.
  void forget(Label label);

  bool has_dirichlet_part() const;
  bool is_dirichlet_everywhere() const;

  bool has_same_dirichlet_parts(const BoundaryConditions &other) const
  {
    return data.dirichlet.entry_of_label == other.data.dirichlet.entry_of_label;
  }

  /// Whether alpha has the same formula on each part.
  bool has_same_transfer(const BoundaryConditions &other) const;

  /// Whether all Dirichlet values are zero.
  bool is_homogeneous() const;

  /// Whether an entry of the Neumann list is overruled on a whole face.
  bool ignores_neumann_data() const;

  /// For each vertex of the mesh or of a refinement of it.
  std::vector<DirichletEntry> dirichlet_entries_of_vertices(const Mesh &mesh) const
  {
    return largest_at_vertices(mesh, dirichlet_entries());
  }

private:
  BoundaryData data;
  std::shared_ptr<const ProblemState> state;
};
} // namespace strata
