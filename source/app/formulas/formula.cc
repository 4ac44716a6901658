#include "app/formulas/formula.h"

#include "app/formulas/enclosed_formula.h"
#include "base/ranges.h"

#include <strata/base/text.h>

#include <muParser.h>

#include <cmath>
#include <cstring>
#include <list>
#include <optional>
#include <set>

namespace strata
{
namespace
{
const std::array<std::string, 3> coordinate_names{"x", "y", "z"};

bool is_digit(const char letter)
{
  return letter >= '0' && letter <= '9';
}

bool is_name_letter(const char letter)
{
  return is_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}

/// On a lattice the same few coordinates come up again and again, and looking a value up is ten times faster than
/// computing it.
template <double (*function)(double)>
double remembered(const double argument)
{
  struct Entry
  {
    std::uint64_t complement_of_bits; // so that an empty entry stands for a NaN
    double value;
  };

  constexpr unsigned index_bits = 12;
  thread_local std::array<Entry, 1U << index_bits> table{};
  std::uint64_t bits = 0;
  std::memcpy(&bits, &argument, sizeof(bits));
  Entry &entry = table[(bits ^ bits >> 32U) * 0x9E3779B97F4A7C15U >> (64 - index_bits)];
  if (entry.complement_of_bits != ~bits || std::isnan(argument))
    entry = {~bits, function(argument)};
  return entry.value;
}

/// Adds what deal.II's FunctionParser has beyond muParser, so that its expressions carry over.
void define_functions(mu::Parser &parser)
{
  parser.DefineConst("pi", M_PI);
  const std::map<std::string, double (*)(double)> of_one_number{{"sin", remembered<std::sin>},
                                                                {"cos", remembered<std::cos>},
                                                                {"log", std::log},
                                                                {"floor", std::floor},
                                                                {"ceil", std::ceil},
                                                                {"int", std::round},
                                                                {"erf", std::erf},
                                                                {"erfc", std::erfc},
                                                                {"cot", [](double a) { return 1 / std::tan(a); }},
                                                                {"sec", [](double a) { return 1 / std::cos(a); }},
                                                                {"csc", [](double a) { return 1 / std::sin(a); }}};
  for (const auto &[name, function] : of_one_number)
    parser.DefineFun(name, function);
  parser.DefineFun(
      "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
  parser.DefineFun(
      "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
  parser.DefineFun(
      "pow", +[](double base, double exponent) { return std::pow(base, exponent); });
}

/// Turns other common spellings into muParser's: "sin (x)", a single & or |, and Fortran's 1.0D+03.
std::string normalized(const std::string &formula)
{
  std::string text;
  bool is_in_number = false;
  for (std::size_t i = 0; i < formula.size(); ++i)
  {
    const char letter = formula[i];
    const char before = text.empty() ? ' ' : text.back();
    is_in_number = (is_digit(letter) || letter == '.') ? is_in_number || !is_name_letter(before)
                                                       : is_in_number && (letter == 'd' || letter == 'D');
    if (letter == '(')
      text.erase(text.find_last_not_of(" \t") + 1);
    if ((letter == '&' || letter == '|') && before != letter && formula[i + 1] != letter)
      text += letter;
    text += is_in_number && !is_digit(letter) && letter != '.' ? 'e' : letter;
  }
  return text;
}

/// if(a, b, c) evaluates b and c, and a table would object to the one that is not taken. a ? b : c does not.
std::string with_lazy_branches(std::string text)
{
  for (std::size_t start = text.rfind("if("); start != std::string::npos;
       start = start > 0 ? text.rfind("if(", start - 1) : std::string::npos)
  {
    std::size_t end = start + 3;
    for (int depth = 1; end < text.size() && depth > 0; ++end)
      depth += text[end] == '(' ? 1 : text[end] == ')' ? -1 : 0;
    const std::vector<std::string> parts = split(text.substr(start + 3, end - start - 4), ',');
    if (parts.size() == 3 && text[end - 1] == ')' && (start == 0 || !is_name_letter(text[start - 1])))
      text.replace(start, end - start, "((" + parts[0] + ") ? (" + parts[1] + ") : (" + parts[2] + "))");
  }
  return text;
}

double call_table(void *data, const double argument)
{
  const TableCall &call = *static_cast<const TableCall *>(data);
  if (!call.table.covers(argument))
    call.miss = {&call.name, argument, {call.table.x.front(), call.table.x.back()}};
  return call.table(argument);
}

/// muParser would take "x = 0.5" as an assignment, which is always true.
bool has_assignment(const std::string &text)
{
  for (std::size_t i = text.find('='); i != std::string::npos; i = text.find('=', i + 1))
    if (text[i + 1] != '=' && (i == 0 || std::string_view("<>=!").find(text[i - 1]) == std::string_view::npos))
      return true;
  return false;
}

bool is_reserved(const std::string &name)
{
  const std::vector<std::string> reserved{"x", "y", "z", "pi", "h", "l", "d", "a", "m", "w", "new"};
  const bool is_numbered_coordinate =
      name.size() > 1 && name[0] == 'x' && std::all_of(name.begin() + 1, name.end(), is_digit);
  mu::Parser parser;
  define_functions(parser);
  return is_numbered_coordinate || boost::count(reserved, name) > 0 || parser.GetFunDef().count(name) > 0;
}
} // namespace

void check_new_name(const Setting &setting, const std::string &name)
{
  if (name.empty() || is_digit(name[0]) || !all_of(name, is_name_letter))
    setting.reject(in_quotes(name) + " is no name. That has letters, digits and '_', and starts with no digit.");
  if (is_reserved(name))
    setting.reject("the name " + in_quotes(name) + " is reserved for a variable or a function.");
}

Scope names_of(const ProblemSettings &settings)
{
  const std::shared_ptr<const NamedTables> tables = settings.tables ? settings.tables->shared() : nullptr;
  return {0, read_constants(settings.constants, tables), {}, tables};
}

std::map<std::string, double> read_constants(const Setting &setting, std::shared_ptr<const NamedTables> tables)
{
  constexpr std::size_t most_constants = 1000;
  Scope scope{0, {}, {}, std::move(tables)};
  for (const std::string &group : split(setting.value, ';'))
    for (const std::string &definition : split(group, ','))
    {
      const std::size_t sign = definition.find('=');
      const std::string name = trim(definition.substr(0, sign));
      if (sign == std::string::npos || name.empty() || is_digit(name[0]) || !all_of(name, is_name_letter))
        setting.reject(in_quotes(definition) + " is not of the form 'name = value'.");
      if (scope.constants.size() == most_constants)
        setting.reject("there can be at most " + std::to_string(most_constants) + " constants.");
      check_new_name(setting, name);
      if (scope.constants.count(name) > 0 || (scope.tables && scope.tables->count(name) > 0))
        setting.reject(in_quotes(name) + " is defined twice.");
      const double value = Formula(setting, trim(definition.substr(sign + 1)), scope)({});
      scope.constants[name] = value;
    }
  return scope.constants;
}

struct Formula::Parser
{
  Parser(const Setting &setting, const std::string &given, const Scope &scope);

  static Function as_function(const std::shared_ptr<Parser> &self)
  {
    const std::set<std::string> &used = self->used_variables;
    const auto evaluate = [self](const double *coordinates)
    {
      for (std::size_t d = 0; d < self->point.size(); ++d)
        self->point[d] = coordinates[d];
      return self->calls.empty() ? self->formula.Eval() : self->evaluate_with_tables();
    };
    const bool uses_time = used.count("t") > 0, uses_solution = used.count("u") > 0;
    return {evaluate,
            static_cast<unsigned>(self->point.size()),
            any_of(used, [](const std::string &name) { return name.find_first_of("xyz") == 0; }),
            uses_time || uses_solution ? self->state : nullptr,
            [self](const Point &lower, const Point &upper, const Point &reach)
            { return self->enclosed().on(lower, upper, reach); },
            uses_time,
            uses_solution,
            [self](const DataRegion &region) { return self->enclosed().on(region, self->state.get()); },
            [self](const DataRegion::Axis axis) {
              return self->enclosed().is_product(axis == DataRegion::of_time ? &self->state->time
                                                                             : &self->state->solution);
            },
            {self, &self->miss}};
  }

  /// It is no number if a table was called outside its rows.
  double evaluate_with_tables()
  {
    miss.name = nullptr;
    miss.value = formula.Eval();
    return miss.name != nullptr ? NAN : miss.value;
  }

  EnclosedFormula &enclosed()
  {
    if (!enclosed_code)
    {
      formula.Eval(); // That makes its code.
      enclosed_code.emplace(formula, point);
    }
    return *enclosed_code;
  }

  std::set<std::string> used_variables;
  double constant_value = 0;
  mu::Parser formula;
  Coordinates point;
  std::vector<double> variables;
  std::shared_ptr<ProblemState> state;
  std::shared_ptr<const NamedTables> tables;
  std::list<TableCall> calls;
  TableMiss miss;
  std::optional<EnclosedFormula> enclosed_code;

  std::vector<std::string> with_functions(std::vector<std::string> names) const
  {
    for (const auto &function : formula.GetFunDef())
      names.push_back(function.first);
    return names;
  }

  /// Returns the names.
  std::vector<std::string> define(const Scope &scope, const std::string &text)
  {
    define_functions(formula);
    std::vector<std::string> names;
    point.resize(scope.dimension);
    for (unsigned d = 0; d < scope.dimension; ++d)
    {
      const std::string numbered = "x" + std::to_string(d + 1);
      formula.DefineVar(numbered, &point[d]);
      if (d < coordinate_names.size())
        formula.DefineVar(coordinate_names[d], &point[d]);
      names.push_back(scope.dimension <= coordinate_names.size() ? coordinate_names[d] : numbered);
    }
    variables.resize(scope.variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i)
      formula.DefineVar(names.emplace_back(scope.variables[i]), &variables[i]);
    state = scope.state;
    if (scope.has_time && scope.constants.count("t") == 0)
      formula.DefineVar(names.emplace_back("t"), &state->time);
    if (scope.has_solution && scope.constants.count("u") == 0)
      formula.DefineVar(names.emplace_back("u"), &state->solution);
    if ((tables = scope.tables))
      for (const auto &[name, table] : *tables)
      {
        names.push_back(name + "(...)");
        // Folded into a constant, a call outside the rows would go unnoticed.
        if (text.find(name) != std::string::npos)
          formula.DefineFunUserData(name, call_table, &calls.emplace_back(TableCall{name, table, miss}), false);
      }
    names.emplace_back("pi");
    for (const auto &[name, value] : scope.constants)
      formula.DefineConst(names.emplace_back(name), value);
    return names;
  }
};

Formula::Parser::Parser(const Setting &setting, const std::string &given, const Scope &scope)
{
  if (given.size() >= mu::MaxLenExpression)
    setting.reject("an expression must be shorter than " + std::to_string(mu::MaxLenExpression) +
                   " characters. For data, use Problem/Coefficient file.");
  const std::string text = normalized(given);
  const std::string which = given == setting.value ? "the expression" : "the expression " + in_quotes(given);
  if (text.empty())
    setting.reject("an expression is missing.");
  if (has_assignment(text))
    setting.reject(which + " has a single '='. Write '==' to compare.");

  std::vector<std::string> names;
  try
  {
    names = define(scope, text);
    // In folding constants, muParser would cut the operands of && and || to integers, so that 0.5 were false.
    formula.EnableOptimizer(text.find_first_of("&|") == std::string::npos);
    formula.SetExpr(calls.empty() ? text : with_lazy_branches(text));
    constant_value = evaluate_with_tables();
    if (formula.GetNumResults() != 1)
      setting.reject(which + " has a comma outside a function. Write decimals with a point.");
    for (const auto &variable : formula.GetUsedVar())
      used_variables.insert(variable.first);
  }
  catch (const mu::ParserError &error)
  {
    const std::string &token = error.GetToken();
    if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !token.empty() && all_of(token, is_name_letter) &&
        !is_digit(token[0]))
      setting.reject(which + " uses " + in_quotes(token) + ", which is not defined. It may use " +
                     join(names, ", ") + ", and functions such as sin(...)." +
                     suggestion(token, with_functions(names)));
    const std::string &reason = error.GetMsg();
    setting.reject(which + " cannot be read: " + printable(reason.substr(0, reason.find_last_not_of('.') + 1)) +
                   ".");
  }
  if (used_variables.empty() && miss.name != nullptr)
    setting.reject(which + " " + miss.text(""));
  if (used_variables.empty() && !std::isfinite(constant_value))
    setting.reject(which + " is " + to_text(constant_value) + ", but must be a finite number.");
}

Formula::Formula(const Setting &setting, const std::string &formula, const Scope &scope)
    : Formula(std::make_shared<Parser>(setting, formula, scope), setting, formula)
{
}

Formula::Formula(const std::shared_ptr<Parser> &parser, const Setting &setting, const std::string &formula)
    : Expression(parser->used_variables.empty()
                     ? Expression(parser->constant_value, setting.for_messages(), formula)
                     : Expression(Parser::as_function(parser), setting.for_messages(), formula)),
      parser(parser)
{
}

bool Formula::uses(const std::string &variable) const
{
  return parser->used_variables.count(variable) > 0;
}

void Formula::set_variable(const std::size_t index, const double value)
{
  parser->variables[index] = value;
}
} // namespace strata
