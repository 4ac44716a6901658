#include <strata/patches/seam_exchange.h>

#include <algorithm>
#include <set>

namespace strata
{
namespace
{
std::size_t n_values(const std::array<std::size_t, 3> &extent, const std::size_t n)
{
  return extent[0] + (n - 1) * (extent[1] + (n - 1) * extent[2]);
}
} // namespace

struct SeamExchange::Walk
{
  double *first;
  std::array<std::ptrdiff_t, 2> strides;
  std::array<std::ptrdiff_t, 2> counts;

  /// Calls visit(position along the walk, value).
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (std::ptrdiff_t j = 0; j < counts[1]; ++j)
      for (std::ptrdiff_t i = 0; i < counts[0]; ++i)
        visit(i + j * counts[0], first[i * strides[0] + j * strides[1]]);
  }
};

SeamExchange::SeamExchange(const std::vector<Seam> &seams, const Mesh &patch_mesh, const CellShares &shares,
                           const std::function<std::size_t(MeshIndex)> &slot_of, const int lanes,
                           const Communicator &communicator)
    : dimension(patch_mesh.type.dimension), lanes(lanes), communicator(communicator)
{
  for (const Seam &seam : seams)
  {
    if (seam.sides.size() == 1 || seam.dirichlet != not_dirichlet)
      continue;
    SharedSeam shared{count(PatchLattice{dimension, 2}.vertices_of_class(seam.sides.front().node_class)) / 2, {}};
    std::set<int> sharers;
    for (const SeamSide &side : seam.sides)
      if (shares.is_mine(side.patch))
        shared.copies.push_back(local_copy(patch_mesh, side, slot_of(side.patch)));
      else
      {
        const int neighbour = neighbour_index(shares.owner(side.patch));
        sharers.insert(neighbour);
        shared.copies.push_back({neighbour, neighbours[neighbour].received_extent});
        ++neighbours[neighbour].received_extent[shared.dimension];
      }
    for (const int neighbour : sharers)
      for (const Copy &copy : shared.copies)
        if (copy.neighbour < 0)
          neighbours[neighbour].sent_copies.emplace_back(shared.dimension, copy);
    (sharers.empty() ? inner_seams : outer_seams).push_back(std::move(shared));
  }

  // The lanes of a batch share cache lines, so visit the same side of all its patches in a row.
  const auto place = [&](const SharedSeam &seam)
  {
    const Copy &copy = seam.copies.front();
    return std::make_tuple(copy.slot / this->lanes, seam.dimension,
                           std::minmax(copy.directions[0], copy.directions[1]), copy.slot);
  };
  std::sort(inner_seams.begin(), inner_seams.end(),
            [&](const SharedSeam &a, const SharedSeam &b) { return place(a) < place(b); });
}

/// All patches agree on the walk: it starts at the seam's lowest vertex, and heads for its lower neighbour first.
SeamExchange::Copy SeamExchange::local_copy(const Mesh &patch_mesh, const SeamSide &side, const std::size_t slot)
{
  const VertexSet vertices = PatchLattice{patch_mesh.type.dimension, 2}.vertices_of_class(side.node_class);
  const MeshIndex lowest = patch_mesh.key_of(side.patch, vertices).front();
  Copy copy;
  copy.slot = slot;
  while (patch_mesh.vertex_of(side.patch, copy.origin) != lowest)
    ++copy.origin;

  const auto next_vertex = [&](const unsigned direction) { return copy.origin ^ 1U << direction; };
  unsigned n_directions = 0;
  for (unsigned d = 0; d < patch_mesh.type.dimension; ++d)
    if (contains(vertices, next_vertex(d)))
      copy.directions.at(n_directions++) = d;
  if (n_directions == 2 && patch_mesh.vertex_of(side.patch, next_vertex(copy.directions[0])) >
                               patch_mesh.vertex_of(side.patch, next_vertex(copy.directions[1])))
    std::swap(copy.directions[0], copy.directions[1]);
  return copy;
}

int SeamExchange::neighbour_index(const int rank)
{
  const auto known = std::find_if(neighbours.begin(), neighbours.end(),
                                  [&](const Neighbour &neighbour) { return neighbour.rank == rank; });
  const int index = static_cast<int>(known - neighbours.begin());
  if (known == neighbours.end())
    neighbours.push_back({rank});
  return index;
}

SeamExchange::Walk SeamExchange::walk(const unsigned seam_dimension, const Copy &copy,
                                      const LatticeValues &level) const
{
  const std::ptrdiff_t inner = level.n - 1;
  const std::array<std::ptrdiff_t, 2> counts{seam_dimension > 0 ? inner : 1, seam_dimension > 1 ? inner : 1};
  if (copy.neighbour >= 0)
  {
    const Neighbour &neighbour = neighbours[copy.neighbour];
    return {neighbour.received.data() + neighbour.level_start + n_values(copy.position, level.n),
            {1, counts[0]},
            counts};
  }

  const PatchLattice lattice{dimension, level.n};
  Walk nodes{level.values + (copy.slot / lanes * lattice.n_nodes() + lattice.corner_node(copy.origin)) * lanes +
                 copy.slot % lanes,
             {},
             counts};
  for (unsigned axis = 0; axis < seam_dimension; ++axis)
  {
    const auto stride = static_cast<std::ptrdiff_t>(lattice.node({}, 1U << copy.directions[axis]) * lanes);
    nodes.strides[axis] = contains(copy.origin, copy.directions[axis]) ? -stride : stride;
    nodes.first += nodes.strides[axis];
  }
  return nodes;
}

void SeamExchange::sum_seams(const std::vector<SharedSeam> &seams, const LatticeValues &level) const
{
  totals.resize(
      std::max<std::size_t>(totals.size(), PatchLattice{std::max(dimension - 1, 1U), level.n}.n_cells()));
  double *sums = totals.data();
  for (const SharedSeam &seam : seams)
  {
    if (seam.dimension > 0 && level.n == 1)
      continue;
    const Walk first = walk(seam.dimension, seam.copies.front(), level);
    if (seam.copies.size() == 2)
    {
      // Nearly all shared nodes are here, inside a face.
      const Walk second = walk(seam.dimension, seam.copies.back(), level);
      for (std::ptrdiff_t j = 0; j < first.counts[1]; ++j)
        for (std::ptrdiff_t i = 0; i < first.counts[0]; ++i)
        {
          double &other = second.first[i * second.strides[0] + j * second.strides[1]];
          other = first.first[i * first.strides[0] + j * first.strides[1]] += other;
        }
      continue;
    }
    first.for_each([&](const std::ptrdiff_t i, const double value) { sums[i] = value; });
    for (auto copy = seam.copies.begin() + 1; copy != seam.copies.end(); ++copy)
      walk(seam.dimension, *copy, level)
          .for_each([&](const std::ptrdiff_t i, const double value) { sums[i] += value; });
    for (const Copy &copy : seam.copies)
      walk(seam.dimension, copy, level).for_each([&](const std::ptrdiff_t i, double &value) { value = sums[i]; });
  }
}

void SeamExchange::sum_copies(const std::vector<LatticeValues> &levels) const
{
  constexpr int tag = 7301;
  std::vector<MPI_Request> requests;
  requests.reserve(2 * neighbours.size());
  for (const Neighbour &neighbour : neighbours)
  {
    std::size_t n_expected = 0;
    neighbour.sent.clear();
    neighbour.level_start = 0;
    for (const LatticeValues &level : levels)
    {
      n_expected += n_values(neighbour.received_extent, level.n);
      for (const auto &[seam_dimension, copy] : neighbour.sent_copies)
        walk(seam_dimension, copy, level)
            .for_each([&](std::ptrdiff_t /*i*/, const double value) { neighbour.sent.push_back(value); });
    }
    neighbour.received.resize(n_expected);
    MPI_Irecv(neighbour.received.data(), static_cast<int>(n_expected), MPI_DOUBLE, neighbour.rank, tag,
              communicator.handle(), &requests.emplace_back());
    MPI_Isend(neighbour.sent.data(), static_cast<int>(neighbour.sent.size()), MPI_DOUBLE, neighbour.rank, tag,
              communicator.handle(), &requests.emplace_back());
  }

  for (const LatticeValues &level : levels)
    sum_seams(inner_seams, level);

  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const LatticeValues &level : levels)
  {
    sum_seams(outer_seams, level);
    for (const Neighbour &neighbour : neighbours)
      neighbour.level_start += n_values(neighbour.received_extent, level.n);
  }
}
} // namespace strata
