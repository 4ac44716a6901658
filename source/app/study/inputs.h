#pragma once

#include "app/study/case.h"
#include "formats/matrices/matrix_files.h"

namespace strata
{
class GridInput;

/// What the user gave, read into the form that a backend starts from. Reading it does not communicate, and throws
/// an InputError for whatever is wrong.
class Input
{
public:
  virtual ~Input() = default;

  /// Null for a matrix from a file.
  virtual const Problem *problem() const { return nullptr; }

  virtual const LatticeProblem *lattice() const { return nullptr; }

  virtual const GridInput *grid() const { return nullptr; }

  virtual const Mesh *unrefined_mesh() const { return nullptr; }

  virtual bool is_singular() const { return problem()->is_singular(); }

  /// The balance of the sources of a singular problem, if they are known apart from the load.
  virtual std::optional<SourceSurvey> survey() const { return std::nullopt; }

  /// These four are as in Case.
  virtual std::string describe_field() const;
  virtual std::vector<std::string> notes() const = 0;
  virtual std::string describe() const = 0;

  virtual void check_data(const Case & /*study*/) const {}

  /// Rejects the setting if a point lies outside the domain.
  virtual void check_probes(const Setting & /*setting*/, const std::vector<Point> & /*points*/) const {}

  /// Rejects data with a feature that falls between the samples of one of the study's meshes.
  virtual void check_features_are_seen(const Case &study) const;

  /// Rejects a coefficient file that is laid over cells which do not follow it.
  void check_field_is_resolved(const Case &study) const;

  /// The unrefined geometry, if it is a built-in one.
  std::optional<LatticeBox> box;
};

/// Those of a study, with its cache, its memory and its time step.
ProblemSettings problem_settings(const Case &study);

/// The cubes of a box of up to three dimensions, with the labels that a problem on it has. Periodic sides have no
/// faces.
Mesh mesh_for(const LatticeBox &box, const Problem &problem);

/// The notes given, and those on a problem and its coefficient file.
std::vector<std::string> with_notes_on(const Problem &problem, const Domain &domain,
                                       std::vector<std::string> notes);

/// An unrefined mesh and the problem on it.
class MeshInput final : public Input
{
public:
  explicit MeshInput(const Case &study);

  const Problem *problem() const override { return &on_mesh; }

  const Mesh *unrefined_mesh() const override { return &mesh(); }

  std::optional<SourceSurvey> survey() const override { return survey_sources(mesh(), on_mesh); }

  std::vector<std::string> notes() const override;
  std::string describe() const override;
  void check_data(const Case &study) const override;

  void check_features_are_seen(const Case &study) const override;

  const Mesh &mesh() const { return part ? *part : read->mesh; }

  void check_probes(const Setting &setting, const std::vector<Point> &points) const override;

private:
  /// The cases of a sweep share it.
  std::shared_ptr<const MeshWithNotes> read;
  std::vector<std::string> mesh_notes;
  ProblemSettings settings;
  /// What is solved on, unless that is all of the mesh.
  std::optional<Mesh> part;
  Problem on_mesh;
};

/// The box or the L-shape in any dimension, and the problem on it.
class LatticeInput final : public Input
{
public:
  explicit LatticeInput(const Case &study);

  const Problem *problem() const override { return &on_lattice.problem; }

  const LatticeProblem *lattice() const override { return &on_lattice; }

  std::optional<SourceSurvey> survey() const override;

  std::vector<std::string> notes() const override;
  std::string describe() const override;
  void check_data(const Case &study) const override;

private:
  LatticeProblem on_lattice;
};

class MatrixInput final : public Input
{
public:
  explicit MatrixInput(const Case &study);

  bool is_singular() const override { return files->is_singular(); }

  std::vector<std::string> notes() const override { return files->notes; }

  std::string describe() const override;

  std::shared_ptr<const MatrixFiles> files;
};
} // namespace strata
