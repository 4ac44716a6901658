#include "formats/decks/deck_rock.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <opm/input/eclipse/Deck/DeckSection.hpp>
#include <opm/input/eclipse/EclipseState/Grid/Fault.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FaultCollection.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FaultFace.hpp>

#include <cmath>

#include <fnmatch.h>

namespace strata
{
namespace
{
const std::string rock_arrays = "PERMX PERMY PERMZ NTG PORO ACTNUM MINPVV DX DY DZ TOPS";

/// In the order of the sides.
const std::string face_multipliers = "MULTX- MULTX MULTY- MULTY MULTZ- MULTZ";

/// Those of the section EDIT start from 1 again, and multiply the earlier ones.
const std::string all_multipliers = face_multipliers + " MULTPV";

/// An empty one counts as 1.
void multiply(std::vector<double> &values, const std::vector<double> &factors)
{
  values.resize(std::max(values.size(), factors.size()), 1);
  for (std::size_t cell = 0; cell < factors.size(); ++cell)
    values[cell] *= factors[cell];
}

bool is_option(const Deck &deck, const std::size_t position, const std::string &usual, const std::string &other)
{
  const std::string word = name_in(deck.record_of("PINCH").getItem(position));
  if (word != usual && word != other)
    deck.reject(deck.last("PINCH"), in_quotes(word) + " is neither " + usual + " nor " + other + ".");
  return word == other;
}

Opm::FaultCollection read_faults(const Deck &deck)
{
  Opm::Deck own;
  own.addKeyword(Opm::DeckKeyword(Opm::KeywordLocation(), "GRID"));
  for (Opm::DeckKeyword faults : deck.keywords["FAULTS"])
  {
    // NOLINTNEXTLINE(modernize-loop-convert): OPM's iterators are constant.
    for (std::size_t k = 0; k < faults.size(); ++k)
      for (const std::size_t position : {0, 7})
        set_item(faults[k], position, name_in(faults[k].getItem(position)));
    own.addKeyword(std::move(faults));
  }
  return {Opm::GRIDSection(own), Opm::GridDims(deck.shape[0], deck.shape[1], deck.shape[2])};
}
} // namespace

PinchRule::PinchRule(const Deck &deck)
{
  if (deck.has("PINCHOUT"))
    thickness = 0.001 / deck.length_unit;
  if (deck.has("PINCH"))
  {
    thickness = deck.record_of("PINCH").getItem(0).getSIDouble(0) / deck.length_unit;
    gap = deck.record_of("PINCH").getItem(2).getSIDouble(0) / deck.length_unit;
    counts_resistance = is_option(deck, 3, "TOPBOT", "ALL");
    takes_least_multiplier = is_option(deck, 4, "TOP", "ALL");
  }
  passes_removed = deck.has("PINCH") ? !is_option(deck, 1, "GAP", "NOGAP") : deck.has("PINCHOUT");
}

DeckRock::DeckRock(Deck &deck)
    : arrays(deck, rock_arrays + " " + all_multipliers, rock_arrays),
      is_active(read_active_cells(deck, arrays)),
      geometry(deck, arrays, is_active),
      pinch(deck),
      is_removed(is_active.size(), false),
      deck(deck)
{
  const std::vector<std::string> names = words(all_multipliers);
  std::optional<DeckArrays> edits;
  if (deck.has("EDIT") && any_of(names, [&](const std::string &name) { return deck.sets(name); }))
    edits.emplace(deck, "", all_multipliers);
  drop_cells_without_pores(edits ? &*edits : nullptr);

  double thickest = 0;
  for (std::size_t cell = 0; cell < is_active.size(); ++cell)
    thickest = std::max(thickest, is_active[cell] ? geometry.thickness(cell) : 0);
  for (std::size_t cell = 0; cell < is_active.size(); ++cell)
  {
    const double thickness = geometry.thickness(cell);
    const bool is_flat = thickness <= 1e-10 * thickest;
    is_active[cell] = is_active[cell] && !is_flat;
    is_pinched_out.push_back(is_flat || (!is_active[cell] && thickness <= pinch.thickness) ||
                                     (is_removed[cell] && pinch.passes_removed)
                                 ? 1
                                 : 0);
  }
  read_permeability();
  read_multipliers(edits ? &*edits : nullptr);
}

/// The pore volume of each cell over its volume. It is NaN without PORO.
std::vector<double> DeckRock::pore_shares(const DeckArrays *edits) const
{
  std::vector<double> shares = arrays["PORO"], factors = arrays["NTG"];
  shares.resize(is_active.size(), NAN);
  multiply(factors, arrays["MULTPV"]);
  multiply(factors, edits != nullptr ? (*edits)["MULTPV"] : std::vector<double>());
  std::map<std::pair<std::string, int>, double> of_regions;
  for (const Opm::DeckKeyword &keyword : deck.keywords["MULTREGP"])
    for (const Opm::DeckRecord &record : keyword)
      of_regions[{region_array(deck.region_letter(record.getItem(2))), record.getItem(0).get<int>(0)}] =
          record.getItem(1).get<double>(0);
  for (const auto &[region, factor] : of_regions)
  {
    std::vector<double> numbers = arrays[region.first];
    for (double &number : numbers)
      number = number == region.second ? factor : 1;
    multiply(factors, numbers);
  }
  for (std::size_t cell = 0; cell < factors.size(); ++cell)
    shares[cell] = factors[cell] == 0 || shares[cell] < 0 ? 0 : shares[cell] * std::abs(factors[cell]);
  return shares;
}

void DeckRock::drop_cells_without_pores(const DeckArrays *edits)
{
  std::vector<double> pores = pore_shares(edits), least = arrays["MINPVV"];
  const double unit = deck.unit("ReservoirVolume");
  for (const char *name : {"MINPV", "MINPORV"})
    if (deck.has(name))
    {
      least.resize(pores.size(), NAN);
      for (double &volume : least)
        volume = std::isnan(volume) ? deck.record_of(name).getItem(0).getSIDouble(0) / unit : volume;
    }
  for (std::size_t cell = 0; cell < pores.size() && (!least.empty() || deck.sets("PORV")); ++cell)
    pores[cell] *= is_active[cell] ? std::abs(signed_volume_of(geometry.corner_points().cell(cell))) *
                                         std::pow(deck.length_unit, 3) / unit
                                   : 0;
  if (deck.sets("PORV"))
    pores = DeckArrays(deck, "PORV", "PORV", {{"PORV", pores}})["PORV"];
  least.resize(pores.size(), 0);
  for (std::size_t cell = 0; cell < pores.size(); ++cell)
  {
    if (is_active[cell] && least[cell] > 0 && std::isnan(pores[cell]))
      throw InputError("MINPV needs the pore volume of the cell " + CornerPoints{deck.shape}.name_of(cell) +
                       ", but that has no PORO.");
    is_removed[cell] = is_active[cell] && pores[cell] < least[cell] && least[cell] > 0;
    is_active[cell] = is_active[cell] && !is_removed[cell] && !(pores[cell] <= 0);
  }
}

/// An inactive cell may hold anything, such as -999.
void DeckRock::check_values(const std::string &name, std::vector<double> &values,
                            const double where_inactive) const
{
  for (std::size_t cell = 0; cell < values.size(); ++cell)
    if (values[cell] >= 0 && values[cell] < HUGE_VAL)
      continue;
    else if (is_active[cell])
      throw InputError(name +
                       (std::isnan(values[cell]) ? " has no value for" : " is " + to_text(values[cell]) + " in") +
                       " the cell " + CornerPoints{deck.shape}.name_of(cell) +
                       (std::isnan(values[cell]) ? "." : ", but must be 0 or positive."));
    else
      values[cell] = where_inactive;
}

void DeckRock::read_permeability()
{
  net_to_gross = arrays["NTG"];
  check_values("NTG", net_to_gross, 1);
  std::vector<std::string> missing;
  for (std::size_t k = 0; k < 3; ++k)
  {
    const std::string name = std::string("PERM") + "XYZ"[k];
    permeability[k] = arrays[name];
    if (permeability[0].empty())
      throw InputError(deck.text.missing_files.empty() ? "this looks like an Eclipse file, but it has no PERMX."
                                                       : deck.text.missing_files.front() + ".");
    if (permeability[k].empty())
    {
      missing.push_back(name);
      permeability[k] = permeability[0];
    }
    // Labels may be negative.
    if (!deck.request.has_labels)
      check_values(name, permeability[k], 0);
  }
  multiply(permeability[0], net_to_gross);
  multiply(permeability[1], net_to_gross);
  if (!missing.empty() && deck.request.is_mesh)
    deck.notes.push_back("the deck has no " + join(missing, " or ") + ", so PERMX is taken there too");
}

void DeckRock::read_multipliers(const DeckArrays *edits)
{
  const auto is_neutral = [&](const std::vector<double> &values)
  {
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      if (values[cell] != 1 && (is_active[cell] || is_pinched_out[cell] != 0))
        return false;
    return true;
  };
  for (std::size_t side = 0; side < multipliers.size(); ++side)
  {
    const std::string name = words(face_multipliers)[side];
    multipliers[side] = arrays[name];
    multiply(multipliers[side], edits != nullptr ? (*edits)[name] : std::vector<double>());
    check_values(name, multipliers[side], 1);
    if (is_neutral(multipliers[side]))
      multipliers[side] = {};
    else
      multiplying_keywords.push_back(name);
  }
  if (deck.has("MULTFLT"))
    apply_faults();
}

/// In each section the last value for a fault holds.
void DeckRock::apply_faults()
{
  const Opm::FaultCollection faults = read_faults(deck);
  std::vector<std::array<double, 2>> factors(faults.size(), {1, 1});
  const auto read_factors = [&](const Opm::DeckKeyword &keyword, const bool is_edit)
  {
    for (std::size_t r = 0; keyword.name() == "MULTFLT" && r < keyword.size(); ++r)
    {
      const std::string pattern = name_in(keyword[r].getItem(0));
      const double factor = keyword[r].getItem(1).get<double>(0);
      bool is_found = false;
      for (std::size_t f = 0; f < faults.size(); ++f)
        if (const std::string name = faults.getFault(f).getName();
            name == pattern || fnmatch(pattern.c_str(), name.c_str(), 0) == 0)
        {
          factors[f][is_edit ? 1 : 0] = factor;
          is_found = true;
        }
      if (!is_found || !(factor >= 0 && factor < HUGE_VAL))
        deck.reject(keyword, is_found ? "the factor of " + in_quotes(pattern) + " must be 0 or positive."
                                      : "FAULTS has no " + in_quotes(pattern) + ".");
    }
  };
  deck.for_each_keyword(read_factors);

  using Opm::FaceDir::DirEnum;
  const std::array sides{DirEnum::XMinus, DirEnum::XPlus,  DirEnum::YMinus,
                         DirEnum::YPlus,  DirEnum::ZMinus, DirEnum::ZPlus};
  bool is_applied = false;
  for (std::size_t f = 0; f < faults.size(); ++f)
    for (const Opm::FaultFace &face : faults.getFault(f))
      if (const double factor = factors[f][0] * factors[f][1]; factor != 1)
      {
        std::vector<double> &values =
            multipliers.at(std::find(sides.begin(), sides.end(), face.getDir()) - sides.begin());
        values.resize(is_active.size(), 1);
        for (const std::size_t cell : face)
          values.at(cell) *= factor;
        is_applied = true;
      }
  if (is_applied)
    multiplying_keywords.emplace_back("MULTFLT");
}
} // namespace strata
