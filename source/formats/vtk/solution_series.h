#pragma once

#include "formats/vtk/growing_file.h"
#include "formats/vtk/vtk_file.h"

#include <strata/discretization/discretization.h>

#include <filesystem>
#include <optional>

namespace strata
{
/// Values at the vertices of a discretization that has one piece on each rank.
struct PointField
{
  std::string name;
  Vector values;
};

/// Cells of one of VTK's types, and what adds the data on them.
struct VtkCells
{
  const std::vector<Point> &points;
  std::size_t n_cells, points_per_cell;
  std::uint8_t type;
  /// Gives the points of n cells from the first on.
  std::function<void(std::size_t first, std::size_t n, std::int32_t *)> connect;
  std::function<void(VtkFile &)> add_data;
};

/// Whether single precision will do: the mesh is so large that its files matter, and the fluxes are well within
/// its range. Collective.
bool may_round_fluxes(const Discretization &discretization, const Vector &x, const Problem &problem);

/// solution.pvd with one step for each mesh. A step is a .pvtu file and a .vtu file for each piece, since meshio
/// reads only one piece of a file. It has u as the point field "solution", and the cell fields
/// "coefficient", "flux" and "material". Each file is in place before one refers to it.
///
/// deal.II's DataOut is of no use here: patches have no triangulation, and it writes neither cell data nor
/// doubles.
class SolutionSeries
{
public:
  explicit SolutionSeries(std::filesystem::path directory) : directory(std::move(directory)) {}

  /// x is null if nothing was solved. The last argument is shown each piece too, since making them takes time.
  /// Collective.
  void add_step(const Discretization &discretization, const Vector *x, const Problem &problem,
                const std::vector<PointField> &more_fields = {},
                const Discretization::PieceVisitor &onlooker = {});

  /// Writes a further piece of this rank into the next step. It does not communicate.
  void add_piece(const VtkCells &cells, const Communicator &communicator);

  /// Ends a step of such pieces. Of the cells it takes only the names of the data. Collective.
  void list_pieces(const VtkCells &sample, const Communicator &communicator);

  /// For a step of another kind: the path that the names of its files start with.
  std::filesystem::path next_step() const;

  /// Lists the file of that step. If there is a text, the file is written first. Collective.
  void end_step(const Communicator &communicator, const std::string &name, const std::string &text);

  /// The steps up to the end of it go into a collection of their own, with the times that they are given. Returns
  /// its name, which is solution.pvd only for the first.
  std::string begin_time_series();

  void set_time(const double of_next_step) { time = of_next_step; }

  void end_time_series();

  /// Brings the collection up to date. It does not communicate.
  void flush();

  const std::string &latest_collection() const { return collection_name; }

  bool empty() const { return n_steps == 0; }

  /// The step that a file of this name would belong to.
  static std::optional<std::size_t> step_of(const std::string &name);

private:
  void open_collection();

  std::filesystem::path directory;
  unsigned n_steps = 0;
  /// Of the next step, if it is in a time series.
  std::optional<double> time;
  /// A time series keeps it, so that what its steps have in common is packed only once.
  BlockPacker packer{BlockPacker::Method::zlib};
  /// Of the next step.
  std::vector<int> own_pieces;
  bool is_collection_open = false;
  std::string collection_name;
  /// On the first rank.
  std::optional<GrowingFile> collection;
};
} // namespace strata
