#pragma once

#include "fields/deck_reader.h"
#include "fields/field_file.h"

#include <array>
#include <map>

namespace strata
{
/// The arrays of an Eclipse deck that have a value for each cell, as its keywords set and edit them.
///
/// A deck has many that strata does not need. So a fault in one is only kept, and told when the array is asked
/// for.
class DeckArrays
{
public:
  explicit DeckArrays(const FieldRequest &request) : request(request) {}

  /// Whether it keeps an array of this name.
  static bool knows(const std::string &name);

  /// From the record of DIMENS or SPECGRID.
  void set_shape(const std::string &keyword, DeckReader &reader);

  /// Three counts. Without such a keyword they are those of the request.
  const FieldShape &shape();

  bool has_own_shape() const { return !shape_keyword.empty(); }

  /// BOX and ENDBOX.
  void set_box(DeckReader &reader);

  void clear_box()
  {
    box.reset();
    fault_of_box.clear();
  }

  /// The values that follow the name of an array.
  void read(const std::string &name, DeckReader &reader);

  /// The records of EQUALS, COPY, MULTIPLY, ADD, MINVALUE or MAXVALUE. Returns the names that they change.
  std::vector<std::string> edit(const std::string &keyword, DeckReader &reader);

  /// Marks an array as changed in a way that is not followed.
  void spoil(const std::string &name, const std::string &message);

  bool has(const std::string &name) const { return arrays.count(name) > 0; }

  /// NaN where the deck gives no value. Throws the InputError of a faulty array.
  std::vector<double> &operator[](const std::string &name);

  /// The same, but null for one that is faulty or missing.
  const std::vector<double> *find(const std::string &name) const;

  /// "(3, 1, 2)", counted from 1 as in the deck.
  std::string name_of_cell(std::size_t cell) const;

private:
  struct Array
  {
    std::vector<double> values;
    std::string fault;
  };

  /// From the first up to the end, in each direction.
  using Box = std::array<std::array<std::size_t, 2>, 3>;

  Array &array(const std::string &name);
  Box current_box();
  Box read_box(const std::vector<std::string> &items, std::size_t first_item, Box fallback,
               const DeckReader &reader);
  std::size_t cell_in(const Box &range, std::size_t position) const;
  void apply(const std::string &keyword, const std::vector<std::string> &items, const Box &range,
             const DeckReader &reader);

  const FieldRequest &request;
  FieldShape counts;
  std::string shape_keyword;
  std::optional<Box> box;
  /// It passes to every array that is set while the box holds.
  std::string fault_of_box;
  std::map<std::string, Array> arrays;
};
} // namespace strata
