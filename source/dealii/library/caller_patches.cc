#include "dealii/library/caller_patches.h"

#include "base/ranges.h"
#include "patches/line_element.h"

#include <strata/assembled/dof_mesh.h>
#include <strata/base/deal_ii_versions.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

namespace strata
{
namespace
{
/// Where each DoF lies among the nodes of a cell. Empty unless the kernels have that element. deal.II cuts
/// tetrahedra in another way than they do.
template <int dim>
std::vector<PatchTiling::Position> find_dof_positions(const dealii::FiniteElement<dim> &element)
{
  const auto p = static_cast<int>(element.degree);
  const bool has_kernels =
      element.reference_cell().is_hyper_cube() ? dim > 1 && p <= kernels::highest_degree : dim == 2 && p == 1;
  if (!has_kernels || element.n_components() > 1)
    return {};
  const double *first = line_element::nodes[p], *end = first + p + 1;
  std::vector<PatchTiling::Position> positions(element.n_dofs_per_cell());
  for (unsigned i = 0; i < positions.size(); ++i)
    for (unsigned d = 0; d < dim; ++d)
    {
      const double x = element.unit_support_point(i)[d];
      const double *node = std::find_if(first, end, [x](const double tick) { return std::abs(tick - x) < 1e-13; });
      if (node == end)
        return {};
      positions[i][d] = static_cast<int>(node - first);
    }
  return positions;
}

template <typename Iterator>
std::uint64_t count_own_cells(const Iterator &cell)
{
  std::uint64_t count = cell->is_active() && cell->is_locally_owned() ? 1 : 0;
  for (unsigned child = 0, n = cell->n_children(); child < n; ++child)
    count += count_own_cells(cell->child(child));
  return count;
}
} // namespace

template <int dim>
std::optional<CallerPatches<dim>> CallerPatches<dim>::find(const dealii::DoFHandler<dim> &handler,
                                                           const dealii::AffineConstraints<double> &constraints,
                                                           const unsigned coarsest_level, const int fewest_gaps)
{
  const dealii::Triangulation<dim> &mesh = handler.get_triangulation();
  const Communicator communicator(deal_ii::communicator_of(handler));
  const unsigned refinements = mesh.n_global_levels() - 1;
  const std::uint64_t n_coarse_cells = mesh.n_global_coarse_cells();
  const bool is_uniform = std::ldexp(static_cast<double>(n_coarse_cells), static_cast<int>(dim * refinements)) ==
                          static_cast<double>(mesh.n_global_active_cells());
  if (!is_uniform || find_dof_positions(handler.get_fe()).empty() ||
      communicator.any(any_of(constraints.get_lines(), [](const auto &line) { return !line.entries.empty(); })))
    return std::nullopt;
  const CellType type = cell_type_of(handler.get_fe());
  const auto degree = static_cast<int>(handler.get_fe().degree);
  constexpr bool may_vary = true;
  unsigned level =
      choose_patch_level(type, n_coarse_cells, refinements, coarsest_level, communicator.size(), may_vary, degree);
  while (level > coarsest_level && degree << (refinements - level) < fewest_gaps)
    --level;
  const PatchTiling tiling{dim, degree << (refinements - level), type.shape, degree};
  return tiling.n >= fewest_gaps ? std::optional(CallerPatches(handler, level, tiling)) : std::nullopt;
}

template <int dim>
CallerPatches<dim>::CallerPatches(const dealii::DoFHandler<dim> &handler, const unsigned level,
                                  const PatchTiling &tiling)
    : communicator(deal_ii::communicator_of(handler)),
      tiling(tiling),
      dof_positions(find_dof_positions(handler.get_fe())),
      parents(tiling.type().n_children())
{
  for (unsigned child = 0; child < parents.size(); ++child)
    for (unsigned v = 0; v < tiling.type().n_vertices(); ++v)
    {
      // deal.II goes round the middle triangle the other way.
      const VertexSet set =
          tiling.type().parent_vertices(child, !tiling.is_cube() && child == 3 ? (3 - v) % 3 : v);
      const std::vector<unsigned> between = PatchTiling::vertex_list(set);
      parents[child][v] = {between.front(), between.back()};
    }

  struct Claim
  {
    dealii::CellId::binary_type patch;
    std::uint64_t n_cells;
    int rank;
    std::size_t piece;
  };

  std::vector<Claim> claims;
  const std::uint64_t n_cells = PatchTiling{dim, tiling.n / tiling.degree}.n_cells();
  if (level < handler.get_triangulation().n_levels())
    for (const CellIterator &patch : handler.cell_iterators_on_level(level))
      if (const std::uint64_t count = communicator.size() == 1 ? n_cells : count_own_cells(patch); count > 0)
      {
        if (count < n_cells)
          claims.push_back({patch->id().template to_binary<dim>(), count, communicator.rank(), pieces.size()});
        pieces.push_back({patch, communicator.rank()});
      }
  // On a space-filling curve a rank has at most two such pieces, so all ranks can hear of all.
  claims = communicator.all_gather(claims);
  boost::sort(claims, [](const Claim &a, const Claim &b)
              { return std::tie(a.patch, b.n_cells, a.rank) < std::tie(b.patch, a.n_cells, b.rank); });
  for (std::size_t k = 0, first = 0; k < claims.size(); ++k)
  {
    first = claims[k].patch == claims[first].patch ? first : k;
    if (claims[k].rank == communicator.rank())
      pieces[claims[k].piece] = {pieces[claims[k].piece].patch, claims[first].rank, static_cast<int>(first)};
  }
  n_own = boost::stable_partition(pieces, [&](const Piece &piece) { return piece.owner == communicator.rank(); }) -
          pieces.begin();
  for (std::size_t slot = 0; slot < n_own; ++slot)
    slots[pieces[slot].shared_number] = slot;
}

template <int dim>
void CallerPatches<dim>::for_each_cell(const Piece &piece, const CellVisitor &visit) const
{
  PatchTiling::CellVertices corners{};
  for (unsigned v = 0; v < tiling.type().n_vertices(); ++v)
    corners[v] = tiling.corner(v);
  descend(piece.patch, corners, visit);
}

template <int dim>
void CallerPatches<dim>::descend(const CellIterator &cell, const PatchTiling::CellVertices &vertices,
                                 const CellVisitor &visit) const
{
  if (cell->is_active())
    return cell->is_locally_owned() ? visit(cell, vertices) : void();
  PatchTiling::CellVertices of_child{};
  for (unsigned child = 0; child < parents.size(); ++child)
  {
    for (unsigned v = 0, n = tiling.type().n_vertices(); v < n; ++v)
      for (unsigned d = 0; d < dim; ++d)
        of_child[v][d] = (vertices[parents[child][v][0]][d] + vertices[parents[child][v][1]][d]) >> 1;
    descend(cell->child(child), of_child, visit);
  }
}

template <int dim>
std::vector<GlobalIndex> CallerPatches<dim>::dofs_of(const Piece &piece) const
{
  std::vector<GlobalIndex> all(tiling.n_nodes(), -1);
  std::vector<dealii::types::global_dof_index> dofs(dof_positions.size());
  const auto steps =
      mapped<std::size_t>(dof_positions, [&](const PatchTiling::Position &at) { return tiling.node(at); });
  for_each_cell(piece,
                [&](const CellIterator &cell, const PatchTiling::CellVertices &vertices)
                {
                  cell->get_dof_indices(dofs);
                  const std::size_t first = tiling.node(vertices[0]);
                  for (unsigned i = 0; i < dofs.size(); ++i)
                    all[tiling.is_cube() ? first + steps[i] : tiling.node(vertices[i])] =
                        static_cast<GlobalIndex>(dofs[i]);
                });
  return all;
}

template <int dim>
std::shared_ptr<const GivenPatches> CallerPatches<dim>::lay_out(const Selection &free_dofs) const
{
  struct NodeDof
  {
    int shared_number;
    unsigned node;
    GlobalIndex dof;
  };

  std::vector<GivenPatch> patches;
  std::vector<std::vector<NodeDof>> for_rank(communicator.size());
  for (const Piece &piece : pieces)
  {
    std::vector<GlobalIndex> dofs = dofs_of(piece);
    for (unsigned node = 0; piece.owner != communicator.rank() && node < dofs.size(); ++node)
      if (dofs[node] >= 0)
        for_rank[piece.owner].push_back({piece.shared_number, node, dofs[node]});
    if (piece.owner == communicator.rank())
      patches.push_back({geometry_of(piece.patch, tiling.type()), std::move(dofs), {}});
  }
  for (const NodeDof &node : communicator.exchange(for_rank))
    patches[slot_of(node.shared_number)].labels[node.node] = node.dof;

  std::vector<GlobalIndex> all;
  all.reserve(patches.size() * tiling.n_nodes());
  for (const GivenPatch &patch : patches)
    boost::push_back(all, patch.labels);
  all = free_dofs.unknowns_of(all);
  for (std::size_t slot = 0; slot < patches.size(); ++slot)
    patches[slot].unknowns.assign(all.data() + slot * tiling.n_nodes(),
                                  all.data() + (slot + 1) * tiling.n_nodes());
  return std::make_shared<GivenPatches>(patches, tiling, free_dofs.partition());
}

template class CallerPatches<1>;
template class CallerPatches<2>;
template class CallerPatches<3>;
} // namespace strata
