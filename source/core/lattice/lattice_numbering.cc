#include "lattice/lattice_numbering.h"

#include <algorithm>

namespace strata
{
LatticeNumbering::LatticeNumbering(LatticeBox box, const std::set<int> &dirichlet_sides,
                                   const Communicator &communicator)
    : lattice(std::move(box)), all_nodes(lattice.nodes())
{
  for (const Side &side : lattice.sides())
  {
    const bool is_dirichlet = dirichlet_sides.count(side.id) > 0;
    if (side.plane == 0)
      all_nodes.first[side.direction] += is_dirichlet ? 1 : 0;
    else if (side.plane == lattice.n_cubes[side.direction])
      all_nodes.end[side.direction] -= is_dirichlet ? 1 : 0;
    else
      is_notch_free = !is_dirichlet;
  }
  corner = {all_nodes.end, all_nodes.end};
  for (unsigned k = 0; k < lattice.dimension(); ++k)
  {
    if (lattice.is_l_shape)
      corner.first[k] = lattice.n_cubes[k] / 2 + (is_notch_free ? 1 : 0);
    strides.push_back(static_cast<std::ptrdiff_t>(all_nodes.stride(k)));
    corner_strides.push_back(static_cast<std::ptrdiff_t>(corner.stride(k)));
  }

  // The inner planes are shared out evenly, in the same way whatever the boundary conditions are.
  const std::int64_t n = lattice.n_cubes.back();
  const auto start_of = [&](const int rank) {
    return rank == 0 ? 0 : rank == communicator.size() ? n + 1 : 1 + (n - 1) * rank / communicator.size();
  };
  first_own_plane = static_cast<int>(start_of(communicator.rank()));
  end_of_own_planes = static_cast<int>(start_of(communicator.rank() + 1));
  const IndexBox own = own_planes();
  unknowns =
      std::make_shared<Partition>(communicator, count_below(own.end.back()) - count_below(own.first.back()));
}

GlobalIndex LatticeNumbering::index(const LatticeIndex &node) const
{
  std::ptrdiff_t number = 0;
  bool is_in_corner = true; // as far as the directions seen so far go
  for (std::size_t k = node.size(); k-- > 0;)
  {
    if (node[k] < all_nodes.first[k] || node[k] >= all_nodes.end[k])
      return -1;
    number += (node[k] - all_nodes.first[k]) * strides[k];
    is_in_corner = is_in_corner && node[k] >= corner.first[k];
    if (is_in_corner)
      number -= (node[k] - corner.first[k]) * corner_strides[k];
  }
  return is_in_corner ? -1 : static_cast<GlobalIndex>(number);
}

GlobalIndex LatticeNumbering::count_below(const int plane) const
{
  return static_cast<GlobalIndex>((plane - all_nodes.first.back()) * strides.back() -
                                  std::max(plane - corner.first.back(), 0) * corner_strides.back());
}

IndexBox LatticeNumbering::planes(const int first, const int end) const
{
  IndexBox slab = all_nodes;
  slab.first.back() = std::clamp(first, all_nodes.first.back(), all_nodes.end.back());
  slab.end.back() = std::clamp(end, slab.first.back(), all_nodes.end.back());
  return slab;
}

IndexBox LatticeNumbering::own_planes_and_neighbours() const
{
  return first_own_plane == end_of_own_planes ? own_planes() : planes(first_own_plane - 1, end_of_own_planes + 1);
}

void LatticeNumbering::for_each_run(const IndexBox &slab,
                                    const std::function<void(std::size_t, std::size_t)> &visit) const
{
  const std::function<void(std::size_t, std::size_t)> descend = [&](const std::size_t k, const std::size_t start)
  {
    const int cut = std::clamp(corner.first[k], slab.first[k], slab.end[k]);
    visit(start, (cut - slab.first[k]) * strides[k]);
    for (int i = cut; k > 0 && i < slab.end[k]; ++i)
      descend(k - 1, start + (i - slab.first[k]) * strides[k]);
  };
  if (slab.size() > 0)
    descend(strides.size() - 1, 0);
}

Vector LatticeNumbering::packed(const double *values, const IndexBox &slab) const
{
  Vector entries;
  entries.reserve(slab.size());
  for_each_run(slab, [&](const std::size_t start, const std::size_t length)
               { entries.insert(entries.end(), values + start, values + start + length); });
  return entries;
}

Vector LatticeNumbering::gather(const Vector &x, const IndexBox &slab) const
{
  Vector entries = unknowns->fetch_range(x, count_below(slab.first.back()), count_below(slab.end.back()));
  if (entries.size() == slab.size())
    return entries;
  Vector values(slab.size());
  const double *next = entries.data();
  for_each_run(slab,
               [&](const std::size_t start, const std::size_t length)
               {
                 std::copy_n(next, length, values.data() + start);
                 next += length;
               });
  return values;
}

Vector LatticeNumbering::scatter(const Vector &values, const IndexBox &slab) const
{
  return unknowns->sum_ranges(packed(values.data(), slab), count_below(slab.first.back()));
}

Vector LatticeNumbering::own_part(const Vector &values, const IndexBox &slab) const
{
  const IndexBox own = own_planes();
  return own.size() == 0 ? Vector() : packed(values.data() + slab.offset(own.first), own);
}
} // namespace strata
