#include "patches/patch_space.h"

#include <limits>
#include <stdexcept>

namespace strata
{
PatchSpace::PatchSpace(std::shared_ptr<const PatchLayout> layout, const int n)
    : PatchSpace(std::move(layout), n, 1)
{
}

PatchSpace::PatchSpace(std::shared_ptr<const PatchLayout> layout, const int n, const int degree)
    : patch_layout(std::move(layout)),
      patch_tiling{patch_layout->patch_mesh().type.dimension, n, patch_layout->patch_mesh().type.shape, degree},
      n_nodes(patch_tiling.n_nodes()),
      lanes(patch_layout->lanes())
{
  if (local_size() > std::numeric_limits<std::uint32_t>::max())
    throw std::length_error("a rank has more nodes than the lists of its seams can count. Use more ranks.");
  std::size_t n_owned = 0;
  for (unsigned node_class = 0; node_class < patch_tiling.n_classes(); ++node_class)
    for (std::size_t slot = 0, size = patch_tiling.n_nodes_in_class(node_class); slot < patch_layout->n_patches();
         ++slot)
      n_owned += patch_layout->owns(slot, node_class) ? size : 0;
  unknown_count = static_cast<std::uint64_t>(patch_layout->communicator().sum(static_cast<double>(n_owned)));
}

PatchNumbering PatchSpace::numbering() const
{
  std::vector<std::size_t> owned;
  for (std::size_t slot = 0; slot < layout().n_patches(); ++slot)
    tiling().for_each_node(
        [&](const PatchTiling::Position &at)
        {
          if (layout().owns(slot, tiling().class_of(at)))
            owned.push_back(index(slot, tiling().node(at)));
        });
  const NestedMeshes &meshes = *layout().meshes();
  PatchNumbering numbers{n() == 1 ? meshes.partition(meshes.finest)
                                  : std::make_shared<Partition>(communicator(), owned.size()),
                         std::vector<NodeCode>(local_size(), -1), owned};
  const GlobalIndex first = numbers.partition->first();
  if (n() == 1)
  {
    // Both give a vertex to the first patch that touches it.
    for (std::size_t i = 0; i < layout().n_patches() * n_nodes; ++i)
      numbers.codes[index(i / n_nodes, i % n_nodes)] = layout().corner_code(i / n_nodes, i % n_nodes);
    for (const std::size_t place : owned)
      numbers.owned_copies[numbers.codes[place] - first] = place;
    return numbers;
  }
  Vector from_one = zeros();
  for (std::size_t i = 0; i < owned.size(); ++i)
    from_one[owned[i]] = static_cast<double>(first + i + 1);
  make_consistent(from_one);
  std::transform(from_one.begin(), from_one.end(), numbers.codes.begin(),
                 [](const double number) { return static_cast<NodeCode>(number) - 1; });
  return numbers;
}

PatchSpacePtr PatchSpace::above_half_cells() const
{
  const auto copy = std::make_shared<PatchSpace>(*this);
  copy->below = kernels::Below::half_cells;
  return copy;
}

const kernels::MatrixKernels &PatchSpace::passes() const
{
  if (degree() > 1)
    return high_order_kernels();
  return layout().kernels();
}

double PatchSpace::dot(const Vector &x, const Vector &y) const
{
  check_length(x, local_size());
  check_length(y, local_size());
  double sum = 0;
  for (std::size_t b = 0; b < n_batches(); ++b)
    sum += layout().kernels().dot(n(), layout().batches()[b].owned.data(), batch(x, b), batch(y, b));
  return communicator().sum(sum);
}

void PatchSpace::make_consistent(Vector &x) const
{
  check_length(x, local_size());
  for (std::size_t b = 0; b < n_batches(); ++b)
    layout().kernels().keep(n(), layout().batches()[b].owned.data(), batch(x, b));
  layout().exchange().sum_copies({{n(), x.data()}});
}

void PatchSpace::complete_sums(Vector &x) const
{
  layout().exchange().sum_copies({{n(), x.data()}});
  clear_dirichlet(x);
}

void PatchSpace::restrict(const Vector &fine, const PatchSpace &coarser, Vector &coarse) const
{
  for (std::size_t b = 0; b < n_batches(); ++b)
    passes().restrict(n(), layout().batches()[b].owned.data(), batch(fine, b), coarser.batch(coarse, b));
  coarser.complete_sums(coarse);
}

kernels::Shape PatchSpace::shape(const std::size_t b, Vector &room, const bool is_axisymmetric,
                                 const bool needs_nodes) const
{
  const Batch &own = layout().batches()[b];
  if (!own.is_curved && !is_axisymmetric && !needs_nodes)
    return own.shape();
  const unsigned dimension = tiling().dimension;
  room.resize(dimension * batch_size());
  for (std::size_t lane = 0; lane < lanes; ++lane)
  {
    const std::vector<Point> points = tiling().node_points(layout().curved_cell(layout().slot_in(b, lane)));
    for (std::size_t node = 0; node < points.size(); ++node)
      for (unsigned d = 0; d < dimension; ++d)
        room[(node * dimension + d) * lanes + lane] = points[node][d];
  }
  return {own.corners.data(), false, room.data(), is_axisymmetric};
}

void PatchSpace::clear_dirichlet(Vector &x) const
{
  for (std::size_t b = 0; b < n_batches(); ++b)
    layout().kernels().keep(n(), layout().batches()[b].free.data(), batch(x, b));
}
} // namespace strata
