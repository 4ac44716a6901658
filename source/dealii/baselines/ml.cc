#include "dealii/baselines/ml.h"

#include "base/ranges.h"
#include "dealii/baselines/epetra_copy.h"
#include <strata/algebra/builders.h>

#include <deal.II/lac/trilinos_precondition.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <cmath>

namespace strata
{
namespace
{
class Amg final : public Preconditioner
{
public:
  Amg(SparseMatrixPtr system_matrix, const bool is_singular, const AmgSettings &settings)
      : matrix(std::move(system_matrix))
  {
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
    data.elliptic = true;
    data.higher_order_elements = settings.has_higher_order_elements;
    data.smoother_type = settings.smoother == AmgSmoother::chebyshev ? "Chebyshev" : "symmetric Gauss-Seidel";
    data.smoother_sweeps = settings.sweeps;
    data.aggregation_threshold = settings.aggregation_threshold;

    Teuchos::ParameterList parameters;
    data.set_parameters(parameters, constant_modes, epetra_copy(*matrix));
    parameters.set("PDE equations", static_cast<int>(settings.block_size));
    if (const auto n_modes = static_cast<int>(settings.near_null_space.size()); n_modes > 0)
    {
      for (const Vector &mode : settings.near_null_space)
        boost::push_back(modes, mode);
      modes.push_back(0); // ML takes a null pointer for a fault, also on a rank with no rows.
      parameters.set("null space: type", "pre-computed");
      parameters.set("null space: dimension", n_modes);
      parameters.set("null space: vectors", modes.data());
    }
    if (is_singular)
    {
      // A factorization would divide by a pivot that is all rounding error.
      parameters.set("coarse: type", "symmetric Gauss-Seidel");
      parameters.set("coarse: sweeps", 10);
      parameters.set("coarse: max size", 100);
    }
    amg.initialize(epetra_copy(*matrix), parameters);
  }

  void apply(const Vector &x, Vector &result) const override
  {
    const Epetra_Map &map = epetra_copy(*matrix).RowMap();
    Epetra_Vector target(View, map, result.data());
    if (const int code =
            amg.trilinos_operator().ApplyInverse(Epetra_Vector(View, map, const_cast<double *>(x.data())), target);
        code != 0)
      throw std::runtime_error("ML failed with the code " + std::to_string(code));
  }

  unsigned n_levels() const override { return ml_preconditioner().GetML()->ML_num_actual_levels; }

  std::optional<double> operator_complexity() const override
  {
    const ML *ml = ml_preconditioner().GetML();
    double n_entries = 0;
    for (int level = 0; level < ml->ML_num_actual_levels; ++level)
      n_entries += ml->Amat[level].N_nonzeros;
    return matrix->space().communicator().sum(n_entries) / static_cast<double>(matrix->n_entries());
  }

private:
  const ML_Epetra::MultiLevelPreconditioner &ml_preconditioner() const
  {
    return dynamic_cast<const ML_Epetra::MultiLevelPreconditioner &>(amg.trilinos_operator());
  }

  SparseMatrixPtr matrix;
  std::unique_ptr<Epetra_MultiVector> constant_modes;
  std::vector<double> modes;
  dealii::TrilinosWrappers::PreconditionAMG amg;
};

/// ML on a copy of the matrix, which may be scaled, and may be held whole by every rank.
class AmgOnCopy final : public Preconditioner
{
public:
  AmgOnCopy(const SparseMatrix &matrix, const double factor, const bool is_gathered, const bool is_singular,
            const AmgSettings &settings)
      : partition(matrix.rows()),
        factor(factor),
        is_gathered(is_gathered),
        amg(is_gathered ? gathered_copy(matrix) : scaled_copy(matrix), is_singular,
            is_gathered ? gathered(settings) : settings)
  {
  }

  void apply(const Vector &x, Vector &result) const override
  {
    if (is_gathered)
    {
      Vector whole(partition->n_unknowns());
      Vector whole_result(whole.size());
      partition->replicate(x, whole.data());
      amg.apply(whole, whole_result);
      std::copy_n(whole_result.begin() + partition->first(), result.size(), result.begin());
    }
    else
      amg.apply(x, result);
    result = factor * std::move(result);
  }

  unsigned n_levels() const override { return amg.n_levels(); }

  std::optional<double> operator_complexity() const override { return amg.operator_complexity(); }

private:
  SparseMatrixPtr scaled_copy(const SparseMatrix &matrix) const
  {
    return scaled_matrix(matrix, partition->constant(factor), partition->constant(1));
  }

  AmgSettings gathered(AmgSettings settings) const
  {
    for (Vector &mode : settings.near_null_space)
    {
      Vector whole(partition->n_unknowns());
      partition->replicate(mode, whole.data());
      mode = std::move(whole);
    }
    return settings;
  }

  SparseMatrixPtr gathered_copy(const SparseMatrix &matrix) const
  {
    std::vector<MatrixEntry> own;
    matrix.for_each_entry(
        [&](const MatrixEntry &entry) {
          own.push_back({entry.row, entry.column, factor * entry.value});
        });
    const auto whole = std::make_shared<Partition>(Communicator::alone(), partition->n_unknowns());
    MatrixBuilder builder(whole, whole);
    for (const MatrixEntry &entry : partition->communicator().all_gather(own))
      builder.insert(entry);
    return builder.finish();
  }

  std::shared_ptr<const Partition> partition;
  double factor;
  bool is_gathered;
  Amg amg;
};
} // namespace

std::unique_ptr<Preconditioner> make_amg(SparseMatrixPtr matrix, const bool is_singular,
                                         const AmgSettings &settings)
{
  // ML takes entries below fixed sizes for zero. A power of two brings them near 1, and changes no digit.
  const Communicator &communicator = matrix->space().communicator();
  const Vector diagonal = matrix->diagonal();
  const double least = communicator.min(diagonal.empty() ? HUGE_VAL : *boost::min_element(diagonal));
  const bool is_scaled = std::isnormal(least) && least > 0 && (least < 1e-4 || least > 1e10);

  // It also hangs on a tiny matrix that is spread over several ranks. Up to this size it has one level anyway.
  constexpr std::uint64_t most_gathered = 2000;
  const bool is_gathered = communicator.size() > 1 && matrix->space().n_unknowns() <= most_gathered;

  if (!is_scaled && !is_gathered)
    return std::make_unique<Amg>(std::move(matrix), is_singular, settings);
  return std::make_unique<AmgOnCopy>(*matrix, is_scaled ? std::ldexp(1.0, -std::ilogb(least)) : 1, is_gathered,
                                     is_singular, settings);
}

CoarseSolver with_ml(CoarseSolver solver)
{
  if (solver.method != CoarseMethod::amg || !is_mpi_running())
    return solver;
  solver.amg = [](const SparseMatrixPtr &matrix, const bool is_singular)
  { return make_amg(matrix, is_singular, {AmgSmoother::gauss_seidel}); };
  solver.amg_name = "amg";
  return solver;
}
} // namespace strata
