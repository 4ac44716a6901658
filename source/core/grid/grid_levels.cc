#include "grid/grid_assembly.h"

#include "base/ranges.h"

#include <strata/algebra/builders.h>
#include <strata/discretization/galerkin_levels.h>

#include <map>

namespace strata
{
namespace
{
struct GridLevel
{
  const PointLayout &layout() const { return numbering->layout(); }

  CartesianGrid grid;
  std::shared_ptr<const GridNumbering> numbering;
};

/// Calls visit(coarse node, weight) for the basis functions that are not zero at a point of the finer level.
template <typename Visit>
void for_each_parent(const GridLevel &fine, const CartesianGrid &grid, const PointLayout &layout, const Site &site,
                     const Visit &visit)
{
  Point upper_weights{};
  for (unsigned k = 0; k < grid.dimension; ++k)
  {
    const int i = site[k];
    const double before = i % 2 == 1 ? fine.grid.widths[k][i - 1] : 0;
    const double offset = before + (fine.layout().has_nodes ? 0 : fine.grid.widths[k][i] / 2);
    upper_weights[k] = offset == 0 ? 0 : offset / grid.widths[k][i / 2];
  }
  for (unsigned v = 0; v < 1U << grid.dimension; ++v)
  {
    Site parent{};
    double weight = 1;
    for (unsigned k = 0; k < grid.dimension; ++k)
    {
      parent[k] = layout.wrapped(layout.n_points, k, site[k] / 2 + (contains(v, k) ? 1 : 0));
      weight *= contains(v, k) ? upper_weights[k] : 1 - upper_weights[k];
    }
    if (weight > 0)
      visit(parent, weight);
  }
}

/// A stretch of a row.
struct Stretch
{
  std::size_t row;
  int first, end;
};

/// Where the coarse nodes in this rank's layers have children among the unknowns. They may overlap. Collective.
std::vector<Stretch> find_parents(const GridLevel &fine, const CartesianGrid &grid, const PointRuns &coarse)
{
  const PointLayout &layout = coarse.layout;
  std::map<int, std::vector<bool>> is_parent_by_layer;
  const int n_x = layout.n_points[0];
  const auto mark = [&](const Site &parent, double /*weight*/)
  {
    std::vector<bool> &is_parent = is_parent_by_layer[parent[layout.layer_axis]];
    if (is_parent.empty())
      is_parent.resize(n_x * coarse.rows_per_layer);
    is_parent[parent[0] + std::size_t{1} * n_x * (layout.dimension == 3 ? parent[1] : 0)] = true;
  };
  fine.numbering->for_each_unknown([&](int /*column*/, const Site &site, std::uint32_t /*piece*/)
                                   { for_each_parent(fine, grid, layout, site, mark); });

  std::vector<std::vector<Stretch>> for_rank(coarse.communicator.size());
  for (const auto &[layer, is_parent] : is_parent_by_layer)
  {
    const auto owner = boost::upper_bound(coarse.layer_starts, layer) - coarse.layer_starts.begin() - 1;
    std::size_t number = layer * coarse.rows_per_layer;
    for (auto row = is_parent.begin(); row != is_parent.end(); row += n_x, ++number)
      for (auto first = row, end = row; (first = std::find(end, row + n_x, true)) != row + n_x;)
      {
        end = std::find(first, row + n_x, false);
        for_rank[owner].push_back({number, static_cast<int>(first - row), static_cast<int>(end - row)});
      }
  }
  return coarse.communicator.exchange(for_rank);
}

GridLevel halved(const GridLevel &fine)
{
  const PointRuns &of_fine = *fine.numbering->points;
  const CartesianGrid grid = fine.grid.halved();
  std::vector<int> first_layers(of_fine.layer_starts.begin(), of_fine.layer_starts.end() - 1);
  for (int &layer : first_layers)
    layer = (layer + 1) / 2;
  const auto points = std::make_shared<PointRuns>(PointLayout(grid, Scheme::elements, fine.layout().periodic),
                                                  first_layers, of_fine.communicator);
  std::vector<Stretch> stretches = find_parents(fine, grid, *points);
  boost::sort(stretches, [](const Stretch &a, const Stretch &b)
              { return std::tie(a.row, a.first) < std::tie(b.row, b.first); });
  auto next = stretches.begin();
  std::vector<PointRuns::Run> &runs = points->runs;
  for (std::size_t row = points->first_layer() * points->rows_per_layer;
       row < points->end_layer() * points->rows_per_layer; ++row)
  {
    for (; next != stretches.end() && next->row == row; ++next)
      if (runs.size() > points->row_starts.back() && next->first <= runs.back().end)
        runs.back().end = std::max(runs.back().end, next->end);
      else
        runs.push_back({next->first, next->end, 0});
    points->row_starts.push_back(runs.size());
  }
  points->add_layers_beside();
  return {grid,
          std::make_shared<GridNumbering>(points, std::vector{true}, fine.numbering->sides, PointOrder::natural)};
}

/// The codes of the points in a few rows at a time.
class RowCodes
{
public:
  explicit RowCodes(const GridNumbering &numbering) : numbering(numbering) {}

  NodeCode at(const Site &site)
  {
    Row &row = rows[site[1] % 2 + 2 * (site[2] % 2)];
    if (const std::size_t number = numbering.layout().row_number(site); row.codes.empty() || row.number != number)
    {
      row.number = number;
      row.codes.resize(numbering.layout().n_points[0]);
      numbering.find_codes({0, site[1], site[2]}, row.codes.data());
    }
    return row.codes[site[0]];
  }

private:
  struct Row
  {
    std::size_t number = 0;
    std::vector<NodeCode> codes;
  };

  const GridNumbering &numbering;
  std::array<Row, 4> rows;
};

/// Void cells are among its cells, with omega = 0. A cell with two-point fluxes has its one unknown at all
/// vertices.
class GridMeshes final : public LevelMeshes
{
public:
  /// The coarsest comes first, and has this number.
  GridMeshes(std::vector<GridLevel> given, const unsigned coarsest)
      : LevelMeshes({given.front().grid.dimension, CellShape::cube}, coarsest, coarsest + given.size() - 1),
        levels(std::move(given))
  {
  }

  std::shared_ptr<const Partition> partition(const unsigned level) const override
  {
    return at(level).numbering->unknowns;
  }

  SparseMatrixPtr make_prolongation(const unsigned level) const override
  {
    const GridLevel &coarse = at(level - 1);
    RowCodes codes(*coarse.numbering);
    CompressedRows rows(partition(level), partition(level - 1));
    at(level).numbering->for_each_unknown(
        [&](int /*column*/, const Site &site, std::uint32_t /*piece*/)
        {
          for_each_parent(at(level), coarse.grid, coarse.layout(), site,
                          [&](const Site &parent, const double weight)
                          {
                            if (const NodeCode code = codes.at(parent); code >= 0)
                              rows.add(code, weight);
                          });
          rows.end_row();
        });
    return rows.finish();
  }

  void for_each_cell(const unsigned level, const CellVisitor &visit) const override
  {
    const PointLayout &layout = at(level).layout();
    RowCodes codes(*at(level).numbering);
    for_each_site(level,
                  [&](const Site &site)
                  {
                    LevelCell cell{at(level).grid.cell(site), 0, {}, {}};
                    for (unsigned v = 0; v < type.n_vertices(); ++v)
                    {
                      Site node = site;
                      for (unsigned k = 0; k < type.dimension && layout.has_nodes; ++k)
                        node[k] = layout.wrapped(layout.n_points, k, site[k] + (contains(v, k) ? 1 : 0));
                      cell.nodes[v] = codes.at(node);
                      cell.vertex_numbers[v] = node[0] + layout.n_points[0] * layout.row_number(node);
                    }
                    visit(cell);
                  });
  }

  Vector combine_children(const unsigned level, const Vector &values, const Combination combination) const override
  {
    std::size_t n_parents = 0;
    for_each_site(level - 1, [&](const Site & /*site*/) { ++n_parents; });
    const Partition parents(partition(level)->communicator(), n_parents);
    VectorBuilder builder(parents, combination == Combination::sum ? Repeats::add : Repeats::maximum);
    const Site &n = at(level - 1).layout().n_cells;
    auto value = values.begin();
    for_each_site(level, [&](const Site &site)
                  { builder.insert(site[0] / 2 + n[0] * (site[1] / 2 + n[1] * (site[2] / 2)), *value++); });
    return builder.finish();
  }

private:
  const GridLevel &at(const unsigned level) const { return levels[level - coarsest]; }

  template <typename Visit>
  void for_each_site(const unsigned level, const Visit &visit) const
  {
    const PointLayout &layout = at(level).layout();
    for (int layer = at(level).numbering->first_layer(); layer < at(level).numbering->end_cell_layer(); ++layer)
      for_each_row(layout.n_cells, layout.layer_axis, layer,
                   [&](Site site)
                   {
                     for (; site[0] < layout.n_cells[0]; ++site[0])
                       visit(site);
                   });
  }

  std::vector<GridLevel> levels;
};

/// A tensor counts with the mean of its diagonal.
std::vector<CellCoefficients> coefficients_of_cells(const GridEquations &equations)
{
  std::vector<CellCoefficients> values;
  GridWindow window(equations);
  window.for_each_row(
      equations.numbering->first_layer(), equations.numbering->end_cell_layer(), window.layout.n_cells,
      [&](const Site & /*row*/, const GridWindow::Place first)
      {
        for (GridWindow::Place place = first; place < first + window.layout.n_cells[0]; ++place)
        {
          CellCoefficients &value = values.emplace_back(CellCoefficients{0, window.reaction_at(place)});
          for (unsigned k = 0; k < window.dimension; ++k)
            value.diffusion += window.diffusion[k][place] / window.dimension;
        }
      });
  return values;
}

/// Beside void cells, coarse basis functions may be dependent, and each floating piece adds to the kernel. A
/// direct solver needs a shift then.
std::shared_ptr<const MatrixLevel> with_shift(const std::shared_ptr<const MatrixLevel> &level,
                                              const std::shared_ptr<const Partition> &unknowns)
{
  const Lazy<SparseMatrix> shifted(
      [level]
      {
        Vector shifts = level->stiffness().diagonal();
        const double least = 1e-16 * level->space().largest(shifts);
        for (double &shift : shifts)
          shift = std::max(1e-11 * shift, least);
        return shifted_matrix(level->stiffness(), shifts);
      });
  return std::make_shared<MatrixLevel>(unknowns, shifted, nullptr,
                                       std::shared_ptr<const LevelGeometry>(level, &level->geometry()));
}
} // namespace

std::vector<std::shared_ptr<const MatrixLevel>>
make_grid_levels(const GridEquations &equations, const unsigned coarsest_level, const SparseMatrixPtr &stiffness)
{
  const Medium &medium = *equations.medium;
  std::vector<GridLevel> grids{{medium.grid, equations.numbering}};
  while (grids.size() + coarsest_level <= medium.refinements ||
         (coarsest_level == 0 && grids.front().grid.can_be_halved()))
    grids.insert(grids.begin(), halved(grids.front()));

  const CartesianGrid &coarsest = grids.front().grid;
  const double cell_volume = coarsest.volume() / coarsest.n_cells(0) / coarsest.n_cells(1) / coarsest.n_cells(2);
  const double h_0 = std::ldexp(std::pow(cell_volume, 1.0 / coarsest.dimension), static_cast<int>(coarsest_level));
  const auto meshes = std::make_shared<GridMeshes>(std::move(grids), coarsest_level);
  auto levels = make_galerkin_levels(
      meshes, h_0,
      {Lazy<SparseMatrix>::of(stiffness), Lazy<SparseMatrix>([equations] { return grid_mass_matrix(equations); }),
       Lazy<CellMeans>([meshes, equations]
                       { return std::make_shared<CellMeans>(*meshes, coefficients_of_cells(equations)); })});
  if (medium.has_zeros || !equations.layout().has_nodes)
    levels.front() = with_shift(levels.front(), meshes->partition(coarsest_level));
  return levels;
}

SparseMatrixPtr grid_mass_matrix(const GridEquations &equations)
{
  return equations.layout().has_nodes ? assemble_elements(equations, true)
                                      : diagonal_matrix(equations.numbering->unknowns, basis_integrals(equations));
}
} // namespace strata
