#include "grid/medium.h"

#include <strata/algebra/vector.h>

#include <algorithm>

namespace strata
{
namespace
{
/// Repeats each of the first entries 2^times times, so that there are n.
template <typename Item>
void spread(Item *items, const int n, const unsigned times)
{
  for (int i = n; times > 0 && i-- > 0;)
    items[i] = items[i >> times];
}
} // namespace

Medium::Medium(const CartesianGrid &unrefined, const unsigned refinements, std::shared_ptr<const Field> given,
               const Coefficients &coefficients, const Communicator &communicator)
    : grid(unrefined.refined(refinements)),
      refinements(refinements),
      communicator(communicator),
      field(std::move(given)),
      coefficients(coefficients)
{
  const int n_layers = grid.n_cells(grid.layer_axis());
  for (int rank = 0; rank < communicator.size(); ++rank)
  {
    const double share =
        field ? field->cuts[rank] / field->cuts.back() : static_cast<double>(rank) / communicator.size();
    // An even one cuts no block of the first coarse level.
    first_layers.push_back(std::min(2 * static_cast<int>(std::lround(share * n_layers / 2)), n_layers));
  }
  survey();
}

std::shared_ptr<const Medium> Medium::renewed(Solution new_solution) const
{
  const auto other = std::make_shared<Medium>(*this);
  other->solution = std::move(new_solution);
  other->survey();
  return other;
}

bool Medium::set_solution(const Site &cell, const int side) const
{
  const CellSolution u = solution ? solution(cell, side) : NAN;
  if (!std::isnan(u.mean))
    coefficients.set_solution(u);
  return !std::isnan(u.mean);
}

void Medium::survey()
{
  volume_fraction = most_diffusion = 0;
  mean_diffusion = {};
  least_diffusion.fill(least_reaction = HUGE_VAL);
  const int n_layers = grid.n_cells(grid.layer_axis()), next = communicator.rank() + 1;
  communicator.agree_on_errors(
      [&] { survey_layers(first_layers[next - 1], next < communicator.size() ? first_layers[next] : n_layers); });
  has_zeros = communicator.any(has_zeros);
  volume_fraction = has_zeros ? communicator.sum(volume_fraction) / grid.volume() : 1;
  most_diffusion = communicator.max(most_diffusion);
  least_reaction = communicator.min(least_reaction);
  for (unsigned k = 0; k < 3; ++k)
  {
    mean_diffusion[k] =
        k < n_components() ? communicator.sum(mean_diffusion[k]) / grid.volume() : mean_diffusion[0];
    least_diffusion[k] = k < n_components() ? communicator.min(least_diffusion[k]) : least_diffusion[0];
  }
}

void Medium::survey_layers(const int first, const int end)
{
  const std::size_t n = grid.n_cells(0);
  Vector values(4 * n, 0);
  const std::array<double *, 3> diffusion{values.data(), &values[n], &values[2 * n]};
  double *reaction = &values[3 * n];
  // These sums have a term for each x, so that their loops are vectorised.
  Vector volumes(n, 0), integrals(3 * n, 0), least(4 * n, HUGE_VAL), most(n, 0), lowest(n, HUGE_VAL);
  const auto add_row = [&](const Site &row)
  {
    find_coefficients(row, diffusion, has_reaction() ? reaction : nullptr);
    const double area = grid.widths[1][row[1]] * grid.widths[2][row[2]];
    for (std::size_t k = 0; k < n_components(); ++k)
      for (std::size_t i = 0; i < n; ++i)
      {
        const double value = diffusion[k][i];
        integrals[k * n + i] += area * value;
        least[k * n + i] = std::min(least[k * n + i], value > 0 ? value : HUGE_VAL);
        most[i] = std::max(most[i], value);
        lowest[i] = std::min(lowest[i], value);
      }
    for (std::size_t i = 0; i < n; ++i)
    {
      const bool conducts = values[i] + values[n + i] + values[2 * n + i] > 0;
      volumes[i] += conducts ? area : 0;
      least[3 * n + i] = std::min(least[3 * n + i], conducts ? reaction[i] : HUGE_VAL);
    }
  };
  for (int layer = first; layer < end; ++layer)
    for_each_row({0, grid.n_cells(1), 0}, grid.layer_axis(), layer, add_row);
  for (std::size_t i = 0; i < n; ++i)
  {
    volume_fraction += grid.widths[0][i] * volumes[i];
    most_diffusion = std::max(most_diffusion, most[i]);
    least_reaction = std::min(least_reaction, least[3 * n + i]);
    has_zeros = has_zeros || lowest[i] == 0;
    for (std::size_t k = 0; k < 3; ++k)
    {
      mean_diffusion[k] += grid.widths[0][i] * integrals[k * n + i];
      least_diffusion[k] = std::min(least_diffusion[k], least[k * n + i]);
    }
  }
}

std::size_t Medium::first_in_field(const Site &row) const
{
  return field->shape[0] *
         ((row[1] >> refinements) + (grid.dimension == 3 ? field->shape[1] * (row[2] >> refinements) : 0));
}

void Medium::find_conduction(const Site &row, unsigned char *directions) const
{
  const int n = grid.n_cells(0);
  const Directions all = (1U << grid.dimension) - 1;
  std::fill_n(directions, n, field ? 0 : all);
  if (!field)
    return;
  for (unsigned k = 0; k < (field->is_scalar() ? 1 : grid.dimension); ++k)
    field->along(k).mark_conducting(first_in_field(row), field->shape[0], field->is_scalar() ? all : 1U << k,
                                    directions);
  spread(directions, n, refinements);
}

Point Medium::centre_of(const Site &site) const
{
  Point centre{};
  for (unsigned k = 0; k < grid.dimension; ++k)
    centre[k] = grid.centre(k, site[k]);
  return centre;
}

CellTerms Medium::on_cell(const Site &site) const
{
  if (coefficients.use_solution())
    set_solution(site);
  return coefficients.samples_centre_only() ? coefficients.terms_at(centre_of(site), 0)
                                            : coefficients.terms_on_cell(grid.cell(site), 0);
}

double Medium::capacity_of(const Site &site) const
{
  return coefficients.samples_centre_only() ? coefficients.capacity_at(centre_of(site), 0)
                                            : coefficients.capacity_on_cell(grid.cell(site), 0);
}

void Medium::find_coefficients(const Site &row, const std::array<double *, 3> &diffusion, double *reaction) const
{
  const int n = grid.n_cells(0);
  const bool is_constant = coefficients.are_constant_by_material();
  const CellTerms constant = is_constant ? coefficients.terms_at({}, 0) : CellTerms{{1, 0}};
  for (unsigned k = 0; k < n_components(); ++k)
  {
    if (field)
    {
      field->along(k).copy_factors(first_in_field(row), field->shape[0], diffusion[k]);
      spread(diffusion[k], n, refinements);
    }
    else
      std::fill_n(diffusion[k], n, 1);
    const double factor = constant.scalars.diffusion * constant.anisotropy.entries[k];
    for (int i = 0; factor != 1 && i < n; ++i)
      diffusion[k][i] *= factor;
  }
  std::fill_n(reaction, reaction != nullptr ? n : 0, constant.scalars.reaction);
  for (Site site = row; !is_constant && site[0] < n; ++site[0])
  {
    const int i = site[0];
    if (std::all_of(diffusion.begin(), diffusion.begin() + n_components(),
                    [i](const double *along) { return along[i] == 0; }))
      continue;
    const CellTerms own = on_cell(site);
    for (unsigned k = 0; k < n_components(); ++k)
      diffusion[k][i] *= own.scalars.diffusion * own.anisotropy.entries[k];
    if (reaction != nullptr)
      reaction[i] = own.scalars.reaction;
  }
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
} // namespace strata
