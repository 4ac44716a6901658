#include "patches/patch_level.h"

#include <algorithm>
#include <stdexcept>

namespace strata
{
PatchLevelData PatchLevelData::coarsened(const PatchSpacePtr &coarser) const
{
  // Once it is made, a matrix no longer keeps the finer one alive.
  const auto galerkin = [&](const Lazy<PatchMatrix> &fine)
  {
    return Lazy<PatchMatrix>(
        [coarser, finer = std::optional(fine)]() mutable
        {
          auto matrix = std::make_shared<const PatchMatrix>(coarser, **finer);
          finer.reset();
          return matrix;
        });
  };
  const auto mean = [&](const Lazy<CellField> &fine)
  { return Lazy<CellField>([coarser, fine] { return std::make_shared<CellField>(fine->averaged(coarser)); }); };
  return {coarser,
          {scale.dimension, scale.number - 1, 2 * scale.mesh_size},
          galerkin(stiffness),
          galerkin(mass),
          mean(diffusion),
          mean(reaction),
          set_dirichlet_values};
}

PatchLevel::PatchLevel(const PatchLevelData &data)
    : data(data),
      weighted_mass_matrix(
          [data] { return std::make_shared<PatchMatrix>(data.space, CellField(data.space, 0), *data.diffusion); })
{
}

const LevelGeometry &PatchLevel::geometry() const
{
  if (has_higher_degree())
    throw std::logic_error("a geometric level rule was applied to a level of a higher degree");
  return *this;
}

Vector PatchLevel::coordinates(const unsigned direction) const
{
  Vector values = space().zeros();
  for (std::size_t slot = 0; slot < space().layout().n_patches(); ++slot)
  {
    const std::vector<Point> points = space().tiling().node_points(space().layout().curved_cell(slot));
    space().fill_patch(values, slot,
                       [&](const PatchTiling::Position &at)
                       { return points[space().tiling().node(at)][direction]; });
  }
  space().make_consistent(values);
  return values;
}

Vector PatchLevel::weighted_measures() const
{
  Vector measures = integrals_by_patch(space(), *data.diffusion, false);
  space().complete_sums(measures);
  return measures;
}

std::unique_ptr<Operator> InnerLevel::stiffness_inverse(const CoarseSolver & /*solver*/) const
{
  throw std::logic_error("a level inside the patches is never the coarsest");
}

void InnerLevel::prolongate(const Vector &coarse, Vector &fine) const
{
  for (std::size_t b = 0; b < space().n_batches(); ++b)
    space().passes().prolongate(space().n(), coarser->batch(coarse, b), {}, nullptr, space().batch(fine, b));
}

void InnerLevel::restrict(const Vector &fine, Vector &coarse) const
{
  space().restrict(fine, *coarser, coarse);
}

std::optional<Vector> InnerLevel::coarser_lifting() const
{
  Vector boundary_values = coarser->zeros(), lifting = space().zeros();
  parts().set_dirichlet_values(*coarser, boundary_values);
  prolongate(boundary_values, lifting);
  space().make_consistent(lifting);
  return lifting;
}

Vector InnerLevel::new_nodes() const
{
  Vector is_new = space().zeros();
  for (std::size_t slot = 0; slot < space().layout().n_patches(); ++slot)
    space().fill_patch(is_new, slot, [](const PatchTiling::Position &at) { return (at[0] | at[1] | at[2]) % 2; });
  space().clear_dirichlet(is_new);
  return is_new;
}

CornerLevel::CornerLevel(const PatchLevelData &data, std::shared_ptr<const Level> twin_level)
    : PatchLevel(data), twin(std::move(twin_level)), owned_copies(data.space->numbering().owned_copies)
{
}

Vector CornerLevel::to_twin(const Vector &x) const
{
  Vector twin_x(owned_copies.size());
  for (std::size_t i = 0; i < owned_copies.size(); ++i)
    twin_x[i] = x[owned_copies[i]];
  return twin_x;
}

void CornerLevel::from_twin(const Vector &twin_x, Vector &x) const
{
  std::fill(x.begin(), x.end(), 0);
  for (std::size_t i = 0; i < owned_copies.size(); ++i)
    x[owned_copies[i]] = twin_x[i];
  space().layout().exchange().sum_copies({{space().n(), x.data()}});
}

std::unique_ptr<Operator> CornerLevel::stiffness_inverse(const CoarseSolver &solver) const
{
  const std::shared_ptr<const Operator> inverse = twin->stiffness_inverse(solver);
  return std::make_unique<FunctionOperator>(
      [this, inverse](const Vector &rhs, Vector &solution)
      {
        Vector twin_solution = twin->space().zeros();
        inverse->apply(to_twin(rhs), twin_solution);
        from_twin(twin_solution, solution);
      });
}

void CornerLevel::prolongate(const Vector &coarse, Vector &fine) const
{
  Vector twin_fine = twin->space().zeros();
  twin->prolongate(coarse, twin_fine);
  from_twin(twin_fine, fine);
}

void CornerLevel::restrict(const Vector &fine, Vector &coarse) const
{
  twin->restrict(to_twin(fine), coarse);
}

Vector CornerLevel::new_nodes() const
{
  Vector is_new = space().zeros();
  from_twin(twin->geometry().new_nodes(), is_new);
  return is_new;
}
} // namespace strata
