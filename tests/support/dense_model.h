#pragma once

#include <strata/mesh/mesh.h>
#include <strata/multilevel/hierarchy.h>
#include <strata/problem/problem.h>

#include <deal.II/lac/full_matrix.h>

namespace strata::test
{
using Dense = dealii::FullMatrix<double>;

Dense operator*(const Dense &a, const Dense &b);
Dense operator*(double factor, Dense a);
Dense operator+(Dense a, const Dense &b);
Dense operator-(Dense a, const Dense &b);
Dense transposed(const Dense &a);
Dense inverse(Dense a);
Dense identity(std::size_t n);
Dense diagonal_of(const Dense &a);

/// The eigenvalues of x'Ax / x'Cx, in ascending order.
std::vector<double> eigenvalues(const Dense &a, const Dense &c);

/// A level, written down from its definitions.
struct DenseLevel
{
  double h;
  std::vector<Point> nodes;
  /// The values of the level's basis functions at the finest nodes.
  Dense prolongation;
  /// The matrix of the identity on the new nodes.
  Dense new_nodes;
  Dense weighted_mass;
  /// diag((1, psi_i)_{l,omega})
  Dense weighted_measures;
};

/// A small problem as dense matrices over the unknowns. It shares the meshes and the quadrature with the product,
/// and nothing of the numbering, the transfers, the averaging or the sweeps. Every rank has all of it.
struct DenseModel
{
  DenseModel(const Mesh &coarse, const Problem &problem, unsigned refinements);

  /// P'AP on a level.
  Dense on_level(const Dense &matrix, unsigned level) const;

  /// The matrix of an operator on a finest level of the product, in this model's numbering.
  Dense matrix_of(const Operator &a, const Level &finest) const;

  /// A vector of such a level, as a column.
  Dense column_of(const Vector &x, const Level &finest) const;

  Dense stiffness, mass, laplacian;
  std::vector<DenseLevel> levels;
};

/// The largest difference of two matrices, relative to the diagonal of the second.
double relative_difference(const Dense &a, const Dense &b);
} // namespace strata::test
