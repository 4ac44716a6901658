#pragma once

#include "fields/field_array.h"
#include "fields/labels.h"

#include <strata/algebra/vector.h>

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

  /// Throws an InputError if a field of this shape, at so many bytes a cell, would not fit.
  void check_fits(const FieldShape &of_file, double bytes_per_cell) const;

  /// Why a value cannot be a factor on omega, as the rest of a sentence about it. Empty if it can.
  std::string fault_of_factor(double value) const;
};

/// The factors of one array, in a byte for each cell. If they are too many for that, the byte only tells whether
/// the cell is void, and a rank keeps the factors of some layers besides. A layer is all cells with the same last
/// index.
class ScalarField
{
public:
  /// Reads and checks all of the array. The labels may have no entries.
  ScalarField(const FieldArray &array, const FieldShape &shape, const Labels &labels, const FieldRules &rules);

  /// Whether keep_layers() is needed.
  bool has_many_values() const { return are_many; }

  void keep_layers(const FieldArray &array, const std::vector<bool> &is_kept);

  /// For any n cells: sets these bits in the marks of those whose factor is not zero.
  void mark_conducting(std::size_t first, std::size_t n, unsigned char bits, unsigned char *marks) const;

  /// For n cells of a layer that is kept.
  void copy_factors(std::size_t first, std::size_t n, double *factors) const;

  /// The share of each label or value, or their range.
  const std::string &summary() const { return shares; }

  /// The factors of up to a thousand cells that are spread over the field, the same on all ranks.
  std::vector<double> samples;
  /// Of the factors that are not zero.
  double lowest = HUGE_VAL, highest = 0;

private:
  bool encode_values(const FieldArray &array, const Labels &labels, const FieldRules &rules);
  void encode_classes(const FieldArray &array, const Labels &labels, const FieldRules &rules);

  std::size_t sample_step() const { return (codes.size() / 1000 + 1) | 1U; }

  std::string name_of_cell(std::size_t cell) const;
  double checked_factor(double value, std::size_t cell, const FieldRules &rules);

  FieldShape shape;
  std::size_t layer_size;
  Buffer<unsigned char> codes;
  std::array<double, 256> factor_of_code{};
  /// All bits if that is positive, and else none.
  std::array<unsigned char, 256> mask_of_code{};
  bool are_many = false;
  std::vector<std::size_t> start_of_layer;
  Buffer<double> kept;
  std::string shares;
};
} // namespace strata
