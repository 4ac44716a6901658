#include <strata/settings/parameters.h>

#include <strata/base/text.h>
#include <strata/mesh/parts.h>
#include <strata/settings/setting_values.h>

#include <regex>

#include "app/formulas/part_lists.h"
#include "app/formulas/table_list.h"
#include "app/settings/implied_defaults.h"

namespace strata
{
namespace
{
using Declarations = std::vector<Declaration>;

std::vector<unsigned> read_refinements(const Setting &setting)
{
  constexpr long long most = 1000;
  std::vector<unsigned> list;
  for (const std::string &entry : split(setting.value, ','))
  {
    const std::size_t dots = entry.find("..");
    const long long first = to_integer(entry.substr(0, dots)).value_or(-1);
    const long long last = dots == std::string::npos ? first : to_integer(entry.substr(dots + 2)).value_or(-1);
    if (first < 0 || last < first)
      setting.reject(in_quotes(entry) + " is neither a whole number from 0 up nor a rising range such as 3..6.");
    if (last > most)
      setting.reject("each refinement at least doubles the mesh, so this many cannot fit in any memory.");
    if (list.size() > most)
      setting.reject("the list can have at most " + std::to_string(most) + " meshes.");
    for (long long n = first; n <= last; ++n)
      list.push_back(n);
  }
  if (list.empty())
    setting.reject("a number, a list such as '3, 5' or a range such as '3..6' is missing.");
  return list;
}

std::optional<unsigned> read_dimension(const Setting &setting)
{
  if (to_lower(setting.value) == "auto")
    return std::nullopt;
  const long long dimension = to_integer(setting.value).value_or(0);
  if (dimension < 1 || dimension > 100)
    setting.reject("it must be auto, or a whole number from 1 to 100.");
  return dimension;
}

Declaration implied_by(std::string (*rule)(const Settings &, const Parameters &), Declaration declaration)
{
  declaration.implied_default = rule;
  return declaration;
}

Declaration left_to_the_run(Declaration declaration)
{
  declaration.is_left_to_the_run = true;
  return declaration;
}

std::set<Omitted> read_ignored(const Setting &setting)
{
  std::set<Omitted> ignored;
  for (const std::string &word : split(setting.value, ','))
    if (to_lower(word) == "all")
      for (const auto &kind : omitted_kinds())
        ignored.insert(kind.second);
    else
      ignored.insert(read_choice(setting, word, omitted_kinds()));
  return ignored;
}

Declarations general_parameters()
{
  return {
      {"Dimension", "auto",
       "From 1 up. Above 3 there are the box and the L-shape, on the lattice backend. `auto` is that of the mesh "
       "file or the grid, or else 2.",
       [](const Setting &s, Parameters &p) { p.dimension = read_dimension(p.origin.dimension = s); }},
      {"Ignore", "",
       "What the input says and strata cannot apply is refused, unless this list has it: `inner faces`, `lone "
       "nodes`, `links`, `thicknesses`, `thin elements`, `overruled conditions`, `narrow conditions`, `unused "
       "keys`, `metadata`, `deck keywords`, or `all`.",
       [](const Setting &s, Parameters &p) { p.problem.ignored = read_ignored(s); }},
  };
}

Declarations mesh_parameters()
{
  return {
      implied_by(implied_geometry,
                 {"Mesh/Geometry", "box",
                  "`box`; `l-shape`, which is the box without the corner where every coordinate is in its upper "
                  "half; or `grid`, which has the cells of Problem/Coefficient file. If the key is not set, such "
                  "a file makes it `grid`, unless File, a corner, Subdivisions or Cells is set.",
                  [](const Setting &s, Parameters &p)
                  {
                    const char shape =
                        read_choice<char>(p.origin.geometry = s, {{"box", 'b'}, {"l-shape", 'l'}, {"grid", 'g'}});
                    p.mesh.is_l_shape = shape == 'l';
                    p.mesh.is_grid = shape == 'g';
                  }}),
      {"Mesh/Cell size", "",
       "For a grid: one width, or one for each direction. Empty means the file's, or else 1.",
       [](const Setting &s, Parameters &p) { p.mesh.cell_size = s; }},
      {"Mesh/File", "",
       "A Gmsh, Abaqus, VTK, UNV, MEDIT or UCD mesh. It replaces the geometry, corners, subdivisions and cells.",
       [](const Setting &s, Parameters &p) { p.mesh.file = s; }, true},
      left_to_the_run({"Mesh/Curved", "true",
                       "Refinement follows the second-order cells of that file, if it has any, so that a coarse "
                       "mesh keeps its shape. `false` straightens them.",
                       [](const Setting &s, Parameters &p) { p.mesh.is_curved = read_bool(s); }}),
      {"Mesh/Seams", "",
       "For faces of that file that touch without sharing their nodes: `merge` joins the nodes that coincide, and "
       "`crack` leaves them apart. If it is empty, such a file is refused.",
       [](const Setting &s, Parameters &p)
       {
         p.mesh.seams = s.empty() ? Seams::undecided
                                  : read_choice<Seams>(s, {{"merge", Seams::merge}, {"crack", Seams::crack}});
       }},
      {"Mesh/Scale", "1",
       "A factor on the coordinates of that file, such as `1e-3` for millimetres. Expressions, probes and results "
       "are in the scaled units.",
       [](const Setting &s, Parameters &p) { p.mesh.scale = read_number(s, 1e-30, 1e30); }},
      left_to_the_run({"Mesh/Lower corner", "0", "One number, or one for each direction.",
                       [](const Setting &s, Parameters &p) { p.mesh.lower_corner = s; }}),
      left_to_the_run({"Mesh/Upper corner", "1", "One number, or one for each direction.",
                       [](const Setting &s, Parameters &p) { p.mesh.upper_corner = s; }}),
      left_to_the_run(
          {"Mesh/Subdivisions", "2",
           "Cubes a side on level 0: one number, or one for each direction. The L-shape needs even ones.",
           [](const Setting &s, Parameters &p) { p.mesh.subdivisions = s; }}),
      left_to_the_run(
          {"Mesh/Cells", "cubes",
           "`cubes` for Q elements, or `simplices` for P elements on Freudenthal's split of each cube.",
           [](const Setting &s, Parameters &p) {
             p.mesh.cells =
                 read_choice<CellShape>(s, {{"cubes", CellShape::cube}, {"simplices", CellShape::simplex}});
           }}),
      implied_by(
          implied_refinements,
          {"Mesh/Refinements", "4",
           "How often every cell is halved: a number, a list (`3, 5`) or a range (`3..6`). Each gives rows of its "
           "own. If the key is not set, a grid takes 0.",
           [](const Setting &s, Parameters &p)
           { p.mesh.refinements = read_refinements(p.origin.refinements = s); }}),
  };
}

Declarations problem_parameters()
{
  return {
      {"Problem/Degree", "1",
       "The polynomial degree: up to 8 on cubes, and 2 on simplices. Above 1, omega and c are taken at the "
       "quadrature points.",
       [](const Setting &s, Parameters &p) { p.degree = read_integer(p.origin.degree = s, 1, 8); }},
      {"Problem/Constants", "",
       "Names for use in all expressions: `k = 1e6, radius = 0.25`. Those of variables and functions are "
       "reserved.",
       [](const Setting &s, Parameters &p) { p.problem.constants = s; }},
      {"Problem/Tables", "",
       "Measured data, as `name: file; ...`. A file of two columns gives the function `name(x)` in all "
       "expressions, "
       "which is linear between its rows. A repeated x is a jump, and an x outside the rows is refused.",
       [](const Setting &s, Parameters &p) { p.problem.tables.emplace([s] { return read_tables(s); }); }},
      {"Problem/Coefficient", "1",
       "omega in -div(omega grad u) + c u = f, which must be positive. Each finest cell takes the value at the "
       "mean of its vertices. A diagonal tensor is `xx, yy` or `xx, yy, zz`, and a full one `xx, yy, xy` or `xx, "
       "yy, zz, xy, xz, yz`. Like Materials, Capacity, Right-hand side and Robin, it may use the solution `u`.",
       [](const Setting &s, Parameters &p) { p.problem.coefficient = s; }},
      left_to_the_run(
          {"Problem/Coefficient samples", "1",
           "Points a direction over which omega and c are averaged in a finest cell, for jumps that the mesh does "
           "not resolve. At most 64. If it is not set, a layer that the cells miss or overweight is refused, and "
           "so is a coefficient file that they do not resolve.",
           [](const Setting &s, Parameters &p) { p.problem.coefficient_samples = read_integer(s, 1, 64); }}),
      {"Problem/Materials", "",
       "Factors on omega by material id or name: `steel: 50; 2: 0.1`. The list must cover every material, and "
       "`all` stands for those that it does not name. The later entry wins in a cell that is in both. A factor "
       "may be a tensor too: diagonal ones multiply entry by entry, and a full one goes only with scalars. The "
       "factor 0 makes a material void.",
       [](const Setting &s, Parameters &p) { p.problem.materials = s; }},
      {"Problem/Coefficient file", "",
       "A factor on omega for each cell of a grid: a `.npy` array, a TIFF stack, a MetaImage, NRRD or `.vti` "
       "image, a `.raw` file, plain numbers, CSV, or an Eclipse deck. A pattern such as `scan/*.tif` names a file "
       "for each slice. One file for each direction, between semicolons, gives a diagonal tensor. With "
       "`Mesh/Geometry = grid` a zero is a void cell.",
       [](const Setting &s, Parameters &p) { p.problem.coefficient_file = s; }, true},
      {"Problem/Coefficient grid", "",
       "The cells of that file in each direction (`100, 20`), if it does not tell them. On a mesh they divide the "
       "bounding box evenly.",
       [](const Setting &s, Parameters &p) { p.problem.coefficient_grid = s; }},
      {"Problem/Coefficient type", "",
       "The numbers of a raw file, such as `uint16` or `float32 big-endian`. Empty means `uint8`, `uint16`, "
       "`float32` or `float64`, by its length.",
       [](const Setting &s, Parameters &p) { p.problem.coefficient_type = s; }},
      {"Problem/Labels", "",
       "The factor for each value in that file: `0: 1; 85: 20; 100..255: 0`. The later entry wins. `values` means "
       "that the values are the factors. So does nothing, except that an image of 8- or 16-bit integers with a "
       "value above 1 is then refused.",
       [](const Setting &s, Parameters &p) { p.problem.labels = s; }},
      {"Problem/Crop", "",
       "The cells of that file to keep, from 0 and with both ends, for each direction: `0..99, 0..99, 50..149`.",
       [](const Setting &s, Parameters &p) { p.problem.crop = s; }},
      implied_by(implied_scheme, {"Problem/Scheme", "elements",
                                  "On a box or a grid: `elements`, or `two-point` fluxes between the centres of "
                                  "the cells. The study `effective` also takes `both`, which bracket the true "
                                  "value. If the key is not set, the grid of a file takes `two-point`.",
                                  [](const Setting &s, Parameters &p)
                                  {
                                    p.schemes = read_choice<std::vector<Scheme>>(
                                        p.origin.scheme = s, {{"elements", {Scheme::elements}},
                                                              {"two-point", {Scheme::two_point}},
                                                              {"both", {Scheme::two_point, Scheme::elements}}});
                                  }}),
      {"Problem/Periodic", "", "The directions of a box or a grid whose two sides are joined: `x, y`.",
       [](const Setting &s, Parameters &p) { p.periodic = s; }},
  };
}

Declarations problem_data_parameters()
{
  return {
      left_to_the_run(
          {"Problem/Coordinates", "cartesian",
           "`cartesian`, or `axisymmetric`: in two dimensions x is then the radius, and all integrals are over "
           "the "
           "whole turn. If the key is not set, the axisymmetric elements of an Abaqus or UNV file set it.",
           [](const Setting &s, Parameters &p)
           {
             p.problem.is_axisymmetric =
                 read_choice<bool>(p.problem.coordinates = s, {{"cartesian", false}, {"axisymmetric", true}});
           }}),
      {"Problem/Capacity", "1",
       "C, for the study `transient`. It must be positive, and may be a list that covers every material.",
       [](const Setting &s, Parameters &p) { p.problem.capacity = s; }},
      {"Problem/Reaction", "0", "c, which must not be negative. It may be given by material.",
       [](const Setting &s, Parameters &p) { p.problem.reaction = s; }},
      implied_by(implied_source,
                 {"Problem/Right-hand side", "0",
                  "f: one expression, or one for each material, as in `chip: 1e6`. The others then have 0, or the "
                  "entry `all`. If the key is not set and all boundary data and the initial value are 0, f is 1.",
                  [](const Setting &s, Parameters &p) { p.problem.right_hand_side = s; }}),
      implied_by(implied_dirichlet,
                 {"Problem/Dirichlet", "",
                  "The values of u, as `part: expression; ...`. A part is an id, a physical name, or `all` for "
                  "the boundary that no list names otherwise. A box has the parts `left`, `right`, `bottom`, "
                  "`top`, `back` and `front` (x low, x high, y low, ...), then `x4-low`, `x4-high` and so on. The "
                  "L-shape also has `notch`. Where parts meet, the later entry wins, and Dirichlet wins over "
                  "Neumann. If the key is not set and Neumann and Robin are empty, it is `all: 0`.",
                  [](const Setting &s, Parameters &p) { p.problem.dirichlet = s; }}),
      {"Problem/Neumann", "", "omega du/dn, in the same form. Parts that are named nowhere have no flux.",
       [](const Setting &s, Parameters &p) { p.problem.neumann = s; }},
      {"Problem/Robin", "",
       "omega du/dn = alpha (u_infinity - u), as `part: alpha, u_infinity; ...`. alpha must not be negative, and "
       "a part cannot be in another list too.",
       [](const Setting &s, Parameters &p) { p.problem.robin = s; }},
      {"Problem/Exact solution", "",
       "If given, the results have the errors in L2 and in the H1 seminorm, and their rates.",
       [](const Setting &s, Parameters &p) { p.problem.exact_solution = s; }},
  };
}

Declarations time_parameters()
{
  return {
      {"Time/End", "1",
       "The study `transient` goes from t = 0 to this time. Its data may use `t`, unless Problem/Constants has "
       "that name.",
       [](const Setting &s, Parameters &p) { p.time.end = read_number(s, 1e-30, 1e30); }},
      {"Time/Steps", "100", "The results are at the ends of so many equal steps, up to a million.",
       [](const Setting &s, Parameters &p) { p.time.steps = read_integer(s, 1, 1'000'000); }},
      {"Time/Initial value", "0",
       "u at t = 0: an expression, a list that covers every material, or `steady` for the stationary solution "
       "with the data of that time.",
       [](const Setting &s, Parameters &p) { p.problem.initial_value = s; }},
      {"Time/Scheme", "auto",
       "`auto` takes as many inner steps as Time/Tolerance needs, and keeps u in its range. `bdf2`, of second "
       "order, and `euler`, the implicit method of first order, take exactly those of Time/Steps.",
       [](const Setting &s, Parameters &p)
       {
         p.time.scheme = read_choice<TimeScheme>(
             s, {{"auto", TimeScheme::automatic}, {"bdf2", TimeScheme::bdf2}, {"euler", TimeScheme::euler}});
       }},
      {"Time/Tolerance", "1e-3",
       "For `auto`: on the error in time, as a share of the range of u over all places and times. From 1e-8 to "
       "0.1.",
       [](const Setting &s, Parameters &p) { p.time.tolerance = read_number(s, 1e-8, 0.1); }},
  };
}

Declarations effective_parameters()
{
  return {
      {"Effective/Boundary", "fixed",
       "For the study `effective`. `fixed`: u is given on two opposite sides, and the others are insulated. "
       "`periodic`: the "
       "box repeats in all directions.",
       [](const Setting &s, Parameters &p) {
         p.effective.is_periodic = read_choice<bool>(s, {{"fixed", false}, {"periodic", true}});
       }},
      {"Effective/Directions", "all", "Those of the mean gradient, such as `z` or `x, y`.",
       [](const Setting &s, Parameters &p) { p.effective.directions = s; }},
  };
}

Declarations matrix_parameters()
{
  return {
      {"Matrix/File", "",
       "A symmetric positive definite matrix in Matrix Market format, perhaps packed with gzip, in place of the "
       "mesh and the problem. It "
       "takes the preconditioners that need no mesh.",
       [](const Setting &s, Parameters &p) { p.matrix.file = s; }, true},
      {"Matrix/Right-hand side", "",
       "Its right-hand sides, as the columns of a file in the same format or of plain numbers. All are solved "
       "with one set-up. Empty means all ones.",
       [](const Setting &s, Parameters &p) { p.matrix.right_hand_side = s; }, true},
      {"Matrix/Near null space", "",
       "For the `sa-` methods, `ml` and `hypre`: up to 32 vectors of low energy, as columns in such a file. For "
       "elasticity they are "
       "the rigid motions. Empty means the constant of each unknown of a block.",
       [](const Setting &s, Parameters &p) { p.matrix.near_null_space = s; }, true},
      {"Matrix/Block size", "1",
       "For those methods: this many consecutive unknowns belong to one node, and are aggregated together.",
       [](const Setting &s, Parameters &p)
       { p.matrix.block_size = read_integer(p.origin.block_size = s, 1, 32); }},
  };
}

Declarations solver_parameters()
{
  return {
      {"Solver/Method", "cg", "`cg`, or `richardson`: the stationary iteration x += step B (b - Ax).",
       [](const Setting &s, Parameters &p)
       {
         p.solver.method = read_choice<IterativeMethod>(
             s, {{"cg", IterativeMethod::cg}, {"richardson", IterativeMethod::richardson}});
       }},
      {"Solver/Step", "auto",
       "The step of `richardson`. `auto` is the best one, 2 / (lambda_min + lambda_max), for which the spectrum "
       "is computed. With the step 1, a cycle is the classical multigrid iteration.",
       [](const Setting &s, Parameters &p) {
         p.solver.step = to_lower(s.value) == "auto" ? std::nullopt : std::optional(read_number(s, 1e-100, 1e100));
       }},
      {"Solver/Tolerance", "1e-8",
       "On |b - Ax| / |b| in the Euclidean norm over the unknowns. A solve goes on if that does not show its "
       "error to be small. `discretization` stops once the error is well below that of the discretization.",
       [](const Setting &s, Parameters &p)
       {
         p.solver.stops_at_discretization_error = to_lower(s.value) == "discretization";
         p.solver.tolerance = p.solver.stops_at_discretization_error ? 1e-8 : read_number(s, 1e-100, 1);
       }},
      left_to_the_run(implied_by(
          implied_start, {"Solver/Start", "zero",
                          "`zero`, or `nested`: from the solutions on the coarser levels, whose time counts as "
                          "solve time, or from the adaptive cycle before. If it is not set, adaptive patches and "
                          "the tolerance `discretization` take `nested`, and `auto` takes what it "
                          "expects to be faster.",
                          [](const Setting &s, Parameters &p) {
                            p.solver.starts_nested = read_choice<bool>(s, {{"zero", false}, {"nested", true}});
                          }})),
      {"Solver/Maximum iterations", "10000", "A solve that needs more is marked as not converged.",
       [](const Setting &s, Parameters &p) { p.solver.maximum_iterations = read_integer(s, 0, 1'000'000'000); }},
      {"Solver/Coarse solver", "auto",
       "On the coarsest level: `direct`, `amg` (one cycle of ML), or `none` to treat it like the others. `auto` "
       "is direct while that costs less than the rest of the solve, and beyond that one cycle of strata's own "
       "smoothed aggregation.",
       [](const Setting &s, Parameters &p)
       {
         p.solver.coarse_solver = read_choice<CoarseMethod>(s, {{"auto", CoarseMethod::automatic},
                                                                {"direct", CoarseMethod::direct},
                                                                {"amg", CoarseMethod::amg},
                                                                {"none", CoarseMethod::none}});
       }},
      {"Solver/Precision", "auto",
       "`auto` lets a preconditioner, and on patches the whole iteration, work in single precision where that is "
       "faster and loses nothing, and "
       "`double` forbids it. Spectra, and the residual that decides convergence, are always in double.",
       [](const Setting &s, Parameters &p)
       {
         p.solver.precision =
             read_choice<Precision>(s, {{"auto", Precision::automatic}, {"double", Precision::always_double}});
       }},
      {"Solver/Coarsest level", "0", "Levels below this one are dropped.",
       [](const Setting &s, Parameters &p)
       { p.solver.coarsest_level = read_integer(p.origin.coarsest_level = s, 0, 1000); }},
  };
}

Declarations adaptivity_parameters()
{
  return {
      {"Adaptivity/Cycles", "0",
       "Adaptive steps after the uniform ones. Simplices are bisected, and cubes get hanging nodes. Each gives "
       "rows of its own.",
       [](const Setting &s, Parameters &p) { p.adaptivity.cycles = read_integer(p.origin.cycles = s, 0, 10000); }},
      {"Adaptivity/Refine where", "",
       "Refine the cells at whose centre this is not zero. It may use `h`, the cell's longest edge. If it is "
       "empty, an error estimate decides.",
       [](const Setting &s, Parameters &p) { p.adaptivity.refine_where = s; }},
      {"Adaptivity/Fraction", "0.5",
       "The cells with the largest error indicators are refined, as many as make up this share of the squared "
       "estimate.",
       [](const Setting &s, Parameters &p) { p.adaptivity.fraction = read_number(s, 1e-6, 1); }},
      {"Adaptivity/Patch refinements", "auto",
       "The cells that are marked are patches, each refined uniformly this often, which only simplices can be. "
       "`0` "
       "is the textbook's method, cell by cell. `auto` is 0 if a preconditioner is named or `Refine where` is "
       "set, "
       "and else what is fastest.",
       [](const Setting &s, Parameters &p)
       {
         p.origin.patch_refinements = s;
         p.adaptivity.patch_refinements =
             to_lower(s.value) == "auto" ? std::nullopt : std::optional(read_integer(s, 0, 6));
       }},
      {"Adaptivity/Maximum unknowns", "", "Stop after the first mesh that has more than this.",
       [](const Setting &s, Parameters &p)
       { p.adaptivity.maximum_unknowns = s.empty() ? HUGE_VAL : read_number(s, 0, 1e18); }},
  };
}

Declarations result_parameters()
{
  const auto read_by_the_sweep = [](const Setting & /*s*/, Parameters & /*p*/) {};
  return {
      {"Analysis/Spectrum", "false",
       "Compute lambda_min, lambda_max and the condition number of BA, by Lanczos's method run to convergence.",
       [](const Setting &s, Parameters &p) { p.analysis.spectrum = read_bool(s); }},
      {"Analysis/Outliers", "0",
       "With m above 0: the spectrum, and also the m + 1 smallest eigenvalues and the effective condition number "
       "lambda_max / lambda_(m+1).",
       [](const Setting &s, Parameters &p) { p.analysis.outliers = read_integer(s, 0, 1000); }},
      {"Analysis/Projections", "true",
       "In the `hierarchy` study: also measure the splittings by nodal interpolation, L2 projection and Ritz "
       "projection, which take most of its time.",
       [](const Setting &s, Parameters &p) { p.analysis.projections = read_bool(s); }},
      {"Analysis/Function", "bubble",
       "What the `interpolation` study interpolates: an expression; `bubble`, a function on two unrefined cubes a "
       "side that bounds the constants from below; or `worst`, the finite element function of a finer mesh that "
       "each operator approximates worst.",
       [](const Setting &s, Parameters &p) { p.analysis.function = s; }},
      {"Analysis/Finer levels", "1", "For the function `worst`: how many refinements more that mesh has.",
       [](const Setting &s, Parameters &p) { p.analysis.finer_levels = read_integer(s, 1, 20); }},
      {"Sweep/Parameter", "",
       "Repeat the study for each value of this other key, such as `Dimension` or `Problem/Constants`.",
       read_by_the_sweep},
      {"Sweep/Values", "",
       "The values, between semicolons: `2; 3`. Put braces round one that has semicolons of its own. If the "
       "key names a file, a value may be a pattern such as `fields/*.npy`.",
       read_by_the_sweep},
      {"Sweep/Second parameter", "",
       "Another key, which takes all its values for each value of the first. Both may be `Problem/Constants`, "
       "which then has the definitions of both.",
       read_by_the_sweep},
      {"Sweep/Second values", "", "Its values, in the same form.", read_by_the_sweep},
      {"Output/Directory", "",
       "Where the results go, relative to the working directory. It is created if missing. Empty means "
       "`output/<name of the parameter file>`, or `output/default` without a file.",
       [](const Setting &s, Parameters &p) { p.output.directory = s; }},
      {"Output/Overwrite", "false",
       "`true` lets the run replace the results of another parameter file in that folder. A file that strata did "
       "not write is never replaced.",
       [](const Setting &s, Parameters &p) { p.output.overwrites = read_bool(s); }},
      {"Output/Solution", "true", "Write the solution on each mesh for ParaView, and draw it in the report.",
       [](const Setting &s, Parameters &p) { p.output.solution = read_bool(s); }},
      {"Output/Every", "1",
       "In the study `transient`: write the solution after this many steps, and at the start and the end.",
       [](const Setting &s, Parameters &p) { p.time.output_every = read_integer(s, 1, 1'000'000'000); }},
      {"Output/Probes", "",
       "Points at which the results give u, between semicolons: `0.6, 0.2; 0, 1`. At most 1000.",
       [](const Setting &s, Parameters &p) { p.probes = s; }},
      {"Output/Matrices", "false",
       "Write the matrix, the right-hand side, the solution, the mass matrix, the coordinates and the "
       "prolongations of the last row in Matrix Market format. It needs a backend with sparse matrices.",
       [](const Setting &s, Parameters &p) { p.output.matrices = read_bool(p.origin.matrices = s); }},
  };
}
} // namespace

InputKind Parameters::input_kind() const
{
  if (!matrix.file.empty())
    return InputKind::matrix;
  if (needs_grid() || solver.backend == Backend::grid)
    return InputKind::grid;
  const bool is_high = mesh.file.empty() && dimension.value_or(2) > 3;
  return is_high || solver.backend == Backend::lattice ? InputKind::lattice
                                                       : study_input.value_or(InputKind::mesh);
}

const Setting *Parameters::tensor_setting() const
{
  if (split(problem.coefficient.value, ',').size() > 1)
    return &problem.coefficient;
  for (const auto &[material, formula] : read_part_list(problem.materials))
    if (split(formula, ',').size() > 1)
      return &problem.materials;
  return nullptr;
}

const Setting *Parameters::nonlinear_setting() const
{
  static const std::regex solution(R"((^|[^\w.])u\b)");
  for (const Setting *setting :
       {&problem.coefficient, &problem.materials, &problem.capacity, &problem.right_hand_side, &problem.robin})
  {
    if (setting == &problem.capacity && study != StudyKind::transient)
      continue;
    for (const auto &[part, formula] :
         is_part_list(*setting) ? read_part_list(*setting) : std::vector{std::pair(std::string(), setting->value)})
      if (std::regex_search(formula, solution) && names_of(problem).constants.count("u") == 0)
        return setting;
  }
  return nullptr;
}

std::vector<Declaration> common_parameters()
{
  Declarations all;
  for (const Declarations &group :
       {general_parameters(), mesh_parameters(), problem_parameters(), problem_data_parameters(),
        time_parameters(), effective_parameters(), matrix_parameters(), solver_parameters(),
        adaptivity_parameters(), result_parameters()})
    all.insert(all.end(), group.begin(), group.end());
  return all;
}
} // namespace strata
