#include <strata/algebra/coarse_solver.h>

#include <strata/algebra/amg.h>
#include <strata/algebra/cholesky.h>

namespace strata
{
std::unique_ptr<Operator> CoarseSolver::invert(const SparseMatrixPtr &matrix) const
{
  // "Cheap" is about a second of factorization. Beyond the first limit it is not worth ordering the matrix to see.
  constexpr std::uint64_t most_unknowns = 200000;
  constexpr double most_operations = 3e9;

  const bool is_automatic = method == CoarseMethod::automatic;
  if (method == CoarseMethod::direct || (is_automatic && matrix->space().n_unknowns() <= most_unknowns))
  {
    auto cholesky = std::make_unique<Cholesky>(*matrix, is_singular);
    if (!is_automatic || cholesky->floating_point_operations() <= most_operations)
    {
      cholesky->factorize();
      return cholesky;
    }
  }
  AmgSettings settings;
  settings.sweeps = 2;
  return make_amg(matrix, is_singular, settings);
}
} // namespace strata
