#include <strata/multilevel/matrix_level.h>

#include <stdexcept>

namespace strata
{
MatrixLevel::MatrixLevel(std::shared_ptr<const Partition> partition, Lazy<SparseMatrix> stiffness,
                         SparseMatrixPtr prolongation, std::shared_ptr<const LevelGeometry> geometry)
    : partition(std::move(partition)),
      stiffness_matrix(std::move(stiffness)),
      prolongation_matrix(std::move(prolongation)),
      level_geometry(std::move(geometry))
{
}

const LevelGeometry &MatrixLevel::geometry() const
{
  if (!level_geometry)
    throw std::logic_error("a geometric level rule was applied to a level without a mesh");
  return *level_geometry;
}

std::shared_ptr<const MatrixLevel> MatrixLevel::with_scope(LevelScope scope) const
{
  const auto copy = std::make_shared<MatrixLevel>(*this);
  copy->level_scope = std::make_shared<LevelScope>(std::move(scope));
  return copy;
}

std::shared_ptr<const MatrixLevel> MatrixLevel::with_higher_degree() const
{
  const auto copy = std::make_shared<MatrixLevel>(*this);
  copy->is_of_higher_degree = true;
  return copy;
}

Lazy<SparseMatrix> lazy_galerkin_product(const Lazy<SparseMatrix> &matrix, const SparseMatrixPtr &prolongation)
{
  return Lazy<SparseMatrix>([matrix, prolongation] { return galerkin_product(*matrix, *prolongation); });
}
} // namespace strata
