#pragma once

#include "fields/field.h"
#include "grid/cartesian_grid.h"

#include <strata/base/communicator.h>
#include <strata/problem/coefficients.h>

namespace strata
{
/// omega and c on the cells of a refined grid. It stores nothing for them, and looks up a row when that is asked
/// for. omega is a diagonal tensor. A cell where all of it is zero is void.
class Medium
{
public:
  /// omega is the product of the coefficients and the field, which has the cells of the grid or is null. The
  /// coefficients must outlive it. Collective, and it throws an InputError if they are faulty anywhere.
  Medium(const CartesianGrid &unrefined, unsigned refinements, std::shared_ptr<const Field> field,
         const Coefficients &coefficients, const Communicator &communicator);

  /// u on a cell, or with a side on its face there. It is no number where that has no unknowns.
  using Solution = std::function<CellSolution(const Site &, int)>;

  /// The same for the present state of the coefficients, and with that u unless it is null. Collective.
  std::shared_ptr<const Medium> renewed(Solution new_solution) const;

  /// Gives the data that u, and returns whether there is one.
  bool set_solution(const Site &cell, int side = -1) const;

  /// 1, or the dimension.
  unsigned n_components() const
  {
    return (field && !field->is_scalar()) || coefficients.is_anisotropic() ? grid.dimension : 1;
  }

  /// Whether the field has more values than the phases of an image have.
  bool has_many_values() const { return field && field->along(0).has_many_values(); }

  static bool has_few_kinds_of_cells(const CartesianGrid &grid, const Field *field,
                                     const Coefficients &coefficients)
  {
    return (field == nullptr || !field->along(0).has_many_values()) && coefficients.are_constant_by_material() &&
           grid.has_even_widths();
  }

  bool has_few_kinds_of_cells() const { return has_few_kinds_of_cells(grid, field.get(), coefficients); }

  bool has_reaction() const { return coefficients.has_reaction(); }

  /// That of the first cell, if it had the largest omega. The links of an image with one phase are simple
  /// multiples of it.
  double unit_conductance() const
  {
    return most_diffusion > 0 ? most_diffusion * (grid.widths[1][0] * grid.widths[2][0]) / grid.widths[0][0] : 1;
  }

  /// For a row in or next to this rank's layers: the directions in which each cell conducts.
  void find_conduction(const Site &row, unsigned char *directions) const;

  /// For such a row too. It fills n_components() arrays, and that of c unless it is null.
  void find_coefficients(const Site &row, const std::array<double *, 3> &diffusion, double *reaction) const;

  /// C, for a cell that is not void.
  double capacity_of(const Site &site) const;

  const CartesianGrid grid;
  const unsigned refinements;
  const Communicator communicator;
  /// The first layer of each rank. The last one has all further layers.
  std::vector<int> first_layers;

  /// The share of the volume that is not void, and the means of omega over all of it.
  double volume_fraction = 0;
  Point mean_diffusion{};
  /// Over the cells that are not void. Those of omega leave out its zeros.
  Point least_diffusion{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  double most_diffusion = 0, least_reaction = HUGE_VAL;
  /// Whether omega is zero anywhere in any direction.
  bool has_zeros = false;
  Solution solution = {};

private:
  std::size_t first_in_field(const Site &row) const;
  CellTerms on_cell(const Site &site) const;
  Point centre_of(const Site &site) const;
  void survey();
  void survey_layers(int first, int end);

  std::shared_ptr<const Field> field;
  const Coefficients &coefficients;
};

/// Whether many cells conduct several times better in one direction than in another, by their shape or their
/// tensor. The field may be null.
bool has_anisotropic_cells(const CartesianGrid &grid, const Field *field, const Coefficients &coefficients);
} // namespace strata
