#pragma once

#include "app/input/input.h"
#include "app/output/raster.h"
#include "formats/vtk/solution_series.h"

#include <strata/methods/method.h>

namespace strata
{
using MethodList = std::vector<const PreconditionerKind *>;

/// A system as a backend has made it, with what else it can do. The pointers are null where it cannot.
struct MadeSystem
{
  MadeSystem() = default;

  explicit MadeSystem(std::unique_ptr<Discretization> made) : on_mesh(made.get()), equations(std::move(made)) {}

  Discretization *on_mesh = nullptr;
  std::unique_ptr<LinearSystem> equations;
  AssembledDiscretization *triangulated = nullptr;
  /// Those of a file, which may have several.
  const std::vector<Vector> *loads = nullptr;
  /// For a grid, whose files have its cells: adds a solution to the series, and draws it unless the raster is
  /// null. Collective.
  std::function<void(const Vector &, SolutionSeries &, Raster *)> write_cells;
};

/// A way to make systems. What runs where, every refusal of a combination, and the table in doc/limits.md follow
/// from these.
class BackendKind
{
public:
  BackendKind(std::string name, std::string family, const Features features)
      : name(std::move(name)), family(std::move(family)), features(features)
  {
  }

  virtual ~BackendKind() = default;

  /// A sentence without its full stop, or nothing if the method can run on it. The input has no need beyond its
  /// features.
  virtual std::string why_not(const Input &input, const PreconditionerKind &method) const
  {
    return has_all(features, method.needs_for(input.request.parameters)) ? "" : method.name + " cannot run on it";
  }

  /// The peak memory over all ranks with these methods, without the program, or 0. It is meant to be a tenth too
  /// low, so that what fits is not refused. Rejects an input that goes past the limits. scripts/benchmark memory
  /// has the runs to which the numbers are fitted.
  virtual double checked_bytes(const Input &input, const MethodList &methods) const = 0;

  /// Collective.
  virtual MadeSystem make(const Input &input, unsigned refinements) const = 0;

  /// Its own, and what Solver/Backend and the results call it.
  std::string name, family;
  Features features;
  /// Of the family, for the manual.
  std::string description = {};
  std::vector<Declaration> parameters = {};
};

using Backends = std::vector<std::shared_ptr<const BackendKind>>;

/// The build writes this function. It calls NAME_backends() for each file built_in/NAME.cc, the fastest first.
Backends built_in_backends();
} // namespace strata
