#include <strata/algebra/amg.h>

#include <deal.II/lac/trilinos_precondition.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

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
    data.set_parameters(parameters, constant_modes, matrix->epetra());
    if (is_singular)
    {
      // A factorization would divide by a pivot that is all rounding error.
      parameters.set("coarse: type", "symmetric Gauss-Seidel");
      parameters.set("coarse: sweeps", 10);
      parameters.set("coarse: max size", 100);
    }
    amg.initialize(matrix->epetra(), parameters);
  }

  void apply(const Vector &x, Vector &result) const override
  {
    const Epetra_Map &map = matrix->space().epetra_map();
    Epetra_Vector target(View, map, result.data());
    amg.trilinos_operator().ApplyInverse(Epetra_Vector(View, map, const_cast<double *>(x.data())), target);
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
  dealii::TrilinosWrappers::PreconditionAMG amg;
};
} // namespace

std::unique_ptr<Preconditioner> make_amg(SparseMatrixPtr matrix, const bool is_singular,
                                         const AmgSettings &settings)
{
  return std::make_unique<Amg>(std::move(matrix), is_singular, settings);
}
} // namespace strata
