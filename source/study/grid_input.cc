#include "study/grid_input.h"

#include "problem/field_settings.h"
#include "study/coarse_mesh.h"

#include <strata/settings/setting_values.h>

namespace strata
{
namespace
{
Directions read_directions(const Setting &setting, const unsigned dimension)
{
  std::vector<std::pair<std::string, Directions>> choices;
  for (unsigned k = 0; k < dimension; ++k)
    choices.emplace_back(std::string(1, "xyz"[k]), 1U << k);
  choices.emplace_back("all", (1U << dimension) - 1);
  Directions directions = 0;
  for (const std::string &word : split(setting.value, ','))
    directions |= read_choice(setting, word, choices);
  return directions;
}

CartesianGrid grid_of_box(const Case &study)
{
  const Parameters &parameters = study.parameters;
  const std::string limit = "periodic sides, two-point fluxes, the study effective and the grid backend need ";
  if (parameters.mesh.is_l_shape)
    parameters.origin.geometry.reject(limit + "a box or a grid.");
  if (parameters.mesh.cells != CellShape::cube)
    study.settings["Mesh/Cells"].reject(limit + "cubes.");
  const LatticeBox box = read_box(parameters, study.bytes_per_rank);
  constexpr int most_a_side = 100'000'000;
  std::vector<std::vector<double>> widths;
  for (unsigned k = 0; k < box.dimension(); ++k)
  {
    if (box.n_cubes[k] > most_a_side)
      parameters.mesh.subdivisions.reject("a grid may have at most " + std::to_string(most_a_side) +
                                          " cells a side.");
    widths.emplace_back(box.n_cubes[k], box.width(k));
  }
  return {box.lower, widths};
}

CartesianGrid grid_of_field(const Field &field, const Parameters &parameters)
{
  const Setting &size = parameters.mesh.cell_size;
  const std::vector<double> given =
      size.empty() ? std::vector<double>() : read_by_direction(size, field.shape.size());
  std::vector<std::vector<double>> widths;
  for (std::size_t k = 0; k < field.shape.size(); ++k)
  {
    std::vector<double> &own =
        widths.emplace_back(!size.empty()                                         ? std::vector{given[k]}
                            : k < field.widths.size() && !field.widths[k].empty() ? field.widths[k]
                                                                                  : std::vector{1.0});
    if (!std::all_of(own.begin(), own.end(), [](const double width) { return width >= 1e-30 && width <= 1e30; }))
      (size.empty() ? parameters.problem.coefficient_file : size)
          .reject("the widths of the cells must lie between 1e-30 and 1e30.");
    own.resize(field.shape[k], own.front());
  }
  return {Coordinates(widths.size(), 0), widths};
}

/// A grid has the factors of its file apart from the other coefficients.
ProblemSettings without_field(const Case &study)
{
  ProblemSettings settings = problem_settings(study);
  for (Setting *setting :
       {&settings.coefficient_file, &settings.coefficient_grid, &settings.coefficient_type, &settings.labels})
    if (study.parameters.has_file_grid())
      setting->value.clear();
  return settings;
}

bool has_anisotropic_cells(const CartesianGrid &grid, const Field *field, const Coefficients &coefficients)
{
  const CoefficientTensor anisotropy =
      coefficients.is_anisotropic()
          ? coefficients
                .terms_on_cell(grid.cell({grid.n_cells(0) / 2, grid.n_cells(1) / 2, grid.n_cells(2) / 2}), 0)
                .anisotropy
          : CoefficientTensor();
  constexpr std::size_t n_samples = 1000;
  constexpr double bar = 5;
  std::size_t n_conducting = 0, n_anisotropic = 0;
  for (std::size_t sample = 0; sample < n_samples; ++sample)
  {
    double lowest = HUGE_VAL, highest = 0;
    for (unsigned k = 0; k < grid.dimension; ++k)
    {
      const double width = grid.widths[k][(sample * (7919 + 104729 * k)) % grid.widths[k].size()];
      const double conductance =
          (field != nullptr ? field->along(k).samples[sample % field->along(k).samples.size()] : 1) *
          anisotropy.entries[k] / (width * width);
      lowest = grid.n_cells(k) > 1 && conductance > 0 ? std::min(lowest, conductance) : lowest;
      highest = grid.n_cells(k) > 1 ? std::max(highest, conductance) : highest;
    }
    n_conducting += highest > 0 ? 1 : 0;
    n_anisotropic += highest > bar * lowest ? 1 : 0;
  }
  return 10 * n_anisotropic > n_conducting;
}
} // namespace

std::string name_of(const Scheme scheme)
{
  return scheme == Scheme::elements ? "elements" : "two-point";
}

GridInput::GridInput(const Case &study)
    : study(study),
      unrefined(study.parameters.has_file_grid() ? grid_of_field(*field(study.communicator), study.parameters)
                                                 : grid_of_box(study)),
      periodic(read_directions(study.parameters.periodic, unrefined.dimension)),
      driven(study.parameters.study == StudyKind::effective
                 ? read_directions(study.parameters.effective.directions, unrefined.dimension)
                 : 0),
      on_grid(study.parameters.study != StudyKind::effective
                  ? Problem(without_field(study), unrefined.domain(periodic))
              : study.parameters.effective.is_periodic ? driven_problem(~0U, "")
                                                       : driven_problem(0, "all: 0"))
{
  const Parameters &parameters = study.parameters;
  if (parameters.study == StudyKind::effective && driven == 0)
    parameters.effective.directions.reject("at least one direction is needed, or all.");
  if (on_grid.coefficients.has_full_tensor())
    parameters.tensor_setting()->reject("a grid takes only diagonal tensors. For a full one, use Study = solve on "
                                        "a box or a mesh, with elements and without periodic sides.");
  if (on_grid.coefficients.is_void(0))
    parameters.problem.materials.reject("a grid has only one material, which cannot be void. Its void cells are "
                                        "the zeros of Problem/Coefficient file.");
  const std::shared_ptr<const Field> of_file = field(study.communicator);
  is_anisotropic = has_anisotropic_cells(unrefined, of_file.get(), on_grid.coefficients);
  if (!of_file)
  {
    box = read_box(parameters, study.bytes_per_rank);
    return;
  }
  field_notes = of_file->notes;
  field_description = of_file->description;
  conducting_share = of_file->n_conducting / static_cast<double>(count_cells(of_file->shape));
  if (conducting_share == 0 && parameters.study != StudyKind::effective)
    parameters.problem.coefficient_file.reject("all of its cells are void.");
  if (!parameters.mesh.cell_size.empty() && std::any_of(of_file->widths.begin(), of_file->widths.end(),
                                                        [](const auto &along) { return !along.empty(); }))
    field_notes.emplace_back("Mesh/Cell size takes the place of the widths in the file");
  const double factor =
      on_grid.coefficients.are_constant_by_material() ? on_grid.coefficients.at_point({}, 0).diffusion : 1;
  for (unsigned k = 0; k < unrefined.dimension; ++k)
    if (const ScalarField &along = of_file->along(k);
        factor * along.lowest < 1e-100 || factor * along.highest > 1e100)
      parameters.problem.coefficient_file.reject("it gives omega the values " + to_text(factor * along.lowest) +
                                                 " to " + to_text(factor * along.highest) +
                                                 ", but they must be 0 or lie between 1e-100 and 1e100.");
}

std::shared_ptr<const Field> GridInput::field(const Communicator &communicator) const
{
  const Parameters &parameters = study.parameters;
  if (!parameters.has_file_grid())
    return nullptr;
  if (parameters.problem.coefficient_file.empty())
    parameters.origin.geometry.reject("it needs Problem/Coefficient file, whose cells it has.");
  FieldSettings settings = field_settings(parameters.problem);
  settings.is_mesh = true;
  settings.most_bytes = study.bytes_per_rank;
  settings.dimension = parameters.dimension.value_or(0);

  struct Latest
  {
    mutable std::string key;
    mutable std::shared_ptr<const Field> field;
  };

  const Latest &latest = *study.files->get("", [] { return Latest(); });
  if (const std::string key = std::to_string(communicator.size()) + " " + key_of(settings);
      !latest.field || latest.key != key)
  {
    latest.field.reset();
    latest.field = std::make_shared<Field>(settings, communicator.rank(), communicator.size());
    latest.key = key;
  }
  return latest.field;
}

std::shared_ptr<const Medium> GridInput::make_medium(const unsigned refinements) const
{
  std::shared_ptr<const Field> of_file;
  study.communicator.agree_on_errors(
      [&]
      {
        of_file = field(study.communicator);
        if (of_file && of_file->description != field_description)
          study.parameters.problem.coefficient_file.reject("the file has changed since the study began.");
      });
  return std::make_shared<Medium>(unrefined, refinements, of_file, on_grid.coefficients, study.communicator);
}

Problem GridInput::driven_problem(const Directions periodic_directions, const std::string &dirichlet) const
{
  ProblemSettings settings = without_field(study);
  settings.reaction.value = settings.right_hand_side.value = "0";
  settings.neumann.value = settings.robin.value = settings.exact_solution.value = "";
  settings.dirichlet.value = dirichlet;
  return {settings, unrefined.domain(periodic_directions)};
}

std::optional<SourceSurvey> GridInput::survey() const
{
  if (conducting_share < 1)
    return SourceSurvey{{}, 0, 0};
  const Domain domain = unrefined.domain(periodic);
  return survey_sources(
      mesh_for({CellShape::cube, domain.lower, domain.upper, GridIndex(unrefined.dimension, 2)}, on_grid),
      on_grid);
}

std::vector<std::string> GridInput::notes() const
{
  const Parameters &parameters = study.parameters;
  if (parameters.study != StudyKind::effective)
    return with_notes_on(on_grid, unrefined.domain(periodic), field_notes);

  std::vector<std::string> all = field_notes;
  if (const GridField *on_box = on_grid.coefficients.file_field())
    all = on_box->contents().notes;
  std::vector<std::string> unused;
  for (const char *key : {"Problem/Reaction", "Problem/Right-hand side", "Problem/Dirichlet", "Problem/Neumann",
                          "Problem/Robin", "Problem/Exact solution"})
    if (study.settings.differs_from_default(key))
      unused.emplace_back(key);
  if (!unused.empty())
    all.push_back("the study effective sets its own source and boundary conditions, and does not use " +
                  listing(unused));
  if (!parameters.effective.is_periodic && (periodic & driven) != 0)
    all.emplace_back("Problem/Periodic does not hold in the direction of the gradient, whose two sides are fixed. "
                     "Effective/Boundary = periodic joins those too");
  return all;
}

std::string GridInput::describe_field() const
{
  if (!study.parameters.has_file_grid())
    return Input::describe_field();
  std::vector<std::string> lengths;
  for (unsigned k = 0; k < unrefined.dimension; ++k)
    lengths.push_back(to_text(unrefined.length(k)));
  return field_description + "The grid measures " + join(lengths, " x ") +
         (unrefined.has_even_widths() ? ".\n" : ", in cells of uneven widths.\n");
}

std::string GridInput::describe() const
{
  if (study.parameters.study == StudyKind::effective)
    return "";
  PartSizes sizes{{unrefined.volume()}, {}};
  for (unsigned k = 0; k < unrefined.dimension; ++k)
    sizes.of_boundary.insert(sizes.of_boundary.end(), contains(periodic, k) ? 0 : 2,
                             unrefined.volume() / unrefined.length(k));
  return describe_assignments(on_grid, unrefined.domain(periodic), sizes);
}

void GridInput::check_probes(const Setting &setting, const std::vector<Point> &points) const
{
  for (const Point &point : points)
    for (unsigned k = 0; k < unrefined.dimension; ++k)
      if (const std::vector<double> &planes = unrefined.planes[k];
          point[k] < planes.front() - 1e-4 * unrefined.widths[k].front() ||
          point[k] > planes.back() + 1e-4 * unrefined.widths[k].back())
        setting.reject("the point " + to_text(point, unrefined.dimension) + " lies outside the grid, whose " +
                       "xyz"[k] + " goes from " + to_text(planes.front()) + " to " + to_text(planes.back()) + ".");
}

void GridInput::check_data(const Case & /*study*/) const
{
  // Each rank does all of it alone, so it must have all of the field.
  constexpr double most_cells = 1.1e6;
  const Communicator alone(MPI_COMM_SELF);
  for (const unsigned refinements : study.refinements())
    if (std::ldexp(1.0 * unrefined.n_cells(0) * unrefined.n_cells(1) * unrefined.n_cells(2),
                   static_cast<int>(unrefined.dimension * refinements)) <= most_cells)
    {
      const auto medium =
          std::make_shared<Medium>(unrefined, refinements, field(alone), on_grid.coefficients, alone);
      if (study.parameters.has_answer())
        assemble_grid_load(choose_unknowns({medium, study.parameters.schemes.front(), periodic}, on_grid, false,
                                           PointOrder::natural)
                               .equations);
    }
}
} // namespace strata
