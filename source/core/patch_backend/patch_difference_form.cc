#include "patch_backend/patch_system.h"

#include "patch_backend/patch_load.h"

namespace strata
{
namespace
{
/// A patch stores its Dirichlet nodes too, so its stencils already have the ties to them.
class PatchDifferenceForm final : public DifferenceForm
{
public:
  explicit PatchDifferenceForm(const PatchSystem &system)
      : system(system),
        matrix(*system.stiffness),
        space(matrix.space()),
        problem(*system.problem),
        row_sums(system.row_sums())
  {
  }

  void apply(const Vector &y, Vector &result) const override
  {
    apply_by_patch(y, 0, result);
    space.complete_sums(result);
  }

  Vector rhs(const double offset) const override
  {
    Vector result = space.zeros();
    apply_by_patch(on_all_nodes(space.zeros(), offset), offset, result);
    scale_and_add(result, -1, system.sources(problem).partial_sums);
    space.complete_sums(result);
    return result;
  }

  double energy(const Vector &y, const double offset) const override
  {
    Vector unused = space.zeros();
    return space.communicator().sum(apply_by_patch(on_all_nodes(y, offset), offset, unused));
  }

private:
  /// u - offset. In the spare lanes u is zero.
  Vector on_all_nodes(Vector y, const double offset) const
  {
    const std::size_t lanes = space.layout().lanes();
    for (std::size_t slot = space.layout().n_patches(); slot < space.n_batches() * lanes; ++slot)
      space.fill_patch(y, slot, [&](const PatchTiling::Position & /*at*/) { return -offset; });
    for_each_dirichlet_value(space, problem.boundary,
                             [&](const std::size_t index, const double value) { y[index] = value - offset; });
    return y;
  }

  /// For u = offset + y. Returns this rank's part of a(u, u).
  double apply_by_patch(const Vector &y, const double offset, Vector &partial_sums) const
  {
    double sum = matrix.differences_by_patch(y, partial_sums);
    for (std::size_t i = 0; i < row_sums.size(); ++i)
    {
      const double u = offset + y[i];
      partial_sums[i] += row_sums[i] * u;
      sum += row_sums[i] * u * u;
    }
    return sum;
  }

  const PatchSystem &system;
  const PatchMatrix &matrix;
  const PatchSpace &space;
  const Problem &problem;
  /// By patch, and perhaps empty.
  Vector row_sums;
};
} // namespace

std::shared_ptr<const DifferenceForm> make_difference_form(const PatchSystem &system)
{
  return std::make_shared<PatchDifferenceForm>(system);
}
} // namespace strata
