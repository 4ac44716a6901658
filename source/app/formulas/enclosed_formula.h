#pragma once

#include "formats/text/data_table.h"

#include <strata/problem/expression.h>

namespace mu
{
class ParserBase;
}

#include <string>
#include <vector>

namespace strata
{
// Interval arithmetic (Moore, Interval Analysis, 1966), with bounds on the Taylor series too. No sample can show
// that a formula has nothing narrow in a box, but this can.

/// It takes the place and the number of its arguments.
using EnclosedFunction = Enclosure (*)(const Enclosure *, int);

/// For a function or an operator of the expressions, by its name or its sign. The negation is "neg".
EnclosedFunction enclosed_function(const std::string &name);

Enclosure enclosed_table(const DataTable &table, const Enclosure &argument);

/// What muParser is given with a function that is a table.
struct TableCall
{
  const std::string &name;
  const DataTable &table;
  TableMiss &miss;
};

/// The code that muParser has made of a formula, to be run on enclosures in the place of numbers.
class EnclosedFormula
{
public:
  /// The parser must have been evaluated, and reads its coordinates from this array. Other variables count as
  /// constants.
  EnclosedFormula(const mu::ParserBase &parser, const std::vector<double> &coordinates);

  Enclosure on(const Point &lower, const Point &upper, const Point &reach);

  /// The same with ranges for the t and the u of the state, which may be null.
  Enclosure on(DataRegion region, const ProblemState *state);

  /// Whether it is a function of this variable times one of all else, as far as its form shows that.
  bool is_product(const double *variable) const;

private:
  /// It pushes a number, a variable or a coordinate, or applies a function to the top of the stack.
  struct Step
  {
    double number = 0;
    const double *variable = nullptr;
    int direction = -1;
    EnclosedFunction function = nullptr;
    int n_arguments = 0;
    std::string name = {};
    const DataTable *table = nullptr;
  };

  void add_call(const std::string &name, int n_arguments);

  /// The function gives the enclosure of a step that is a variable or a coordinate.
  template <typename Variable>
  Enclosure run(const Variable &enclosure_of);

  std::vector<Step> steps;
  std::vector<Enclosure> stack;
};
} // namespace strata
