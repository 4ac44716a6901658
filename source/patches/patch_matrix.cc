#include <strata/patches/patch_matrix.h>

#include <strata/algebra/builders.h>
#include <strata/discretization/cell_quadrature.h>

#include <algorithm>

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
} // namespace

PatchMatrix::PatchMatrix(PatchSpacePtr space, const CellField &diffusion, const CellField &reaction)
    : patch_space(std::move(space))
{
  for (std::size_t b = 0; b < patch_space->n_batches(); ++b)
    batches.push_back(assemble(b, diffusion.in_batch(b), reaction.in_batch(b)));
}

PatchMatrix::PatchMatrix(PatchSpacePtr space, const PatchMatrix &finer) : patch_space(std::move(space))
{
  Vector room;
  for (std::size_t b = 0; b < finer.batches.size(); ++b)
    if (const BatchMatrix &fine = finer.batches[b]; fine.form == Form::uniform)
      // Quadrature is exact here, so assembling on this level gives the Galerkin matrix.
      batches.push_back(assemble(b, field_of(fine.diffusion), field_of(fine.reaction)));
    else
    {
      batches.push_back({Form::stored, Vector(stored_size())});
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

PatchMatrix::BatchMatrix PatchMatrix::assemble(const std::size_t b, const kernels::Field diffusion,
                                               const kernels::Field reaction) const
{
  const PatchLayout &layout = patch_space->layout();
  const PatchGrid &grid = patch_space->grid();
  const kernels::Shape shape = layout.batches()[b].shape();
  const bool is_constant = diffusion.points_per_cell == 0 && reaction.points_per_cell == 0;
  const auto copy_of = [&](const kernels::Field field)
  {
    return Vector(field.values, field.values + (field.points_per_cell == 0 ? 1 : grid.n_cells()) * layout.lanes());
  };
  // Working a stencil out from the map beats fetching it only with wide registers.
  if (!shape.is_affine && grid.dimension == 2 && grid.n > 2 && layout.lanes() >= 4 &&
      vanishes(reaction, layout.lanes()))
    return {Form::mapped, {}, copy_of(diffusion), copy_of(reaction)};

  // On the coarsest grids a stencil for each node takes the least room.
  if (!shape.is_affine || grid.n <= 2 || !(is_constant || grid.is_cube()))
  {
    BatchMatrix matrix{Form::stored, Vector(stored_size())};
    layout.kernels().assemble(grid.n, shape, diffusion, reaction, false, matrix.stencils.data());
    return matrix;
  }

  const std::size_t n_modes = grid.type().n_vertices();
  const std::size_t size = is_constant ? grid.n_classes() * layout.kernels().n_offsets() : n_modes * (n_modes + 1);
  const Form by_cells = vanishes(reaction, layout.lanes()) ? Form::by_cells : Form::by_cells_with_reaction;
  BatchMatrix matrix{is_constant ? Form::uniform : by_cells, Vector(size * layout.lanes()), copy_of(diffusion),
                     copy_of(reaction)};
  if (is_constant)
    layout.kernels().assemble(grid.n, shape, diffusion, reaction, true, matrix.stencils.data());
  else
    layout.kernels().assemble_modes(grid.n, shape, matrix.stencils.data());
  return matrix;
}

kernels::Stencils PatchMatrix::stencils(const std::size_t b) const
{
  const BatchMatrix &batch = batches[b];
  if (has_entries(batch.form))
    return kernels::in_form(batch.form, batch.stencils.data());
  const double *values =
      batch.form == Form::mapped ? space().layout().batches()[b].shape().corners : batch.stencils.data();
  return kernels::in_form(batch.form, values, field_of(batch.diffusion), field_of(batch.reaction));
}

kernels::Stencils PatchMatrix::written_out(const std::size_t b, Vector &room) const
{
  const kernels::Stencils own = stencils(b);
  if (has_entries(batches[b].form))
    return own;
  room.assign(stored_size(), 0);
  space().layout().kernels().assemble(space().n(), space().layout().batches()[b].shape(), own.diffusion,
                                      field_of(batches[b].reaction), false, room.data());
  return kernels::in_form(Form::stored, room.data());
}

double PatchMatrix::apply_by_patch(const Vector &x, Vector &partial_sums) const
{
  double product = 0;
  for (std::size_t b = 0; b < batches.size(); ++b)
    product += space().layout().kernels().apply(space().n(), stencils(b), space().batch(x, b),
                                                space().batch(partial_sums, b));
  return product;
}

double PatchMatrix::differences_by_patch(const Vector &x, Vector &partial_sums) const
{
  std::fill(partial_sums.begin(), partial_sums.end(), 0);
  Vector room;
  double energy = 0;
  for (std::size_t b = 0; b < batches.size(); ++b)
    energy += space().layout().kernels().add_differences(space().n(), written_out(b, room), space().batch(x, b),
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

void PatchMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  Vector room;
  for (std::size_t b = 0; b < batches.size(); ++b)
  {
    const Form form = kernels::form_of(written_out(b, room));
    if (has_entries(batches[b].form))
      room = batches[b].stencils;
    room = absolute(std::move(room));
    space().layout().kernels().apply(space().n(), kernels::in_form(form, room.data()), space().batch(x, b),
                                     space().batch(result, b));
  }
  space().complete_sums(result);
}

Vector PatchMatrix::diagonal() const
{
  Vector entries = space().zeros();
  for (std::size_t b = 0; b < batches.size(); ++b)
    space().layout().kernels().diagonal(space().n(), stencils(b), space().batch(entries, b));
  space().complete_sums(entries);
  return entries;
}

SparseMatrixPtr PatchMatrix::to_sparse() const
{
  const PatchLayout &layout = space().layout();
  const std::shared_ptr<const Partition> partition = layout.meshes()->partition(layout.meshes()->finest);
  const unsigned n = space().grid().n_nodes();
  const std::size_t lanes = layout.lanes();
  Vector identity(n * n * lanes);
  for (unsigned v = 0; v < n; ++v)
    std::fill_n(&identity[(v * n + v) * lanes], lanes, 1);

  MatrixBuilder builder(partition, partition);
  Vector columns(identity.size());
  for (std::size_t slot = 0; slot < layout.n_patches(); ++slot)
  {
    std::array<NodeCode, most_cell_vertices> nodes{};
    for (unsigned v = 0; v < n; ++v)
    {
      nodes[v] = layout.corner_code(slot, v);
      if (slot % lanes == 0)
        layout.kernels().apply(1, stencils(slot / lanes), &identity[v * n * lanes], &columns[v * n * lanes]);
    }
    CellMatrix entries{};
    for (unsigned i = 0; i < n * n; ++i)
      entries[i] = columns[i * lanes + slot % lanes];
    builder.insert_cell_matrix(n, nodes.data(), entries.data());
  }
  return builder.finish();
}
} // namespace strata
