#include "patches/patch_matrix.h"

#include "base/ranges.h"
#include "patches/high_order_batch.h"
#include "patches/split_stencils.h"

#include <strata/algebra/builders.h>

#include <cmath>

namespace strata
{
namespace
{
using kernels::Form;

bool has_entries(const Form form)
{
  return form == Form::uniform || form == Form::stored;
}

bool vanishes(const kernels::Field reaction, const std::size_t lanes)
{
  return reaction.points_per_cell == 0 && *std::max_element(reaction.values, reaction.values + lanes) == 0;
}

/// The anisotropy of the patches of one batch.
class BatchAnisotropy
{
public:
  BatchAnisotropy(const PatchLayout &layout, const std::size_t b, const PatchTerms &terms) : layout(layout), b(b)
  {
    for (std::size_t lane = 0; terms.anisotropy && lane < layout.lanes(); ++lane)
    {
      patches.push_back(&terms.anisotropy(layout.slot_in(b, lane)));
      n_values = std::max(n_values, patches.back()->size());
    }
  }

  bool varies() const { return n_values > 1; }

  kernels::Field as_field(Vector &room) const
  {
    constexpr std::size_t n_entries = 6;
    room.resize(n_values * n_entries * patches.size());
    for (std::size_t i = 0; i < n_values * n_entries; ++i)
      for (std::size_t lane = 0; lane < patches.size(); ++lane)
        room[i * patches.size() + lane] =
            (*patches[lane])[patches[lane]->size() == 1 ? 0 : i / n_entries].entries[i % n_entries];
    return {room.empty() ? nullptr : room.data(), varies() ? 1 : 0};
  }

  Vector isotropic_corners() const
  {
    Vector corners;
    for (std::size_t lane = 0; lane < patches.size(); ++lane)
      layout.put_corners(in_isotropic_coordinates(layout.cell(layout.slot_in(b, lane)), patches[lane]->front()),
                         lane, corners);
    return corners;
  }

private:
  const PatchLayout &layout;
  std::size_t b;
  std::vector<const std::vector<CoefficientTensor> *> patches;
  std::size_t n_values = 0;
};
} // namespace

PatchMatrix::PatchMatrix(PatchSpacePtr space, const CellField &diffusion, const CellField &reaction,
                         const PatchTerms &terms)
    : patch_space(std::move(space)),
      robin(terms.robin),
      lumps_mass(terms.lumps_mass),
      batches(patch_space->n_batches())
{
  const PatchLayout &layout = patch_space->layout();
  robin.faces.resize(batches.size());
  Vector nodes, tensors;
  for (std::size_t b = 0; b < batches.size(); ++b)
  {
    const BatchAnisotropy anisotropy(layout, b, terms);
    kernels::Shape shape = patch_space->shape(b, nodes, terms.is_axisymmetric, anisotropy.varies());
    if (shape.nodes != nullptr)
      shape.anisotropy = anisotropy.as_field(tensors);
    else
    {
      batches[b].corners = anisotropy.isotropic_corners();
      shape = shape_of(b, batches[b]);
    }
    batches[b].robin_faces = std::move(robin.faces[b]);
    assemble(shape, diffusion.in_batch(b), reaction.in_batch(b), batches[b]);
  }
}

PatchMatrix::PatchMatrix(PatchSpacePtr space, const PatchMatrix &finer)
    : patch_space(std::move(space)), robin(finer.robin), lumps_mass(finer.lumps_mass), may_lend(finer.may_lend)
{
  Vector room;
  for (std::size_t b = 0; b < finer.batches.size(); ++b)
    if (const BatchMatrix &fine = finer.batches[b];
        fine.form == Form::uniform || has_alike_cells(fine, patch_space->layout().lanes()))
    {
      // Quadrature is exact here, so assembling on this level gives the Galerkin matrix. A lumped mass is
      // larger than that, which a cycle bears.
      batches.push_back({fine.form, {}, {}, {}, fine.corners, fine.robin_faces});
      assemble(shape_of(b, fine), field_of(fine.diffusion), field_of(fine.reaction), batches.back());
    }
    else
    {
      batches.push_back({Form::stored, Vector(stored_size())});
      if (fine.form == Form::high_order)
        finer.space().high_order_kernels().coarsen(finer.space().n(), finer.stencils(b),
                                                   batches.back().stencils.data());
      else
        patch_space->layout().kernels().coarsen(finer.space().n(), finer.written_out(b, room).values,
                                                batches.back().stencils.data());
    }
}

std::size_t PatchMatrix::stored_size() const
{
  return (patch_space->layout().kernels().n_offsets() / 2 + 1) * patch_space->batch_size();
}

kernels::Field PatchMatrix::field_of(const Vector &values) const
{
  return {values.data(), values.size() == patch_space->layout().lanes() ? 0 : 1};
}

kernels::Shape PatchMatrix::shape_of(const std::size_t b, const BatchMatrix &matrix) const
{
  const Batch &batch = patch_space->layout().batches()[b];
  return {(matrix.corners.empty() ? batch.corners : matrix.corners).data(),
          batch.is_affine,
          nullptr,
          false,
          {},
          lumps_mass};
}

Form PatchMatrix::choose_form(const kernels::Shape shape, const kernels::Field diffusion,
                              const kernels::Field reaction, const std::vector<BoundaryFace> &robin_faces) const
{
  const PatchTiling &tiling = patch_space->tiling();
  const std::size_t lanes = patch_space->layout().lanes();
  // On the coarsest tilings a stencil for each node takes the least room.
  if (tiling.n <= 2 || shape.nodes != nullptr)
    return Form::stored;
  if (shape.is_affine && diffusion.points_per_cell == 0 && reaction.points_per_cell == 0 &&
      none_of(robin_faces, std::cref(robin.varies)))
    return Form::uniform;
  if (!tiling.is_cube() || !robin_faces.empty())
    return Form::stored;
  if (shape.is_affine)
    return vanishes(reaction, lanes) ? Form::by_cells : Form::by_cells_with_reaction;
  // Working a stencil out from the map beats fetching it only with wide registers.
  return tiling.dimension == 2 && lanes >= 4 && vanishes(reaction, lanes) ? Form::mapped : Form::stored;
}

void PatchMatrix::assemble(kernels::Shape shape, const kernels::Field diffusion, const kernels::Field reaction,
                           BatchMatrix &matrix) const
{
  shape.lumps_mass = lumps_mass;
  const PatchLayout &layout = patch_space->layout();
  const PatchTiling &tiling = patch_space->tiling();
  const Form form = matrix.form = choose_form(shape, diffusion, reaction, matrix.robin_faces);
  const auto copy_of = [&](const kernels::Field field)
  {
    return Vector(field.values,
                  field.values + (field.points_per_cell == 0 ? 1 : tiling.n_cells()) * layout.lanes());
  };
  if (form != Form::stored)
  {
    matrix.diffusion = copy_of(diffusion);
    matrix.reaction = copy_of(reaction);
  }
  if (has_entries(form))
  {
    matrix.stencils.resize(
        form == Form::stored ? stored_size() : layout.lanes() * tiling.n_classes() * layout.kernels().n_offsets());
    layout.kernels().assemble(tiling.n, shape, diffusion, reaction, form == Form::uniform, matrix.stencils.data());
    for (const BoundaryFace &face : matrix.robin_faces)
      robin.add(*patch_space, face, form, matrix.stencils);
  }
  else if (form != Form::mapped)
  {
    const std::size_t n_modes = tiling.type().n_vertices();
    matrix.stencils.resize(n_modes * (n_modes + 1) * layout.lanes());
    layout.kernels().assemble_modes(tiling.n, shape, matrix.stencils.data());
  }
}

kernels::Stencils PatchMatrix::stencils(const std::size_t b) const
{
  const BatchMatrix &batch = batches[b];
  if (batch.split)
    batch.split->put_together(batch.stencils, put_together);
  if (has_entries(batch.form))
    return {batch.form, (batch.split ? put_together : batch.stencils).data()};
  const double *values = batch.form == Form::mapped ? shape_of(b, batch).corners : batch.stencils.data();
  kernels::Stencils all{batch.form, values, field_of(batch.diffusion), field_of(batch.reaction)};
  const auto or_null = [](const Vector &given) { return given.empty() ? nullptr : given.data(); };
  all.high_order = {batch.maps,
                    {or_null(batch.anisotropy), batch.anisotropy.size() > 6 * space().layout().lanes() ? 1 : 0}};
  std::transform(batch.robin.begin(), batch.robin.end(), all.high_order.robin, or_null);
  return all;
}

std::shared_ptr<float> PatchMatrix::lend_in_single_precision(const std::size_t first, const double unit) const
{
  BatchMatrix &one = batches[first], &other = batches[first + 1];
  if (!may_lend || one.split || other.split)
    return nullptr;
  const PatchLayout &layout = space().layout();
  one.split = other.split = std::make_shared<SplitStencils>(one.stencils, other.stencils, layout.lanes(),
                                                            stored_size() / space().batch_size(), unit);
  return {one.split->leading_digits(), [this, &one, &other](float * /*digits*/)
          {
            one.split = other.split = nullptr;
            put_together = Vector();
          }};
}

kernels::Stencils PatchMatrix::written_out(const std::size_t b, Vector &room) const
{
  const kernels::Stencils own = stencils(b);
  if (has_entries(own.form) || own.form == Form::high_order)
    return own;
  room.assign(stored_size(), 0);
  space().layout().kernels().assemble(space().n(), shape_of(b, batches[b]), own.diffusion, own.reaction, false,
                                      room.data());
  return {Form::stored, room.data()};
}

double PatchMatrix::apply_by_patch(const Vector &x, Vector &partial_sums) const
{
  double product = 0;
  for (std::size_t b = 0; b < batches.size(); ++b)
    product +=
        space().passes().apply(space().n(), stencils(b), space().batch(x, b), space().batch(partial_sums, b));
  return product;
}

double PatchMatrix::differences_by_patch(const Vector &x, Vector &partial_sums) const
{
  std::fill(partial_sums.begin(), partial_sums.end(), 0);
  Vector room;
  double energy = 0;
  for (std::size_t b = 0; b < batches.size(); ++b)
    energy += space().passes().add_differences(space().n(), written_out(b, room), space().batch(x, b),
                                               space().batch(partial_sums, b));
  return energy;
}

void PatchMatrix::apply(const Vector &x, Vector &result) const
{
  check_length(x, space().local_size());
  check_length(result, x.size());
  apply_by_patch(x, result);
  space().complete_sums(result);
}

double PatchMatrix::find_residual(const Vector &rhs, const Vector &x, Vector &residual) const
{
  check_length(rhs, space().local_size());
  check_length(x, rhs.size());
  residual.resize(rhs.size());
  const PatchLayout &layout = space().layout();
  apply_by_patch(x, residual);
  space().complete_sums(residual);
  const Vector minus_ones(space().tiling().n_classes() * layout.lanes(), -1);
  double square = 0;
  for (std::size_t b = batches.size(); b-- > 0;)
  {
    const double *owned = layout.batches()[b].owned.data();
    double *values = space().batch(residual, b);
    square += space()
                  .passes()
                  .subtract(space().n(), minus_ones.data(), {owned, true}, -1, space().batch(rhs, b), values)
                  .plain;
    square += space().passes().residual_sums(space().n(), owned, {owned, true}, values, true).plain;
  }
  square = space().communicator().sum(square);
  return square > 1e-250 && square < 1e250 ? std::sqrt(square) : space().norm(residual);
}

void PatchMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  // The absolute sums of the rows are 2 to 6.5 times their diagonal entries on cubes, and up to 10 on thin bricks.
  // A low factor makes the rounding floor stricter.
  if (space().degree() > 1)
    return multiply_entries(result, 3 * diagonal(), x);
  Vector room;
  for (std::size_t b = 0; b < batches.size(); ++b)
  {
    const kernels::Stencils entries = written_out(b, room);

    if (has_entries(batches[b].form))
      room.assign(entries.values, entries.values + batches[b].stencils.size());
    room = absolute(std::move(room));
    space().layout().kernels().apply(space().n(), {entries.form, room.data()}, space().batch(x, b),
                                     space().batch(result, b));
  }
  space().complete_sums(result);
}

Vector PatchMatrix::diagonal() const
{
  Vector entries = space().zeros();
  for (std::size_t b = 0; b < batches.size(); ++b)
    space().passes().diagonal(space().n(), stencils(b), space().batch(entries, b));
  space().complete_sums(entries);
  if (!largest_on_rank)
    largest_on_rank = local_largest(entries);
  return entries;
}

double PatchMatrix::largest_entry() const
{
  if (!largest_on_rank)
    diagonal();
  return space().communicator().max(*largest_on_rank);
}

SparseMatrixPtr PatchMatrix::to_sparse() const
{
  const PatchTiling &tiling = space().tiling();
  const PatchNumbering numbering = space().numbering();
  const std::vector<PatchTiling::Position> offsets = tiling.stencil_offsets();
  const std::size_t lanes = space().layout().lanes(), centre = offsets.size() / 2;
  MatrixBuilder builder(numbering.partition, numbering.partition);
  Vector room;
  for (std::size_t b = 0; b < batches.size(); ++b)
  {
    const kernels::Stencils entries = written_out(b, room);
    const NodeCode *codes = &numbering.codes[b * space().batch_size()];
    tiling.for_each_node(
        [&](const PatchTiling::Position &at)
        {
          const std::size_t node = tiling.node(at);
          const std::size_t diagonal =
              entries.form == Form::uniform ? tiling.class_of(at) * offsets.size() + centre : node * (centre + 1);
          for (std::size_t s = 0; s <= centre; ++s)
          {
            const PatchTiling::Position &way = offsets[centre + s],
                                        other{at[0] + way[0], at[1] + way[1], at[2] + way[2]};
            for (std::size_t lane = 0; tiling.has(other) && lane < lanes; ++lane)
            {
              const NodeCode row = codes[node * lanes + lane], column = codes[tiling.node(other) * lanes + lane];
              const double entry = entries.values[(diagonal + s) * lanes + lane];
              if (row >= 0 && column >= 0)
                builder.insert({row, column, entry});
              if (row >= 0 && column >= 0 && s > 0)
                builder.insert({column, row, entry});
            }
          }
        });
  }
  return builder.finish();
}
} // namespace strata
