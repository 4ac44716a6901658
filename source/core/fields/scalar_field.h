#pragma once

#include "fields/field_array.h"
#include "fields/labels.h"

#include <strata/base/communicator.h>

#include <array>
#include <cmath>

namespace strata
{
/// Two billion, so that the nodes of a grid have 32-bit numbers too.
constexpr std::size_t most_field_cells = 2'000'000'000;

/// What the values of a field must keep to.
struct FieldRules
{
  /// The field is the mesh, and not laid over one. Only then are there void cells and widths.
  bool is_mesh = false;
  /// The values are labels, and so may be zero or negative.
  bool has_labels = false;
  /// What this rank may allocate.
  double most_bytes = 1e18;
  /// For the messages.
  std::string key_of_labels = "Problem/Labels";

  /// Throws an InputError if a field of this shape, at so many bytes a cell, would not fit.
  void check_fits(const FieldShape &of_file, double bytes_per_cell) const;

  /// Why a value cannot be a factor on omega, as the rest of a sentence about it. Empty if it can.
  std::string fault_of_factor(double value) const;
};

/// The factors of one array, in a byte for each cell. If they are too many for that, the byte only tells whether
/// the cell is void, and the factors are kept besides. Each rank has some of the layers.
class ScalarField
{
public:
  /// Each rank reads and checks its even_range() of the layers. The labels may have no entries. Collective.
  ScalarField(const FieldArray &array, const FieldShape &shape, const Labels &labels, const FieldRules &rules,
              const Communicator &communicator);

  bool has_many_values() const { return are_many; }

  /// Hands those on, so that each rank then has the layers that it keeps. Collective.
  void keep_layers(const std::function<bool(int rank, std::size_t layer)> &keeps);

  /// For n cells of a layer that it has: sets these bits in the marks of those whose factor is not zero.
  void mark_conducting(std::size_t first, std::size_t n, unsigned char bits, unsigned char *marks) const;

  /// For such cells too.
  void copy_factors(std::size_t first, std::size_t n, double *factors) const;

  /// The share of each label or value, or their range.
  const std::string &summary() const { return shares; }

  /// The factors of up to a thousand cells that are spread over the field, the same on all ranks.
  std::vector<double> samples;
  /// Of the factors that are not zero.
  double lowest = HUGE_VAL, highest = 0;

private:
  /// Calls visit(position among this rank's cells, value).
  template <typename Visit>
  void read_own_cells(const FieldArray &array, const Visit &visit) const;

  std::array<double, 256> shares_of_codes() const;
  bool encode_values(const FieldArray &array, const Labels &labels, const FieldRules &rules);
  void encode_classes(const FieldArray &array, const Labels &labels, const FieldRules &rules);

  std::size_t sample_step() const { return (count_cells(shape) / 1000 + 1) | 1U; }

  /// Where a cell is stored. Throws std::out_of_range if this rank lacks its layer.
  std::size_t place_of(const std::size_t cell) const
  {
    return &codes.at(start_of_layer[cell / layer_size]) - codes.data() + cell % layer_size;
  }

  std::string name_of_cell(std::size_t cell) const;
  double checked_factor(double value, std::size_t cell, const FieldRules &rules);

  FieldShape shape;
  Communicator communicator;
  std::size_t layer_size;
  /// Of the layers that this rank has read.
  std::size_t first_cell = 0;
  std::vector<unsigned char> codes;
  std::array<double, 256> factor_of_code{};
  /// All bits if that is positive, and else none.
  std::array<unsigned char, 256> mask_of_code{};
  bool are_many = false;
  std::vector<std::size_t> start_of_layer;
  std::vector<double> many_factors;
  std::string shares;
};
} // namespace strata
