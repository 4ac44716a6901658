#include "lattice/cube_field.h"

#include <strata/algebra/builders.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
/// A set of directions. As a vertex of a cube, it has those in which the vertex is at the upper end.
using Directions = unsigned;

/// Visits the cubes around a node, with the vertex that the node is of each.
template <typename Visitor>
void for_each_cube_at(const LatticeBox &box, const LatticeIndex &node, const Visitor &visit)
{
  IndexBox around{node, node};
  for (unsigned k = 0; k < node.size(); ++k)
  {
    around.first[k] = std::max(node[k] - 1, 0);
    around.end[k] = std::min(node[k] + 1, box.n_cubes[k]);
  }
  around.for_each(
      [&](const LatticeIndex &cube)
      {
        Directions vertex = 0;
        for (unsigned k = 0; k < node.size(); ++k)
          vertex |= static_cast<Directions>(node[k] - cube[k]) << k;
        if (box.has_cube(cube))
          visit(cube, vertex);
      });
}

/// The integral of a field over those simplices of a cube that have two given vertices.
class SimplexShares
{
public:
  SimplexShares(const LatticeBox &box, const CubeField &field)
      : field(field),
        d(box.dimension()),
        ratio(field.is_constant() ? 1 : field.cubes.end[0] / box.n_cubes[0]),
        fine_volume(box.cube_volume() / std::pow(ratio, d)),
        parts(box.cubes())
  {
    for (unsigned n = 0; n <= d; ++n)
      factorials.push_back(std::tgamma(n + 1));
  }

  void select(const LatticeIndex &cube)
  {
    if (ratio == 1)
      whole = field.at(cube) * fine_volume;
    for (unsigned k = 0; ratio > 1 && k < d; ++k)
    {
      parts.first[k] = ratio * cube[k];
      parts.end[k] = ratio * (cube[k] + 1);
    }
  }

  /// The second vertex contains the first. These simplices are where the coordinates in the first are above the
  /// others in the second, and those above the rest.
  double integral(const Directions low, const Directions high) const
  {
    if (ratio == 1)
      return whole * orderings({d - count(high), count(high ^ low), count(low)});
    double sum = 0;
    parts.for_each(
        [&](const LatticeIndex &part)
        {
          if (const double share = share_of_part(part, low, high); share > 0)
            sum += share * field.at(part);
        });
    return sum * fine_volume;
  }

private:
  /// The share of all orders of some coordinates in which three groups of them come one after another.
  double orderings(const std::array<unsigned, 3> &sizes) const
  {
    return factorials[sizes[0]] * factorials[sizes[1]] * factorials[sizes[2]] /
           factorials[sizes[0] + sizes[1] + sizes[2]];
  }

  /// In a fine cube, the order of the coordinates is settled except among those with the same position.
  double share_of_part(const LatticeIndex &part, const Directions low, const Directions high) const
  {
    const auto group = [&](const unsigned k) { return contains(low, k) ? 2 : contains(high, k) ? 1 : 0; };
    std::array<int, 3> least{ratio, ratio, ratio};
    std::array<int, 3> most{-1, -1, -1};
    for (unsigned k = 0; k < d; ++k)
    {
      least[group(k)] = std::min(least[group(k)], part[k] - parts.first[k]);
      most[group(k)] = std::max(most[group(k)], part[k] - parts.first[k]);
    }
    if (least[2] < std::max(most[0], most[1]) || least[1] < most[0])
      return 0;
    const auto ties_at = [&](const int position)
    {
      std::array<unsigned, 3> sizes{};
      for (unsigned k = 0; k < d; ++k)
        sizes[group(k)] += part[k] - parts.first[k] == position ? 1 : 0;
      return orderings(sizes);
    };
    return ties_at(least[2]) * (most[0] == least[2] ? 1 : ties_at(most[0]));
  }

  const CubeField &field;
  unsigned d;
  int ratio;
  double fine_volume;
  IndexBox parts;
  double whole = 0;
  std::vector<double> factorials;
};

/// Sums the entries of one row by the offset of their column, a number with one ternary digit for each direction.
class RowSums
{
public:
  explicit RowSums(const unsigned d) : ternary(std::size_t{1} << d)
  {
    for (Directions set = 1; set < ternary.size(); ++set)
      ternary[set] = 3 * ternary[set >> 1U] + (set & 1U);
    sums.resize(2 * ternary.back() + 1);
    is_used.resize(sums.size());
  }

  /// The entry between two vertices of a cube.
  void add(const Directions from, const Directions to, const double value)
  {
    const std::size_t offset = ternary.back() + ternary[to] - ternary[from];
    if (!is_used[offset])
      used.push_back(offset);
    is_used[offset] = true;
    sums[offset] += value;
  }

  /// Calls visit(neighbour, entry) for the row, and starts a new one.
  template <typename Visitor>
  void finish_row(const LatticeIndex &node, const Visitor &visit)
  {
    LatticeIndex neighbour = node;
    for (const std::size_t offset : used)
    {
      for (std::size_t k = 0, rest = offset; k < node.size(); ++k, rest /= 3)
        neighbour[k] = node[k] + static_cast<int>(rest % 3) - 1;
      visit(neighbour, sums[offset]);
      sums[offset] = 0;
      is_used[offset] = false;
    }
    used.clear();
  }

private:
  std::vector<std::size_t> ternary;
  std::vector<double> sums;
  std::vector<bool> is_used;
  std::vector<std::size_t> used;
};

/// Takes the sums of a node's row.
using RowSink = std::function<void(const LatticeIndex &, RowSums &)>;

/// The function adds what a cube gives to the row of one of its vertices.
template <typename AddCube>
void assemble_rows(const LatticeNumbering &numbering, const RowSink &sink, const AddCube &add_cube)
{
  RowSums sums(numbering.box().dimension());
  numbering.for_each_unknown(
      [&](const LatticeIndex &node)
      {
        for_each_cube_at(numbering.box(), node,
                         [&](const LatticeIndex &cube, const Directions vertex) { add_cube(cube, vertex, sums); });
        sink(node, sums);
      });
}

void assemble_q1(const LatticeNumbering &numbering, const CubeField &diffusion, const CubeField &reaction,
                 const RowSink &sink)
{
  // An entry depends only on the directions in which its two vertices differ.
  const LatticeBox &box = numbering.box();
  std::vector<double> stiffness(std::size_t{1} << box.dimension());
  std::vector<double> mass(stiffness.size());
  for (Directions differing = 0; differing < mass.size(); ++differing)
  {
    mass[differing] = box.cube_volume() * std::pow(1.0 / 3, box.dimension()) * std::pow(0.5, count(differing));
    for (unsigned k = 0; k < box.dimension(); ++k)
      stiffness[differing] += mass[differing] * (contains(differing, k) ? -6 : 3) / (box.width(k) * box.width(k));
  }
  assemble_rows(numbering, sink,
                [&](const LatticeIndex &cube, const Directions vertex, RowSums &sums)
                {
                  const double omega = diffusion.at(cube);
                  const double c = reaction.at(cube);
                  for (Directions other = 0; other < mass.size(); ++other)
                    sums.add(vertex, other, omega * stiffness[vertex ^ other] + c * mass[vertex ^ other]);
                });
}

void assemble_p1(const LatticeNumbering &numbering, const CubeField &diffusion, const CubeField &reaction,
                 const RowSink &sink)
{
  const LatticeBox &box = numbering.box();
  const unsigned d = box.dimension();
  const double mass_factor = 1.0 / ((d + 1) * (d + 2));
  SimplexShares omega(box, diffusion);
  SimplexShares c(box, reaction);
  assemble_rows(numbering, sink,
                [&](const LatticeIndex &cube, const Directions vertex, RowSums &sums)
                {
                  // On a simplex, du/dx_k is the difference along its one edge in direction k.
                  omega.select(cube);
                  for (unsigned k = 0; k < d && !diffusion.is_zero(); ++k)
                  {
                    const Directions other = vertex ^ 1U << k;
                    const double entry =
                        omega.integral(vertex & other, vertex | other) / (box.width(k) * box.width(k));
                    sums.add(vertex, vertex, entry);
                    sums.add(vertex, other, -entry);
                  }
                  if (reaction.is_zero())
                    return;
                  // Two vertices share a simplex only if one contains the other.
                  c.select(cube);
                  sums.add(vertex, vertex, 2 * mass_factor * c.integral(vertex, vertex));
                  for (const Directions free : {vertex, ((1U << d) - 1) ^ vertex})
                    for (Directions step = free; step != 0; step = (step - 1) & free)
                      sums.add(vertex, vertex ^ step, mass_factor * c.integral(vertex & ~step, vertex | step));
                });
}

void assemble_into(const LatticeNumbering &numbering, const CubeField &diffusion, const CubeField &reaction,
                   const RowSink &sink)
{
  if (numbering.box().has_simplices())
    assemble_p1(numbering, diffusion, reaction, sink);
  else
    assemble_q1(numbering, diffusion.means_on(numbering.box()), reaction.means_on(numbering.box()), sink);
}
} // namespace

SparseMatrixPtr assemble_by_cubes(const LatticeNumbering &numbering, const CubeField &diffusion,
                                  const CubeField &reaction)
{
  CompressedRows rows(numbering.partition(), numbering.partition());
  const auto append = [&](const LatticeIndex &neighbour, const double entry)
  {
    if (const GlobalIndex column = numbering.index(neighbour); column >= 0)
      rows.append(column, entry);
  };
  assemble_into(numbering, diffusion, reaction,
                [&](const LatticeIndex &node, RowSums &sums)
                {
                  sums.finish_row(node, append);
                  rows.end_row();
                });
  return rows.finish();
}

void for_each_entry_by_cubes(const LatticeNumbering &numbering, const CubeField &diffusion,
                             const CubeField &reaction,
                             const std::function<void(const LatticeIndex &, const LatticeIndex &, double)> &visit)
{
  assemble_into(numbering, diffusion, reaction,
                [&](const LatticeIndex &node, RowSums &sums)
                {
                  sums.finish_row(node, [&](const LatticeIndex &neighbour, const double entry)
                                  { visit(node, neighbour, entry); });
                });
}

Vector weighted_basis_integrals(const LatticeNumbering &numbering, const CubeField &weight)
{
  const LatticeBox &box = numbering.box();
  const CubeField means = weight.means_on(box);
  const double q1_integral = std::ldexp(box.cube_volume(), -static_cast<int>(box.dimension()));
  SimplexShares shares(box, weight);
  Vector integrals;
  numbering.for_each_unknown(
      [&](const LatticeIndex &node)
      {
        double &sum = integrals.emplace_back(0);
        for_each_cube_at(box, node,
                         [&](const LatticeIndex &cube, const Directions vertex)
                         {
                           shares.select(cube);
                           sum += box.has_simplices() ? shares.integral(vertex, vertex) / (box.dimension() + 1)
                                                      : q1_integral * means.at(cube);
                         });
      });
  return integrals;
}
} // namespace strata
