#include "multilevel/local_levels.h"

#include "multilevel/level_nodes.h"

#include <cmath>
#include <utility>

namespace strata
{
namespace
{
using Blocks = Lazy<std::vector<SparseMatrixPtr>>;

Blocks lazy_blocks(const std::shared_ptr<const LevelNodes> &nodes, const Lazy<SparseMatrix> &matrix)
{
  return Blocks(
      [nodes, matrix]
      { return std::make_shared<std::vector<SparseMatrixPtr>>(nodes->galerkin_blocks(matrix.shared())); });
}

/// What the geometries of all levels share.
struct SharedGeometry
{
  std::shared_ptr<const LevelNodes> nodes;
  Blocks mass, weighted_mass;
  Lazy<std::vector<Vector>> measures;
  std::vector<Lazy<Vector>> coordinates;
};

class LocalGeometry final : public LevelGeometry
{
public:
  LocalGeometry(SharedGeometry shared, const std::size_t l, const LevelScale &scale)
      : shared(std::move(shared)), l(l), level_scale(scale)
  {
  }

  LevelScale scale() const override { return level_scale; }

  const Matrix &mass() const override { return *(*shared.mass)[l]; }

  const Matrix &weighted_mass() const override { return *(*shared.weighted_mass)[l]; }

  Vector weighted_measures() const override { return (*shared.measures)[l]; }

  Vector coordinates(const unsigned direction) const override
  {
    return shared.nodes->on_level(l, *shared.coordinates.at(direction));
  }

  Vector new_nodes() const override
  {
    Vector is_new;
    for (const int node : shared.nodes->nodes[l])
      is_new.push_back(shared.nodes->birth[node] == static_cast<int>(l) ? 1 : 0);
    return is_new;
  }

private:
  SharedGeometry shared;
  std::size_t l;
  LevelScale level_scale;
};
} // namespace

LocalLevels::LocalLevels(const Genealogy &genealogy, const NodalData &data, const unsigned coarsest)
    : nodes(std::make_shared<const LevelNodes>(genealogy, *data.stiffness, coarsest))
{
  SharedGeometry shared{nodes,
                        lazy_blocks(nodes, data.mass),
                        lazy_blocks(nodes, data.weighted_mass),
                        Lazy<std::vector<Vector>>(
                            [nodes = nodes, measures = data.weighted_measures]
                            { return std::make_shared<std::vector<Vector>>(nodes->restrictions(measures())); }),
                        {}};
  for (unsigned d = 0; d < 3; ++d)
    shared.coordinates.emplace_back([coordinates = data.coordinates, d]
                                    { return std::make_shared<Vector>(coordinates(d)); });
  for (std::size_t l = 0; l < nodes->partitions.size(); ++l)
  {
    const unsigned number = coarsest + l;
    geometries.push_back(std::make_shared<LocalGeometry>(
        shared, l,
        LevelScale{data.scale.dimension, number, std::ldexp(data.scale.mesh_size, -static_cast<int>(number))}));
  }
}

std::vector<std::shared_ptr<const MatrixLevel>> LocalLevels::make_levels(const SparseMatrixPtr &stiffness) const
{
  const Blocks blocks = lazy_blocks(nodes, Lazy<SparseMatrix>::of(stiffness));
  std::vector<LevelScope> scopes = nodes->scopes(*stiffness);
  std::vector<std::shared_ptr<const MatrixLevel>> levels;
  for (std::size_t l = 0; l < geometries.size(); ++l)
  {
    const MatrixLevel level(nodes->partitions[l], Lazy<SparseMatrix>([blocks, l] { return (*blocks)[l]; }),
                            nodes->prolongations[l], geometries[l]);
    levels.push_back(level.with_scope(std::move(scopes[l])));
  }
  return levels;
}

std::unique_ptr<Hierarchy> LocalLevels::make_hierarchy(const SparseMatrixPtr &stiffness,
                                                       const std::optional<DegreeLevel> &degree_level) const
{
  auto levels = make_levels(stiffness);
  if (degree_level)
    levels.push_back(degree_level->level->with_higher_degree());
  return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
}
} // namespace strata
