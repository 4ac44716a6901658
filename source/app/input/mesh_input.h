#pragma once

#include "app/input/input_form.h"
#include "app/input/patch_depth.h"

#include <strata/discretization/discretization.h>

namespace strata
{
/// An unrefined mesh and the problem on it.
class MeshInput final : public InputForm
{
public:
  /// The ranks share a large mesh if they can, and unless it is to be whole. All functions are collective then.
  explicit MeshInput(const Request &request, bool is_whole = false);

  const Mesh &mesh() const { return part ? *part : read->mesh; }

  DiscretizationInput refined(const unsigned refinements) const
  {
    return {mesh(), on_mesh, refinements, request.parameters.solver.coarsest_level, request.communicator};
  }

  const PatchDepth &patch_depth() const { return depth; }

  /// Those that the first mesh really has. Adaptive patches may add some.
  unsigned all_refinements(const unsigned asked) const { return depth.first_level(asked) + depth.refinements; }

  const Problem *problem() const override { return &on_mesh; }

  std::optional<SourceSurvey> survey() const override { return survey_sources(mesh(), on_mesh); }

  std::vector<std::string> notes() const override { return with_notes_on(domain_of(mesh()), mesh_notes); }

  void check_features_are_seen() const override;
  BoundingBox frame() const override;
  std::string describe() const override;
  void check_data() const override;
  void check_probes(const Setting &setting, const std::vector<Point> &points) const override;

private:
  bool resolves(const OverlaidField &field, unsigned refinements) const override;

  /// The steps of a sweep share it.
  std::shared_ptr<const MeshWithNotes> read;
  std::vector<std::string> mesh_notes;
  ProblemSettings settings;
  /// What is solved on, unless that is all of the mesh.
  std::optional<Mesh> part;
  Problem on_mesh;
  PatchDepth depth;
};
} // namespace strata
