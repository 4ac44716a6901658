#pragma once

#include "grid/grid_discretization.h"
#include "study/inputs.h"

namespace strata
{
std::string name_of(Scheme scheme);

/// The grid of a coefficient file or of the box, and the problem on it.
class GridInput final : public Input
{
public:
  explicit GridInput(const Case &study);

  const Problem *problem() const override { return &on_grid; }

  const GridInput *grid() const override { return this; }

  /// With void cells it knows nothing, and the balance is judged on the loads alone.
  std::optional<SourceSurvey> survey() const override;

  std::vector<std::string> notes() const override;
  std::string describe() const override;
  std::string describe_field() const override;
  void check_data(const Case &study) const override;
  void check_probes(const Setting &setting, const std::vector<Point> &points) const override;

  /// Collective.
  std::shared_ptr<const Medium> make_medium(unsigned refinements) const;

  /// For the study `effective`: no source, and these sides and Dirichlet values.
  Problem driven_problem(Directions periodic_directions, const std::string &dirichlet) const;

private:
  /// Null for a box. The cases of a sweep take turns with one place for it, so it may be read again.
  std::shared_ptr<const Field> field(const Communicator &communicator) const;

  const Case &study;
  std::vector<std::string> field_notes;
  std::string field_description;

public:
  const CartesianGrid unrefined;
  /// From Problem/Periodic, and from Effective/Directions.
  const Directions periodic, driven;
  /// Of the cells.
  double conducting_share = 1;
  /// Whether many cells conduct several times better in one direction than in another, by their shape or their
  /// tensor.
  bool is_anisotropic = false;

private:
  Problem on_grid;
};
} // namespace strata
