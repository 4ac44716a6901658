#pragma once

#include "app/settings/sweep.h"
#include "base/process.h"
#include "corner_point/body.h"
#include "fields/field.h"
#include "formats/matrices/matrix_files.h"

#include <strata/base/communicator.h>
#include <strata/base/setting.h>
#include <strata/mesh/element_list.h>

namespace strata
{
/// What has been read of the file of a grid.
struct GridFile
{
  std::shared_ptr<const Field> field;
  /// Null unless the file has a reservoir.
  std::shared_ptr<const CornerPointBody> body;
};

/// What the steps of a sweep have read so far.
struct ReadFiles
{
  InputCache<MeshWithNotes> meshes;
  InputCache<Field> overlaid_fields;
  /// They may be large, so the steps take turns with one place.
  InputCache<GridFile> grids{true};
  InputCache<MatrixFiles> systems;
  MatrixCaches matrices;
};

/// What the keys ask for at one step of the sweep, and the means that there are for it.
struct Request
{
  /// It reads no file and does not communicate. Throws an InputError for keys that are faulty or make no sense
  /// together.
  Request(SweepStep step, const Communicator &communicator, double bytes_per_rank,
          std::shared_ptr<ReadFiles> files);

  /// Those asked for. A matrix counts as one unrefined mesh.
  std::vector<unsigned> refinements() const;

  /// With the cache, the memory and the time step.
  ProblemSettings problem_settings() const;

  /// On keys that have no effect.
  std::vector<std::string> notes() const;

  /// Rejects the setting if all ranks together need more memory than they have. The description is like "the mesh
  /// would have 8 cells".
  void check_fits(const std::string &description, double bytes, const Setting &culprit) const;

  /// The same if a rank's share of so many unknowns or entries is too large to count.
  void check_local_indices(const std::string &description, double count, const Setting &culprit) const;

  Settings settings;
  /// Each swept key with its value.
  std::vector<Setting> swept;
  Parameters parameters;
  Communicator communicator;
  double bytes_per_rank;
  std::shared_ptr<ReadFiles> files;
};

/// What the program and its libraries take on each rank.
inline constexpr double program_bytes = 30e6;

/// Rejects the setting if something needs more than so many ranks have, besides the program. The description is
/// like "the mesh would have 8 cells".
void check_memory(const std::string &description, double bytes, double bytes_per_rank, const Setting &culprit,
                  int n_ranks = 1);
} // namespace strata
