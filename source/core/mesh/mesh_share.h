#pragma once

#include "algebra/halo.h"

#include <strata/mesh/mesh.h>

namespace strata
{
/// Each rank owns the vertices on a stretch of a curve through the domain, and has all cells that touch them, with
/// all their boundary faces. It owns those cells whose lowest vertex it owns.
struct MeshShare
{
  bool owns(const MeshIndex vertex) const { return vertex >= first_vertex && vertex < end_vertex; }

  /// Gives the vertices of other ranks the values that those have. Collective.
  template <typename Item>
  void complete(std::vector<Item> &by_vertex) const
  {
    std::vector<Item> of_others(halo->ghosts().size());
    halo->fill(by_vertex.data() + first_vertex, halo->shared(), of_others.data());
    std::copy_n(of_others.begin(), first_vertex, by_vertex.begin());
    std::copy(of_others.begin() + first_vertex, of_others.end(), by_vertex.begin() + end_vertex);
  }

  Communicator communicator;
  MeshIndex first_vertex, end_vertex;
  std::shared_ptr<const Halo> halo;
  std::size_t first_cell = 0, end_cell = 0;
  /// Of the whole mesh.
  std::uint64_t n_cells = 0;
};

/// The ranks that share it. Whoever has a whole mesh is alone with it.
inline Communicator sharers_of(const Mesh &mesh)
{
  return mesh.share ? mesh.share->communicator : Communicator::alone();
}

inline std::uint64_t count_all_cells(const Mesh &mesh)
{
  return mesh.share ? mesh.share->n_cells : mesh.n_cells();
}

/// The first and the end of this rank's part of so many cells.
std::pair<std::size_t, std::size_t> own_range(std::size_t n_cells, const Communicator &communicator);

/// The same for those of a mesh, which may be shared already.
std::pair<std::size_t, std::size_t> own_cells(const Mesh &mesh, const Communicator &communicator);

/// Gives a mesh that share, with the cells that it has now. Collective.
void set_share(Mesh &mesh, MeshShare share);

/// Some cells of a mesh, with their ascending numbers in the whole.
struct NumberedCells
{
  Mesh mesh;
  std::vector<GlobalIndex> numbers;
};

/// Of a shared mesh, this rank's own cells and all that touch them. The vertices are in the order of the whole.
/// Collective.
NumberedCells near_own_cells(const Mesh &mesh);

/// All of a shared mesh, on each rank. Collective.
Mesh gather_mesh(const Mesh &mesh);

/// A whole mesh, on all ranks, with a cell of its own for each of the faces that they bring. Its vertices are
/// those of the cells, one after another. Collective.
Mesh gather_faces(const Mesh &mesh, const std::vector<BoundaryFace> &faces);
} // namespace strata
