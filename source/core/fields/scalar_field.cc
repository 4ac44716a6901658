#include "fields/scalar_field.h"

#include "base/ranges.h"

#include <strata/algebra/partition.h>
#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <cstring>
#include <map>

namespace strata
{
namespace
{
/// Gives each of up to 256 different values a code.
class Palette
{
public:
  Palette() { slots.fill({0, -1}); }

  /// -1 for one too many.
  int code_of(const double value, const std::size_t cell)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    std::size_t slot = (bits ^ bits >> 32U) * 0x9E3779B97F4A7C15U >> 52U;
    while (slots[slot].bits != bits || slots[slot].code < 0)
      if (slots[slot].code >= 0)
        slot = (slot + 1) % slots.size();
      else if (values.size() == 256)
        return -1;
      else
      {
        slots[slot] = {bits, static_cast<int>(values.size())};
        values.push_back(value);
        first_cells.push_back(cell);
      }
    return slots[slot].code;
  }

  /// Returns whether there is room for them.
  bool add(const std::vector<double> &more, const std::vector<std::size_t> &cells)
  {
    for (std::size_t k = 0; k < more.size(); ++k)
      if (code_of(more[k], cells[k]) < 0)
        return false;
    return true;
  }

  std::vector<double> values;
  std::vector<std::size_t> first_cells;

private:
  struct Slot
  {
    std::uint64_t bits;
    int code;
  };

  std::array<Slot, 4096> slots{};
};

/// Ends the reading of an array whose values do not fit a palette.
struct TooManyValues : std::exception
{
};

constexpr auto absent_layer = static_cast<std::size_t>(-1);

std::string percent(const double share)
{
  return to_text(100 * share, 4) + " %";
}

std::string describe_label(const std::string &name, const double share, const double factor)
{
  return name + " in " + percent(share) + (factor > 0 ? " (factor " + to_text(factor) + ")" : " (void)");
}

std::string describe_range(const double lowest, const double highest, const double void_share)
{
  return (highest > 0 ? "values from " + to_text(lowest) + " to " + to_text(highest) : "no positive value") +
         (void_share > 0 ? ", and " + percent(void_share) + " void" : "");
}

std::string describe_entries(const Labels &labels, const std::array<double, 256> &shares)
{
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < labels.entries.size(); ++k)
    parts.push_back(describe_label(labels.entries[k].name, shares[k], labels.entries[k].factor));
  return "the labels " + listing(parts, 256);
}

[[noreturn]] void reject_unnamed(const double value, const FieldRules &rules, const std::string &what_it_has)
{
  throw InputError("it has the value " + to_text(value, 10) + ", which " + rules.key_of_labels +
                   " does not name. It has " + what_it_has + ".");
}
} // namespace

void FieldRules::check_fits(const FieldShape &of_file, const double bytes_per_cell) const
{
  if (count_cells(of_file) > most_field_cells)
    throw InputError("its grid of " + to_text(of_file) + " cells is beyond the limit of two billion.");
  if (const double bytes = bytes_per_cell * static_cast<double>(count_cells(of_file)); bytes > most_bytes)
    throw InputError("its " + to_text(of_file) + " cells need at least " + to_text(bytes / 1e9, 3) +
                     " GB of memory on each rank, but there are " + to_text(most_bytes / 1e9, 3) + " GB.");
}

std::string FieldRules::fault_of_factor(const double value) const
{
  if (value == 0 && !is_mesh)
    return "is not a positive number. Void cells need Mesh/Geometry = grid";
  if (!(value >= 0 && std::isfinite(value)))
    return is_mesh ? "is neither a positive number nor the zero of a void cell" : "is not a positive number";
  return "";
}

ScalarField::ScalarField(const FieldArray &array, const FieldShape &shape, const Labels &labels,
                         const FieldRules &rules, const Communicator &communicator)
    : shape(shape),
      communicator(communicator),
      layer_size(count_cells(shape) / count_layers(shape)),
      start_of_layer(count_layers(shape), absent_layer)
{
  const auto [first, end] = even_range(communicator, static_cast<GlobalIndex>(count_layers(shape)));
  first_cell = first * layer_size;
  codes.resize((end - first) * layer_size);
  for (GlobalIndex layer = first; layer < end; ++layer)
    start_of_layer[layer] = (layer - first) * layer_size;
  if (!encode_values(array, labels, rules))
    encode_classes(array, labels, rules);

  samples.resize((count_cells(shape) - 1) / sample_step() + 1);
  for (std::size_t k = 0; k < samples.size(); ++k)
    if (k * sample_step() - first_cell < codes.size())
      copy_factors(k * sample_step(), 1, &samples[k]);
  communicator.sum_in_place(samples.data(), samples.size());
  for (std::size_t code = 0; code < mask_of_code.size(); ++code)
    mask_of_code[code] = factor_of_code[code] > 0 ? 0xFF : 0;
}

void ScalarField::mark_conducting(const std::size_t first, const std::size_t n, const unsigned char bits,
                                  unsigned char *marks) const
{
  const unsigned char *own = &codes[place_of(first)];
  for (std::size_t k = 0; k < n; ++k)
    marks[k] |= mask_of_code[own[k]] & bits;
}

std::string ScalarField::name_of_cell(std::size_t cell) const
{
  std::vector<std::string> indices;
  for (std::size_t k = 0; k < shape.size(); cell /= shape[k++])
    indices.push_back((k < 3 ? std::string(1, "xyz"[k]) : "x" + std::to_string(k + 1)) + " = " +
                      std::to_string(cell % shape[k]));
  return "the cell " + join(indices, ", ") + ", counted from 0";
}

double ScalarField::checked_factor(const double value, const std::size_t cell, const FieldRules &rules)
{
  if (value > 0 && value < HUGE_VAL)
  {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  else if (const std::string fault = rules.fault_of_factor(value); !fault.empty())
    throw InputError(
        std::string(rules.has_labels ? "the factor of " : "the value of ") + name_of_cell(cell) + ", is " +
        to_text(value) + ", which " + fault + "." +
        (rules.has_labels || !(value <= 0) ? "" : " If the values are labels, set " + rules.key_of_labels + "."));
  return value;
}

template <typename Visit>
void ScalarField::read_own_cells(const FieldArray &array, const Visit &visit) const
{
  const auto visit_run = [&](const CellRun &run)
  {
    const auto [first, stride, values, count] = run;
    for (std::size_t k = 0, place = first - first_cell, n = codes.size(); k < count; ++k, place += stride)
      if (place < n)
        visit(place, values[k]);
  };
  if (!codes.empty())
    array.read(first_cell, first_cell + codes.size(), visit_run);
}

std::array<double, 256> ScalarField::shares_of_codes() const
{
  // Neighbours mostly have the same code, and would wait for each other at one counter.
  std::array<std::array<std::uint32_t, 256>, 4> counts{};
  for (std::size_t cell = 0; cell < codes.size(); ++cell)
    ++counts[cell % 4][codes[cell]];
  std::array<double, 256> all{};
  for (const auto &part : counts)
    for (std::size_t code = 0; code < all.size(); ++code)
      all[code] += part[code];
  communicator.sum_in_place(all.data(), all.size());
  for (double &share : all)
    share /= static_cast<double>(count_cells(shape));
  return all;
}

/// Each value gets a code of its own. Returns false if there are too many.
bool ScalarField::encode_values(const FieldArray &array, const Labels &labels, const FieldRules &rules)
{
  Palette own, palette;
  bool are_too_many = false;
  const auto encode =
      [&own, first = first_cell, target = codes.data()](const std::size_t place, const double value)
  {
    const int code = own.code_of(value + 0.0, first + place);
    if (code < 0)
      throw TooManyValues();
    target[place] = code;
  };
  communicator.agree_on_errors(
      [&]
      {
        try
        {
          read_own_cells(array, encode);
        }
        catch (const TooManyValues &)
        {
          are_too_many = true;
        }
      });
  if (communicator.any(are_too_many) ||
      !palette.add(communicator.all_gather(own.values), communicator.all_gather(own.first_cells)))
    return false;
  const auto in_palette =
      mapped<unsigned char>(own.values, [&](const double value) { return palette.code_of(value, 0); });
  if (in_palette != consecutive<unsigned char>(in_palette.size()))
    boost::transform(codes, codes.begin(), [&](const unsigned char code) { return in_palette[code]; });

  const std::array<double, 256> share_of_code = shares_of_codes();
  std::map<double, std::size_t> code_of_value;
  for (std::size_t code = 0; code < palette.values.size(); ++code)
    if (!std::isnan(palette.values[code]))
      code_of_value[palette.values[code]] = code;
  auto names = mapped<std::string>(code_of_value, [&](const auto &entry) { return to_text(entry.first, 10); });

  std::array<double, 256> share_of_entry{};
  for (std::size_t code = 0; code < palette.values.size(); ++code)
  {
    const double value = palette.values[code];
    const std::optional<std::size_t> entry = labels.find(value);
    if (rules.has_labels && !entry)
      reject_unnamed(value, rules, "the values " + listing(names, 32));
    factor_of_code[code] =
        checked_factor(entry ? labels.entries[*entry].factor : value, palette.first_cells[code], rules);
    share_of_entry[entry.value_or(0)] += share_of_code[code];
  }

  constexpr std::size_t most_listed = 12;
  std::vector<std::string> parts;
  parts.reserve(code_of_value.size());
  for (const auto &[value, code] : code_of_value)
    parts.push_back(rules.has_labels || value == 0
                        ? describe_label(to_text(value, 10), share_of_code[code], factor_of_code[code])
                        : to_text(value) + " in " + percent(share_of_code[code]));
  shares = parts.size() <= most_listed
               ? (rules.has_labels ? "the labels " : "the values ") + listing(parts, most_listed)
           : rules.has_labels
               ? describe_entries(labels, share_of_entry)
               : describe_range(lowest, highest, code_of_value.count(0) > 0 ? share_of_code[code_of_value[0]] : 0);
  return true;
}

/// The code is the entry of the labels, or else whether the value is positive.
void ScalarField::encode_classes(const FieldArray &array, const Labels &labels, const FieldRules &rules)
{
  are_many = !rules.has_labels;
  if (are_many)
  {
    rules.check_fits(shape, 9.0 / communicator.size());
    many_factors.resize(codes.size());
    factor_of_code[1] = 1;
  }
  std::vector<double> unnamed;
  double least = HUGE_VAL, most = -HUGE_VAL;
  const auto encode = [&](const std::size_t place, const double value)
  {
    least = std::min(least, value);
    most = std::max(most, value);
    if (are_many)
      codes[place] = (many_factors[place] = checked_factor(value, first_cell + place, rules)) > 0 ? 1 : 0;
    else if (const std::optional<std::size_t> entry = labels.find(value))
      factor_of_code[codes[place] = *entry] =
          checked_factor(labels.entries[*entry].factor, first_cell + place, rules);
    else
      unnamed = {value};
  };
  communicator.agree_on_errors([&] { read_own_cells(array, encode); });
  least = communicator.min(least);
  most = communicator.max(most);
  if (unnamed = communicator.all_gather(unnamed); !unnamed.empty())
    reject_unnamed(unnamed.back(), rules,
                   "more than 256 values, from " + to_text(least, 10) + " to " + to_text(most, 10));
  lowest = communicator.min(lowest);
  highest = communicator.max(highest);
  communicator.max_in_place(factor_of_code.data(), factor_of_code.size());
  shares = are_many ? describe_range(lowest, highest, shares_of_codes()[0])
                    : describe_entries(labels, shares_of_codes());
}

void ScalarField::keep_layers(const std::function<bool(int, std::size_t)> &keeps)
{
  if (communicator.size() == 1)
    return;
  const auto hand_on = [&](auto &cells)
  {
    std::decay_t<decltype(cells)> sent;
    std::vector<std::size_t> starts{0};
    for (int rank = 0; rank < communicator.size(); ++rank)
    {
      for (std::size_t place = 0; place < cells.size(); place += layer_size)
        if (keeps(rank, (first_cell + place) / layer_size))
          sent.insert(sent.end(), &cells[place], &cells[place] + layer_size);
      starts.push_back(sent.size() / layer_size);
    }
    cells = communicator.exchange(sent, starts.data(), layer_size);
  };
  hand_on(codes);
  if (are_many)
    hand_on(many_factors);
  for (std::size_t layer = 0, n_kept = 0; layer < start_of_layer.size(); ++layer)
    start_of_layer[layer] = keeps(communicator.rank(), layer) ? layer_size * n_kept++ : absent_layer;
}

void ScalarField::copy_factors(const std::size_t first, const std::size_t n, double *factors) const
{
  const std::size_t place = place_of(first);
  if (are_many)
    std::copy_n(&many_factors[place], n, factors);
  else
    std::transform(&codes[place], &codes[place] + n, factors,
                   [&](const unsigned char code) { return factor_of_code[code]; });
}
} // namespace strata
