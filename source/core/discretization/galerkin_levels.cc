#include <strata/discretization/galerkin_levels.h>

#include "discretization/cell_quadrature.h"

#include <strata/algebra/builders.h>

#include <cmath>

namespace strata
{
namespace
{
class MeshGeometry final : public LevelGeometry
{
public:
  MeshGeometry(const std::shared_ptr<const LevelMeshes> &meshes, const LevelScale &scale,
               SparseMatrixPtr prolongation, Lazy<SparseMatrix> mass, const Lazy<CellMeans> &means)
      : meshes(meshes),
        level_scale(scale),
        partition(meshes->partition(scale.number)),
        prolongation(std::move(prolongation)),
        mass_matrix(std::move(mass)),
        means(means),
        weighted_mass_matrix(
            [meshes, means, level = scale.number]
            {
              const std::vector<CellCoefficients> &cell_means = means->on_level(level);
              return assemble_on_level(*meshes, level,
                                       [&](const std::size_t c) {
                                         return CellCoefficients{0, cell_means[c].diffusion};
                                       });
            })
  {
  }

  LevelScale scale() const override { return level_scale; }

  const Matrix &mass() const override { return *mass_matrix; }

  const Matrix &weighted_mass() const override { return *weighted_mass_matrix; }

  Vector new_nodes() const override
  {
    // An old node takes over the value of a coarse one as it is.
    Vector is_new = partition->constant(1);
    if (prolongation)
      prolongation->for_each_entry(
          [&](const MatrixEntry &entry)
          {
            if (entry.value == 1)
              is_new[entry.row - partition->first()] = 0;
          });
    return is_new;
  }

  Vector coordinates(const unsigned direction) const override
  {
    VectorBuilder builder(*partition, Repeats::overwrite);
    meshes->for_each_cell(level_scale.number,
                          [&](const LevelCell &cell)
                          {
                            for (unsigned v = 0; v < meshes->type.n_vertices(); ++v)
                              builder.insert(cell.nodes[v], cell.cell.vertices[v][direction]);
                          });
    return builder.finish();
  }

  Vector weighted_measures() const override
  {
    VectorBuilder builder(*partition);
    CellQuadrature quadrature(meshes->type, 2);
    auto mean = means->on_level(level_scale.number).begin();
    meshes->for_each_cell(level_scale.number,
                          [&](const LevelCell &cell)
                          {
                            const std::vector<QuadraturePoint> &points = quadrature.on_cell(cell.cell);
                            for (unsigned v = 0; v < meshes->type.n_vertices(); ++v)
                            {
                              double integral = 0;
                              for (const QuadraturePoint &point : points)
                                integral += point.weight * point.values[v];
                              builder.insert(cell.nodes[v], mean->diffusion * integral);
                            }
                            ++mean;
                          });
    return builder.finish();
  }

private:
  std::shared_ptr<const LevelMeshes> meshes;
  LevelScale level_scale;
  std::shared_ptr<const Partition> partition;
  SparseMatrixPtr prolongation;
  Lazy<SparseMatrix> mass_matrix;
  Lazy<CellMeans> means;
  Lazy<SparseMatrix> weighted_mass_matrix;
};
} // namespace

std::vector<std::shared_ptr<const MatrixLevel>>
make_galerkin_levels(const std::shared_ptr<const LevelMeshes> &meshes, const double h_0,
                     const FinestLevelData &finest)
{
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  Lazy<SparseMatrix> stiffness = finest.stiffness;
  Lazy<SparseMatrix> mass = finest.mass;
  for (unsigned l = meshes->finest;; --l)
  {
    const SparseMatrixPtr prolongation = l > meshes->coarsest ? meshes->make_prolongation(l) : nullptr;
    const auto geometry = std::make_shared<MeshGeometry>(meshes, level_scale(meshes->type.dimension, l, h_0),
                                                         prolongation, mass, finest.means);
    levels.insert(levels.begin(),
                  std::make_shared<MatrixLevel>(meshes->partition(l), stiffness, prolongation, geometry));
    if (!prolongation)
      return levels;
    stiffness = lazy_galerkin_product(stiffness, prolongation);
    mass = lazy_galerkin_product(mass, prolongation);
  }
}

std::vector<std::shared_ptr<const MatrixLevel>>
make_problem_levels(const std::shared_ptr<const LevelMeshes> &meshes, const DiscretizationInput &input,
                    const Lazy<SparseMatrix> &stiffness)
{
  const Lazy<SparseMatrix> mass(
      [meshes]
      {
        return assemble_on_level(*meshes, meshes->finest,
                                 [](std::size_t /*cell*/) {
                                   return CellCoefficients{0, 1};
                                 });
      });
  const Lazy<CellMeans> means([meshes, &coefficients = input.problem.coefficients]
                              { return std::make_shared<CellMeans>(*meshes, coefficients); });
  return make_galerkin_levels(meshes, mean_mesh_size(input.coarse_mesh), {stiffness, mass, means});
}

LevelScale level_scale(const unsigned dimension, const unsigned level, const double h_0)
{
  return {dimension, level, std::ldexp(h_0, -static_cast<int>(level))};
}
} // namespace strata
