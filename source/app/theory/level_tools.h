#pragma once

#include <strata/algebra/lanczos.h>
#include <strata/multilevel/matrix_level.h>

namespace strata
{
struct Range
{
  double low;
  double high;
};

/// Finds extreme eigenvalues, and remembers whether all of them converged.
class EigenvalueFinder
{
public:
  explicit EigenvalueFinder(std::function<void(unsigned)> observer = {}) : observer(std::move(observer)) {}

  /// The range of x'Ax / x'Cx, given A and the inverse of C.
  Range range(const Space &space, const Operator &a, const Operator &c_inverse)
  {
    return find(space, a, c_inverse, SpectrumEnds::both);
  }

  /// Its upper end alone.
  double largest(const Space &space, const Operator &a, const Operator &c_inverse)
  {
    return find(space, a, c_inverse, SpectrumEnds::largest).high;
  }

  bool all_converged() const { return converged; }

private:
  Range find(const Space &space, const Operator &a, const Operator &b, SpectrumEnds ends);

  std::function<void(unsigned)> observer;
  bool converged = true;
};

/// A matrix with its inverse, which is made when it is first needed.
struct InvertibleMatrix
{
  const Matrix &matrix;
  Lazy<Operator> inverse;
};

/// One level as the theory sees it.
struct TheoryLevel
{
  std::shared_ptr<const MatrixLevel> level;
  double h;
  /// A_l, of the problem's form.
  InvertibleMatrix stiffness;
  /// K_l, of the H1 seminorm.
  InvertibleMatrix laplacian;
  /// M_l
  InvertibleMatrix mass;

  const Space &space() const { return level->space(); }

  bool is_empty() const { return space().n_unknowns() == 0; }
};

using TheoryLevels = std::vector<TheoryLevel>;

/// The Laplacian is that of the finest level. It goes down by Galerkin products like the others.
TheoryLevels make_theory_levels(const std::vector<std::shared_ptr<const MatrixLevel>> &levels,
                                SparseMatrixPtr laplacian);

/// The product of an operator with a vector of the same space.
Vector operator*(const Operator &a, const Vector &x);

Vector operator-(Vector x, const Vector &y);

/// For a Laplacian on all nodes, whose kernel is the constants: an inverse that is right for the loads that sum to
/// zero, up to a constant. Collective.
std::shared_ptr<const Operator> seminorm_inverse(const SparseMatrix &laplacian);

Levels spaces_of(const TheoryLevels &levels);
} // namespace strata
