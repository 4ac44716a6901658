#include <strata/problem/matrix_problem.h>

#include "problem/matrix_files.h"

namespace strata
{
MatrixProblem::MatrixProblem(const Setting &matrix_file, const Setting &rhs_file, const Communicator &communicator,
                             InputCache *inputs)
{
  InputCache for_now;
  const MatrixFiles files({matrix_file, rhs_file}, inputs != nullptr ? *inputs : for_now);
  if (files.loads->size() > 1)
    rhs_file.reject("a MatrixProblem takes one column. Give the others to Solver::solve().");
  size = static_cast<GlobalIndex>(files.matrix->size());
  const auto [first, end] = even_range(communicator, size);
  for (GlobalIndex i = first; i < end; ++i)
  {
    const SparseRow row = files.matrix->rows.row(i);
    for (int k = 0; k < row.length; ++k)
      entries.push_back({i, row.columns[k], row.values[k] - (row.columns[k] == i ? files.excess_of(i) : 0)});
  }
  rhs.assign(files.loads->front().begin() + first, files.loads->front().begin() + end);
  is_singular = files.is_singular();
  lowest_eigenvalue = files.lowest_eigenvalue;
  n_floating_pieces = files.n_floating_pieces;
}
} // namespace strata
