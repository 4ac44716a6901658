#include "dealii/baselines/hypre.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <deal.II/base/config.h>

#ifdef DEAL_II_PETSC_WITH_HYPRE
#include <petscpc.h>
#endif

#include <algorithm>
#include <boost/core/noncopyable.hpp>
#include <map>

namespace strata
{
#ifdef DEAL_II_PETSC_WITH_HYPRE
namespace
{
void check(const PetscErrorCode error)
{
  if (error == PETSC_ERR_MEM)
    throw std::bad_alloc();
  if (error != 0)
    throw std::runtime_error("PETSc or hypre failed with the code " + std::to_string(error));
}

/// While it lives, PETSc returns its errors without printing a stack trace.
struct QuietErrors : boost::noncopyable
{
  QuietErrors() { PetscPushErrorHandler(PetscReturnErrorHandler, nullptr); }

  ~QuietErrors() { PetscPopErrorHandler(); }
};

std::map<std::string, std::string> options_for(const HypreSettings &settings, const bool is_singular,
                                               const bool has_modes)
{
  const bool is_hmis = settings.coarsening == HypreCoarsening::hmis;
  const auto smoother = static_cast<std::size_t>(settings.smoother);
  return {{"nodal_coarsen", has_modes ? "1" : "0"},
          {"vec_interp_variant", has_modes ? "2" : "0"},
          {"coarsen_type", is_hmis ? "HMIS" : "Falgout"},
          {"interp_type", is_hmis ? "ext+i" : "classical"},
          {"P_max", is_hmis ? "4" : "0"},
          {"no_CF", "true"},
          {"strong_threshold", to_text(settings.strong_threshold)},
          {"agg_nl", std::to_string(settings.aggressive_levels)},
          {"relax_type_down", std::array{"l1-Gauss-Seidel", "l1scaled-SOR/Jacobi", "l1scaled-Jacobi"}[smoother]},
          {"relax_type_up",
           std::array{"backward-l1-Gauss-Seidel", "l1scaled-SOR/Jacobi", "l1scaled-Jacobi"}[smoother]},
          {"relax_type_coarse", is_singular ? "symmetric-SOR/Jacobi" : "Gaussian-elimination"}};
}

/// An orthonormal basis of what the near null space has beyond the constant of each unknown of a block, which
/// hypre keeps anyway. For elasticity those are the rotations (Baker, Kolev and Yang, Numer. Linear Algebra Appl.
/// 17, 2010).
std::vector<Vector> further_modes(const Space &space, const HypreSettings &settings)
{
  if (settings.block_size == 1)
    return {};
  std::vector<Vector> modes(settings.block_size, space.zeros()), basis;
  for (std::size_t i = 0; i < space.local_size(); ++i)
    modes[i % settings.block_size][i] = 1;
  modes.insert(modes.end(), settings.near_null_space.begin(), settings.near_null_space.end());
  for (Vector &mode : modes)
  {
    const double size = space.norm(mode);
    for (const Vector &earlier : basis)
      add_scaled(mode, -space.dot(mode, earlier), earlier);
    if (const double rest = space.norm(mode); rest > 1e-8 * size)
      basis.push_back((1 / rest) * std::move(mode));
  }
  return {basis.begin() + settings.block_size, basis.end()};
}

class BoomerAmg final : public Preconditioner, boost::noncopyable
{
public:
  BoomerAmg(const SparseMatrix &source, const bool is_singular, const HypreSettings &settings)
      : communicator(source.space().communicator())
  {
    if (source.space().n_unknowns() > std::numeric_limits<PetscInt>::max())
      throw InputError("the indices of this PETSc cannot count so many unknowns. Use sa-v-cycle.");
    const auto n = static_cast<PetscInt>(source.space().local_size());
    const std::vector<GlobalIndex> global_columns = source.column_indices();
    std::vector<PetscInt> starts{0};
    std::vector<PetscInt> columns;
    std::vector<double> values;
    for (PetscInt i = 0; i < n; ++i)
    {
      const SparseRow row = source.row(i);
      for (int k = 0; k < row.length; ++k)
        columns.push_back(global_columns[row.columns[k]]);
      values.insert(values.end(), row.values, row.values + row.length);
      PetscSortIntWithScalarArray(row.length, columns.data() + starts.back(), values.data() + starts.back());
      starts.push_back(static_cast<PetscInt>(columns.size()));
    }
    check(MatCreateMPIAIJWithArrays(communicator.handle(), n, n, PETSC_DECIDE, PETSC_DECIDE, starts.data(),
                                    columns.data(), values.data(), &matrix));
    check(MatSetBlockSize(matrix, static_cast<PetscInt>(settings.block_size)));
    const std::vector<Vector> modes = further_modes(source.space(), settings);
    if (!modes.empty())
      attach(modes);
    options = options_for(settings, is_singular, !modes.empty());
    for (Vec *view : {&source_view, &target_view})
      check(VecCreateMPIWithArray(communicator.handle(), 1, n, PETSC_DECIDE, nullptr, view));
    set_up();
  }

  ~BoomerAmg() override
  {
    PCDestroy(&cycle);
    VecDestroy(&source_view);
    VecDestroy(&target_view);
    MatDestroy(&matrix);
  }

  void apply(const Vector &x, Vector &result) const override
  {
    if (cycle == nullptr)
      set_up();
    check(VecPlaceArray(source_view, x.data()));
    check(VecPlaceArray(target_view, result.data()));
    check(PCApply(cycle, source_view, target_view));
    check(VecResetArray(source_view));
    check(VecResetArray(target_view));
  }

  /// PETSc tells the levels only by taking the prolongations out of the cycle, so a later apply() sets up again.
  unsigned n_levels() const override
  {
    if (level_count > 0)
      return level_count;
    const QuietErrors quiet;
    Mat *prolongations = nullptr;
    check(PCGetInterpolations(cycle, &level_count, &prolongations));
    for (PetscInt l = 0; l + 1 < level_count; ++l)
      MatDestroy(&prolongations[l]);
    check(PetscFree(prolongations));
    PCDestroy(&cycle);
    return level_count;
  }

private:
  void attach(const std::vector<Vector> &modes)
  {
    std::vector<Vec> copies;
    for (const Vector &mode : modes)
    {
      double *entries = nullptr;
      check(MatCreateVecs(matrix, &copies.emplace_back(), nullptr));
      check(VecGetArray(copies.back(), &entries));
      std::copy(mode.begin(), mode.end(), entries);
      check(VecRestoreArray(copies.back(), &entries));
    }
    MatNullSpace attached = nullptr;
    check(MatNullSpaceCreate(communicator.handle(), PETSC_FALSE, static_cast<PetscInt>(copies.size()),
                             copies.data(), &attached));
    check(MatSetNearNullSpace(matrix, attached));
    MatNullSpaceDestroy(&attached);
    for (Vec &copy : copies)
      VecDestroy(&copy);
  }

  void set_up() const
  {
    check(PCCreate(communicator.handle(), &cycle));
    check(PCSetOptionsPrefix(cycle, "strata_"));
    check(PCSetOperators(cycle, matrix, matrix));
    check(PCSetType(cycle, PCHYPRE));
    check(PCHYPRESetType(cycle, "boomeramg"));
    for (const auto &[name, value] : options)
      check(PetscOptionsSetValue(nullptr, ("-strata_pc_hypre_boomeramg_" + name).c_str(), value.c_str()));
    check(PCSetFromOptions(cycle));
    check(PCSetUp(cycle));
  }

  Communicator communicator;
  std::map<std::string, std::string> options;
  Mat matrix = nullptr;
  Vec source_view = nullptr, target_view = nullptr;
  mutable PC cycle = nullptr;
  mutable PetscInt level_count = 0;
};
} // namespace

bool has_hypre()
{
  return true;
}

std::unique_ptr<Preconditioner> make_hypre(const SparseMatrixPtr &matrix, const bool is_singular,
                                           const HypreSettings &settings)
{
  // A Runtime has started it, but the program has none.
  if (PetscInitializeCalled == PETSC_FALSE)
  {
    check(PetscInitializeNoArguments());
    check(PetscPopSignalHandler());
  }
  const QuietErrors quiet;
  return std::make_unique<BoomerAmg>(*matrix, is_singular, settings);
}
#else
bool has_hypre()
{
  return false;
}

std::unique_ptr<Preconditioner> make_hypre(const SparseMatrixPtr & /*matrix*/, bool /*is_singular*/,
                                           const HypreSettings & /*settings*/)
{
  throw InputError("this deal.II was built without PETSc or without hypre. Use ml.");
}
#endif
} // namespace strata
