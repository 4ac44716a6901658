#include "base/ranges.h"
#include "mesh/mesh_share.h"
#include "problem/solution_bounds.h"

#include <strata/base/text.h>
#include <strata/problem/domain.h>
#include <strata/problem/problem.h>

#include <functional>

namespace strata
{
namespace
{
/// What a connected piece of a mesh has.
struct PieceData
{
  /// By a Dirichlet face, a Robin face or a reaction, and then with the capacity too.
  bool is_held_at_rest() const { return has_dirichlet_face + has_film_or_reaction > 0; }

  bool is_held() const { return is_held_at_rest() || has_capacity > 0; }

  /// They are positive if it has that, so that the ranks can add them up.
  double has_dirichlet_face = 0, has_film_or_reaction = 0, has_capacity = 0, is_driven = 0;
};

std::vector<PieceData> data_of_pieces(const Problem &problem, const Mesh &mesh, const MeshPieces &pieces)
{
  std::vector<PieceData> data(pieces.count, {0, 0, problem.is_transient() ? 1.0 : 0, 0});
  const auto piece_of = [&](const std::size_t cell)
  { return pieces.count > 1 ? pieces.of_vertex[mesh.vertex_of(cell, 0)] : 0; };
  for (const BoundaryFace &face : mesh.boundary)
  {
    PieceData &piece = data[piece_of(face.cell)];
    piece.has_dirichlet_face += problem.boundary.dirichlet_entry(face.label) != not_dirichlet ? 1 : 0;
    piece.has_film_or_reaction += problem.boundary.robin(face.label) != nullptr ? 1 : 0;
    piece.is_driven += problem.boundary.flux(face.label) != nullptr ? 1 : 0;
  }
  for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    if (const Label material = mesh.cell_materials[c];
        c == 0 || material != mesh.cell_materials[c - 1] || piece_of(c) != piece_of(c - 1))
    {
      data[piece_of(c)].has_film_or_reaction += problem.coefficients.has_reaction_on(material) ? 1 : 0;
      data[piece_of(c)].is_driven += problem.source.on(material).is_zero() ? 0 : 1;
    }
  static_assert(sizeof(PieceData) == 4 * sizeof(double));
  sharers_of(mesh).sum_in_place(&data.front().has_dirichlet_face, 4 * data.size());
  return data;
}

/// Each piece of the mesh that nothing holds adds a constant to the kernel. That is rejected unless it is the
/// whole mesh.
void survey_pieces(Problem &problem, const Mesh &mesh)
{
  const MeshPieces pieces = connected_pieces(mesh);
  const std::vector<PieceData> data = data_of_pieces(problem, mesh, pieces);
  const bool are_all_held =
      all_of(data, std::mem_fn(&PieceData::is_held)) || (problem.is_singular() && data.size() == 1);
  const auto check_cell = [&](const std::size_t c)
  {
    if (problem.coefficients.is_void(mesh.cell_materials[c]))
      problem.origins.materials.reject("the mesh has cells of a void material. Take them out with solved_part().");
    if (!are_all_held && !data[pieces.of_vertex[mesh.vertex_of(c, 0)]].is_held())
      problem.origins.dirichlet.reject(
          (data.size() == 1
               ? std::string("the mesh")
               : "the mesh falls into " + std::to_string(data.size()) + " pieces, and the one around " +
                     to_text(mesh.cell(c).centre(), mesh.type.dimension)) +
          " has no Dirichlet part. Give it one or a Robin part, or set Problem/Reaction.");
  };
  sharers_of(mesh).agree_on_errors(
      [&]
      {
        for (std::size_t c = 0; c < mesh.n_cells(); ++c)
          check_cell(c);
      });
  problem.n_pieces = data.size();
  problem.has_floating_piece = any_of(data, [](const PieceData &piece) { return piece.has_dirichlet_face == 0; });
  problem.rests_on_capacity = !all_of(data, std::mem_fn(&PieceData::is_held_at_rest));
}

void forget_lost_labels(Problem &problem, const Mesh &mesh)
{
  std::vector<double> n_faces(mesh.boundary_parts.n_labels(), 0);
  for (const BoundaryFace &face : mesh.boundary)
    ++n_faces[face.label];
  sharers_of(mesh).sum_in_place(n_faces.data(), n_faces.size());
  for (Label label = 0; label < n_faces.size(); ++label)
    if (n_faces[label] == 0)
    {
      problem.boundary.forget(label);
      problem.lost_labels.push_back(label);
    }
}

Domain with_parts_of(const Mesh &mesh, Domain domain)
{
  domain.boundary_parts = mesh.boundary_parts;
  return domain;
}

/// The same that no longer depends on u. Of five values across the range of the data it takes the middle one, so
/// that a peak of latent heat does not count.
Expression at_typical_solution(const Expression &capacity, const Interval &range, const Domain &domain)
{
  if (!capacity.uses_solution())
    return capacity;
  const auto at = [capacity](const double *coordinates, const double u)
  {
    ProblemState &state = *capacity.parts().state;
    const std::optional<InputError> fault = state.fault;
    const double before = std::exchange(state.solution, u);
    const double value = std::abs(capacity.at(coordinates));
    state.solution = before;
    state.fault = fault;
    return value > 0 ? std::clamp(value, 1e-100, 1e100) : 1;
  };
  Coordinates centre = domain.lower;
  for (std::size_t d = 0; d < centre.size(); ++d)
    centre[d] = (centre[d] + domain.upper[d]) / 2;
  std::vector<std::pair<double, double>> samples;
  for (const double share : {0.1, 0.3, 0.5, 0.7, 0.9})
  {
    const double u = std::isfinite(range.width()) && !range.is_empty() ? range.lower + share * range.width() : 0;
    samples.emplace_back(at(centre.data(), u), u);
  }
  boost::sort(samples);
  if (!capacity.uses_position())
    return {samples[2].first, capacity.origin, capacity.text};
  const auto value = [at, u = samples[2].second](const double *coordinates) { return at(coordinates, u); };
  return {{value, capacity.parts().dimension, true, nullptr, capacity.parts().enclose},
          capacity.origin,
          capacity.text};
}

/// What the discretizations get of the data.
CoefficientData linear_part(ProblemData &data, const Interval &range, const Domain &domain)
{
  CoefficientData &own = data.coefficients;
  own.has_capacity = data.end_time > 0;
  own.has_shift = data.source.uses_solution();
  own.lumps_mass = own.lumps_mass || own.has_shift || own.capacity.uses_solution();
  own.capacity =
      own.capacity.changed([&](const Expression &given) { return at_typical_solution(given, range, domain); });
  return std::move(own);
}

/// Returns whether there is any face on it.
bool exempt_axis(Mesh &mesh, const Setting &coordinates)
{
  const BoundingBox box = bounding_box(mesh);
  const double rounding = 1e-7 * (box.upper[0] - box.lower[0]);
  const auto check = [&](const Point &point)
  {
    if (point[0] < -rounding)
      coordinates.reject(
          "x is the radius of an axisymmetric problem and must not be negative, but the mesh reaches " +
          to_text(point, 2) + ".");
  };
  const auto is_on_axis = [&](const BoundaryFace &face)
  {
    const Cell side = reference_cell(mesh.type).face(face.face);
    const CurvedCell cell = mesh.curved_cell(face.cell);
    double furthest = 0;
    for (const double along : {0.0, 0.25, 0.5, 0.75, 1.0})
    {
      const Point point = cell.map(side.map({along, 0, 0}));
      check(point);
      furthest = std::max(furthest, point[0]);
    }
    return furthest <= rounding;
  };
  std::vector<BoundaryFace *> on_axis;
  sharers_of(mesh).agree_on_errors(
      [&]
      {
        for (BoundaryFace &face : mesh.boundary)
          if (is_on_axis(face))
            on_axis.push_back(&face);
      });
  // All ranks must make the new labels in one order.
  const auto exempt = [&](const Label label)
  { return mesh.boundary_parts.exempt_label(std::vector(mesh.boundary_parts.ids_of(label))); };
  const std::vector<Label> labels =
      sharers_of(mesh).all_gather(mapped<Label>(on_axis, [](const BoundaryFace *face) { return face->label; }));
  boost::for_each(labels, exempt);
  for (BoundaryFace *face : on_axis)
    face->label = exempt(face->label);
  return !labels.empty();
}

std::optional<Mesh> without_idle_pieces(const Mesh &mesh, const DataOnDomain &posed, const Domain &whole,
                                        std::vector<std::string> &notes)
{
  const MeshPieces pieces = connected_pieces(mesh);
  if (pieces.count == 1)
    return std::nullopt;
  const std::vector<PieceData> data = data_of_pieces({posed, with_parts_of(mesh, whole)}, mesh, pieces);
  const auto is_idle = [](const PieceData &piece) { return !piece.is_held() && piece.is_driven == 0; };
  const auto n_idle = boost::count_if(data, is_idle);
  if (n_idle == 0 || none_of(data, std::mem_fn(&PieceData::is_held)))
    return std::nullopt;
  notes.push_back(
      std::to_string(n_idle) + " of the " + counted(data.size(), "piece") + " of the mesh " +
      (n_idle == 1 ? "floats with nothing to drive it, and is" : "float with nothing to drive them, and are") +
      " left out");
  std::vector<bool> is_kept(mesh.n_cells());
  for (std::size_t c = 0; c < is_kept.size(); ++c)
    is_kept[c] = !is_idle(data[pieces.of_vertex[mesh.vertex_of(c, 0)]]);
  return sub_mesh(mesh, is_kept);
}
} // namespace

std::optional<Mesh> solved_part(const Mesh &mesh, const DataOnDomain &posed, std::vector<std::string> &notes)
{
  const Domain whole = domain_of(mesh);
  const Problem problem(posed, whole);
  std::optional<Mesh> part;
  const auto conducts = [&](const Label material) { return !problem.coefficients.is_void(material); };
  if (!sharers_of(mesh).any(any_of(mesh.cell_materials, conducts)))
    problem.origins.materials.reject("all materials are void, so nothing is left to solve on.");
  if (sharers_of(mesh).any(!all_of(mesh.cell_materials, conducts)))
    part = sub_mesh(mesh, mapped<bool>(mesh.cell_materials, conducts));

  if (problem.coefficients.is_axisymmetric() &&
      exempt_axis(part ? *part : part.emplace(mesh), problem.origins.coordinates))
    notes.emplace_back("the axis x = 0 is no boundary of the body, so 'all' leaves it out");
  std::optional<Mesh> smaller = without_idle_pieces(part ? *part : mesh, posed, whole, notes);
  return smaller ? std::move(smaller) : std::move(part);
}

Problem::Problem(ProblemData data, const Domain &domain)
    : origins(std::move(data.origins)),
      dimension(domain.type.dimension),
      state(data.state),
      end_time(data.end_time),
      initial_value(std::move(data.initial_value)),
      boundary(std::move(data.boundary), domain.boundary_parts.n_labels(), state),
      data_range(range_of_data(boundary.given(), initial_value, region_of(domain.lower, domain.upper, end_time))),
      source_of_solution(
          data.source.changed([](const Expression &f) { return f.uses_solution() ? f : Expression(); })),
      capacity_of_solution(data.coefficients.capacity),
      coefficients(linear_part(data, data_range, domain), domain, state),
      source(data.source.changed([](const Expression &f)
                                 { return f.uses_solution() ? Expression(0, f.origin, f.text) : f; })),
      exact_solution(std::move(data.exact_solution)),
      corner(domain.lower),
      has_floating_piece(!boundary.has_dirichlet_part()),
      rests_on_capacity(has_floating_piece && !boundary.has_robin_part() && !coefficients.has_reaction_on(0)),
      materials(domain.materials),
      boundary_parts(domain.boundary_parts),
      first_step_weight(state->step_weight)
{
  if (coefficients.is_axisymmetric() && domain.type.dimension != 2)
    origins.coordinates.reject(
        "an axisymmetric problem is posed on its section in 2 dimensions, but the mesh has " +
        std::to_string(domain.type.dimension) + ". Use cartesian.");
  for (std::size_t d = 0; d < domain.lower.size(); ++d)
    extents.push_back(domain.upper[d] - domain.lower[d]);
  if (is_nonlinear())
    state->bounds = bounds_of_solution(*this);
  rewind();
}

ProblemState Problem::first_state() const
{
  ProblemState first{is_transient() ? 1 / first_step_weight : 0,
                     {},
                     state->n_moves + 1,
                     first_step_weight,
                     source_of_solution.uses_solution() ? 1.0 : 0};
  first.bounds = state->bounds;
  first.set_solution(typical_solution());
  return first;
}

bool Problem::has_kirchhoff_form() const
{
  const CoefficientData &data = coefficients.given();
  const Expression &omega = data.diffusion.entries.front();
  return data.diffusion.entries.size() == 1 && omega.uses_solution() &&
         omega.parts().is_product(DataRegion::of_solution) &&
         none_of(data.factors_of_solution, std::mem_fn(&TensorExpression::of_solution)) &&
         data.reaction.is_zero() && !source_of_solution.uses_solution() && !boundary.has_robin_part();
}

DataRegion Problem::whole_region() const
{
  Coordinates upper = corner;
  std::transform(corner.begin(), corner.end(), extents.begin(), upper.begin(), std::plus<>());
  return region_of(corner, upper, end_time);
}

Problem::Problem(const DataOnDomain &data, const Mesh &mesh) : Problem(data, mesh, domain_of(mesh)) {}

Problem::Problem(const DataOnDomain &data, const Mesh &mesh, const Domain &whole)
    : Problem(data, with_parts_of(mesh, whole))
{
  forget_lost_labels(*this, mesh);
  survey_pieces(*this, mesh);
}

void Problem::check_same_operator(const Problem &other) const
{
  for (const auto key :
       {&ProblemOrigins::coefficient, &ProblemOrigins::materials, &ProblemOrigins::reaction,
        &ProblemOrigins::coefficient_file, &ProblemOrigins::coefficient_grid, &ProblemOrigins::coefficient_type,
        &ProblemOrigins::labels, &ProblemOrigins::crop, &ProblemOrigins::capacity})
    if ((other.origins.*key).value != (origins.*key).value)
      (other.origins.*key).reject("a new load cannot change the matrix. Make a new discretization.");
  const CoefficientData &own = coefficients.given(), &others = other.coefficients.given();
  if (others.n_samples != own.n_samples)
    throw InputError("a new load cannot change Problem/Coefficient samples. Make a new discretization.");
  if (others.is_axisymmetric != own.is_axisymmetric || other.first_step_weight != first_step_weight)
    throw InputError("a new load cannot change the coordinates or the time step. Make a new discretization.");
  if (!boundary.has_same_transfer(other.boundary))
    other.origins.robin.reject(
        "a new load must have the same alpha on the same parts. Make a new discretization.");
  if (!boundary.has_same_dirichlet_parts(other.boundary))
    other.origins.dirichlet.reject("a new load must name the same parts, in the same order.");
}

Domain domain_of(const Mesh &mesh)
{
  const BoundingBox box = bounding_box(mesh);
  const unsigned d = mesh.type.dimension;
  return {mesh.type, Coordinates(box.lower.begin(), box.lower.begin() + d),
          Coordinates(box.upper.begin(), box.upper.begin() + d), mesh.materials, mesh.boundary_parts};
}

PartSizes measure_parts(const Mesh &mesh)
{
  PartSizes sizes{std::vector<double>(mesh.materials.n_labels()),
                  std::vector<double>(mesh.boundary_parts.n_labels())};
  const auto [first, end] = own_cells(mesh, Communicator::alone());
  for (std::size_t c = first; c < end; ++c)
    sizes.of_materials[mesh.cell_materials[c]] += mesh.cell(c).volume();
  for (const BoundaryFace &face : mesh.boundary)
    if (face.cell >= first && face.cell < end)
      sizes.of_boundary[face.label] += mesh.cell(face.cell).face_area(face.face);
  for (std::vector<double> *sums : {&sizes.of_materials, &sizes.of_boundary})
    sharers_of(mesh).sum_in_place(sums->data(), sums->size());
  return sizes;
}
} // namespace strata
