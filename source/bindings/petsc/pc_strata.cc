// -pc_type strata: one cycle of smoothed aggregation.

#include "aggregation/kept_aggregation.h"
#include "bindings/petsc/petsc_matrix.h"

#include <strata/base/errors.h>

#include <boost/core/noncopyable.hpp>
#include <petsc/private/pcimpl.h>
#include <petscksp.h>

namespace strata
{
namespace
{
/// The messages of strata must not meet those of PETSc.
struct OwnComm : boost::noncopyable
{
  explicit OwnComm(MPI_Comm of_petsc) { MPI_Comm_dup(of_petsc, &comm); }

  ~OwnComm() { MPI_Comm_free(&comm); }

  MPI_Comm comm{};
};

bool has_zero_row_sums(const SparseMatrix &matrix)
{
  bool is_held = false;
  for (std::size_t i = 0; i < matrix.space().local_size() && !is_held; ++i)
    is_held = std::abs(std::accumulate(matrix.row(i).values, matrix.row(i).values + matrix.row(i).length, 0.0)) >
              1e-13 * matrix.diagonal_entries()[i];
  return !matrix.space().communicator().any(is_held);
}

/// In single precision B is linear to seven digits. That does no harm to an iteration whose x is a sum of just
/// those vectors that it has multiplied by A. Others, such as GMRES, would report a residual that x does not have.
Precision precision_for(KSP iteration)
{
  PetscBool bears_rounding = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(iteration), &bears_rounding, KSPCG, KSPFCG,
                                  KSPFGMRES, KSPRICHARDSON, KSPCHEBYSHEV, ""));
  return bears_rounding == PETSC_TRUE ? Precision::automatic : Precision::always_double;
}

struct PcStrata
{
  void set_up(PC pc)
  {
    if (pc->flag != SAME_NONZERO_PATTERN || !is_set_up())
      reset();
    method = nullptr;
    levels.reset();
    GivenMatrix given = unknowns.read(pc->pmat, Communicator(own.comm));
    GraphSettings &settings = aggregation.settings;
    settings.near_null_space = unknowns.near_null_space(pc->pmat, given);
    settings.strength_threshold = threshold;
    settings.is_for_gauss_seidel = is_additive == PETSC_FALSE;
    settings.may_have_kernel = true;
    levels = aggregation.coarsen(given.rows.matrix, has_zero_row_sums(given.matrix()));
    n_levels = levels->levels.size();
    complexity = levels->operator_complexity();
    residual = correction = given.matrix().space().zeros();
    held_columns = given.held_columns;
  }

  bool is_set_up() const { return levels || method; }

  /// The method waits for its first use, since a set-up is not told which iteration it is for.
  void make_method(PC pc)
  {
    if (method && (precision == Precision::always_double || allowed == Precision::automatic))
      return;
    // The iteration has changed, or a set-up has failed, which PETSc does not call again for the same values.
    if (!levels)
      set_up(pc);
    method = aggregation.make_method(*levels, precision = allowed);
    levels.reset();
  }

  /// The transpose differs only if the matrix has held rows.
  void apply(PC pc, Vec in, Vec out, const bool is_transposed)
  {
    make_method(pc);
    unknowns.enter(in, residual);
    if (held_columns && !is_transposed)
    {
      held_columns->apply(residual, correction);
      add_scaled(residual, -1, correction);
    }
    method->apply(residual, correction);
    if (held_columns && is_transposed)
    {
      held_columns->apply_transpose(correction, residual);
      add_scaled(correction, -1, residual);
    }
    unknowns.leave(correction, out);
  }

  void view(PetscViewer viewer) const
  {
    PetscBool is_text = PETSC_FALSE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &is_text));
    if (is_text == PETSC_FALSE)
      return;
    check(PetscViewerASCIIPrintf(viewer, "  strata %s: %s on levels from smoothed aggregation\n", STRATA_VERSION,
                                 is_additive == PETSC_TRUE ? "diagonal scaling" : "a V-cycle with Gauss-Seidel"));
    check(PetscViewerASCIIPrintf(viewer, "  strength threshold %g\n", threshold));
    if (!is_set_up())
      return;
    const GraphSettings &settings = aggregation.settings;
    check(PetscViewerASCIIPrintf(viewer, "  %zu levels, operator complexity %.2f, %zu near null vectors%s\n",
                                 n_levels, complexity,
                                 std::max<std::size_t>(settings.near_null_space.vectors.size(), 1),
                                 settings.is_singular ? ", singular" : ""));
    check(PetscViewerASCIIPrintf(viewer, "  the latest set-up %s\n",
                                 aggregation.has_kept_levels ? "renewed only the values" : "made the aggregates"));
  }

  void reset()
  {
    method = nullptr;
    levels.reset();
    held_columns = nullptr;
    unknowns = {};
    aggregation = KeptAggregation({});
  }

  OwnComm own;
  PetscReal threshold = GraphSettings().strength_threshold;
  PetscBool is_additive = PETSC_FALSE;
  PetscUnknowns unknowns = {};
  KeptAggregation aggregation{{}};
  /// They are given up once they have become the method.
  std::optional<AggregationLevels> levels = {};
  std::size_t n_levels = 0;
  double complexity = 0;
  std::unique_ptr<Preconditioner> method = nullptr;
  /// That of the method, and the one that the latest iteration bears.
  Precision precision = Precision::always_double, allowed = Precision::always_double;
  SparseMatrixPtr held_columns = nullptr;
  Vector residual = {}, correction = {};
};

PcStrata &state_of(PC pc)
{
  return *static_cast<PcStrata *>(pc->data);
}

MPI_Comm comm_of(PC pc)
{
  return PetscObjectComm(reinterpret_cast<PetscObject>(pc));
}

/// Turns an exception into PETSc's error. The two for bad input are thrown on all ranks.
template <typename Work>
PetscErrorCode guarded(PC pc, const Work &work) noexcept
{
  try
  {
    work();
    return PetscErrorCode{};
  }
  catch (const PetscFault &fault)
  {
    return fault.code;
  }
  catch (const InputError &error)
  {
    SETERRQ(comm_of(pc), PETSC_ERR_ARG_WRONG, "strata: %s", error.what());
  }
  catch (const NotPositiveDefinite &error)
  {
    SETERRQ(comm_of(pc), PETSC_ERR_ARG_WRONG, "strata: %s", error.what());
  }
  catch (const std::bad_alloc &)
  {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_MEM, "strata: there is not enough memory.");
  }
  catch (const std::exception &error)
  {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_LIB, "strata: %s", error.what());
  }
}

/// The type of the items depends on the version of PETSc, and its macros need this name for them.
template <typename Items>
PetscErrorCode set_from_options(PC pc, Items PetscOptionsObject) // NOLINT(readability-identifier-naming)
{
  PetscFunctionBegin;
  PcStrata &state = state_of(pc);
  PetscReal threshold = state.threshold;
  PetscOptionsHeadBegin(PetscOptionsObject, "strata options");
  PetscCall(PetscOptionsReal("-pc_strata_threshold", "Couplings above this share of the largest are always strong",
                             "None", threshold, &threshold, nullptr));
  PetscCall(PetscOptionsBool("-pc_strata_additive", "Multilevel diagonal scaling in the place of the V-cycle",
                             "None", state.is_additive, &state.is_additive, nullptr));
  PetscOptionsHeadEnd();
  if (!(threshold >= 0 && threshold <= 0.99))
    SETERRQ(comm_of(pc), PETSC_ERR_ARG_OUTOFRANGE, "-pc_strata_threshold must lie between 0 and 0.99.");
  state.threshold = threshold;
  PetscFunctionReturn(PetscErrorCode{});
}

PetscErrorCode create(PC pc)
{
  pc->ops->setfromoptions = set_from_options;
  pc->ops->setup = [](PC own) { return guarded(own, [&] { state_of(own).set_up(own); }); };
  pc->ops->presolve = [](PC own, KSP iteration, Vec /*b*/, Vec /*x*/)
  { return guarded(own, [&] { state_of(own).allowed = precision_for(iteration); }); };
  pc->ops->apply = [](PC own, Vec in, Vec out)
  { return guarded(own, [&] { state_of(own).apply(own, in, out, false); }); };
  pc->ops->applytranspose = [](PC own, Vec in, Vec out)
  { return guarded(own, [&] { state_of(own).apply(own, in, out, true); }); };
  pc->ops->view = [](PC own, PetscViewer viewer) { return guarded(own, [&] { state_of(own).view(viewer); }); };
  pc->ops->reset = [](PC own) { return guarded(own, [&] { state_of(own).reset(); }); };
  pc->ops->destroy = [](PC own) { return guarded(own, [&] { delete &state_of(own); }); };
  return guarded(pc, [&] { pc->data = new PcStrata{OwnComm(comm_of(pc))}; });
}
} // namespace
} // namespace strata

/// PETSc calls it when it loads the library.
// NOLINTNEXTLINE(readability-identifier-naming): PETSc's name.
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_strata_petsc()
{
  return PCRegister("strata", strata::create);
}
