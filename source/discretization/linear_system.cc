#include <strata/discretization/linear_system.h>

#include <strata/algebra/builders.h>
#include <strata/problem/matrix_problem.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
class MatrixSystem final : public LinearSystem
{
public:
  MatrixSystem(const MatrixProblem &problem, const Communicator &communicator)
      : load(problem.rhs), lowest_eigenvalue(problem.lowest_eigenvalue)
  {
    const std::shared_ptr<const Partition> partition = even_partition(communicator, problem.size);
    MatrixBuilder builder(partition, partition);
    for (const MatrixEntry &entry : problem.entries)
      builder.insert(entry);
    stiffness = builder.finish();
  }

  const Matrix &matrix() const override { return *stiffness; }

  const Vector &rhs() const override { return load; }

  SparseMatrixPtr sparse_matrix() const override { return stiffness; }

  SolutionSummary summarize(const Vector &x) const override { return summarize_unknowns(*stiffness, x); }

  Vector mean_weights() const override { return space().constant(1); }

  SystemScales scales() const override
  {
    return {lowest_eigenvalue, std::sqrt(static_cast<double>(space().n_unknowns()))};
  }

private:
  SparseMatrixPtr stiffness;
  Vector load;
  double lowest_eigenvalue;
};
} // namespace

std::shared_ptr<const DifferenceForm> LinearSystem::difference_form() const
{
  if (!sparse_matrix())
    throw std::logic_error("a system without a sparse matrix must have a difference form of its own");
  return make_difference_form(sparse_matrix(), rhs());
}

std::unique_ptr<LinearSystem> make_matrix_system(const MatrixProblem &problem, const Communicator &communicator)
{
  return std::make_unique<MatrixSystem>(problem, communicator);
}

SolutionSummary DirichletLifting::summarize(const Matrix &matrix, const Vector &x) const
{
  // a(x + g, x + g) = x'Ax + 2 a(g, x) + a(g, g)
  const SolutionSummary inner = summarize_unknowns(matrix, x);
  return {inner.energy + 2 * matrix.space().dot(x, products) + energy, std::max(inner.maximum, largest_value)};
}

SolutionSummary summarize_unknowns(const Matrix &matrix, const Vector &x)
{
  Vector product = matrix.space().zeros();
  matrix.apply(x, product);
  return {matrix.space().dot(x, product),
          matrix.space().communicator().max(x.empty() ? -HUGE_VAL : *std::max_element(x.begin(), x.end()))};
}

double energy_of_one(const Matrix &matrix)
{
  const Vector one = matrix.space().constant(1);
  Vector product = matrix.space().zeros();
  matrix.apply(one, product);
  return matrix.space().dot(one, product);
}
} // namespace strata
