#include "app/formulas/enclosed_formula.h"

#include <muParser.h>

#include <cstdlib>
#include <map>

namespace strata
{
namespace
{
/// The signs before a term are the only functions that have no name.
std::string name_of_call(const mu::ParserBase &parser, const mu::SToken &token)
{
  for (const auto &[name, function] : parser.GetFunDef())
    if (function.GetAddr() == reinterpret_cast<void *>(token.Fun.cb._pRawFun))
      return name;
  return token.Fun.argc != 1 ? "" : token.Fun.cb.call_fun<1>(1.0) < 0 ? "neg" : "sum";
}
} // namespace

EnclosedFormula::EnclosedFormula(const mu::ParserBase &parser, const std::vector<double> &coordinates)
{
  static const std::map<mu::ECmdCode, std::string> signs{
      {mu::cmLE, "<="}, {mu::cmGE, ">="},   {mu::cmNEQ, "!="}, {mu::cmEQ, "=="}, {mu::cmLT, "<"},
      {mu::cmGT, ">"},  {mu::cmADD, "+"},   {mu::cmSUB, "-"},  {mu::cmMUL, "*"}, {mu::cmDIV, "/"},
      {mu::cmPOW, "^"}, {mu::cmLAND, "&&"}, {mu::cmLOR, "||"}};
  const auto add_variable = [&](const double *variable)
  {
    Step &step = steps.emplace_back(Step{0, variable});
    for (std::size_t d = 0; d < coordinates.size(); ++d)
      step.direction = variable == &coordinates[d] ? static_cast<int>(d) : step.direction;
  };
  const auto add_operand = [&](const std::string &sign, const double number)
  {
    steps.push_back({number});
    add_call(sign, 2);
  };

  // Both branches of `a ? b : c` are run, so that its end finds three values.
  for (const mu::SToken *token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    if (token->Cmd == mu::cmVAL)
      steps.push_back({token->Val.data2});
    else if (token->Cmd == mu::cmVAR)
      add_variable(token->Val.ptr);
    else if (token->Cmd == mu::cmVARMUL)
    {
      add_variable(token->Val.ptr);
      add_operand("*", token->Val.data);
      add_operand("+", token->Val.data2);
    }
    else if (token->Cmd >= mu::cmVARPOW2 && token->Cmd <= mu::cmVARPOW4)
    {
      add_variable(token->Val.ptr);
      add_operand("^", token->Cmd - mu::cmVARPOW2 + 2);
    }
    else if (token->Cmd == mu::cmFUNC && token->Fun.cb._pUserData != nullptr)
      steps.push_back(
          {0, nullptr, -1, nullptr, 1, "", &static_cast<const TableCall *>(token->Fun.cb._pUserData)->table});
    else if (token->Cmd == mu::cmFUNC)
      add_call(name_of_call(parser, *token), std::abs(token->Fun.argc));
    else if (token->Cmd == mu::cmENDIF)
      add_call("if", 3);
    else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
      add_call(signs.at(token->Cmd), 2);
  stack.resize(steps.size());
}

void EnclosedFormula::add_call(const std::string &name, const int n_arguments)
{
  steps.push_back({0, nullptr, -1, enclosed_function(name), n_arguments, name});
}

template <typename Variable>
Enclosure EnclosedFormula::run(const Variable &enclosure_of)
{
  Enclosure *top = stack.data();
  for (const Step &step : steps)
  {
    top -= step.n_arguments;
    *top = step.function != nullptr   ? step.function(top, step.n_arguments)
           : step.table != nullptr    ? enclosed_table(*step.table, *top)
           : step.variable != nullptr ? enclosure_of(step)
                                      : Enclosure::constant(step.number);
    ++top;
  }
  return stack.front();
}

Enclosure EnclosedFormula::on(const Point &lower, const Point &upper, const Point &reach)
{
  return run(
      [&](const Step &step)
      {
        const int d = step.direction;
        return d >= 0 ? Enclosure::coordinate(d, lower[d], upper[d], reach[d])
                      : Enclosure::constant(*step.variable);
      });
}

Enclosure EnclosedFormula::on(DataRegion region, const ProblemState *state)
{
  return run(
      [&](const Step &step)
      {
        if (const int d = step.direction; d >= 0)
          return Enclosure::coordinate(d, region.lower[d], region.upper[d], 0);
        if (state == nullptr || (step.variable != &state->time && step.variable != &state->solution))
          return Enclosure::constant(*step.variable);
        const Interval &own = step.variable == &state->time ? region.time : region.solution;
        return &own == &region.along()
                   ? Enclosure::coordinate(Enclosure::axis, own.lower, own.upper, own.width() / 2)
                   : Enclosure::coordinate(Enclosure::other_range, own.lower, own.upper, 0);
      });
}

bool EnclosedFormula::is_product(const double *variable) const
{
  struct Form
  {
    bool is_pure() const { return !has_variable || !has_others; }

    bool has_variable, has_others, is_zero, is_product;
  };

  std::vector<Form> forms;
  for (const Step &step : steps)
  {
    const Form *u = forms.data() + forms.size() - step.n_arguments;
    Form own{step.variable == variable, step.variable != nullptr && step.variable != variable,
             step.n_arguments == 0 && step.variable == nullptr && step.number == 0, true};
    for (int k = 0; k < step.n_arguments; ++k)
      own = {own.has_variable || u[k].has_variable, own.has_others || u[k].has_others, false,
             own.is_product && u[k].is_product};
    const std::string &name = step.name;
    const bool multiplies = name == "*" || name == "/" || name == "&&" || name == "neg" ||
                            (name == "if" && (u[2].is_zero || (u[1].is_zero && u[0].is_pure())));
    own.is_product = own.is_pure() || (own.is_product && multiplies);
    forms.resize(forms.size() - step.n_arguments);
    forms.push_back(own);
  }
  return forms.front().is_product;
}
} // namespace strata
