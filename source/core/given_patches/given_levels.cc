#include "given_patches/given_levels.h"

#include "patches/patch_level.h"

#include <strata/multilevel/matrix_level.h>

namespace strata
{
namespace
{
double domain_diameter(const PatchLayout &layout)
{
  std::array<double, 6> bounds{}; // The highest of each coordinate, and of its negative.
  bounds.fill(-HUGE_VAL);
  for (const Point &vertex : layout.patch_mesh().vertices)
    for (unsigned k = 0; k < bounds.size(); ++k)
      bounds[k] = std::max(bounds[k], k < 3 ? vertex[k] : -vertex[k - 3]);
  layout.communicator().max_in_place(bounds.data(), bounds.size());
  return distance({bounds[0], bounds[1], bounds[2]}, {-bounds[3], -bounds[4], -bounds[5]});
}

/// By Poincare's inequality it is about a_ii (h / L)^2 where that is least, if the solution is held somewhere.
double lowest_eigenvalue_if_held(const PatchSpace &space, const Vector &diagonal)
{
  const PatchLayout &layout = space.layout();
  const double length = domain_diameter(layout) * space.n();
  double lowest = HUGE_VAL;
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
  {
    const double factor = 2 * std::pow(layout.cell(slot).diameter() / length, 2);
    const double *entry = &diagonal[space.index(slot, 0)];
    for (std::size_t i = 0, size = space.batch_size(); i < size; i += layout.lanes())
      lowest = entry[i] > 0 ? std::min(lowest, factor * entry[i]) : lowest;
  }
  return space.communicator().min(lowest);
}

std::vector<std::shared_ptr<const MatrixLevel>> one_sparse_level(const PatchLevelData &coarsest)
{
  const SparseMatrixPtr matrix = coarsest.stiffness->to_sparse();
  return {std::make_shared<MatrixLevel>(matrix->rows(), Lazy<SparseMatrix>::of(matrix), nullptr, nullptr)};
}
} // namespace

GivenMatrix::GivenMatrix(std::shared_ptr<const PatchMatrix> given, const Vector &diagonal, const Vector &row_sums)
    : matrix(std::move(given))
{
  const PatchSpace &space = matrix->space();
  bool is_held = false;
  for (std::size_t i = 0; i < row_sums.size() && !is_held; ++i)
    is_held = std::abs(row_sums[i]) > 1e-13 * diagonal[i];
  is_singular = !space.communicator().any(is_held);
  // A weak reaction or Robin term shows in the energy of a constant.
  const double of_constant = is_singular ? HUGE_VAL : std::abs(space.communicator().sum(local_sum(row_sums)));
  least_energy =
      std::min(lowest_eigenvalue_if_held(space, diagonal) * static_cast<double>(space.n_unknowns()), of_constant);
}

std::unique_ptr<Hierarchy> make_given_levels(const GivenMatrix &given, const Precision precision,
                                             const SparseFrom sparse_from)
{
  const std::shared_ptr<const PatchMatrix> &matrix = given.matrix;
  const PatchSpace &space = matrix->space();
  const bool is_linear = space.degree() == 1;
  const auto linear = is_linear ? matrix : std::make_shared<PatchMatrix>(space.coarser(), *matrix);
  std::unique_ptr<Hierarchy> levels = make_patch_hierarchy(
      {{linear, &linear->space()}, {}, Lazy<PatchMatrix>::of(linear)}, is_linear ? nullptr : matrix,
      one_sparse_level, given.least_energy, sparse_from == SparseFrom::patch_mesh ? 1 : linear->space().n());
  levels->precision = precision;
  levels->minds_only_time = true;
  levels->is_singular = given.is_singular;
  return levels;
}
} // namespace strata
