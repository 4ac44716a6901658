// The keywords of a deck, on rows and columns of cells whose resistances add up.

#include "support/field_reading.h"
#include "support/field_samples.h"
#include "support/runs.h"

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;

/// Four unit cubes along x. The resistance between two of them is 1, and to a side a half.
const std::string row_of_four = "DIMENS\n4 1 1 /\nPERMX\n4*1 /\n";
/// A thin cell between two unit cubes.
const std::string thin_middle = "DIMENS\n1 1 3 /\nDZ\n1 0.01 1 /\nPERMX\n1 0.001 1 /\n";
/// Darcy's constants: a deck's transmissibility over its permeability times length.
constexpr double metric_darcy = 0.008527017, field_darcy = 0.001127116;

struct KnownDeck
{
  std::string text;
  double coefficient;
};

void expect_coefficients(const std::string &axis, const std::string &start, const std::vector<KnownDeck> &decks)
{
  const Scratch scratch;
  for (const auto &[text, coefficient] : decks)
  {
    SCOPED_TRACE(text);
    const Result rows = rows_of({"Study=effective", "Output/Solution=false", "Effective/Directions=" + axis,
                                 "Problem/Coefficient file=" + scratch.write("a.DATA", start + text)});
    if (rows.size() > 0)
      expect_close(rows[0]["effective_" + std::string(2, axis[0])], coefficient, 1e-6);
  }
}

/// Fortran's records, as Eclipse writes its binary arrays. The numbers are big-endian already.
std::string binary_array(std::string name, const std::string &type, const std::string &numbers)
{
  const auto integer = [](const std::size_t n) { return "\0\0\0"s + static_cast<char>(n); };
  const auto record = [&](const std::string &bytes)
  { return integer(bytes.size()) + bytes + integer(bytes.size()); };
  name.resize(8, ' ');
  return record(name + integer(numbers.size() / (type == "CHAR" ? 8 : 4)) + type) + record(numbers);
}

/// Each digit is a number.
std::string binary_digits(const std::string &name, const std::string &type, const std::string &digits)
{
  const std::array<std::string, 4> reals{"\0\0\0\0"s, "\x3F\x80\0\0"s, "\x40\0\0\0"s, "\x40\x40\0\0"s};
  std::string numbers;
  for (const char digit : digits)
    numbers += type == "REAL" ? reals.at(digit - '0') : "\0\0\0"s + static_cast<char>(digit - '0');
  return binary_array(name, type, numbers);
}
} // namespace

TEST(Decks, TheEditsOfArraysAreApplied)
{
  const Scratch scratch;
  std::filesystem::create_directory(scratch.path() / "inc");
  scratch.write("inc/grid.inc", edited_deck);
  const Field field = read_field(scratch.write(
      "a.DATA",
      "RUNSPEC\nTITLE\nPERMX of my field\nPATHS\n'HERE' 'inc' /\n/\nGRID\nRPTGRID\n PERMX\n PERMZ /\n"
      "INCLUDE\n '$HERE\\grid.inc' /\nFACIES\n12*3 /\nSCHEDULE\nINCLUDE\n 'wells-that-are-not-here' /\n"));
  EXPECT_THAT(field.widths, ElementsAre(ElementsAre(1, 4, 4), ElementsAre(2, 2), ElementsAre(1, 3)));
  EXPECT_THAT(factors_of(field, 0), ElementsAre(10, 10, 10, 10, 10, 10, 10, 20, 30, 10, 10, 0));
  EXPECT_THAT(factors_of(field, 1), ElementsAre(13, 10, 10, 13, 10, 10, 13, 20, 30, 13, 10, 0));
  EXPECT_THAT(factors_of(field, 2), ElementsAre(5, 5, 5, 5, 5, 5, 10, 20, 30, 10, 10, 0));
  EXPECT_THAT(field.notes, ElementsAre(HasSubstr("'FACIES'")));
  EXPECT_EQ(field.reservoir, nullptr);
}

TEST(Decks, EditsByRegionAndByFormulaAreApplied)
{
  const std::string halves = "MULTNUM\n1 1 2 2 /\nFLUXNUM\n1 2 2 2 /\nOPERNUM\n1 1 1 2 /\n";
  expect_coefficients("x", row_of_four + halves,
                      {{"MULTIREG\nPERMX 4 2 M /\n/\n", 4 / 2.5},
                       {"MULTIREG\nPERMX 4 2 /\n/\n", 4 / 1.75},
                       {"GRIDOPTS\nNO 2 /\nMULTIREG\nPERMX 4 2 /\n/\n", 4 / 2.5},
                       {"EQUALREG\nPERMX 4 2 O /\n/\n", 4 / 3.25},
                       {"ADDREG\nPERMX 3 1 F /\n/\n", 4 / 3.25},
                       {"PERMY\n4*4 /\nCOPYREG\nPERMY PERMX 1 M /\n/\n", 4 / 2.5},
                       {"PORO\n4*0.2 /\nOPERATE\nPERMX 1 2 1 1 1 1 MULTA PORO 10 2 /\n/\n", 4 / 2.5},
                       {"PORO\n4*0.2 /\nOPERATER\nPERMX 2 MULTX PORO 20 /\n/\n", 4 / 3.25},
                       {"PORO\n4*0.2 /\nCOPY\nPORO PERMX 2 3 /\n/\nMULTIPLY\nPERMX 10 2 2 /\n/\n", 4 / 7.5},
                       {"MULTX\n4*1 /\nCOPY\nMULTX 'MULTZ-' /\n/\n", 1},
                       {"MINVALUE\nPERMX 4 1 2 /\n/\nMAXVALUE\nPERMX 2 /\n/\n", 4 / 3.0},
                       {"EQUALS\nDX 1 /\nDX 7 4 4 /\nPERMX 7 /\n/\n", 10 / 4.0},
                       {"BOX\n1 2 1 1 1 1 /\nMULTIPLY\nPERMX 4 /\n/\nENDBOX\nADD\nPERMX 1 /\n/\n", 4 / 1.4}});
}

TEST(Decks, EveryMultiplierActsOnItsFace)
{
  const double tenth = 4.0 / 13;
  const std::string fault = "FAULTS\n'F1' 2 2 1 1 1 1 'X' /\n/\n", regions = "MULTNUM\n1 1 2 2 /\n";
  expect_coefficients("x", row_of_four,
                      {{"MULTX\n1 0.1 1 1 /\n", tenth},
                       {"MULTX-\n1 1 0.1 1 /\n", tenth},
                       {"MULTX\n1 0.5 1 9 /\nMULTX-\n9 1 0.2 1 /\n", tenth},
                       {"MULTX\n1 0.5 1 1 /\nEDIT\nMULTX\n1 0.2 1 1 /\n", tenth},
                       {"EQUALS\nMULTX 0.1 2 2 /\n/\n", tenth},
                       {"MULTY\n4*0 /\nMULTZ\n4*0 /\n", 1},
                       {"MULTX\n1 0 1 1 /\n", 0},
                       {fault, 1},
                       {fault + "MULTFLT\nF1 0.1 /\n/\n", tenth},
                       {fault + "MULTFLT\nF1 0.7 /\n'F*' 0.5 /\n/\nEDIT\nMULTFLT\nF1 0.2 /\n/\n", tenth},
                       {"FAULTS\nF1 3 3 1 1 1 1 I- /\n/\nMULTFLT\nF1 0.5 /\n/\nMULTX\n4*1 /\n"
                        "MULTIPLY\nMULTX 0.2 2 2 /\n/\n",
                        tenth},
                       {regions + "MULTREGT\n1 2 0.1 XYZ ALL M /\n/\n", tenth},
                       {regions + "MULTREGT\n2 1 0.1 /\n/\n", tenth},
                       {regions + "MULTREGT\n2* 0.1 /\n/\n", tenth},
                       {regions + "MULTREGT\n1 2 0.1 YZ /\n1 2 0.1 YZ NNC /\n/\n", 1},
                       {"EDIT\nMULTIPLY\nTRANX 0.1 2 2 /\n/\n", tenth},
                       {"EDIT\nEQUALS\nTRANX 0.001 2 2 /\n/\n", 4 / (3 + metric_darcy / 0.001)},
                       {"NTG\n1 1 2*0.25 /\n", 0.4}});
  expect_coefficients("x", "FIELD\n" + row_of_four,
                      {{"EDIT\nTRANX\n1* 0.001 2* /\n", 4 / (3 + field_darcy / 0.001)}});
  expect_coefficients("y", "DIMENS\n1 4 1 /\nPERMX\n4*1 /\n",
                      {{"MULTY\n1 0.1 1 1 /\n", tenth},
                       {"MULTY-\n1 0.1 1 1 /\n", tenth},
                       {"FAULTS\nF 1 1 1 1 1 1 Y /\n/\nMULTFLT\nF 0.1 /\n/\n", tenth},
                       {"NTG\n4*0.5 /\n", 0.5}});
  expect_coefficients("z", "DIMENS\n1 1 4 /\nPERMX\n4*1 /\n",
                      {{"MULTZ\n1 0.1 1 1 /\n", tenth}, {"MULTZ-\n1 0.1 1 1 /\n", tenth}, {"NTG\n4*0.5 /\n", 1}});
}

TEST(Decks, DeclaredLinksConductBesideTheFaces)
{
  const auto with_link = [](const double transmissibility)
  { return 4 / (1 + 1 / (1.0 / 3 + transmissibility / metric_darcy)); };
  expect_coefficients("x", row_of_four + "NNC\n1 1 1 4 1 1 0.01 /\n/\n",
                      {{"", with_link(0.01)},
                       {"NNC\n4 1 1 1 1 1 0.02 /\n/\n", with_link(0.03)},
                       {"EDIT\nEDITNNC\n4 1 1 1 1 1 0.5 /\n/\n", with_link(0.005)},
                       {"EDIT\nEDITNNCR\n1 1 1 4 1 1 0.002 /\n/\n", with_link(0.002)},
                       {"MULTNUM\n1 2 2 3 /\nMULTREGT\n1 3 0.5 XYZ NNC M /\n/\n", with_link(0.005)},
                       {"MULTNUM\n1 2 2 3 /\nMULTREGT\n1 3 0.5 XYZ NONNC M /\n/\n", with_link(0.01)},
                       {"NONNC\n", 1}});
}

TEST(Decks, CellsWithoutPoresSealUnlessTheyArePinchedOut)
{
  const std::string inactive = "ACTNUM\n1 0 1 /\n", pores = "PORO\n3*0.2 /\n", small = pores + "MINPV\n0.01 /\n";
  const double through = 2.01 / 12, past = 2.01 / 2;
  expect_coefficients("z", thin_middle,
                      {{pores, through},
                       {inactive, 0},
                       {"PORO\n0.2 0 0.2 /\n", 0},
                       {"NTG\n1 0 1 /\n", 0},
                       {pores + "MULTPV\n1 0 1 /\n", 0},
                       {pores + "MULTNUM\n1 2 1 /\nMULTREGP\n2 0 M /\n/\n", 0},
                       {pores + "EDIT\nEQUALS\nPORV 0 4* 2 2 /\n/\n", 0},
                       {small, 0},
                       {pores + "MINPV\n0.001 /\n", through},
                       {pores + "MINPVV\n0 0.01 0 /\n", 0},

                       {"PINCH\n0.02 /\n", through},
                       {inactive + "PINCH\n0.02 /\n", past},
                       {inactive + "PINCH\n0.005 /\n", 0},
                       {inactive + "PINCH\n/\n", 0},
                       {inactive + "PINCH\n0.02 /\nNONNC\n", 0},
                       {small + "PINCH\n0.005 /\n", past},
                       {small + "PINCH\n0.005 NOGAP /\n", 0},
                       {small + "PINCH\n0.02 GAP 1* ALL /\n", through},
                       {small + "PINCH\n0.02 /\nMULTZ\n0.5 0.1 1 /\n", 2.01 / 3},
                       {small + "PINCH\n0.02 GAP 1* TOPBOT ALL /\nMULTZ\n0.5 0.1 1 /\n", 2.01 / 11},
                       {"DZ\n1 0 1 /\n", 1}});
  // A barrel has 5.6 cubic feet.
  expect_coefficients("z", "FIELD\n" + thin_middle + pores,
                      {{"MINPV\n0.0004 /\n", 0}, {"MINPV\n0.0003 /\n", through}});
}

TEST(Decks, CellsConductWhereTheyTouchAcrossAFault)
{
  // One face is shared. Each column leads to it through 2 in parallel with 2/3.
  expect_coefficients("x", faulted_deck,
                      {{"", 4.0 / 7},
                       {"FAULTS\nF 1 1 1 1 1 2 X /\n/\nMULTFLT\nF 0.1 /\n/\n", 1 / 10.75},
                       {"EDIT\nEDITNNC\n1 1 2 2 1 1 0.1 /\n/\n", 1 / 10.75},
                       {"NONNC\n", 0}});
  // Eclipse's formula for boxes multiplies by the squared cosine of the dip.
  expect_coefficients("x", "DIMENS\n2 1 1 /\nDX\n2*1 /\nDY\n2*1 /\nDZ\n2*1 /\nPERMX\n2*1 /\n",
                      {{"TOPS\n2*100 /\n", 1},
                       {"TOPS\n100 100.75 /\nNEWTRAN\n", 2 / (1 + 1 / 0.25)},
                       {"TOPS\n100 100.75 /\nOLDTRAN\n", 2 / (2 + 0.75 * 0.75)},
                       {"DZ\n1 3 /\nTOPS\n2*100 /\n", 2 / (0.5 + 1 + 0.5 / 3) / 2}});
}

TEST(Decks, BinaryArraysAndGridFilesAreRead)
{
  const Scratch scratch;
  const std::string grid = binary_array("GRIDUNIT", "CHAR", "METRES          ") +
                           binary_digits("GRIDHEAD", "INTE", "1212" + std::string(28, '0')) +
                           binary_digits("COORD", "REAL", "000003100103200203010013110113210213") +
                           binary_digits("ZCORN", "REAL", "00110011112211221122112222332233") +
                           binary_digits("ACTNUM", "INTE", "0111");
  expect_coefficients(
      "x", "DIMENS\n2 1 2 /\n",
      {{"IMPORT\n'" + scratch.write("k.bin", binary_digits("PERMX", "REAL", "1313")) + "' /\n", 1.5},
       {"GDFILE\n'" + scratch.write("G.EGRID", grid) + "' /\nPERMX\n4*1 /\n", 1 / (0.5 + 1 + 0.375)}});
}

TEST(Decks, WhatCannotBeAppliedIsRefused)
{
  const Scratch scratch;
  const std::string size = "DIMENS\n2 1 1 /\n", two = size + "PERMX\n1 2 /\n";
  const std::vector<std::array<std::string, 2>> faults{
      {size + "INCLUDE\n'a.inc' /\n", "circular"},
      {size + "INCLUDE\n'b.inc' /\n", "line 4: cannot read"},
      {two + "INCLUDE\n'faults.inc' /\n", "Bring that file too"},
      {"DIMENS\n1000 1000 1000 /\nPERMX\n1000000000*1 /\n", "GB of memory"},
      {size + "PERMX\n1 -2 /\n", "PERMX is -2 in the cell (2, 1, 1)"},
      {size + "PERMX\n1 two /\n", "line 3: OPM cannot read it"},
      {two + "ADD\nPERMX -1.5 /\n/\n", "PERMX is -0.5 in the cell (1, 1, 1)"},
      {two + "MULTIPLY\nPERMZ 2 /\n/\n", "PERMZ has no value"},
      {size + "EQUALS\nPERMX 1 1 3 /\n/\n", "not in the grid"},
      {size + "EQUALS\nPERMX 1 1 1 /\n/\n", "no value for the cell (2, 1, 1)"},
      {two + "DX\n1 0 /\n", "DX has no positive value"},
      {two + "DY\n1 2 /\n", "do not fit together"},
      {two + "DZ\n2*1 /\nTOPS\n0 0.5 /\n", "OLDTRAN"},
      {two + "ZCORN\n16*1 /\n", "only one of COORD and ZCORN"},
      {two + "MINPV\n1 /\n", "no PORO"},
      {two + "MULTX\n-1 1 /\n", "MULTX is -1"},
      {two + "MULTFLT\nF 0.1 /\n/\n", "FAULTS has no 'F'"},
      {two + "NNC\n1 1 1 3 1 1 1 /\n/\n", "line 5: NNC: the index 3"},
      {two + "MULTZZ\n2*0 /\n", "'MULTZZ' is no keyword"},
      {two + "PERMXY\n2*0.1 /\n", "line 5: PERMXY would change the flow"},
      {two + "CARFIN\nL 1 1 1 1 1 1 2 2 2 /\nPERMX\n8*1 /\nENDFIN\n", "CARFIN would change the flow"},
      {"DUALPORO\n" + two, "DUALPORO"},
      {two + "PYINPUT\nopen('" + (scratch.path() / "ran").string() + "', 'w')\nPYEND\n", "PYINPUT"},
      {faulted_deck + "ZCORN\n8*0 8*1 8*3 8*2 /\n", "inside out"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read_field(scratch.write("a.inc", fault[0])); }), HasSubstr(fault[1]))
        << fault[0];
  EXPECT_FALSE(std::filesystem::exists(scratch.path() / "ran"));
}
} // namespace strata::test
