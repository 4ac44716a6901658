#include <strata/multilevel/local_levels.h>

#include <strata/algebra/builders.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// Which nodes each level has. Levels are counted from the coarsest here.
class LevelNodes
{
public:
  LevelNodes(const Genealogy &genealogy, const SparseMatrix &stiffness, const unsigned coarsest)
      : all(stiffness.rows()), numbers(all->local_size(), -1)
  {
    for (const unsigned level : genealogy.birth)
      birth.push_back(std::max(level, coarsest) - coarsest);
    find_last_levels(*genealogy.parents, stiffness);
    const double finest = all->communicator().max(last.empty() ? 0 : *std::max_element(last.begin(), last.end()));
    nodes.resize(static_cast<std::size_t>(finest) + 1);
    for (std::size_t i = 0; i < birth.size(); ++i)
      for (auto l = static_cast<std::size_t>(birth[i]); static_cast<double>(l) <= last[i]; ++l)
        nodes[l].push_back(static_cast<int>(i));
    for (const std::vector<int> &level : nodes)
      partitions.push_back(std::make_shared<Partition>(all->communicator(), level.size()));
    for (std::size_t l = 0; l < nodes.size(); ++l)
      prolongations.push_back(l == 0 ? nullptr : make_prolongation(l, *genealogy.parents));
  }

  std::vector<LevelScope> scopes(const SparseMatrix &stiffness) const
  {
    // A node may be smoothed for as long as all its neighbours are on the level too.
    const Vector last_of_column = stiffness.at_columns(last);
    Vector last_inside = last;
    for (std::size_t i = 0; i < last.size(); ++i)
      for_each_nonzero(stiffness.row(i), [&](const int column, double /*value*/)
                       { last_inside[i] = std::min(last_inside[i], last_of_column[column]); });

    std::vector<LevelScope> result(nodes.size());
    for (std::size_t l = 0; l < nodes.size(); ++l)
      for (const int node : nodes[l])
      {
        if (last[node] == static_cast<double>(l))
          result[l].exits.push_back({static_cast<int>(result[l].inside.size()), node});
        result[l].inside.push_back(static_cast<double>(l) <= last_inside[node] ? 1 : 0);
      }
    return result;
  }

  /// Going from level l to l - 1 changes only entries between nodes of level l. So an entry of the finest matrix
  /// is as it was until the first level that has both its nodes, and joins the Galerkin products there.
  std::vector<SparseMatrixPtr> galerkin_blocks(const SparseMatrix &matrix) const
  {
    const Vector last_of_column = matrix.at_columns(last);
    const std::vector<GlobalIndex> columns = matrix.column_indices();
    std::vector<SparseMatrixPtr> blocks(nodes.size());
    for (std::size_t l = nodes.size(); l-- > 0;)
    {
      const bool has_finer = l + 1 < nodes.size() && partitions[l + 1]->n_unknowns() > 0;
      blocks[l] = make_rows(l, l, has_finer ? galerkin_product(*blocks[l + 1], *prolongations[l + 1]) : nullptr,
                            [&](const int node, const auto &add)
                            {
                              for_each_nonzero(matrix.row(node),
                                               [&](const int column, const double value)
                                               {
                                                 if (std::min(last[node], last_of_column[column]) ==
                                                     static_cast<double>(l))
                                                   add(columns[column], value);
                                               });
                            });
    }
    return blocks;
  }

  Vector on_level(const std::size_t l, const Vector &values) const
  {
    Vector part;
    for (const int node : nodes[l])
      part.push_back(values[node]);
    return part;
  }

  /// P_l' x on the nodes of each level.
  std::vector<Vector> restrictions(const Vector &x) const
  {
    std::vector<Vector> parts(nodes.size());
    for (std::size_t l = nodes.size(); l-- > 0;)
    {
      parts[l] = partitions[l]->zeros();
      if (l + 1 < nodes.size())
        prolongations[l + 1]->apply_transpose(parts[l + 1], parts[l]);
      for (std::size_t i = 0; i < nodes[l].size(); ++i)
        parts[l][i] += last[nodes[l][i]] == static_cast<double>(l) ? x[nodes[l][i]] : 0;
    }
    return parts;
  }

  Vector birth;
  std::vector<std::shared_ptr<const Partition>> partitions;
  std::vector<SparseMatrixPtr> prolongations;

private:
  template <typename Visitor>
  static void for_each_nonzero(const SparseRow &row, const Visitor &visit)
  {
    for (int k = 0; k < row.length; ++k)
      if (row.values[k] != 0)
        visit(row.columns[k], row.values[k]);
  }

  /// A node changes when it is a parent. In a finite element matrix it then also meets all its neighbours on some
  /// level, and the second pass makes sure of that for any matrix.
  void find_last_levels(const SparseMatrix &parents, const SparseMatrix &stiffness)
  {
    VectorBuilder latest_child(*all, Repeats::maximum);
    parents.for_each_entry([&](const MatrixEntry &entry)
                           { latest_child.insert(entry.column, birth[entry.row - all->first()]); });
    last = latest_child.finish();
    const Vector birth_of_column = stiffness.at_columns(birth);
    for (std::size_t i = 0; i < last.size(); ++i)
    {
      last[i] = std::max(last[i], birth[i]);
      for_each_nonzero(stiffness.row(i), [&](const int column, double /*value*/)
                       { last[i] = std::max(last[i], birth_of_column[column]); });
    }
  }

  SparseMatrixPtr make_prolongation(const std::size_t l, const SparseMatrix &parents) const
  {
    const std::vector<GlobalIndex> columns = parents.column_indices();
    return make_rows(l, l - 1, nullptr,
                     [&](const int node, const auto &add)
                     {
                       if (birth[node] < static_cast<double>(l))
                         add(all->first() + node, 1);
                       else
                         for_each_nonzero(parents.row(node), [&](const int column, const double value)
                                          { add(columns[column], value); });
                     });
  }

  /// A matrix between two levels: the one given, if any, plus the entries that the function lists for each node.
  /// It names their columns as unknowns of the finest space, and those that the level lacks are left out.
  template <typename ListEntries>
  SparseMatrixPtr make_rows(const std::size_t row_level, const std::size_t column_level,
                            const SparseMatrixPtr &start, const ListEntries &list_entries) const
  {
    std::vector<GlobalIndex> columns;
    for (const int node : nodes[row_level])
      list_entries(node, [&](const GlobalIndex column, double /*value*/) { columns.push_back(column); });
    const std::vector<GlobalIndex> renumbered = numbers_on(column_level, columns);

    const std::vector<GlobalIndex> start_columns = start ? start->column_indices() : std::vector<GlobalIndex>();
    CompressedRows rows;
    auto next = renumbered.begin();
    for (std::size_t i = 0; i < nodes[row_level].size(); ++i)
    {
      if (start)
        for_each_nonzero(start->row(i),
                         [&](const int column, const double value) { rows.append(start_columns[column], value); });
      list_entries(nodes[row_level][i],
                   [&](GlobalIndex /*column*/, const double value)
                   {
                     if (const GlobalIndex column = *next++; column >= 0)
                       rows.add(column, value);
                   });
      rows.end_row();
    }
    return rows.to_matrix(partitions[row_level], partitions[column_level]);
  }

  /// Its cost is in proportion to the level, and not to the finest space.
  std::vector<GlobalIndex> numbers_on(const std::size_t l, const std::vector<GlobalIndex> &unknowns) const
  {
    GlobalIndex next = partitions[l]->first();
    for (const int node : nodes[l])
      numbers[node] = next++;
    std::vector<GlobalIndex> found = all->fetch_indices(numbers, unknowns);
    for (const int node : nodes[l])
      numbers[node] = -1;
    return found;
  }

  std::shared_ptr<const Partition> all;
  /// The finest level of each node.
  Vector last;
  std::vector<std::vector<int>> nodes;
  /// -1 between the calls of numbers_on().
  mutable std::vector<GlobalIndex> numbers;
};

using Blocks = Lazy<std::vector<SparseMatrixPtr>>;

Blocks lazy_blocks(const std::shared_ptr<const LevelNodes> &nodes, const Lazy<SparseMatrix> &matrix)
{
  return Blocks([nodes, matrix]
                { return std::make_shared<std::vector<SparseMatrixPtr>>(nodes->galerkin_blocks(*matrix)); });
}

/// What the geometries of all levels share.
struct SharedGeometry
{
  std::shared_ptr<const LevelNodes> nodes;
  Blocks mass, weighted_mass;
  Lazy<std::vector<Vector>> measures;
  std::function<Vector(unsigned)> coordinates;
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
    return shared.nodes->on_level(l, shared.coordinates(direction));
  }

  Vector new_nodes() const override
  {
    Vector is_new = shared.nodes->on_level(l, shared.nodes->birth);
    for (double &entry : is_new)
      entry = entry == static_cast<double>(l) ? 1 : 0;
    return is_new;
  }

private:
  SharedGeometry shared;
  std::size_t l;
  LevelScale level_scale;
};
} // namespace

std::unique_ptr<Hierarchy> make_local_hierarchy(const Genealogy &genealogy, const NodalData &data,
                                                const unsigned coarsest, std::optional<DegreeLevel> degree_level)
{
  const auto nodes = std::make_shared<const LevelNodes>(genealogy, *data.stiffness, coarsest);
  const Blocks stiffness = lazy_blocks(nodes, Lazy<SparseMatrix>::of(data.stiffness));
  const SharedGeometry shared{nodes, lazy_blocks(nodes, data.mass), lazy_blocks(nodes, data.weighted_mass),
                              Lazy<std::vector<Vector>>(
                                  [nodes, measures = data.weighted_measures] {
                                    return std::make_shared<std::vector<Vector>>(nodes->restrictions(measures()));
                                  }),
                              data.coordinates};
  std::vector<LevelScope> scopes = nodes->scopes(*data.stiffness);
  Levels levels;
  for (std::size_t l = 0; l < nodes->partitions.size(); ++l)
  {
    const unsigned number = coarsest + l;
    const LevelScale scale{data.scale.dimension, number,
                           std::ldexp(data.scale.mesh_size, -static_cast<int>(number))};
    const MatrixLevel level(nodes->partitions[l], Lazy<SparseMatrix>([stiffness, l] { return (*stiffness)[l]; }),
                            nodes->prolongations[l], std::make_shared<LocalGeometry>(shared, l, scale));
    levels.push_back(level.with_scope(std::move(scopes[l])));
  }
  if (degree_level)
    levels.push_back(degree_level->level->with_higher_degree());
  return std::make_unique<Hierarchy>(std::move(levels));
}
} // namespace strata
