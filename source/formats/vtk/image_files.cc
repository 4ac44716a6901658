#include "formats/vtk/image_files.h"

#include "formats/text/files.h"
#include "mesh/simplex.h"

#include <fmt/format.h>

#include <sstream>

namespace strata
{
namespace
{
std::string extent_of(const CellBlock &block)
{
  return fmt::format("Extent=\"{} {} {} {} {} {}\"", block.first[0], block.end[0], block.first[1], block.end[1],
                     block.first[2], block.end[2]);
}

/// -omega grad u for n cells along x. The steps lead to the next node in each direction.
template <unsigned dimension, typename Number>
void find_fluxes_in_row(const double *u, const std::array<std::size_t, 3> &steps, const double *omega,
                        const Point &spacing, const std::size_t n, Number *fluxes)
{
  Point factors{};
  for (unsigned d = 0; d < dimension; ++d)
    factors[d] = 2 / (spacing[d] * (1U << dimension));
  for (std::size_t i = 0; i < n; ++i)
  {
    std::array<double, 1U << dimension> values{};
#pragma GCC unroll 8
    for (unsigned v = 0; v < values.size(); ++v)
      values[v] = u[i + (v & 1U) + (contains(v, 1) ? steps[1] : 0) + (contains(v, 2) ? steps[2] : 0)];
#pragma GCC unroll 3
    for (unsigned d = 0; d < 3; ++d)
    {
      double drop = 0;
#pragma GCC unroll 8
      for (unsigned v = 0; v < values.size(); ++v)
        if (d < dimension && !contains(v, d))
          drop += values[v] - values[v | 1U << d];
      fluxes[3 * i + d] = static_cast<Number>(omega[i] * factors[d] * drop);
    }
  }
}

template <typename Number>
void add_box_fluxes(VtkFile &file, const BoxSolution &solution, const CellBlock &block, const Vector &u,
                    const Vector &omega)
{
  const std::array<std::size_t, 3> steps{1, block.n_nodes(0), block.n_nodes(0) * block.n_nodes(1)};
  const auto fill = [&](std::size_t cell, const std::size_t n_cells, Number *fluxes)
  {
    for (const std::size_t end = cell + n_cells; cell < end;)
    {
      const std::size_t i = cell % block.n_cells(0), row = cell / block.n_cells(0);
      const std::size_t n = std::min(end - cell, block.n_cells(0) - i);
      const double *first = &u[i + row % block.n_cells(1) * steps[1] + row / block.n_cells(1) * steps[2]];
      with_constant(solution.dimension, [&](const auto dimension)
                    { find_fluxes_in_row<dimension()>(first, steps, &omega[cell], solution.spacing, n, fluxes); });
      cell += n;
      fluxes += 3 * n;
    }
  };
  file.generate<Number>("flux", omega.size(), 3, 3, fill);
}
} // namespace

void write_image(SolutionSeries &series, const ImageLayout &layout, const std::vector<CellBlock> &own_blocks,
                 const std::function<void(VtkFile &, std::size_t)> &add_arrays, const Communicator &communicator)
{
  const std::string type = layout.spacing ? "ImageData" : "RectilinearGrid",
                    ending = layout.spacing ? "vti" : "vtr";
  const std::string placement = layout.spacing
                                    ? fmt::format(R"( Origin="{}" Spacing="{}")", fmt::join(layout.origin, " "),
                                                  fmt::join(*layout.spacing, " "))
                                    : "";
  const std::vector<CellBlock> all = communicator.all_gather(own_blocks);
  const auto first =
      static_cast<std::size_t>(communicator.sum_before({static_cast<double>(own_blocks.size())})[0]);
  const std::string stem = series.next_step().filename();
  const auto piece_name = [&](const std::size_t k)
  { return stem + (all.size() > 1 ? "." + std::to_string(k) + "." : ".") + ending; };
  BlockPacker packer(BlockPacker::Method::lz4);
  communicator.agree_on_errors(
      [&]
      {
        for (std::size_t k = 0; k < own_blocks.size(); ++k)
        {
          AtomicFile target(series.next_step().replace_filename(piece_name(first + k)));
          const std::string extent = extent_of(own_blocks[k]);
          VtkFile file(target.stream(), type, fmt::format(" Whole{}{}", extent, placement), extent, packer);
          add_arrays(file, k);
          file.finish();
          target.commit();
        }
      });
  if (all.size() == 1)
    return series.end_step(communicator, piece_name(0), "");

  std::ostringstream text;
  VtkFile list(text, "P" + type, " Whole" + extent_of(layout.whole) + placement + " GhostLevel=\"0\"", "", packer);
  add_arrays(list, 0);
  std::vector<std::string> pieces;
  for (std::size_t k = 0; k < all.size() && communicator.is_root(); ++k)
    pieces.push_back(extent_of(all[k]) + " Source=\"" + piece_name(k) + '"');
  list.finish(pieces);
  series.end_step(communicator, stem + ".p" + ending, text.str());
}

void write_box(SolutionSeries &series, const BoxSolution &solution, const bool has_single_fluxes,
               const Communicator &communicator,
               const std::function<void(const CellBlock &, const Vector &)> &onlooker)
{
  Vector u, omega;
  const auto add_arrays = [&](VtkFile &file, const std::size_t k)
  {
    const CellBlock &block = file.is_list ? solution.whole : solution.own_blocks[k];
    if (!file.is_list)
    {
      solution.read(k, u, omega);
      onlooker(block, u);
    }
    file.open("PointData", "solution");
    file.add("solution", u);
    file.open("CellData");
    file.add("coefficient", omega);
    (has_single_fluxes ? add_box_fluxes<float> : add_box_fluxes<double>)(file, solution, block, u, omega);
    file.generate<std::int32_t>("material", omega.size(), 1, 1,
                                [](std::size_t /*first*/, const std::size_t n, std::int32_t *ids)
                                { std::fill_n(ids, n, 0); });
  };
  write_image(series, {solution.whole, solution.origin, solution.spacing}, solution.own_blocks, add_arrays,
              communicator);
}
} // namespace strata
