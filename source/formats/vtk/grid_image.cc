#include "formats/vtk/grid_image.h"

#include "base/ranges.h"
#include "formats/vtk/image_files.h"

namespace strata
{
namespace
{
/// Layers of cells, from the first up to the end.
struct Slab
{
  int first, end;
};

class ImageWriter
{
public:
  explicit ImageWriter(const std::vector<GridImageField> &fields)
      : fields(fields),
        medium(*fields.front().solution->equations.medium),
        grid(medium.grid),
        has_nodes(fields.front().solution->equations.layout().has_nodes),
        is_image(grid.has_even_widths()),
        layer_size(std::size_t{1} * grid.n_cells(0) * (grid.dimension == 3 ? grid.n_cells(1) : 1))
  {
    // Seven digits are plenty for the picture of a unit drop, as long as the numbers are in range.
    const double longest = std::max({grid.length(0), grid.length(1), grid.length(2)});
    const auto is_moderate = [](const double size) { return size > 1e-25 && size < 1e25; };
    is_single = fields.front().potential_name != "solution" && is_moderate(medium.most_diffusion) &&
                is_moderate(medium.most_diffusion / longest);
  }

  std::vector<Slab> own_slabs() const
  {
    constexpr std::size_t most_cells = 1U << 22U;
    const GridNumbering &numbering = *fields.front().solution->equations.numbering;
    const auto n_layers = static_cast<int>(std::max<std::size_t>(most_cells / layer_size, 1));
    std::vector<Slab> slabs;
    for (int first = numbering.first_layer(); first < numbering.end_cell_layer(); first += n_layers)
      slabs.push_back({first, std::min(first + n_layers, numbering.end_cell_layer())});
    return slabs;
  }

  CellBlock block_of(const Slab &slab) const
  {
    return {{range(0, slab).first, range(1, slab).first, range(2, slab).first},
            {range(0, slab).end, range(1, slab).end, range(2, slab).end}};
  }

  ImageLayout layout() const
  {
    return {block_of({0, grid.n_cells(grid.layer_axis())}),
            {grid.planes[0].front(), grid.planes[1].front(), grid.planes[2].front()},
            is_image ? std::optional(Point{grid.widths[0].front(), grid.widths[1].front(), grid.widths[2].front()})
                     : std::nullopt};
  }

  void add_arrays(VtkFile &file, const Slab &slab) const
  {
    file.open("PointData", has_nodes ? fields.front().potential_name : "");
    for (std::size_t k = 0; has_nodes && k < fields.size(); ++k)
      write_values(file, fields[k].potential_name, 1,
                   file.is_list ? Vector() : fields[k].solution->at_nodes(slab.first, slab.end));
    file.open("CellData", has_nodes ? "" : fields.front().potential_name);
    std::vector<std::uint8_t> is_solved(layer_size * (slab.end - slab.first), 0);
    for (const GridImageField &field : fields)
      write_cell_values(file, field, slab, is_solved);
    write_values(file, "coefficient", n_components(), coefficients(slab));
    file.add("solved", is_solved);
    if (!is_image)
      file.open("Coordinates");
    for (unsigned k = 0; !is_image && k < 3; ++k)
      file.add({"xyz"[k]}, Vector(&grid.planes[k][range(k, slab).first], &grid.planes[k][range(k, slab).end] + 1));
  }

private:
  unsigned n_components() const { return medium.n_components() == 1 ? 1 : 3; }

  Slab range(const unsigned k, const Slab &slab) const
  {
    return k >= grid.dimension ? Slab{0, 0} : k == grid.layer_axis() ? slab : Slab{0, grid.n_cells(k)};
  }

  void write_values(VtkFile &file, const std::string &name, const unsigned n, const Vector &values) const
  {
    is_single ? file.add(name, std::vector<float>(values.begin(), values.end()), n) : file.add(name, values, n);
  }

  void write_cell_values(VtkFile &file, const GridImageField &field, const Slab &slab,
                         std::vector<std::uint8_t> &is_solved) const
  {
    Vector potentials(has_nodes ? 0 : is_solved.size(), 0), fluxes(3 * is_solved.size(), 0);
    std::size_t row_start = 0;
    const auto take_row = [&](const RowStates &states)
    {
      for (const CellState &state : states)
      {
        const std::size_t cell = row_start + state.site[0];
        is_solved[cell] = 1;
        std::copy(state.flux.begin(), state.flux.end(), &fluxes[3 * cell]);
        if (!has_nodes)
          potentials[cell] = state.values[0];
      }
      row_start += grid.n_cells(0);
    };
    if (!file.is_list)
      field.solution->for_each_row(slab.first, slab.end, take_row);
    if (!has_nodes)
      write_values(file, field.potential_name, 1, potentials);
    write_values(file, field.flux_name, 3, fluxes);
  }

  Vector coefficients(const Slab &slab) const
  {
    const std::size_t n = grid.n_cells(0);
    Vector values, row_values(3 * n, 0);
    for (int layer = slab.first; layer < slab.end; ++layer)
      for_each_row(
          {0, grid.n_cells(1), 0}, grid.layer_axis(), layer,
          [&](const Site &row)
          {
            medium.find_coefficients(row, {row_values.data(), &row_values[n], &row_values[2 * n]}, nullptr);
            for (std::size_t i = 0; i < n; ++i)
              for (std::size_t k = 0; k < n_components(); ++k)
                values.push_back(row_values[k * n + i]);
          });
    return values;
  }

  const std::vector<GridImageField> &fields;
  const Medium &medium;
  const CartesianGrid &grid;
  bool has_nodes, is_image, is_single = false;
  std::size_t layer_size;
};
} // namespace

void write_grid_solutions(const std::vector<GridImageField> &fields, SolutionSeries &series)
{
  const Communicator &communicator = fields.front().solution->equations.medium->communicator;
  const ImageWriter writer(fields);
  const std::vector<Slab> own = writer.own_slabs();
  write_image(
      series, writer.layout(), mapped<CellBlock>(own, [&](const Slab &slab) { return writer.block_of(slab); }),
      [&](VtkFile &file, const std::size_t k) {
        writer.add_arrays(file, file.is_list ? Slab{0, 0} : own[k]);
      },
      communicator);
}
} // namespace strata
