// From the text of a deck to a field, by way of a child process.

#include "base/ranges.h"
#include "formats/decks/deck_rock.h"
#include "formats/fields/formats.h"
#include "formats/text/child_process.h"

#include <strata/base/text.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/iostreams/device/array.hpp>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/stream.hpp>
#include <boost/serialization/array.hpp>
#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <omp.h>

BOOST_IS_BITWISE_SERIALIZABLE(strata::CellLink)

namespace strata
{
/// What the child sends back. The reservoir has only the permeabilities unless it has reasons.
struct DeckContent
{
  template <typename Archive>
  void serialize(Archive &archive, unsigned /*version*/)
  {
    Reservoir &r = reservoir;
    archive &error &has_own_shape &widths &notes &omissions &r.grid.shape &r.grid.pillars &r.grid.depths &r
        .permeability &r.is_pinched_out &r.links &r.multipliers &r.reasons &r.can_repeat &r.has_own_origin;
  }

  std::string error;
  bool has_own_shape = false;
  std::vector<std::vector<double>> widths;
  std::vector<std::string> notes;
  std::vector<Omission> omissions;
  Reservoir reservoir;
};

template <typename Archive>
void serialize(Archive &archive, CellLink &link, unsigned /*version*/)
{
  archive &boost::serialization::make_binary_object(&link, sizeof link);
}

template <typename Archive>
void serialize(Archive &archive, Omission &omission, unsigned /*version*/)
{
  archive &omission.kind &omission.fault &omission.remedy;
}

namespace
{
std::vector<std::string> reasons_for_network(const Deck &deck, const DeckRock &rock)
{
  std::vector<std::string> reasons = rock.geometry.irregularities;
  if (reasons.empty() && boost::count(rock.is_pinched_out, 1) > 0)
    reasons.emplace_back("PINCH");
  for (const std::vector<std::string> &more : {rock.multiplying_keywords, linking_keywords(deck)})
    boost::push_back(reasons, more);
  return reasons;
}

/// A field that is laid over a mesh has only a tensor for each of its equal cells.
void refuse_on_mesh(Deck &deck, const DeckRock &rock, std::vector<std::string> reasons)
{
  if (boost::count(rock.is_active, false) > 0)
    reasons.emplace_back("inactive cells");
  const auto is_uneven = [](const std::vector<double> &widths)
  { return std::adjacent_find(widths.begin(), widths.end(), std::not_equal_to<>()) != widths.end(); };
  if (any_of(rock.geometry.widths, is_uneven))
    reasons.emplace_back("cells of uneven widths");
  if (!reasons.empty())
    deck.omissions.push_back({Omitted::deck_keywords,
                              "it has " + listing(reasons) + ", which a mesh that it is laid over cannot follow",
                              "Set Mesh/Geometry = grid"});
}

DeckContent interpret(const DeckText &text, const FieldRequest &request)
{
  Deck deck(text, request);
  DeckRock rock(deck);
  DeckContent content;
  Reservoir &reservoir = content.reservoir;
  reservoir.grid.shape = deck.shape;
  if (request.has_labels &&
      (!rock.net_to_gross.empty() || (request.is_mesh && boost::count(rock.is_active, false) > 0)))
    throw InputError(
        "it has NTG or inactive cells, which do not go with Problem/Labels. Give such cells a label.");
  if (const std::vector<std::string> reasons = reasons_for_network(deck, rock); !request.is_mesh)
    refuse_on_mesh(deck, rock, reasons);
  else if (!reasons.empty())
    reservoir = {rock.geometry.corner_points(),
                 {},
                 rock.is_pinched_out,
                 find_links(deck, rock),
                 rock.multipliers,
                 reasons,
                 linking_keywords(deck).empty() && !deck.has("OLDTRAN"),
                 rock.geometry.has_corner_points};
  reservoir.permeability = std::move(rock.permeability);
  for (std::vector<double> &values : reservoir.permeability)
    for (std::size_t cell = 0; request.is_mesh && cell < values.size(); ++cell)
      values[cell] = rock.is_active[cell] ? values[cell] : 0;
  content.has_own_shape = is_among(deck.source_of_shape, "DIMENS SPECGRID");
  content.widths = request.is_mesh ? rock.geometry.widths : content.widths;
  content.notes = deck.notes;
  content.omissions = deck.omissions;
  return content;
}

std::string act_as_reader(const DeckText &text, const FieldRequest &request)
{
  // A child has none of its parent's threads.
  omp_set_num_threads(1);
  DeckContent content;
  try
  {
    content = interpret(text, request);
  }
  catch (const InputError &error)
  {
    content.error = error.what();
  }
  catch (const std::bad_alloc &)
  {
    content.error = "reading it takes more memory than there is.";
  }
  catch (const std::exception &error)
  {
    content.error = explain(error.what(), text);
  }
  std::string bytes;
  boost::iostreams::stream<boost::iostreams::back_insert_device<std::string>> stream(bytes);
  boost::archive::binary_oarchive(stream) << content;
  stream.flush();
  return bytes;
}

DeckContent read_in_child(const std::string_view content, const std::filesystem::path &path,
                          const FieldRequest &request)
{
  const DeckText text(content, path);
  Deck::prepare();
  const std::optional<std::string> bytes = run_in_child_process([&] { return act_as_reader(text, request); });
  if (!bytes)
    throw InputError("OPM cannot read it: the deck is damaged, or too large for the memory.");
  boost::iostreams::stream<boost::iostreams::array_source> stream(bytes->data(), bytes->size());
  DeckContent read;
  boost::archive::binary_iarchive(stream) >> read;
  if (!read.error.empty())
    throw InputError(read.error);
  return read;
}

FieldFile read_eclipse_deck(const std::string_view text, const std::filesystem::path &path,
                            const FieldRequest &request)
{
  DeckContent content = read_in_child(text, path, request);
  const auto reservoir = std::make_shared<const Reservoir>(std::move(content.reservoir));
  FieldFile file{"an Eclipse deck",
                 content.has_own_shape ? "DIMENS or SPECGRID counts x, y and z, and z is the depth"
                                       : "x runs fastest",
                 content.has_own_shape ? reservoir->grid.shape : request.shape,
                 {}};
  const std::array<std::vector<double>, 3> &along = reservoir->permeability;
  for (std::size_t k = 0; k < std::min(file.shape.size(), along.size()); ++k)
    if (const std::size_t same = std::find(along.begin(), along.end(), along[k]) - along.begin(); same < k)
      file.arrays.push_back(file.arrays[same]);
    else
      file.arrays.push_back(array_read_by(
          [reservoir, k](const std::size_t first, const std::size_t end, const FieldArray::Visitor &visit) {
            visit({first, 1, &reservoir->permeability[k][first], end - first});
          }));
  file.widths = std::move(content.widths);
  file.reservoir = reservoir->reasons.empty() ? nullptr : reservoir;
  file.notes = std::move(content.notes);
  file.omissions = std::move(content.omissions);
  return file;
}
} // namespace

DeckReader *strata_decks()
{
  return read_eclipse_deck;
}
} // namespace strata
