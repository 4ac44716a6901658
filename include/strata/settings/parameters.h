#pragma once

#include <strata/algebra/coarse_solver.h>
#include <strata/discretization/scheme.h>
#include <strata/mesh/element_list.h>
#include <strata/settings/problem_settings.h>

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace strata
{
/// The values of Study that other keys depend on.
struct StudyKind
{
  static constexpr const char *solve = "solve", *hierarchy = "hierarchy", *interpolation = "interpolation",
                              *effective = "effective", *transient = "transient";
};

/// How far a study goes. Each includes those before it.
enum class StudyDepth
{
  geometry,
  /// It discretizes the user's problem.
  levels,
  /// It applies preconditioners.
  solves,
  /// It finds the solution of the user's own problem.
  answer
};

enum class InputKind
{
  mesh,
  grid,
  lattice,
  matrix
};

/// The values of Solver/Backend.
struct Backend
{
  static constexpr const char *automatic = "auto", *assembled = "assembled", *patches = "patches",
                              *lattice = "lattice", *grid = "grid";
};

enum class IterativeMethod
{
  cg,
  richardson
};

/// The parameters, understood as far as they can be without the mesh. Those that stay a Setting are read later.
struct Parameters
{
  std::string study;
  StudyDepth study_depth;
  /// The only one that the study takes, if it does not take all.
  std::optional<InputKind> study_input;
  std::optional<unsigned> dimension;

  struct
  {
    bool is_l_shape;
    Setting file;
    Setting lower_corner;
    Setting upper_corner;
    Setting subdivisions;
    CellShape cells;
    std::vector<unsigned> refinements;
    bool is_grid = false;
    Setting cell_size = {};
    bool is_curved = true;
    Seams seams = Seams::undecided;
    double scale = 1;
  } mesh;

  ProblemSettings problem;

  struct
  {
    Setting file;
    Setting right_hand_side;
    Setting near_null_space = {};
    unsigned block_size = 1;
  } matrix;

  struct
  {
    std::vector<std::string> preconditioners;
    IterativeMethod method;
    double tolerance;
    unsigned maximum_iterations;
    CoarseMethod coarse_solver;
    unsigned coarsest_level;

    std::string backend;

    Precision precision = Precision::automatic;
    bool starts_nested = false;
    /// The tolerance is then for the solves that have no estimate of that error.
    bool stops_at_discretization_error = false;
    /// Of Richardson's iteration, unless it is to be the best one.
    std::optional<double> step = {};
  } solver;

  struct
  {
    bool spectrum;
    unsigned outliers;
    bool projections;
    Setting function;
    unsigned finer_levels = 1;
  } analysis;

  struct
  {
    Setting directory;
    bool solution;
    bool matrices;
    bool overwrites = false;
  } output;

  unsigned degree = 1;

  struct
  {
    unsigned cycles;
    Setting refine_where;
    double maximum_unknowns;
    double fraction;
    /// Unless it is left to the run.
    std::optional<unsigned> patch_refinements = {};
  } adaptivity;

  /// Where those values were set that may turn out not to fit the rest.
  struct
  {
    Setting study, dimension, refinements, degree, preconditioners, coarsest_level, backend, cycles, matrices,
        block_size, geometry, scheme, patch_refinements;
  } origin;

  /// One, or both for the study `effective`.
  std::vector<Scheme> schemes = {Scheme::elements};
  Setting periodic = {};

  struct
  {
    bool is_periodic = false;
    Setting directions;
  } effective = {};

  struct : TimeOptions
  {
    /// The steps between solution files.
    unsigned output_every = 1;
  } time = {};

  Setting probes = {};

  /// The first of Problem/Coefficient and Problem/Materials that has a tensor, or null.
  const Setting *tensor_setting() const;

  /// The first key that uses u, or null.
  const Setting *nonlinear_setting() const;

  bool has_answer() const { return study_depth == StudyDepth::answer; }

  /// The struct in which a method or a backend keeps the values of its own keys.
  template <typename Values>
  Values &of_method()
  {
    // Copies of the parameters share it until now.
    std::shared_ptr<void> &kept = own[&tag_of<Values>];
    const auto values =
        kept ? std::make_shared<Values>(*static_cast<Values *>(kept.get())) : std::make_shared<Values>();
    kept = values;
    return *values;
  }

  /// For a struct that a Declaration has filled in.
  template <typename Values>
  const Values &of_method() const
  {
    return *static_cast<const Values *>(own.at(&tag_of<Values>).get());
  }

  unsigned most_refinements() const { return *std::max_element(mesh.refinements.begin(), mesh.refinements.end()); }

  unsigned fewest_refinements() const
  {
    return *std::min_element(mesh.refinements.begin(), mesh.refinements.end());
  }

  /// It is asked for, or Richardson's iteration needs it for its step.
  bool needs_spectrum() const
  {
    return analysis.spectrum || analysis.outliers > 0 ||
           (solver.method == IterativeMethod::richardson && !solver.step);
  }

  /// Whether the mesh is the grid of the coefficient file.
  bool has_file_grid() const { return mesh.is_grid && mesh.file.empty() && matrix.file.empty(); }

  /// Whether a key asks for what only a grid has.
  bool needs_grid() const
  {
    return has_file_grid() || study_input == InputKind::grid || schemes.front() == Scheme::two_point ||
           !periodic.empty();
  }

  InputKind input_kind() const;

  bool solves() const { return study_depth >= StudyDepth::solves; }

  /// Whether there are coarser levels or earlier cycles that a solve can start from.
  bool has_nested_start() const
  {
    return study == StudyKind::solve && (adaptivity.cycles > 0 || nonlinear_setting() == nullptr) &&
           (input_kind() == InputKind::mesh || input_kind() == InputKind::lattice);
  }

  /// Whether the elements have degree 1 and the meshes are uniform.
  bool is_plain() const { return degree == 1 && adaptivity.cycles == 0; }

private:
  /// Its address stands for the type.
  template <typename Values>
  static inline char tag_of = 0;

  std::map<const char *, std::shared_ptr<void>> own;
};

class Settings;

/// A key of the parameter file.
struct Declaration
{
  /// "Section/Name", or a name alone.
  std::string key;
  std::string default_value;
  std::string documentation;
  /// Stores the value, or rejects it.
  std::function<void(const Setting &, Parameters &)> read;
  bool names_input_file = false;
  /// For a default that depends on other keys: its value, given all that is set, and the implied defaults of the
  /// keys before it.
  std::function<std::string(const Settings &, const Parameters &)> implied_default = {};
  /// To set it, even to its default, takes a decision from the run. So a stored file leaves it as it was.
  bool is_left_to_the_run = false;
};

/// The keys that belong to no method or backend, in the order of the manual.
std::vector<Declaration> common_parameters();

/// Those and all others. It is defined in app/plan/, which knows the studies, the methods and the backends.
std::vector<Declaration> declare_parameters();
} // namespace strata
