// Tables of measured data, and the ways to give an initial value.

// Two ranks: InitialValuesByMaterial AStartFromTheSteadyState BadTables

#include "formats/text/data_table.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
/// An insulated square, whose mean is the integral of its source.
Assignments lump(const Assignments &more)
{
  return Assignments{"Study=transient", "Mesh/Refinements=1", "Problem/Dirichlet=", "Time/Steps=2",
                     "Output/Solution=false"} +
         more;
}
} // namespace

TEST(MeasuredData, ATableIsLinearBetweenItsRowsAndJumpsAtARepeatedOne)
{
  for (const char *text : {"0 1\n2 5\n2 -1\n3 0\n", "3 0\n2 -1\n2 5\n0 1\n"})
  {
    const DataTable table(text);
    for (const auto &[x, value] : {std::pair{0.0, 1.0}, {0.5, 2}, {1.99, 4.98}, {2, -1}, {2.25, -0.75}, {3, 0}})
      EXPECT_NEAR(table(x), value, 1e-14) << x;
    EXPECT_TRUE(table.covers(0.1 * 30));
    EXPECT_FALSE(table.covers(3.001));
    EXPECT_FALSE(table.covers(-0.001));
  }
}

TEST(MeasuredData, TablesAsSpreadsheetsSaveThem)
{
  const Scratch scratch;
  for (const char *text :
       {"0,0\n0.5,3.5\n1,1\n", "\xEF\xBB\xBFtime [s],\"power, W\"\r\n0,0\r\n0.5,3.5\r\n1,1\r\n,\r\n",
        "Zeit;Leistung\r\n0;0\r\n0,5;3,5\r\n1;1", "t\tP\n-\tW\n0\t0\n5E-01\t3.5\n1\t1\n\n",
        "\"t\",\"P\"\n\"0\",\"0\"\n\"0,5\",\"3,5\"\n\"1\",\"1\"\n", "# measured\n 0  0\n .5  3.5\n 1.  1\n"})
    EXPECT_NEAR(rows_of(lump({"Problem/Tables=power: " + scratch.write("my power.csv", text),
                              "Problem/Right-hand side=power(t)"}))[0]["solution_mean"],
                2, 1e-7)
        << text;
}

TEST(MeasuredData, ATableServesEveryExpression)
{
  const Scratch scratch;
  const Assignments by_table{"Problem/Tables=rise: " + scratch.write("rise.csv", "-1,0\n9,10\n") +
                                 "; half: " + scratch.write("half.csv", "0,0\n4,2\n"),
                             "Problem/Coefficient=rise(u)",
                             "Problem/Capacity=rise(half(u))",
                             "Problem/Dirichlet=left: half(4 * t)",
                             "Problem/Robin=top: rise(x), half(y)",
                             "Time/Initial value=half(x)"};
  const Assignments by_formula{"Problem/Coefficient=1 + u", "Problem/Capacity=1 + u / 2",
                               "Problem/Dirichlet=left: 2 * t", "Problem/Robin=top: 1 + x, y / 2",
                               "Time/Initial value=x / 2"};
  const Assignments steps{"Time/Scheme=euler"};
  expect_close(rows_of(lump(by_table + steps))[0]["energy"], rows_of(lump(by_formula + steps))[0]["energy"], 1e-6);
}

TEST(MeasuredData, NoSpikeOfALongRecordIsLost)
{
  const Scratch scratch;
  std::string text;
  for (int k = 0; k <= 20000; ++k)
    text += std::to_string(k) + (k % 4001 == 4000 ? ",1\n" : ",0\n");
  for (const char *scheme : {"Time/Scheme=auto", "Time/Scheme=bdf2"})
    EXPECT_NEAR(rows_of(lump({"Problem/Tables=power: " + scratch.write("power.csv", text), "Time/End=20000",
                              scheme, "Problem/Right-hand side=power(t)"}))[0]["solution_mean"],
                4, 1e-6);
}

TEST(MeasuredData, BadTables)
{
  const Scratch scratch;
  const auto with = [&](const std::string &text, const std::string &use = "Problem/Right-hand side=g(t)") {
    return lump({"Problem/Tables=g: " + scratch.write("g.csv", text), use});
  };
  expect_rejection(with("0,1\n2,1\n1,1\n"), {"Problem/Tables", "line 3", "Sort"});
  expect_rejection(with("0,1,2\n1,1,2\n"), {"line 1", "3 columns"});
  expect_rejection(with("0,1\n0.5,#N/A\n1,1\n"), {"line 2"});
  expect_rejection(with("0,1\n1,2\n1,3\n1,4\n"), {"line 4", "third time"});
  expect_rejection(with("0,1\n"), {"two values"});
  for (const char *grouped : {"0,900\n1,\"2,200\"\n", "0;900\n1;2.200\n", "0\t900\n1\t2,200\n"})
    expect_rejection(with(grouped), {"line 2", "thousands"});
  expect_rejection(with("0,1\n0.5,1\n"), {"Problem/Right-hand side", "g(1)", "from 0 to 0.5"});
  expect_rejection(with("0,1\n0.25,1\n", "Problem/Coefficient=g(u)") + Assignments{"Time/Initial value=x"},
                   {"Problem/Coefficient", "u = ", "from 0 to 0.25"});
  EXPECT_NEAR(rows_of(with("0,1\n0.5,1\n", "Problem/Right-hand side=if(t < 0.5, g(t), 0)"))[0]["solution_mean"],
              0.5, 1e-7);
  expect_rejection(lump({"Problem/Tables=g.csv"}), {"name: file"});
  expect_rejection(lump({"Problem/Tables=g: nowhere.csv"}), {"nowhere.csv"});
  expect_rejection(lump({"Problem/Tables=sin: g.csv"}), {"'sin'"});
}

TEST(MeasuredData, InitialValuesByMaterial)
{
  // The two halves even out with the heat that they had, on any mesh.
  const Scratch scratch;
  const Assignments problem = lump({"Mesh/File=" + scratch.write("two.inp", ucd), "Time/End=1000",
                                    "Time/Initial value=1: 100; all: 20", "Problem/Capacity=1: 1; 2: 3"});
  for (const char *form : {"Solver/Backend=patches", "Solver/Preconditioners=gmg", "Mesh/Refinements=0",
                           "Problem/Degree=2", "Time/Scheme=bdf2"})
  {
    const Result row = rows_of(problem + Assignments{form, "Time/Steps=10"})[0];
    EXPECT_NEAR(row["solution_mean"], 40, 1e-5) << form;
    EXPECT_NEAR(row["initial_state"]["solution_max"], 100, 1e-10) << form;
  }
  // u^2 / 2 + 3 u = 5000 + 60
  EXPECT_NEAR(rows_of(problem + Assignments{"Problem/Capacity=1: u; 2: 3", "Time/End=1e5"})[0]["solution_mean"],
              std::sqrt(10129) - 3, 1e-3);
  expect_rejection(problem + Assignments{"Time/Initial value=1: 100"}, {"Time/Initial value", "2"});
}

TEST(MeasuredData, AStartFromTheSteadyState)
{
  for (const char *conductivity : {"Problem/Coefficient=2", "Problem/Coefficient=1 + u"})
  {
    const Assignments problem{conductivity, "Problem/Dirichlet=left: 3", "Problem/Robin=top: 2, 1",
                              "Mesh/Refinements=3"};
    const Result still = rows_of(problem + Assignments{"Problem/Right-hand side=5"})[0];
    const Result row = rows_of(
        lump(problem + Assignments{"Problem/Right-hand side=t < 0.5 ? 5 : 0", "Time/Initial value=steady"}))[0];
    // The film is lumped in time, which the flows of the mesh show only a little.
    expect_close(row["initial_state"]["boundary_flows"]["top"], still["boundary_flows"]["top"], 1e-2);
    expect_close(row["history"][0]["solution_mean"], row["initial_state"]["solution_mean"], 1e-7);
    EXPECT_LT(row["solution_mean"], row["history"][0]["solution_mean"] - 0.05);
  }
  expect_rejection(lump({"Time/Initial value=steady"}), {"Time/Initial value", "stationary"});
}
} // namespace strata::test
