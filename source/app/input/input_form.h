#pragma once

#include "app/input/request.h"
#include "discretization/singular_problem.h"
#include "lattice/lattice_box.h"

#include <boost/core/noncopyable.hpp>

namespace strata
{
/// What all kinds of input have. Reading one does not communicate, and throws an InputError for whatever is wrong.
class InputForm : boost::noncopyable
{
public:
  /// The request must outlive it.
  explicit InputForm(const Request &request) : request(request) {}

  virtual ~InputForm() = default;

  /// Null for a matrix from a file.
  virtual const Problem *problem() const { return nullptr; }

  /// Around the domain, or around its first three dimensions.
  virtual BoundingBox frame() const;

  /// The balance of the sources of a singular problem, if they are known apart from the load.
  virtual std::optional<SourceSurvey> survey() const { return std::nullopt; }

  /// A line for each coefficient file, with its size, its axes and the share of each label.
  virtual std::string describe_field() const;

  /// What each material and boundary part gets, or the size of a matrix.
  virtual std::string describe() const = 0;

  /// What the user should know about how it was taken.
  virtual std::vector<std::string> notes() const = 0;

  /// Evaluates the data on those of the meshes that are small enough to do that at once. A run finds the same
  /// faults as it assembles.
  virtual void check_data() const {}

  /// Rejects the setting if a point lies outside the domain.
  virtual void check_probes(const Setting & /*setting*/, const std::vector<Point> & /*points*/) const {}

  /// Rejects data with a feature that falls between the samples of one of the meshes.
  virtual void check_features_are_seen() const;

  /// Rejects a coefficient file that is laid over cells which do not follow it.
  void check_field_is_resolved() const;

  const Request &request;
  /// The unrefined geometry, if it is a built-in one.
  std::optional<LatticeBox> box;

protected:
  /// The data are evaluated beforehand on meshes up to this size.
  static constexpr double most_checked_cells = 1.1e6;
  /// A probe may lie outside by this share of a cell, for digits that were typed.
  static constexpr double probe_reach = 1e-4;

  /// Whether each cell lies in one cell of the field after so many refinements.
  virtual bool resolves(const OverlaidField &field, unsigned refinements) const;

  void check_features_on(const Mesh &mesh) const;

  /// The cubes of a box of up to three dimensions, with the labels that the problem has. Periodic sides have no
  /// faces.
  Mesh mesh_for(const LatticeBox &cubes) const;

  /// The notes given, and those on the problem and its coefficient file.
  std::vector<std::string> with_notes_on(const Domain &domain, std::vector<std::string> notes) const;
};
} // namespace strata
