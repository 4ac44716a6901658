#pragma once

#include "app/input/input_form.h"
#include "corner_point/corner_point_discretization.h"

namespace strata
{
class GridInput;

std::string name_of(Scheme scheme);

/// The two kinds of grid: boxes in rows, and corner points. Each has the steps from the input to a system.
struct CartesianKind
{
  using Medium = strata::Medium;
  using Domain = GridDomain;
  using System = GridDiscretization;
  using Solution = GridSolution;

  /// Collective.
  static std::shared_ptr<const Medium> make_medium(const GridInput &input, unsigned refinements,
                                                   const Communicator &communicator);

  static Domain make_domain(std::shared_ptr<const Medium> medium, const Scheme scheme, const Directions periodic)
  {
    return {std::move(medium), scheme, periodic};
  }

  static std::unique_ptr<System> make_system(const Parameters &parameters, const Domain &domain,
                                             const Problem &problem, const GridForm form,
                                             const std::optional<Point> &jumps)
  {
    return std::make_unique<System>(domain, problem, form, parameters.solver.coarsest_level, jumps);
  }
};

struct CornerPointKind
{
  using Medium = CornerPointMedium;
  using Domain = CornerPointDomain;
  using System = CornerPointDiscretization;
  using Solution = CornerPointSolution;

  static std::shared_ptr<const Medium> make_medium(const GridInput &input, unsigned refinements,
                                                   const Communicator &communicator);

  static Domain make_domain(std::shared_ptr<const Medium> medium, Scheme /*scheme*/, const Directions periodic)
  {
    return {std::move(medium), periodic};
  }

  static std::unique_ptr<System> make_system(const Parameters & /*parameters*/, const Domain &domain,
                                             const Problem &problem, const GridForm form,
                                             const std::optional<Point> &jumps)
  {
    return std::make_unique<System>(domain, problem, form, jumps);
  }
};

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

  /// The user's own problem, on a grid of that kind. Collective.
  template <typename Kind>
  auto discretize(Kind /*kind*/, const unsigned refinements, const Communicator &communicator,
                  const GridForm form) const
  {
    const auto region = Kind::make_domain(Kind::make_medium(*this, refinements, communicator),
                                          request.parameters.schemes.front(), periodic);
    return Kind::make_system(request.parameters, region, on_grid, form, {});
  }

  /// Nothing for a box. The steps of a sweep take turns with one place for it, so it may be read again.
  /// Collective.
  GridFile unchanged_contents(const Communicator &communicator) const;

  /// For the study `effective`: no source, and these sides and Dirichlet values.
  Problem driven_problem(Directions periodic_directions, const std::string &dirichlet) const;

private:
  /// It does not communicate.
  GridFile contents(const Communicator &communicator) const;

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
  /// Whether many cells conduct several times better in one direction than in another, by their shape or their
  /// tensor.
  bool is_anisotropic = false;

  const std::optional<BodySizes> body_sizes;

private:
  Problem on_grid;
};
} // namespace strata
