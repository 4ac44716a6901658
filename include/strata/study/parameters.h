#pragma once

#include <strata/algebra/amg.h>
#include <strata/baselines/gmg.h>
#include <strata/baselines/hypre.h>
#include <strata/patches/instruction_set.h>
#include <strata/problem/problem_settings.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace strata
{
enum class StudyKind
{
  solve,
  hierarchy,
  interpolation
};

enum class Backend
{
  automatic,
  assembled,
  patches,
  lattice
};

enum class IterativeMethod
{
  cg,
  richardson
};

/// The parameters, understood as far as they can be without the mesh. Those that stay a Setting are read later.
struct Parameters
{
  StudyKind study;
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
  } mesh;

  ProblemSettings problem;

  struct
  {
    Setting file;
    Setting right_hand_side;
  } matrix;

  struct
  {
    std::vector<std::string> preconditioners;
    IterativeMethod method;
    double tolerance;
    unsigned maximum_iterations;
    CoarseMethod coarse_solver;
    unsigned coarsest_level;
    Setting level_weight;
    Backend backend;
    InstructionSet instruction_set;
  } solver;

  struct
  {
    bool uses_blocks;
    double strength_threshold;
    unsigned smoothing_degree;
    bool by_basis_functions;
    unsigned threads;
  } aggregation;

  MultigridSettings multigrid;
  unsigned v_cycle_degree;
  AmgSettings ml;

  struct
  {
    bool spectrum;
    unsigned outliers;
    bool projections;
    Setting function;
  } analysis;

  struct
  {
    Setting directory;
    bool solution;
    bool matrices;
  } output;

  HypreSettings hypre;
  unsigned degree = 1;

  struct
  {
    unsigned cycles;
    Setting refine_where;
    double maximum_unknowns;
    double fraction;
  } adaptivity;

  /// Whether the elements have degree 1 and the meshes are uniform.
  bool is_plain() const { return degree == 1 && adaptivity.cycles == 0; }
};

struct Declaration
{
  /// "Section/Name", or a name alone.
  std::string key;
  std::string default_value;
  std::string documentation;
  /// Stores the value, or rejects it.
  std::function<void(const Setting &, Parameters &)> read;
  bool names_input_file = false;
};

/// Every parameter, in the order of the manual. This is the one place where a parameter is declared.
std::vector<Declaration> declare_parameters();
} // namespace strata
