#pragma once

#include <strata/patches/seams.h>

#include <functional>
#include <vector>

namespace strata
{
/// The values of one level, on all of a rank's patches.
struct LatticeValues
{
  int n;
  double *values;
};

/// Turns the partial sums on the copies of shared nodes into their totals. Seams are walked with two strides, so
/// there is no index array, and one plan serves all levels. Dirichlet seams are left alone.
class SeamExchange
{
public:
  /// The function gives the slot of one of this rank's patches: its batch times the lanes, plus its lane.
  SeamExchange(const std::vector<Seam> &seams, const Mesh &patch_mesh, const CellShares &shares,
               const std::function<std::size_t(MeshIndex)> &slot_of, int lanes, const Communicator &communicator);

  /// Sends one message to each neighbouring rank, however many levels there are. All copies of a node are added in
  /// the order of their patches, so they end up equal to the last bit.
  void sum_copies(const std::vector<LatticeValues> &levels) const;

private:
  /// The size of a part of a message, as a number of vertices, edges and faces.
  using Extent = std::array<std::size_t, 3>;

  struct Copy
  {
    /// The index of a neighbour, or -1 if the copy is on this rank.
    int neighbour = -1;
    /// For another rank's copy: where it starts in the message.
    Extent position = {};
    std::size_t slot = 0;
    /// For this rank's: the walk starts next to this vertex of the patch, and goes along these directions.
    unsigned origin = 0;
    std::array<unsigned, 2> directions = {};
  };

  struct SharedSeam
  {
    unsigned dimension;
    std::vector<Copy> copies;
  };

  struct Neighbour
  {
    int rank;
    std::vector<std::pair<unsigned, Copy>> sent_copies = {};
    Extent received_extent = {};
    mutable std::vector<double> sent = {}, received = {};
    /// Where the level that is being summed starts in the received message.
    mutable std::size_t level_start = 0;
  };

  /// The nodes of one copy on one level.
  struct Walk;

  static Copy local_copy(const Mesh &patch_mesh, const SeamSide &side, std::size_t slot);
  int neighbour_index(int rank);
  Walk walk(unsigned seam_dimension, const Copy &copy, const LatticeValues &level) const;
  void sum_seams(const std::vector<SharedSeam> &seams, const LatticeValues &level) const;

  unsigned dimension;
  std::size_t lanes;
  Communicator communicator;
  std::vector<Neighbour> neighbours;
  /// Those within this rank are summed while the messages are under way.
  std::vector<SharedSeam> inner_seams, outer_seams;
  mutable std::vector<double> totals;
};
} // namespace strata
