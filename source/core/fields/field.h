#pragma once

#include "fields/scalar_field.h"

#include <map>

namespace strata
{
struct Reservoir;

/// Factors on omega: a scalar or a diagonal tensor for each cell of a grid.
class Field
{
public:
  /// Once it has its shape. Reads and checks the array, and returns its factors. If an earlier direction has that
  /// array too, they share them, and it returns null. Collective.
  const ScalarField *add_direction(const FieldArrayPtr &array, const Labels &labels, const FieldRules &rules,
                                   const Communicator &communicator);

  /// After one direction or all. Each rank then keeps what it needs. Collective.
  void finish(const Communicator &communicator);

  const ScalarField &along(const unsigned direction) const { return *components[is_scalar() ? 0 : direction]; }

  bool is_scalar() const { return components.size() == 1; }

  FieldShape shape;
  /// For each direction: none if they are not known, one for all cells, or one for each.
  std::vector<std::vector<double>> widths;
  /// For cells that those do not describe.
  std::shared_ptr<const Reservoir> reservoir;
  std::vector<std::string> notes;
  /// A line for each file.
  std::string description;
  /// For an image: the unit of the widths, and where they come from. Like " mm, from its spacings".
  std::string source_of_widths;

  /// The cells that are not void.
  double n_conducting = 0;
  /// Where the share of each rank starts and the last one ends, counted in layers. Each has as many conducting
  /// cells. A rank also keeps the layers near its share, and those at both ends.
  std::vector<double> cuts;

private:
  void share_out(const Communicator &communicator);

  std::vector<std::shared_ptr<ScalarField>> components;
  /// Until it is finished.
  std::map<FieldArrayPtr, std::shared_ptr<ScalarField>> of_array;
};
} // namespace strata
