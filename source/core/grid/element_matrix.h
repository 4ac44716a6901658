#pragma once

#include "grid/schemes.h"

#include <strata/algebra/operator.h>

namespace strata
{
/// The matrix of the elements as a list of the cells that are not void, with their weights. That takes a twentieth
/// of the memory of compressed rows. A product goes through the modes of each cell, and so is in difference form.
class ElementMatrix final : public Matrix
{
public:
  explicit ElementMatrix(const GridEquations &equations);

  const Partition &space() const override { return *unknowns; }

  void apply(const Vector &x, Vector &result) const override;
  void apply_absolute(const Vector &x, Vector &result) const override;
  Vector diagonal() const override;

  /// y += factor A x / unit. Collective.
  template <typename Number>
  void add_product(const Number *x, Number factor, Number *y) const;

  /// A diagonal matrix that is at least A / unit: each cell gives its vertices its largest eigenvalue. Collective.
  Vector bounding_diagonal() const;

  /// What the weights count in.
  const double unit;

private:
  using Columns = std::array<int, most_cell_vertices>;

  /// Cells one after another along x, all of whose nodes are this rank's unknowns. The columns along each of the
  /// lines of nodes are then consecutive, so a product needs no gathering.
  struct Run
  {
    /// Of the first node of each line.
    std::array<int, most_cell_vertices / 2> columns;
    int n_cells;
  };

  /// A run has its weights in groups of so many cells, filled up with at least one cell that weighs nothing.
  static constexpr int group_size = 4;

  static int padded_length(const Run &run) { return (run.n_cells / group_size + 1) * group_size; }

  /// One that touches a Dirichlet node, a ghost or a periodic side.
  struct LoneCell
  {
    Columns columns;
    ElementWeights weights;
  };

  /// A Robin face, as a cell whose upper half has no unknowns and does not couple to the lower one.
  struct RobinFace
  {
    Columns columns;
    ModeValues eigenvalues;
  };

  void append_face(const Columns &of_cell, unsigned side, double weight, bool is_lumped);
  void append(const Columns &columns, const ElementWeights &weights);
  ModeValues eigenvalues_of(const double *weights, std::size_t stride) const;

  template <unsigned n_directions, std::size_t n_weights, typename Number>
  void add_runs(const Number *x, Number factor, Number *y) const;

  /// The function gives what a cell adds at its vertices, from its eigenvalues and its columns.
  template <typename Shares>
  Vector sum_over_cells(const Shares &shares) const;

  std::shared_ptr<const Partition> unknowns;
  std::shared_ptr<const Halo> halo;
  unsigned dimension, n_vertices;
  /// lambda for each weight that is stored. One is enough for equal cells with a scalar omega and no reaction.
  std::vector<ModeValues> of_weight;
  Buffer<Run> runs;
  Buffer<double> run_weights;
  Buffer<LoneCell> lone_cells;
  std::vector<RobinFace> robin_faces;
};
} // namespace strata
