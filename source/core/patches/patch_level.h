#pragma once

#include "patches/patch_matrix.h"

#include <strata/base/lazy.h>
#include <strata/multilevel/hierarchy.h>
#include <strata/multilevel/v_cycle.h>

namespace strata
{
/// What each level of tilings has, and hands down to the next.
struct PatchLevelData
{
  PatchSpacePtr space;
  LevelScale scale;
  Lazy<PatchMatrix> stiffness;
  /// The rest is only for rules that ask for the geometry, and for a nested start.
  Lazy<PatchMatrix> mass = Lazy<PatchMatrix>::of(nullptr);
  /// The means of omega and c over the level's cells.
  Lazy<CellField> diffusion = Lazy<CellField>::of(nullptr), reaction = diffusion;
  /// Writes those of the present load into a vector of any of the levels.
  std::function<void(const PatchSpace &, Vector &)> set_dirichlet_values = {};

  /// With half as many cells a side, on the space given.
  PatchLevelData coarsened(const PatchSpacePtr &coarser) const;
};

/// The two kinds of level on patches share their space, matrices and geometry.
class PatchLevel : public Level, public LevelGeometry
{
public:
  explicit PatchLevel(const PatchLevelData &data);

  const PatchSpace &space() const override { return *data.space; }

  const PatchMatrix &stiffness() const override { return *data.stiffness; }

  const LevelGeometry &geometry() const override;

  LevelScale scale() const override { return data.scale; }

  bool has_higher_degree() const override { return space().degree() > 1; }

  Vector coordinates(unsigned direction) const override;

  const Matrix &mass() const override { return *data.mass; }

  const Matrix &weighted_mass() const override { return *weighted_mass_matrix; }

  Vector weighted_measures() const override;

  const PatchLevelData &parts() const { return data; }

private:
  PatchLevelData data;
  Lazy<PatchMatrix> weighted_mass_matrix;
};

/// A level inside the patches, above a coarser tiling.
class InnerLevel final : public PatchLevel
{
public:
  InnerLevel(const PatchLevelData &data, PatchSpacePtr coarser) : PatchLevel(data), coarser(std::move(coarser)) {}

  std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const override;
  void prolongate(const Vector &coarse, Vector &fine) const override;
  void restrict(const Vector &fine, Vector &coarse) const override;
  Vector new_nodes() const override;
  std::optional<Vector> coarser_lifting() const override;

  const PatchSpacePtr &space_below() const { return coarser; }

private:
  PatchSpacePtr coarser;
};

/// The coarsest level on the patches, whose cells are as a rule the patches themselves. It is also the finest of
/// the levels with sparse matrices, and leaves to that twin whatever concerns the levels below.
class CornerLevel final : public PatchLevel
{
public:
  CornerLevel(const PatchLevelData &data, std::shared_ptr<const Level> twin);

  std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const override;
  void prolongate(const Vector &coarse, Vector &fine) const override;
  void restrict(const Vector &fine, Vector &coarse) const override;
  Vector new_nodes() const override;

private:
  Vector to_twin(const Vector &x) const;
  void from_twin(const Vector &twin_x, Vector &x) const;

  std::shared_ptr<const Level> twin;
  /// For each of this rank's unknowns of the twin, where the copy that counts is.
  std::vector<std::size_t> owned_copies;
};

/// Gives the levels with sparse matrices, from the coarsest on the patches.
using TrunkMaker = std::function<std::vector<std::shared_ptr<const MatrixLevel>>(const PatchLevelData &)>;

/// From the finest level of degree 1, and one of a higher degree above it if that is not null. The least energy is
/// the smallest eigenvalue of the matrix from below, times its size. The last number is the cells a side of a
/// patch where the trunk begins.
std::unique_ptr<Hierarchy> make_patch_hierarchy(PatchLevelData linear,
                                                const std::shared_ptr<const PatchMatrix> &of_higher_degree,
                                                const TrunkMaker &make_trunk, double least_energy,
                                                int n_in_trunk = 1);

/// The preconditioners whose work on the levels inside the patches is merged into few passes.
///
/// CG runs in single precision if the hierarchy allows it. apply() is always in double.
struct PatchLevels
{
  const Hierarchy &hierarchy;
  /// Its last levels, which lie inside the patches.
  std::vector<const InnerLevel *> inner;
  /// Of A, from below.
  double lowest_eigenvalue = 0;
};

/// The sum with a scaling for each level. Those inside the patches must be diagonal.
std::unique_ptr<Preconditioner> make_patch_sum(const PatchLevels &levels, std::vector<LevelScaling> scalings);

/// What make_smoothed_cycle() describes, for a polynomial smoother.
std::unique_ptr<Preconditioner> make_patch_cycle(const PatchLevels &levels, const CoarseSolver &coarse_solver,
                                                 const Smoothing &smoothing);
} // namespace strata
