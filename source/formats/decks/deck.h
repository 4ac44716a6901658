#pragma once

#include "formats/fields/deck_text.h"
#include "formats/fields/field_file.h"

#include <opm/input/eclipse/Deck/Deck.hpp>
#include <opm/input/eclipse/Parser/Parser.hpp>

// What is in this folder runs in a child process, since OPM does not survive all bad input. It may throw any
// exception.

namespace strata
{
/// The keywords of a deck that bear on single-phase flow, as OPM has parsed them.
class Deck
{
public:
  /// Sets up the parser, so that every child has it.
  static void prepare();

  Deck(const DeckText &text, const FieldRequest &request);

  bool has(const std::string &name) const { return keywords.hasKeyword(name); }

  /// Whether it has an array, as a keyword or as the target of an edit.
  bool sets(const std::string &array) const { return targets.count(array) > 0; }

  /// The last one of this name, and its first record.
  const Opm::DeckKeyword &last(const std::string &name) const { return keywords[name].back(); }

  const Opm::DeckRecord &record_of(const std::string &name) const { return last(name).getRecord(0); }

  /// Calls visit(keyword, whether it stands in the section EDIT) for all, in their order.
  template <typename Visit>
  void for_each_keyword(const Visit &visit) const
  {
    bool is_edit = false;
    for (const Opm::DeckKeyword &keyword : keywords)
      visit(keyword, is_edit = is_edit || keyword.name() == "EDIT");
  }

  /// The letter of the region array that an item names, or that Eclipse takes if it names none.
  std::string region_letter(const Opm::DeckItem &item) const;

  /// What one of the deck's numbers is in SI units, for one of OPM's dimensions.
  double unit(const std::string &dimension) const;

  [[noreturn]] void reject(const Opm::DeckKeyword &keyword, const std::string &reason) const;

  const DeckText &text;
  const FieldRequest &request;
  /// Three counts. Without DIMENS or SPECGRID they are those of the request.
  FieldShape shape;
  std::string source_of_shape = "Problem/Coefficient grid";
  Opm::Deck keywords;
  /// That of the coordinates, in metres. strata keeps them as they are written.
  double length_unit;
  std::vector<Omission> omissions;
  std::vector<std::string> notes;

private:
  void read_shape();
  /// Those of the keywords, and of the arrays that are edited.
  void judge_names(const std::vector<DeckText::Word> &names);

  std::set<std::string> targets;
};

/// It knows all keywords, and so is not for a user's text.
const Opm::Parser &whole_parser();

/// Where the records of a keyword that edits arrays name those, their box, and the letter of their region array.
struct EditItems
{
  std::size_t target;
  std::optional<std::size_t> source, box, region;
};

/// Nothing for any other keyword.
std::optional<EditItems> edit_items(const std::string &keyword);

/// An item as OPM compares names: trimmed, and in capitals.
std::string name_in(const Opm::DeckItem &item);

/// Gives an item of a record another value.
void set_item(Opm::DeckRecord &record, std::size_t position, const std::string &text);
void set_item(Opm::DeckRecord &record, std::size_t position, int number);

/// One of OPM's messages, on one line and with its place in the user's files.
std::string explain(const std::string &message, const DeckText &text);
} // namespace strata
