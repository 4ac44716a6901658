#include "app/formulas/formula.h"
#include "support/field_samples.h"
#include "support/runs.h"

#include <gmock/gmock.h>

#include <cmath>

namespace strata::test
{
using testing::HasSubstr;

TEST(ProblemData, ExpressionsHaveTheUsualMeaning)
{
  const Scope scope{2, read_constants({"Constants", "k = 1D+1, half = max(1, k) / 20"})};
  const std::vector<std::pair<std::string, double>> values{{"k*x1 + y", 23},
                                                           {"cos (pi*half)", 0},
                                                           {"log(exp(x))", 2},
                                                           {"-x^2", -4},
                                                           {"if(x < 3 & y >= 3, 5, 6)", 5},
                                                           {"x == 1 || y != 3 ? 1 : pow(x, y)", 8},
                                                           {"mod(-x, y) + floor(2.5)", 3}};
  for (const auto &[formula, value] : values)
    EXPECT_NEAR(Formula({"f", formula}, scope)({2, 3, 0}), value, 1e-14) << formula;
}

TEST(ProblemData, FaultyExpressionsSayWhy)
{
  const std::vector<std::pair<std::string, std::string>> faults{
      {"sin(x", "cannot be read"},
      {"2*z", "'z', which is not defined. It may use x, y, pi"},
      {"sine(x)", "Did you mean 'sin'"},
      {std::string(100000, '('), "shorter than"},
      {"1,5", "comma"},
      {"x = 1", "'=='"},
      {"", "missing"},
      {"1/0", "finite"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { Formula({"f", fault.first}, {2}); }), HasSubstr(fault.second));
  for (const char *constants : {"pi = 3", "h = 1", "x4 = 1", "sin = 1"})
    EXPECT_THAT(input_error_of([&] { read_constants({"Constants", constants}); }), HasSubstr("reserved"));
}

TEST(ProblemData, CoefficientFilesOfEveryFormGiveTheSameValues)
{
  const char *deck = "-- PERMX in mD\nDIMENS\n6 1 1 /\nPORO\n6*0.2 /\nPERMX -- x\n1.5 3*2\n-- 7\n1000 4/ end\n"
                     "PERMY\n6*9 /\nCOPY\n PERMX PERMZ /\n/\n";
  for (const char *text :
       {"1.5 2 2\n\n2\t1e3 4", "# a field\n1.5,2,2\n2, 1.0D+03 ,4,\n", "Layer 3\na;b;c\n1,5;2;2\n2;1000;4\n",
        "\"1.5\",\"2\",\"2\"\n2,1000,4", "\"1,5\",2,2\n2,1000,4", "1,5 2 2\n2,0\t1000 4",
        "Gr\366\337e\n1,5;\n2;\n2;\n2;\n1000;\n4;", ";\v,;\f,\n1.5,2,2,\r,\n,\f,2,1000,4",
        ",0,1,2\n0,1.5,2.0,2.0\n1,2.0,1000.0,4.0\n", "% by hand\n1.5, 2, 2; 2 1000 4 # mixed", deck})
    EXPECT_THAT(read_coefficient_values(text, 6), testing::ElementsAre(1.5, 2, 2, 2, 1000, 4)) << text;
}

TEST(ProblemData, FaultyCoefficientFilesGiveTheLine)
{
  const std::vector<std::pair<std::string, std::string>> faults{
      {"1 2\n3", "line 2: the values end here: there are 3, but"},
      {"1 2\n3 4\n5\n6", "line 3: the values go on too long: there are 6"},
      {"1 2\n3 0", "line 2: '0' is not"},
      {"1 2\nn/a 4", "line 2: 'n/a'"},
      {"nan 1 2 3", "line 1: 'nan'"},
      {"1%\n2%\n3%\n4%", "line 1: '1%'"},
      {"1,5\n2,5\n3,5\n4,5", "The commas are ambiguous"},
      {"1,2\n3,,4", "line 2: it has an empty cell"},
      {"PERMX\n\n99999999999999*1 /", "line 3: it repeats a value"},
      {"PERMX\n3*1 1* /", "PERMX has no value for the cell (4, 1, 1)"},
      {"PERMY\n4*1 /", "no PERMX"},
      {"\nPERMX\n5*1 /", "line 2: PERMX: it has 5 values"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read_coefficient_values(fault.first, 4); }), HasSubstr(fault.second));
}
} // namespace strata::test
