#include "app/input/grid_input.h"

#include "app/formulas/field_settings.h"
#include "app/formulas/part_lists.h"
#include "app/input/coarse_mesh.h"
#include "app/methods/method_table.h"
#include "base/ranges.h"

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

LatticeBox box_of_grid(const Request &request)
{
  const Parameters &parameters = request.parameters;
  const std::string limit = "periodic sides, two-point fluxes, the study effective and the grid backend need ";
  if (parameters.mesh.is_l_shape)
    parameters.origin.geometry.reject(limit + "a box or a grid.");
  if (parameters.mesh.cells != CellShape::cube)
    request.settings["Mesh/Cells"].reject(limit + "cubes.");
  return read_box(parameters, request.bytes_per_rank);
}

CartesianGrid grid_of_box(const LatticeBox &box, const Parameters &parameters)
{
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
    if (!all_of(own, [](const double width) { return width >= 1e-30 && width <= 1e30; }))
      (size.empty() ? parameters.problem.coefficient_file : size)
          .reject("the widths of the cells must lie between 1e-30 and 1e30.");
    own.resize(field.shape[k], own.front());
  }
  return {Coordinates(widths.size(), 0), widths};
}

/// A grid has the factors of its file apart from the other coefficients.
ProblemSettings without_field(const Request &request)
{
  ProblemSettings settings = request.problem_settings();
  for (Setting *setting : {&settings.coefficient_file, &settings.coefficient_grid, &settings.coefficient_type,
                           &settings.labels, &settings.crop})
    if (request.parameters.has_file_grid())
      setting->value.clear();
  return settings;
}

/// The first key that a network of cells cannot follow, or null, and what to do about it.
std::pair<const Setting *, std::string> what_needs_boxes(const Parameters &parameters, const Field &field)
{
  const std::vector<std::string> &names = parameters.solver.preconditioners;
  if (parameters.schemes.back() == Scheme::elements)
    return {&parameters.origin.scheme, "Use two-point"};
  if (parameters.most_refinements() > 0)
    return {&parameters.origin.refinements, "Use 0"};
  if (field.shape != field.reservoir->grid.shape)
    return {parameters.dimension ? &parameters.origin.dimension : &parameters.problem.coefficient_grid,
            "Keep the deck's " + to_text(field.reservoir->grid.shape) + " cells"};
  if (field.reservoir->has_own_origin && !parameters.mesh.cell_size.empty())
    return {&parameters.mesh.cell_size, "Leave it empty"};
  if (!parameters.problem.labels.empty() && to_lower(parameters.problem.labels.value) != Labels::as_factors)
    return {&parameters.problem.labels, "Leave it empty"};
  if (any_of(names, [](const std::string &name)
             { return name != automatic_method && preconditioner_kind(name).needs_mesh(); }))
    return {&parameters.origin.preconditioners, "Use auto, grid-cycle, an sa- method, ml or hypre"};
  return {};
}
} // namespace

std::string name_of(const Scheme scheme)
{
  return scheme == Scheme::elements ? "elements" : "two-point";
}

GridInput::GridInput(const Request &request)
    : InputForm(request),
      unrefined(request.parameters.has_file_grid()
                    ? grid_of_field(*contents(request.communicator).field, request.parameters)
                    : grid_of_box(box.emplace(box_of_grid(request)), request.parameters)),
      periodic(read_directions(request.parameters.periodic, unrefined.dimension)),
      driven(request.parameters.study == StudyKind::effective
                 ? read_directions(request.parameters.effective.directions, unrefined.dimension)
                 : 0),
      body_sizes(measure_body()),
      on_grid(request.parameters.study != StudyKind::effective ? Problem(without_field(request), domain(periodic))
              : request.parameters.effective.is_periodic       ? driven_problem(~0U, "")
                                                               : driven_problem(0, "all: 0"))
{
  const Parameters &parameters = request.parameters;
  if (parameters.study == StudyKind::effective && driven == 0)
    parameters.effective.directions.reject("at least one direction is needed, or all.");
  if (on_grid.coefficients.has_full_tensor())
    parameters.tensor_setting()->reject("a grid takes only diagonal tensors. For a full one, use Study = solve on "
                                        "a box or a mesh, with elements and without periodic sides.");
  if (on_grid.coefficients.is_void(0))
    parameters.problem.materials.reject("a grid has only one material, which cannot be void. Its void cells are "
                                        "the zeros of Problem/Coefficient file.");
  const std::shared_ptr<const Field> of_file = contents(request.communicator).field;
  is_anisotropic = !body_sizes && has_anisotropic_cells(unrefined, of_file.get(), on_grid.coefficients);
  if (of_file)
    check_field(*of_file);
  has_few_kinds_of_cells =
      !body_sizes && Medium::has_few_kinds_of_cells(unrefined, of_file.get(), on_grid.coefficients);
}

std::optional<GridInput::BodySizes> GridInput::measure_body() const
{
  const GridFile read = contents(request.communicator);
  if (!read.body)
    return std::nullopt;
  const Parameters &parameters = request.parameters;
  if (const auto [culprit, remedy] = what_needs_boxes(parameters, *read.field); culprit != nullptr)
  {
    Omission{Omitted::deck_keywords,
             "that needs boxes in rows, but the deck is a network of cells, since it has " +
                 listing(read.field->reservoir->reasons),
             remedy}
        .refuse_unless(parameters.problem.ignored, *culprit);
    return std::nullopt;
  }
  const CornerPointBody &body = *read.body;
  const bool is_all_periodic = parameters.study == StudyKind::effective && parameters.effective.is_periodic;
  for (unsigned k = 0; k < 3; ++k)
    if ((is_all_periodic || contains(periodic, k)) && !body.repeats(k))
    {
      Omission{Omitted::deck_keywords,
               std::string("the two sides of the deck in ") + "xyz"[k] + " cannot be joined, since " +
                   (body.reservoir->can_repeat ? "their faces do not fit together"
                                               : "it sets the conductances of its own links"),
               "Use fixed sides"}
          .refuse_unless(parameters.problem.ignored,
                         is_all_periodic ? request.settings["Effective/Boundary"] : parameters.periodic);
      return std::nullopt;
    }
  return BodySizes{{body.length(0), body.length(1), body.length(2)},
                   body.volume(),
                   body.frame,
                   listing(body.reservoir->reasons)};
}

Domain GridInput::domain(const Directions periodic_directions) const
{
  Domain region = unrefined.domain(periodic_directions);
  for (unsigned k = 0; body_sizes && k < 3; ++k)
  {
    region.lower[k] = body_sizes->frame.lower[k];
    region.upper[k] = body_sizes->frame.upper[k];
  }
  return region;
}

void GridInput::check_field(const Field &field)
{
  const Parameters &parameters = request.parameters;
  source_of_widths = !parameters.mesh.cell_size.empty() ? ", from Mesh/Cell size"
                     : !field.source_of_widths.empty()  ? field.source_of_widths
                     : all_of(field.widths, std::mem_fn(&std::vector<double>::empty))
                         ? ", since the file gives no size"
                         : ", from the file";
  field_notes = field.notes;
  field_description = field.description;
  conducting_share = field.n_conducting / static_cast<double>(count_cells(field.shape));
  if (conducting_share == 0 && parameters.study != StudyKind::effective)
    parameters.problem.coefficient_file.reject("all of its cells are void.");
  if (!parameters.mesh.cell_size.empty() && any_of(field.widths, [](const auto &along) { return !along.empty(); }))
    field_notes.emplace_back("Mesh/Cell size takes the place of the widths in the file");
  const double factor =
      on_grid.coefficients.are_constant_by_material() ? on_grid.coefficients.at_point({}, 0).diffusion : 1;
  for (unsigned k = 0; k < unrefined.dimension; ++k)
    if (const ScalarField &along = field.along(k);
        factor * along.lowest < 1e-100 || factor * along.highest > 1e100)
      parameters.problem.coefficient_file.reject("it gives omega the values " + to_text(factor * along.lowest) +
                                                 " to " + to_text(factor * along.highest) +
                                                 ", but they must be 0 or lie between 1e-100 and 1e100.");
}

GridFile GridInput::contents(const Communicator &communicator) const
{
  const Parameters &parameters = request.parameters;
  if (!parameters.has_file_grid())
    return {};
  if (parameters.problem.coefficient_file.empty())
    parameters.origin.geometry.reject("it needs Problem/Coefficient file, whose cells it has.");
  FieldSettings settings = field_settings(parameters.problem);
  settings.is_mesh = true;
  settings.most_bytes = request.bytes_per_rank;
  settings.dimension = parameters.dimension.value_or(0);
  if (const Setting &size = parameters.mesh.cell_size; !size.empty())
    settings.cell_size = read_by_direction(size, std::max<std::size_t>(split(size.value, ',').size(), 1));

  return *request.files->grids.get(
      std::to_string(communicator.size()) + " " + key_of(settings),
      [&]
      {
        const auto field = std::make_shared<Field>(read_field(settings, communicator));
        return GridFile{field, field->reservoir ? std::make_shared<CornerPointBody>(field->reservoir) : nullptr};
      });
}

GridFile GridInput::unchanged_contents(const Communicator &communicator) const
{
  GridFile read;
  communicator.agree_on_errors(
      [&]
      {
        read = contents(communicator);
        if (read.field && (read.field->description != field_description || (body_sizes && !read.body)))
          request.parameters.problem.coefficient_file.reject("the file has changed since the study began.");
      });
  return read;
}

std::shared_ptr<const Medium> GridInput::make_medium(CartesianKind /*kind*/, const unsigned refinements,
                                                     const Communicator &communicator) const
{
  return std::make_shared<Medium>(unrefined, refinements, unchanged_contents(communicator).field,
                                  on_grid.coefficients, communicator);
}

std::shared_ptr<const CornerPointMedium> GridInput::make_medium(CornerPointKind /*kind*/, unsigned /*refinements*/,
                                                                const Communicator &communicator) const
{
  return std::make_shared<CornerPointMedium>(unchanged_contents(communicator).body, on_grid.coefficients,
                                             communicator);
}

Problem GridInput::driven_problem(const Directions periodic_directions, const std::string &dirichlet) const
{
  ProblemSettings settings = without_field(request);
  settings.reaction.value = settings.right_hand_side.value = "0";
  settings.neumann.value = settings.robin.value = settings.exact_solution.value = "";
  settings.dirichlet.value = dirichlet;
  return {settings, domain(periodic_directions)};
}

std::optional<SourceSurvey> GridInput::survey() const
{
  if (conducting_share < 1 || body_sizes)
    return SourceSurvey{{}, 0, 0};
  const Domain region = domain(periodic);
  return survey_sources(
      mesh_for({CellShape::cube, region.lower, region.upper, LatticeIndex(unrefined.dimension, 2)}), on_grid);
}

std::vector<std::string> GridInput::notes() const
{
  const Parameters &parameters = request.parameters;
  if (parameters.study != StudyKind::effective)
    return with_notes_on(domain(periodic), field_notes);

  std::vector<std::string> all = field_notes;
  if (const OverlaidField *on_box = on_grid.coefficients.overlaid_field())
    all = on_box->contents().notes;
  std::vector<std::string> unused;
  for (const char *key : {"Problem/Reaction", "Problem/Right-hand side", "Problem/Dirichlet", "Problem/Neumann",
                          "Problem/Robin", "Problem/Exact solution"})
    if (request.settings.differs_from_default(key))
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
  if (!request.parameters.has_file_grid())
    return InputForm::describe_field();
  std::vector<std::string> lengths, widths;
  for (unsigned k = 0; k < unrefined.dimension; ++k)
  {
    lengths.push_back(to_text(length(k)));
    widths.push_back(to_text(unrefined.widths[k].front()));
  }
  return field_description + "The grid measures " + join(lengths, " x ") +
         (body_sizes                    ? ". It is a network of cells, since it has " + body_sizes->reasons
          : unrefined.has_even_widths() ? ", in voxels of " + join(widths, " x ") + source_of_widths
                                        : ", in cells of uneven widths") +
         ".\n";
}

std::string GridInput::describe() const
{
  if (request.parameters.study == StudyKind::effective)
    return "";
  const double volume = body_sizes ? body_sizes->volume : unrefined.volume();
  PartSizes sizes{{volume}, {}};
  for (unsigned k = 0; k < unrefined.dimension; ++k)
    sizes.of_boundary.insert(sizes.of_boundary.end(), contains(periodic, k) ? 0 : 2,
                             length(k) > 0 ? volume / length(k) : 0);
  return describe_assignments(on_grid, domain(periodic), sizes);
}

void GridInput::check_probes(const Setting &setting, const std::vector<Point> &points) const
{
  const Domain region = domain(periodic);
  for (const Point &point : points)
    for (unsigned k = 0; k < unrefined.dimension; ++k)
      if (const double reach = probe_reach * (region.upper[k] - region.lower[k]) / unrefined.n_cells(k);
          point[k] < region.lower[k] - reach || point[k] > region.upper[k] + reach)
        setting.reject("the point " + to_text(point, unrefined.dimension) + " lies outside the grid, whose " +
                       "xyz"[k] + " goes from " + to_text(region.lower[k]) + " to " + to_text(region.upper[k]) +
                       ".");
}

void GridInput::check_data() const
{
  // Each rank does all of it alone, so it must have all of the field.

  const Communicator alone = Communicator::alone();
  for (const unsigned refinements : request.refinements())
    if (std::ldexp(1.0 * unrefined.n_cells(0) * unrefined.n_cells(1) * unrefined.n_cells(2),
                   static_cast<int>(unrefined.dimension * refinements)) <= most_checked_cells)
    {
      if (request.parameters.has_answer())
        with_kind([&](auto kind) { discretize(kind, refinements, alone, GridForm::compact); });
      else
        with_kind([&](auto kind) { make_medium(kind, refinements, alone); });
    }
}
} // namespace strata
