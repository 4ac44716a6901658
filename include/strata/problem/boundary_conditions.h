#pragma once

#include <strata/mesh/mesh.h>
#include <strata/problem/expression.h>
#include <strata/problem/problem_settings.h>

#include <optional>
#include <vector>

namespace strata
{
/// The position of a condition in the Dirichlet list. Where parts meet, the largest one holds.
using DirichletEntry = int;

constexpr DirichletEntry not_dirichlet = -1;

/// omega du/dn = alpha (u_infinity - u)
struct RobinCondition
{
  /// alpha. Throws an InputError where it is negative.
  double transfer_at(const Point &point) const;

  Expression transfer, ambient;
};

/// Which condition holds on each part of the boundary.
class BoundaryConditions
{
public:
  BoundaryConditions(const ProblemSettings &settings, const Parts &parts, const Scope &scope);

  DirichletEntry dirichlet_entry(const Label label) const { return dirichlet.entry_of_label[label]; }

  const Expression &dirichlet_value(const DirichletEntry entry) const
  {
    return is_before_start() ? *initial : dirichlet.expressions[entry];
  }

  /// For a transient problem. In it t is 0.
  const Expression &initial_value() const { return initial.value(); }

  /// The position in the Neumann list, or -1.
  int neumann_entry(const Label label) const { return neumann.entry_of_label[label]; }

  /// What omega du/dn is on a face if u is 0: the Neumann data, or alpha u_infinity. Null where that is zero or
  /// the face is a Dirichlet one.
  const Expression *flux(Label label) const;

  /// The same, if it may be integrated by any rule. With a varying alpha it must have that of the matrix.
  const Expression *flux_to_integrate(const Label label) const
  {
    return robin(label) != nullptr && robin(label)->transfer.uses_position() ? nullptr : flux(label);
  }

  /// The position in the Robin list, or -1.
  int robin_entry(const Label label) const { return robin_list.entry_of_label[label]; }

  /// Null where there is none, or alpha is 0.
  const RobinCondition *robin(Label label) const;

  bool has_robin_part() const;

  std::size_t n_labels() const { return dirichlet.entry_of_label.size(); }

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
    return dirichlet.entry_of_label == other.dirichlet.entry_of_label;
  }

  /// Whether alpha has the same formula on each part.
  bool has_same_transfer(const BoundaryConditions &other) const;

  /// Whether all Dirichlet values are zero.
  bool is_homogeneous() const;

  /// Whether an entry of the Neumann list is overruled on a whole face.
  bool ignores_neumann_data() const;

  /// For each vertex of the mesh or of a refinement of it.
  std::vector<DirichletEntry> dirichlet_entries_of_vertices(const Mesh &mesh) const;

private:
  struct List
  {
    /// It leaves the expressions to the caller.
    List(const Setting &setting, const Parts &parts, const std::set<Omitted> &ignored);

    std::vector<std::string> formulas;

    std::vector<Expression> expressions;
    /// -1 where there is none.
    std::vector<int> entry_of_label;
    int entry_of_all = -1;
  };

  void read_robin_conditions(const Setting &setting, const Scope &scope);
  void check_robin_parts(const ProblemSettings &settings, const Parts &parts) const;
  void check_fluxes_hold(const ProblemSettings &settings) const;

  bool is_before_start() const { return clock && clock->is_before_start; }

  List dirichlet;
  List neumann;
  /// Its expressions are alpha u_infinity.
  List robin_list;
  std::vector<RobinCondition> robin_conditions;
  std::shared_ptr<const ProblemClock> clock;
  std::optional<Expression> initial;
};
} // namespace strata
