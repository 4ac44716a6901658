#include "dealii/assembled/forest.h"

#include "base/ranges.h"
#include "dealii/assembled/curved_geometry.h"
#include "dealii/assembled/vertex_space.h"
#include "mesh/pinches.h"

#include <strata/algebra/builders.h>
#include <strata/base/errors.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_tools.h>

namespace strata
{
namespace
{
using dealii::types::global_dof_index;

/// Visits this rank's cells of a level, and its ghost cells too if asked. A rank may lack the level altogether.
template <int dim, typename Visitor>
void for_cells(const dealii::DoFHandler<dim> &handler, const unsigned level, const bool with_ghosts,
               const Visitor &visit)
{
  const dealii::Triangulation<dim> &triangulation = handler.get_triangulation();
  if (level >= triangulation.n_levels())
    return;
  const dealii::types::subdomain_id rank = triangulation.locally_owned_subdomain();
  const bool is_finest = level + 1 == triangulation.n_global_levels();
  for (const auto &cell : handler.cell_iterators_on_level(level))
    if (const auto owner = is_finest ? cell->subdomain_id() : cell->level_subdomain_id();
        owner == rank || (with_ghosts && owner != dealii::numbers::artificial_subdomain_id))
      visit(cell);
}

/// Tells the DoFs of one level into unknowns and Dirichlet nodes.
template <int dim>
class LevelNumbering
{
public:
  LevelNumbering(const dealii::DoFHandler<dim> &handler, const unsigned level, const DiscretizationInput &input)
      : level(level),
        is_finest(level == input.refinements),
        relevant(is_finest ? dealii::DoFTools::extract_locally_relevant_dofs(handler)
                           : dealii::DoFTools::extract_locally_relevant_level_dofs(handler, level))
  {
    const dealii::IndexSet &owned =
        is_finest ? handler.locally_owned_dofs() : handler.locally_owned_mg_dofs(level);

    // The owner of a DoF sees all the cells around it.
    const CellType type = input.coarse_mesh.type;
    std::vector<NodeCode> own_codes(owned.n_elements(), dirichlet_code(not_dirichlet));
    for_cells(handler, level, true,
              [&](const auto &cell)
              {
                for (unsigned f = 0; f < type.n_faces(); ++f)
                  for (unsigned v = 0; cell->at_boundary(f) && v < type.n_vertices(); ++v)
                    if (const global_dof_index dof = dof_at(cell, v);
                        contains(type.face_vertices(f), v) && owned.is_element(dof))
                    {
                      NodeCode &code = own_codes[owned.index_within_set(dof)];
                      code = std::min<NodeCode>(code, dirichlet_code(input.problem.boundary.dirichlet_entry(
                                                          label_of(cell->face(f)->boundary_id()))));
                    }
              });

    auto is_free = mapped<bool>(own_codes, [](const NodeCode code) { return code >= 0; });
    const Selection unknowns(labels_of(owned), is_free, input.communicator);
    partition = unknowns.partition();
    const auto &own_dofs = unknowns.items();
    for (std::size_t i = 0; i < own_dofs.size(); ++i)
      own_codes[own_dofs[i]] = partition->first() + static_cast<GlobalIndex>(i);
    codes = unknowns.fetch_indices(own_codes, labels_of(relevant));
  }

  /// The finest level goes by the active DoFs, so that a solver without levels never needs the others.
  template <typename CellIterator>
  global_dof_index dof_at(const CellIterator &cell, const unsigned vertex) const
  {
    return is_finest ? cell->vertex_dof_index(vertex, 0) : cell->mg_vertex_dof_index(level, vertex, 0);
  }

  NodeCode node(const global_dof_index dof) const { return codes[relevant.index_within_set(dof)]; }

  template <typename CellIterator>
  NodeCode node_at(const CellIterator &cell, const unsigned vertex) const
  {
    return node(dof_at(cell, vertex));
  }

  unsigned level;
  bool is_finest;
  dealii::IndexSet relevant;
  std::vector<NodeCode> codes;

  std::shared_ptr<const Partition> partition;
};

template <int dim>
class ForestLevels final : public LevelMeshes
{
public:
  using Numberings = std::vector<std::shared_ptr<const LevelNumbering<dim>>>;

  ForestLevels(const dealii::DoFHandler<dim> &handler, Numberings numberings, const unsigned coarsest)
      : LevelMeshes({dim, CellShape::cube}, coarsest, numberings.size() - 1),
        handler(handler),
        numberings(std::move(numberings))
  {
  }

  std::shared_ptr<const Partition> partition(const unsigned level) const override
  {
    return numberings[level]->partition;
  }

  SparseMatrixPtr make_prolongation(const unsigned level) const override
  {
    // The nodes of the children are a lattice of 3^d, in which each is the mean of some vertices of the parent.
    struct Source
    {
      unsigned child, vertex;
      VertexSet parents;
    };

    std::vector<Source> sources;
    for (unsigned child = 0; child < 1U << dim; ++child)
      for (unsigned v = 0; v < 1U << dim; ++v)
        if ((child & ~v) == 0)
          sources.push_back({child, v, type.parent_vertices(child, v)});

    MatrixBuilder builder(partition(level), partition(level - 1), Repeats::overwrite);
    for_cells(handler, level - 1, false,
              [&](const auto &parent)
              {
                std::array<NodeCode, most_cell_vertices> columns{};
                for (unsigned w = 0; w < type.n_vertices(); ++w)
                  columns[w] = numberings[level - 1]->node_at(parent, w);
                for (const Source &source : sources)
                {
                  const NodeCode row = numberings[level]->node_at(parent->child(source.child), source.vertex);
                  for (unsigned w = 0; row >= 0 && w < type.n_vertices(); ++w)
                    if (contains(source.parents, w) && columns[w] >= 0)
                      builder.insert({row, columns[w], 1.0 / count(source.parents)});
                }
              });
    return builder.finish();
  }

  void for_each_cell(const unsigned level, const CellVisitor &visit) const override
  {
    for_cells(handler, level, false,
              [&](const auto &cell)
              {
                LevelCell level_cell{geometry_of(cell, type), cell->material_id(), {}, {}};
                for (unsigned v = 0; v < type.n_vertices(); ++v)
                {
                  level_cell.nodes[v] = numberings[level]->node_at(cell, v);
                  level_cell.vertex_numbers[v] = cell->vertex_index(v);
                }
                visit(level_cell);
              });
  }

  Vector combine_children(const unsigned level, const Vector &values, const Combination combination) const override
  {
    const dealii::Triangulation<dim> &triangulation = handler.get_triangulation();
    std::vector<double> by_index(level < triangulation.n_levels() ? triangulation.n_raw_cells(level) : 0);
    auto value = values.begin();
    for_cells(handler, level, false, [&](const auto &cell) { by_index[cell->index()] = *value++; });

    // A parent belongs to the owner of its first child, for which the other children are ghost cells at worst.
    using Iterator = typename dealii::DoFHandler<dim>::level_cell_iterator;
    dealii::GridTools::exchange_cell_data_to_level_ghosts<double, dealii::DoFHandler<dim>>(
        handler, [&](const Iterator &cell) { return by_index[cell->index()]; },
        [&](const Iterator &cell, const double &ghost_value) { by_index[cell->index()] = ghost_value; },
        [&](const Iterator &cell) { return cell->level() == static_cast<int>(level); });

    Vector combined;
    for_cells(handler, level - 1, false,
              [&](const auto &parent)
              {
                double result = by_index[parent->child_index(0)];
                for (unsigned child = 1; child < type.n_children(); ++child)
                {
                  const double next = by_index[parent->child_index(child)];
                  result = combination == Combination::sum ? result + next : std::max(result, next);
                }
                combined.push_back(result);
              });
    return combined;
  }

private:
  const dealii::DoFHandler<dim> &handler;
  Numberings numberings;
};

template <int dim>
void create_mesh(dealii::Triangulation<dim> &triangulation, const DiscretizationInput &input)
{
  const Mesh &mesh = input.coarse_mesh;
  check_no_pinches(mesh, input.communicator.size());
  std::vector<dealii::Point<dim>> vertices;
  std::transform(mesh.vertices.begin(), mesh.vertices.end(), std::back_inserter(vertices), from_point<dim>);
  std::vector<dealii::CellData<dim>> cells(mesh.n_cells());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    cells[c].material_id = mesh.cell_materials[c];
    for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
      cells[c].vertices[v] = mesh.vertex_of(c, v);
  }
  try
  {
    dealii::GridTools::consistently_order_cells(cells);
  }
  catch (const dealii::ExceptionBase &)
  {
    throw InputError(
        "Mesh/File: deal.II cannot orient the edges of this mesh, which is twisted like a Moebius strip. "
        "The geometric methods of degree 1 run on it with Solver/Backend = patches.");
  }
  triangulation.create_triangulation(vertices, cells, {});

  auto same_numbers = consecutive<MeshIndex>(vertices.size());
  set_boundary_ids(triangulation, mesh, same_numbers);
  triangulation.refine_global(input.refinements);
  CurvedGeometry<dim>(mesh, input.refinements).place_vertices(triangulation);
}

template <int dim>
class P4estForest final : public DofMesh<dim>
{
public:
  using Triangulation = dealii::parallel::distributed::Triangulation<dim>;

  explicit P4estForest(const DiscretizationInput &input)
      : input(input),
        triangulation(input.communicator.handle(), dealii::Triangulation<dim>::limit_level_difference_at_vertices,
                      Triangulation::construct_multigrid_hierarchy),
        handler(triangulation)
  {
    create_mesh(triangulation, input);
    handler.distribute_dofs(dealii::FE_Q<dim>(1));
    finest = std::make_shared<LevelNumbering<dim>>(handler, input.refinements, input);
  }

  const dealii::DoFHandler<dim> &dof_handler() const override { return handler; }

  std::shared_ptr<const Partition> partition() const override { return finest->partition; }

  NodeCode node(const global_dof_index dof) const override { return finest->node(dof); }

  std::shared_ptr<const LevelMeshes> make_levels(const unsigned coarsest) const override
  {
    typename ForestLevels<dim>::Numberings numberings(input.refinements + 1);
    numberings.back() = finest;
    if (coarsest < input.refinements)
      handler.distribute_mg_dofs();
    for (unsigned level = coarsest; level < input.refinements; ++level)
      numberings[level] = std::make_shared<LevelNumbering<dim>>(handler, level, input);
    return std::make_shared<ForestLevels<dim>>(handler, std::move(numberings), coarsest);
  }

private:
  DiscretizationInput input;
  Triangulation triangulation;
  /// Distributing the level DoFs again gives the same numbers.
  mutable dealii::DoFHandler<dim> handler;
  std::shared_ptr<const LevelNumbering<dim>> finest;
};
} // namespace

template <int dim>
std::unique_ptr<DofMesh<dim>> make_forest(const DiscretizationInput &input)
{
  return std::make_unique<P4estForest<dim>>(input);
}

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_adaptive_forest(const DiscretizationInput &input)
{
  auto triangulation =
      std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(input.communicator.handle());
  create_mesh(*triangulation, input);
  return triangulation;
}

template std::unique_ptr<dealii::Triangulation<2>> make_adaptive_forest(const DiscretizationInput &);
template std::unique_ptr<dealii::Triangulation<3>> make_adaptive_forest(const DiscretizationInput &);
template std::unique_ptr<DofMesh<2>> make_forest(const DiscretizationInput &);
template std::unique_ptr<DofMesh<3>> make_forest(const DiscretizationInput &);
} // namespace strata
