#include "given_patches/gathered_matrix.h"

#include "algebra/probe_bits.h"
#include "base/ranges.h"
#include "patches/batching.h"

#include <cstring>
#include <limits>

namespace strata
{
namespace
{
using Position = PatchTiling::Position;

/// Between 1 and 2 in size, and the same on all ranks.
double probe_value(const GlobalIndex unknown)
{
  const std::uint64_t bits = probe_bits(unknown);
  return ((bits >> 63U) == 0 ? 1 : -1) * (1 + 0x1p-23 * static_cast<double>(bits >> 40U & 0x7FFFFFU));
}

/// The rows of all unknowns on this rank's patches, with one numbering of their columns.
class PatchRows
{
public:
  PatchRows(const GivenPatches &patches, const GivenRows &own)
      : patches(patches), own(own), n_own(patches.unknowns().local_size()), numbering(patches.unknowns())
  {
    for (const GlobalIndex ghost : own.ghosts)
      numbering(ghost);
    const Halo &halo = patches.halo();
    ghost_columns = mapped<int>(halo.ghosts(), std::ref(numbering));

    const Communicator &communicator = patches.unknowns().communicator();
    std::vector<std::vector<MatrixEntry>> for_rank(communicator.size());
    const std::vector<int> readers = halo.readers();
    for (std::size_t k = 0; k < readers.size(); ++k)
    {
      const SparseRow row = own.row(halo.shared()[k]);
      for (int e = 0; e < row.length; ++e)
        for_rank[readers[k]].push_back(
            {numbering.index_of(halo.shared()[k]), numbering.index_of(row.columns[e]), row.values[e]});
    }
    // They arrive in the order of the ghosts.
    const std::vector<MatrixEntry> entries = communicator.exchange(for_rank);
    auto entry = entries.begin();
    for (const GlobalIndex ghost : halo.ghosts())
    {
      for (; entry != entries.end() && entry->row == ghost; ++entry)
      {
        fetched.columns.push_back(numbering(entry->column));
        fetched.values.push_back(entry->value);
      }
      fetched.starts.push_back(static_cast<int>(fetched.columns.size()));
    }
    probe.resize(numbering.size());
    for (std::size_t column = 0; column < probe.size(); ++column)
      probe[column] = probe_value(numbering.index_of(column));
  }

  /// For a place in the vectors on the patches. Negative if it has no unknown.
  int column_at(const std::size_t place) const
  {
    const int column = patches.column_at(place);
    return column < n_own ? column : ghost_columns[column - n_own];
  }

  SparseRow row_at(const std::size_t place) const
  {
    const int column = patches.column_at(place);
    return column < n_own ? own.row(column) : fetched.row(column - n_own);
  }

  void announce(const std::size_t place) const
  {
    if (const int column = patches.column_at(place); column >= 0 && column < n_own)
      own.announce(column);
  }

  /// Among a sample of the rows. Collective.
  double small_diagonal_entry() const
  {
    double least = HUGE_VAL;
    for (int i = 0; i < n_own; i += n_own / 1000 + 1)
    {
      const SparseRow row = own.row(i);
      for (int e = 0; e < row.length; ++e)
        least = row.columns[e] == i ? std::min(least, row.values[e]) : least;
    }
    return patches.unknowns().communicator().min(least);
  }

  /// A vector that looks random, by column.
  Vector probe;

private:
  const GivenPatches &patches;
  const GivenRows &own;
  int n_own;
  LocalColumns numbering;
  std::vector<int> ghost_columns;
  LocalRows fetched;
};

/// Of the whole rows, as vectors on the patches.
struct RowFigures
{
  Vector diagonal, sums;
  /// Their products with the probe.
  Vector images;
};

/// Sorts the entries of each row by the offsets to their nodes, and writes them into a batch.
///
/// The patches that have both nodes of an entry take equal shares of it, and so do the cells of a patch. Each also
/// takes its share of the sum of the row, from which its diagonal entry follows. A constant then has as little
/// energy in each part as in the whole, which single precision needs.
template <std::size_t lanes>
class Gatherer
{
public:
  Gatherer(const GivenPatches &patches, const PatchRows &rows, RowFigures &figures)
      : space(*patches.space()),
        tiling(space.tiling()),
        rows(rows),
        figures(figures),
        stray_diagonal(patches.has_strays() ? rows.small_diagonal_entry() : 0),
        codes(rows.probe.size() * lanes, far)
  {
    const int p = tiling.degree, in_z = tiling.dimension > 2 ? p : 0;
    if (p == 1)
      offsets = tiling.stencil_offsets();
    else
      tiling.for_each_between({-p, -p, -in_z}, {p, p, p},
                              [&](const Position &offset) { offsets.push_back(offset); });
    reach = code_of({p, p, in_z});
    offset_of_code.assign(2 * reach + 2, offsets.size());
    for (std::size_t s = 0; s < offsets.size(); ++s)
      offset_of_code[reach + code_of(offsets[s])] = s;
    entries.resize(offsets.size() + 1);
    if (p > 1)
      list_cell_entries();
  }

  BatchMatrix gather(const std::size_t b)
  {
    const bool is_linear = tiling.degree == 1;
    const std::size_t n_values =
        is_linear ? tiling.n_nodes() * (offsets.size() / 2 + 1) : tiling.coarser().n_cells() * cell_entries.size();
    BatchMatrix batch{is_linear ? kernels::Form::stored : kernels::Form::high_order, Vector(n_values * lanes)};
    batch.maps = is_linear ? kernels::CellMaps::none : kernels::CellMaps::matrices;
    mark_nodes(b, true);
    seam_shares.assign(tiling.n_classes(), {});
    std::size_t place = b * space.batch_size();
    tiling.for_each_node(
        [&](const Position &at)
        {
          read_rows(place, at);
          place += lanes;
          if (tiling.class_of(at) != tiling.interior_class())
            share_among_patches(b, at);
          is_linear ? write_stencil(at, batch.stencils) : write_to_cells(at, batch.stencils);
        });
    mark_nodes(b, false);
    return batch;
  }

private:
  using Lanes = std::array<double, lanes>;

  /// An entry in the upper triangle of a cell's matrix.
  struct CellEntry
  {
    std::uint16_t offset;
    /// A bit for each direction in which its nodes have the same coordinate.
    std::uint16_t level_directions;
  };

  static constexpr int far = std::numeric_limits<int>::max() / 2;

  /// The difference of two codes tells an offset from all that are too long.
  int code_of(const Position &at) const
  {
    const int width = tiling.n + 1 + tiling.degree;
    return at[0] + width * (at[1] + width * at[2]);
  }

  void list_cell_entries()
  {
    const PatchTiling cell{tiling.dimension, tiling.degree};
    cell.for_each_node(
        [&](const Position &a)
        {
          row_starts.push_back(cell_entries.size());
          cell.for_each_node(
              [&](const Position &b)
              {
                const std::uint16_t level =
                    (a[0] == b[0] ? 1 : 0) | (a[1] == b[1] ? 2 : 0) | (a[2] == b[2] ? 4 : 0);
                if (cell.node(b) >= cell.node(a))
                  cell_entries.push_back({offset_of_code[reach + code_of(b) - code_of(a)], level});
              });
        });
    row_starts.push_back(cell_entries.size());
  }

  void mark_nodes(const std::size_t b, const bool are_present)
  {
    std::size_t place = b * space.batch_size();
    tiling.for_each_node(
        [&](const Position &at)
        {
          for (std::size_t lane = 0; lane < lanes; ++lane)
            if (const int column = rows.column_at(place++); column >= 0)
              codes[lane * rows.probe.size() + column] = are_present ? code_of(at) : far;
        });
  }

  /// Fills the entries, with the sum of the row at the centre. The last takes those that lead out of the patch.
  void read_rows(const std::size_t first, const Position &at)
  {
    constexpr std::size_t look_ahead = 2 * lanes;
    std::fill(entries.begin(), entries.end(), Lanes{});
    const int origin = code_of(at) - reach;
    const unsigned beyond = 2 * reach + 1;
    for (std::size_t lane = 0, place = first; lane < lanes; ++lane, ++place)
    {
      rows.announce(std::min(place + look_ahead, figures.images.size() - 1));
      double &centre = entries[offsets.size() / 2][lane];
      if (rows.column_at(place) < 0)
      {
        centre = stray_diagonal;
        continue;
      }
      const SparseRow row = rows.row_at(place);
      const int *code = &codes[lane * rows.probe.size()];
      const double *probe = rows.probe.data();
      row_offsets.resize(std::max<std::size_t>(row_offsets.size(), row.length));
      double sum = 0, image = 0;
      for (int e = 0; e < row.length; ++e)
      {
        sum += row.values[e];
        image += row.values[e] * probe[row.columns[e]];
        row_offsets[e] = offset_of_code[std::min<unsigned>(code[row.columns[e]] - origin, beyond)];
      }
      // A store whose address is found late holds up the loads behind it, so those are all done first.
      for (int e = 0; e < row.length; ++e)
        entries[row_offsets[e]][lane] = row.values[e];
      figures.diagonal[place] = centre;
      figures.sums[place] = centre = sum;
      figures.images[place] = image;
    }
  }

  /// The patches that have two nodes are those that have a point between them.
  void share_among_patches(const std::size_t b, const Position &at)
  {
    const PatchTiling halves{tiling.dimension, 2 * tiling.n, tiling.shape};
    std::vector<Lanes> &shares = seam_shares[tiling.class_of(at)];
    for (std::size_t s = shares.size(); s < offsets.size(); ++s)
    {
      const auto midway = [&](const unsigned d) { return 2 * at[d] + std::clamp(offsets[s][d], -1, 1); };
      const unsigned seam = halves.class_of({midway(0), midway(1), midway(2)});
      shares.emplace_back();
      for (std::size_t lane = 0; lane < lanes; ++lane)
        shares[s][lane] = 1.0 / space.layout().n_copies(space.layout().slot_in(b, lane), seam);
    }
    for (std::size_t s = 0; s < offsets.size(); ++s)
      for (std::size_t lane = 0; lane < lanes; ++lane)
        entries[s][lane] *= shares[s][lane];
  }

  void write_stencil(const Position &at, Vector &stencils)
  {
    const std::size_t centre = offsets.size() / 2;
    Lanes diagonal = entries[centre];
    for (std::size_t s = 1; s <= centre; ++s)
      for (std::size_t lane = 0; lane < lanes; ++lane)
        diagonal[lane] -= entries[centre - s][lane] + entries[centre + s][lane];
    entries[centre] = diagonal;
    std::memcpy(&stencils[tiling.node(at) * (centre + 1) * lanes], &entries[centre], (centre + 1) * sizeof(Lanes));
  }

  void write_to_cells(const Position &at, Vector &matrices) const
  {
    // By the directions in which two cells have both nodes.
    static constexpr double shares[8] = {1, 0.5, 0.5, 0.25, 0.5, 0.25, 0.25, 0.125};
    const int p = tiling.degree;
    const PatchTiling cells{tiling.dimension, tiling.n / p - 1}, cell{tiling.dimension, p};
    Position first{}, last{};
    unsigned has_two_cells = 0;
    for (unsigned d = 0; d < tiling.dimension; ++d)
    {
      first[d] = std::max(at[d] - 1, 0) / p;
      last[d] = std::min(at[d] / p, cells.n);
      has_two_cells |= first[d] < last[d] ? 1U << d : 0;
    }
    cells.for_each_between(
        first, last,
        [&](const Position &c)
        {
          const std::size_t i = cell.node({at[0] - p * c[0], at[1] - p * c[1], at[2] - p * c[2]});
          double *matrix = &matrices[cells.node(c) * cell_entries.size() * lanes];
          for (std::size_t e = row_starts[i]; e < row_starts[i + 1]; ++e)
          {
            const Lanes entry = entries[cell_entries[e].offset];
            const double share = shares[has_two_cells & cell_entries[e].level_directions];
            for (std::size_t lane = 0; lane < lanes; ++lane)
              matrix[e * lanes + lane] = share * entry[lane];
          }
        });
  }

  const PatchSpace &space;
  const PatchTiling &tiling;
  const PatchRows &rows;
  RowFigures &figures;
  double stray_diagonal;
  std::vector<Position> offsets;
  int reach = 0;
  std::vector<std::uint16_t> offset_of_code, row_offsets;
  std::vector<CellEntry> cell_entries;
  std::vector<std::size_t> row_starts;
  /// By lane and column: the code of the node in the patch at hand.
  Buffer<int> codes;
  /// By class and offset, for the batch at hand.
  std::vector<std::vector<Lanes>> seam_shares;
  /// By offset, for the node at hand.
  std::vector<Lanes> entries;
};
} // namespace

std::optional<GivenMatrix> gather_matrix(const GivenPatches &patches, const GivenRows &own_rows)
{
  const PatchSpace &space = *patches.space();
  const PatchRows rows(patches, own_rows);
  RowFigures figures{space.zeros(), space.zeros(), space.zeros()};
  std::vector<BatchMatrix> batches;
  with_lanes(space.layout().lanes(),
             [&](const auto lanes)
             {
               Gatherer<lanes> gatherer(patches, rows, figures);
               for (std::size_t b = 0; b < space.n_batches(); ++b)
                 batches.push_back(gatherer.gather(b));
             });
  auto matrix = std::make_shared<const PatchMatrix>(patches.space(), std::move(batches));

  // One product shows any entry that has found no place, and any that differs from its mirror image.
  Vector probe, product = space.zeros();
  patches.to_patches(rows.probe.data(), consecutive<int>(patches.unknowns().local_size()), probe);
  matrix->apply(probe, product);
  bool differs = false;
  for (std::size_t place = 0; place < product.size(); ++place)
    if (patches.column_at(place) >= 0)
      differs = differs || !(std::abs(product[place] - figures.images[place]) < 1e-13 * figures.diagonal[place]);
  if (space.communicator().any(differs))
    return std::nullopt;
  return GivenMatrix(std::move(matrix), figures.diagonal, figures.sums);
}
} // namespace strata
