#include "base/ranges.h"
#include "formats/decks/deck_rock.h"

#include <strata/base/text.h>

#include <opm/input/eclipse/EclipseState/Grid/MULTREGTScanner.hpp>

#include <cmath>

namespace strata
{
namespace
{
class LinkFinder
{
public:
  LinkFinder(Deck &deck, DeckRock &rock)
      : deck(deck),
        rock(rock),
        grid(rock.geometry.corner_points()),
        strides{1, deck.shape[0], deck.shape[0] * deck.shape[1]},
        conductance_unit(deck.unit("Transmissibility") / deck.unit("Permeability") / deck.length_unit)
  {
  }

  std::vector<CellLink> find()
  {
    links.reserve(3 * rock.is_active.size());
    if (deck.has("OLDTRAN") && !rock.geometry.has_corner_points)
      join_within_layers();
    else
      for_each_lateral_contact(grid, rock.is_active,
                               [&](const std::size_t a, const std::size_t b, const unsigned k, const Point &area)
                               { add(a, b, k, half(a, k, area), half(b, k, area), multiplier(a, 2 * k + 1)); });
    if (deck.has("OLDTRAN") && rock.geometry.has_corner_points)
      deck.omissions.push_back({Omitted::deck_keywords,
                                "it has OLDTRAN, which strata cannot apply to corner points",
                                "Write the deck without it"});
    for (std::size_t column = 0; column < strides[2]; ++column)
      join_down(column);
    add_declared();
    if (deck.sets("TRANX") || deck.sets("TRANY") || deck.sets("TRANZ"))
      edit_between_neighbours();
    edit_others();
    if (deck.has("MULTREGT"))
      for (const bool of_neighbours : {true, false})
        multiply_between_regions(of_neighbours);
    const bool has_only_neighbours = deck.has("NONNC");
    boost::remove_erase_if(links, [&](const CellLink &link)
                           { return link.conductance == 0 || (has_only_neighbours && !joins_neighbours(link)); });
    return std::move(links);
  }

private:
  bool joins_neighbours(const CellLink &link) const
  {
    return link.is_face && link.first + strides[link.direction] == link.second;
  }

  double multiplier(const std::size_t cell, const unsigned side) const
  {
    return rock.multipliers[side].empty() ? 1 : rock.multipliers[side][cell];
  }

  double half(const std::size_t cell, const unsigned k, const Point &area) const
  {
    return rock.permeability[k][cell] * half_conductance(area, half_axis(grid.cell(cell), k));
  }

  double vertical_half(const std::size_t cell, const unsigned side) const
  {
    return half(cell, 2, face_area(grid.cell(cell), side));
  }

  void add(const std::size_t a, const std::size_t b, const unsigned k, const double of_a, const double of_b,
           const double factor)
  {
    links.push_back(link_in_series(a, b, k, of_a, of_b, factor * multiplier(b, 2 * k)));
  }

  /// OLDTRAN: neighbours in a layer share the mean of their faces, and a dip makes the way longer and narrower.
  void join_within_layers()
  {
    for (std::size_t a = 0; a < rock.is_active.size(); ++a)
      for (unsigned k = 0; k < 2; ++k)
      {
        const std::size_t b = a + strides[k];
        if (grid.indices_of(a)[k] + 1 == deck.shape[k] || !rock.is_active[a] || !rock.is_active[b])
          continue;
        const auto net = [&](const std::size_t cell)
        { return rock.net_to_gross.empty() ? 1 : rock.net_to_gross[cell]; };
        const Cell first = grid.cell(a), second = grid.cell(b);
        const double to_a = half_axis(first, k)[k], to_b = half_axis(second, k)[k];
        const double area =
            (to_b * net(a) * face_area(first, 2 * k)[k] + to_a * net(b) * face_area(second, 2 * k)[k]) /
            (to_a + to_b);
        const double slope = (second.centre()[2] - first.centre()[2]) / (to_a + to_b);
        add(a, b, k, area * rock.permeability[k][a] / net(a) / to_a,
            area * rock.permeability[k][b] / net(b) / to_b, multiplier(a, 2 * k + 1) / (1 + slope * slope));
      }
  }

  /// Each active cell to the next, unless one that is not pinched out lies between them.
  void join_down(const std::size_t column)
  {
    std::optional<std::size_t> upper;
    for (std::size_t cell = column; cell < rock.is_active.size(); cell += strides[2])
    {
      if (upper && rock.is_active[cell])
        join_across(*upper, cell);
      upper = rock.is_active[cell] ? cell : rock.is_pinched_out[cell] != 0 ? upper : std::nullopt;
    }
  }

  void join_across(const std::size_t upper, const std::size_t lower)
  {
    const PinchRule &pinch = rock.pinch;
    const double both = rock.geometry.thickness(upper) + rock.geometry.thickness(lower);
    double factor = multiplier(upper, 5), resistance = 0, of_inactive = 0, of_all = 0;
    for (std::size_t cell = upper + strides[2]; cell < lower; cell += strides[2])
    {
      const double thickness = rock.geometry.thickness(cell);
      of_all += thickness;
      of_inactive += rock.is_removed[cell] && pinch.passes_removed ? 0 : thickness;
      factor = pinch.takes_least_multiplier ? std::min(factor, multiplier(cell, 5)) : factor;
      if (pinch.counts_resistance && thickness > 1e-9 * both)
        resistance += 1 / vertical_half(cell, 4) + 1 / vertical_half(cell, 5);
    }
    // Cells that touch at one corner, as nearly as depths are written, count as touching.
    double gap = HUGE_VAL;
    for (unsigned v = 0; v < 4; ++v)
      gap = std::min(
          gap,
          std::abs(grid.depths[grid.corners_of(lower)[v]] - grid.depths[grid.corners_of(upper)[v + 4]]) - of_all);
    if (of_inactive > pinch.thickness + 1e-9 * both ||
        (rock.geometry.has_corner_points && gap > pinch.gap + 1e-3 * both))
      return;
    add(upper, lower, 2, 1 / (1 / vertical_half(upper, 5) + resistance), vertical_half(lower, 4), factor);
  }

  /// The link that the first seven items of a record describe, with the last of them as its conductance.
  CellLink declared(const Opm::DeckKeyword &keyword, const Opm::DeckRecord &record) const
  {
    std::array<std::uint32_t, 2> cells{};
    for (std::size_t k = 0; k < 6; ++k)
    {
      const int index = record.getItem(k).get<int>(0);
      if (index < 1 || static_cast<std::size_t>(index) > deck.shape[k % 3])
        deck.reject(keyword, "the index " + std::to_string(index) + " is not in the grid of " +
                                 to_text(deck.shape) + " cells.");
      cells[k / 3] += (index - 1) * strides[k % 3];
    }
    const double value = record.getItem(6).get<double>(0);
    if (!(value >= 0 && value < HUGE_VAL))
      deck.reject(keyword, "the value " + to_text(value) + " must be 0 or positive.");
    const auto a = grid.indices_of(cells[0]), b = grid.indices_of(cells[1]);
    return {cells[0], cells[1], value, 0.5, static_cast<std::uint8_t>(a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2),
            false};
  }

  void add_if_active(const CellLink &link)
  {
    if (rock.is_active[link.first] && rock.is_active[link.second] && link.first != link.second)
      links.push_back(link);
  }

  void add_declared()
  {
    for (const Opm::DeckKeyword &keyword : deck.keywords["NNC"])
      for (const Opm::DeckRecord &record : keyword)
      {
        CellLink link = declared(keyword, record);
        link.conductance *= conductance_unit;
        add_if_active(link);
      }
  }

  /// TRANX, TRANY and TRANZ have the conductance from each cell to the next.
  void edit_between_neighbours()
  {
    const std::string names = "TRANX TRANY TRANZ";
    const std::vector<std::string> name = words(names);
    DeckArrays::Values computed;
    for (const std::string &one : name)
      computed[one].assign(rock.is_active.size(), 0);
    for (const CellLink &link : links)
      if (joins_neighbours(link))
        computed[name[link.direction]][link.first] = link.conductance / conductance_unit;
    const DeckArrays arrays(deck, names, names, computed);
    for (std::uint8_t k = 0; k < 3; ++k)
    {
      std::vector<double> edited = arrays[name[k]];
      for (std::size_t cell = 0; cell < edited.size(); ++cell)
        if (rock.is_active[cell] && !(edited[cell] >= 0 && edited[cell] < HUGE_VAL))
          throw InputError(name[k] + " is " + to_text(edited[cell]) + " in the cell " + grid.name_of(cell) +
                           ", but must be 0 or positive.");
      for (CellLink &link : links)
        if (!edited.empty() && link.direction == k && joins_neighbours(link))
          link.conductance = conductance_unit * std::exchange(edited[link.first], 0);
      // Those that are left are between cells that do not touch.
      for (std::uint32_t cell = 0; cell < edited.size(); ++cell)
        if (edited[cell] > 0 && grid.indices_of(cell)[k] + 1 < deck.shape[k])
          add_if_active({cell, static_cast<std::uint32_t>(cell + strides[k]), conductance_unit * edited[cell], 0.5,
                         k, true});
    }
  }

  /// EDITNNC multiplies the links between two cells that are no neighbours, and EDITNNCR replaces them.
  void edit_others()
  {
    std::map<std::pair<std::uint32_t, std::uint32_t>, double> factors;
    std::map<std::pair<std::uint32_t, std::uint32_t>, CellLink> replacements;
    for (const std::string name : {"EDITNNC", "EDITNNCR"})
      for (const Opm::DeckKeyword &keyword : deck.keywords[name])
        for (const Opm::DeckRecord &record : keyword)
          if (const CellLink link = declared(keyword, record); name == "EDITNNC")
            factors.try_emplace(std::minmax(link.first, link.second), 1).first->second *= link.conductance;
          else
            replacements.insert_or_assign(std::minmax(link.first, link.second), link);
    for (CellLink &link : links)
      if (const auto pair = std::minmax(link.first, link.second); !joins_neighbours(link))
        link.conductance *= replacements.count(pair) > 0 ? 0 : factors.count(pair) > 0 ? factors[pair] : 1;
    for (auto &[pair, link] : replacements)
    {
      link.conductance *= conductance_unit;
      add_if_active(link);
    }
  }

  /// OPM's scanner takes some neighbours for none. So it is given the records for one kind of link at a time.
  void multiply_between_regions(const bool of_neighbours)
  {
    Opm::DeckKeyword own(deck.last("MULTREGT").location(), "MULTREGT");
    std::string letter;
    for (const Opm::DeckKeyword &keyword : deck.keywords["MULTREGT"])
      for (Opm::DeckRecord record : keyword)
      {
        const std::string kind = name_in(record.getItem(4));
        if (!is_among(kind, "ALL NOAQUNNC NNC NONNC") || !(record.getItem(2).get<double>(0) >= 0))
          deck.reject(keyword, "it needs a factor that is not negative, and ALL, NNC or NONNC as its fifth item.");
        letter = letter.empty() || !record.getItem(5).defaultApplied(0) ? deck.region_letter(record.getItem(5))
                                                                        : letter;
        set_item(record, 3, name_in(record.getItem(3)));
        set_item(record, 4, "ALL");
        set_item(record, 5, letter);
        if (kind != (of_neighbours ? "NNC" : "NONNC"))
          own.addRecord(std::move(record));
      }
    const Opm::MULTREGTScanner scanner(Opm::GridDims(deck.shape[0], deck.shape[1], deck.shape[2]),
                                       &rock.arrays.manager(), {&own});
    const std::array directions{Opm::FaceDir::XPlus, Opm::FaceDir::YPlus, Opm::FaceDir::ZPlus};
    for (CellLink &link : links)
      if (joins_neighbours(link) == of_neighbours)
        link.conductance *= scanner.getRegionMultiplier(link.first, link.second, directions[link.direction]);
  }

  Deck &deck;
  const DeckRock &rock;
  const CornerPoints &grid;
  std::array<std::size_t, 3> strides;
  /// A deck has its conductances with Darcy's constant.
  double conductance_unit;
  std::vector<CellLink> links;
};
} // namespace

std::vector<std::string> linking_keywords(const Deck &deck)
{
  std::vector<std::string> found;
  for (const std::string &name : words("MULTREGT NNC EDITNNCR TRANX TRANY TRANZ"))
    if (deck.sets(name))
      found.push_back(name);
  return found;
}

std::vector<CellLink> find_links(Deck &deck, DeckRock &rock)
{
  return LinkFinder(deck, rock).find();
}
} // namespace strata
