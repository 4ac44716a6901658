#pragma once

#include "discretization/nested_meshes.h"
#include "patches/patch_tiling.h"

#include <map>
#include <vector>

namespace strata
{
/// One patch's view of a vertex, edge or face of the patch mesh.
struct SeamSide
{
  MeshIndex patch;
  unsigned node_class;
};

/// A vertex, edge or face of the patch mesh. Each patch that touches it has its own copy of the nodes inside it.
struct Seam
{
  /// In the order of the patches. The first one owns the nodes.
  std::vector<SeamSide> sides;
  DirichletEntry dirichlet = not_dirichlet;
};

/// The seams that hold nodes of this rank's patches, in an order that is the same on all ranks.
std::vector<Seam> find_seams(const Mesh &patch_mesh, const CellShares &shares, const PatchTiling &tiling,
                             const DirichletEntries &boundary);

/// The values of one level, on all of a rank's patches.
template <typename Number>
struct TilingValuesOf
{
  int n;
  Number *values;
};

using TilingValues = TilingValuesOf<double>;

/// Turns the partial sums on the copies of shared nodes into their totals. Dirichlet seams are left alone.
class SeamExchange
{
public:
  /// The function gives the slot of one of this rank's patches: its batch times the lanes, plus its lane.
  SeamExchange(const std::vector<Seam> &seams, const Mesh &patch_mesh, const CellShares &shares,
               const std::function<std::size_t(MeshIndex)> &slot_of, int lanes, const Communicator &communicator);

  /// Sends one message to each neighbouring rank, however many levels there are. All copies of a node are added in
  /// the order of their patches, so they end up equal to the last bit.
  void sum_copies(const std::vector<TilingValues> &levels) const;

  /// The same in either precision.
  template <typename Number>
  void sum_copies_of(const std::vector<TilingValuesOf<Number>> &levels) const;

  /// For the same patches in other batches. The function gives the new slot for an old one.
  SeamExchange rearranged(const std::function<std::size_t(std::size_t)> &new_slot, int new_lanes) const;

private:
  struct Copy
  {
    /// The index of a neighbour, or -1 if the copy is on this rank.
    int neighbour;
    std::uint32_t slot;
    /// The number of the order in which the patch has the seam's vertices.
    std::uint32_t orientation;
  };

  /// Lists of places in a level's values. Lanes scatter a seam over many cache lines, and with a list the
  /// processor can fetch many of them at once.
  struct Plan
  {
    /// Nodes with two copies, both on this rank. Nearly all shared nodes are among them.
    std::vector<std::array<std::uint32_t, 2>> pairs;
    /// The others, each as its number of copies and then their places. Those with copies on other ranks have two
    /// numbers for each copy: 0 and its place here, or 1 + a neighbour and its place in that one's message.
    std::vector<std::uint32_t> inner, outer;
    /// By neighbour.
    std::vector<std::vector<std::uint32_t>> sent;
    std::vector<std::uint32_t> n_received;
  };

  int neighbour_index(int rank);

  /// Made when a level first needs it.
  const Plan &plan_for(int n) const;
  static void add_node(const std::vector<Copy> &copies, const std::vector<std::uint32_t> &places, Plan &plan);
  template <typename Number>
  static void sum_inner_copies(const Plan &plan, Number *values);
  void sort_inner_seams();

  CellType type;
  std::size_t lanes;
  Communicator communicator;
  /// Their ranks.
  std::vector<int> neighbours;
  mutable std::vector<double> sent, received;
  /// The vertices of a seam within a patch, in the order of their numbers in the mesh.
  std::vector<std::vector<unsigned>> orientations;
  std::vector<std::vector<Copy>> shared_seams;
  mutable std::map<int, Plan> plans;
};
} // namespace strata
