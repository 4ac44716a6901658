#pragma once

#include "app/input/input_form.h"
#include "corner_point/corner_point_discretization.h"

namespace strata
{
std::string name_of(Scheme scheme);

/// The steps from the input to a solution, for each of the two kinds of grid.
template <typename OwnMedium, typename OwnDomain, typename OwnSystem, typename OwnSolution>
struct GridKind
{
  using Medium = OwnMedium;
  using Domain = OwnDomain;
  using System = OwnSystem;
  using Solution = OwnSolution;
};

using CartesianKind = GridKind<Medium, GridDomain, GridDiscretization, GridSolution>;
using CornerPointKind =
    GridKind<CornerPointMedium, CornerPointDomain, CornerPointDiscretization, CornerPointSolution>;

/// The grid of a coefficient file or of the box, and the problem on it.
class GridInput final : public InputForm
{
public:
  explicit GridInput(const Request &request);

  const Problem *problem() const override { return &on_grid; }

  BoundingBox frame() const override { return body_sizes ? body_sizes->frame : unrefined.frame(); }

  /// With void cells it knows nothing, and the balance is judged on the loads alone.
  std::optional<SourceSurvey> survey() const override;

  std::vector<std::string> notes() const override;
  std::string describe() const override;
  std::string describe_field() const override;
  void check_data() const override;
  void check_probes(const Setting &setting, const std::vector<Point> &points) const override;

  /// Returns work(kind), for the kind of grid that it is.
  template <typename Work>
  auto with_kind(const Work &work) const
  {
    return body_sizes ? work(CornerPointKind()) : work(CartesianKind());
  }

  /// Collective.
  std::shared_ptr<const Medium> make_medium(CartesianKind kind, unsigned refinements,
                                            const Communicator &communicator) const;
  std::shared_ptr<const CornerPointMedium> make_medium(CornerPointKind kind, unsigned refinements,
                                                       const Communicator &communicator) const;

  /// The user's own problem. Collective.
  template <typename Kind>
  auto discretize(const Kind kind, const unsigned refinements, const Communicator &communicator,
                  const GridForm form) const
  {
    const typename Kind::Domain region(make_medium(kind, refinements, communicator),
                                       request.parameters.schemes.front(), periodic);
    return std::make_unique<typename Kind::System>(region, on_grid,
                                                   GridOptions{form, request.parameters.solver.coarsest_level});
  }

  /// For the study `effective`: no source, and these sides and Dirichlet values.
  Problem driven_problem(Directions periodic_directions, const std::string &dirichlet) const;

private:
  /// Nothing for a box. Collective.
  GridFile contents(const Communicator &communicator) const;

  /// The same, which may have to be read again.
  GridFile unchanged_contents(const Communicator &communicator) const;

  Domain domain(Directions periodic_directions) const;

  /// Those of a corner-point grid that stay in memory.
  struct BodySizes
  {
    Point lengths;
    double volume;
    BoundingBox frame;
    /// The keywords that make it one.
    std::string reasons;
  };

  /// Nothing unless the file has a reservoir, and the keys allow its use.
  std::optional<BodySizes> measure_body() const;
  void check_field(const Field &field);

  double length(const unsigned k) const { return body_sizes ? body_sizes->lengths[k] : unrefined.length(k); }

  std::vector<std::string> field_notes;
  std::string field_description, source_of_widths;

public:
  /// Of a corner-point grid it has only the counts.
  const CartesianGrid unrefined;
  /// From Problem/Periodic, and from Effective/Directions.
  const Directions periodic, driven;
  /// Of the cells.
  double conducting_share = 1;
  /// As has_anisotropic_cells() says.
  bool is_anisotropic = false;
  /// As in a Medium. Their links then take little memory.
  bool has_few_kinds_of_cells = false;

  const std::optional<BodySizes> body_sizes;

private:
  Problem on_grid;
};
} // namespace strata
